"""Requests in, designs out: what the heuristic and the ILP have in common."""

import math
from collections.abc import Sequence

from tplan.model import Chain, Demand, Design, Lightpath, Spec, Transponder


def requests_of(spec: Spec) -> list[Demand]:
    """The paper's set K: one request for each lightpath wanted."""
    return [demand for demand in spec.demands for _ in range(demand.count)]


def names_of(transponders: Sequence[Transponder]) -> tuple[str, ...]:
    return tuple(transponder.name for transponder in transponders)


def sites_of(spec: Spec, chains: Sequence[Chain]) -> tuple[str, ...]:
    used = {segment.route[0] for chain in chains for segment in chain[1:]}
    return tuple(node.id for node in spec.network.nodes if node.id in used)


def cost_of(spec: Spec, chains: Sequence[Chain]) -> float:
    types, nodes = spec.transponder_by_name, spec.network.node_by_id
    costs = [2 * types[segment.transponder].cost for chain in chains for segment in chain]
    return math.fsum(costs + [nodes[site].site.cost for site in sites_of(spec, chains)])


def planned_design(
    spec: Spec,
    name: str,
    transponders: Sequence[Transponder],
    chains: Sequence[Chain],
    lower_bound: float,
) -> Design:
    """The design whose requests take these chains; optimal if its cost meets the bound."""
    cost = cost_of(spec, chains)
    proven = cost <= lower_bound or math.isclose(cost, lower_bound, rel_tol=1e-14)
    lightpaths = (
        Lightpath(request.source, request.target, chain, gbps=request.gbps, demand=request.id)
        for request, chain in zip(requests_of(spec), chains, strict=True)
    )
    return Design(
        name,
        names_of(transponders),
        "optimal" if proven else "feasible",
        cost=cost,
        lower_bound=cost if proven else lower_bound,
        sites=sites_of(spec, chains),
        lightpaths=tuple(lightpaths),
    )
