"""Make designs from the chains of requests, for both the heuristic and the ILP."""

from collections.abc import Sequence
from fractions import Fraction

from tplan.engine.costing import costed_design, with_bound
from tplan.model import Chain, Demand, Design, Lightpath, Spec
from tplan.model.costs import plain


def requests_of(spec: Spec) -> list[Demand]:
    """List the paper's set K: one request for each lightpath wanted."""
    return [demand for demand in spec.demands for _ in range(demand.count)]


def design_of(spec: Spec, name: str, chains: Sequence[Chain]) -> Design:
    """Return the design whose requests take these chains."""
    lightpaths = [
        Lightpath(request.source, request.target, chain, gbps=request.gbps, demand=request.id)
        for request, chain in zip(requests_of(spec), chains, strict=True)
    ]
    return costed_design(spec, name, lightpaths)


def with_rounded_bound(design: Design, bound: float) -> Design:
    """Give the design its lower bound, less the noise of summing doubles."""
    return with_bound(design, plain(Fraction(f"{bound:.15g}")))
