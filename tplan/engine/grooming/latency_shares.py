"""Share each service's latency limit among the lightpaths that it rides."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.build import max_km
from tplan.engine.grooming.services import Terms
from tplan.model import Avoid

_Hop = tuple[int, int]


class _Company(NamedTuple):
    """The services on one hop that take a common limit, so that they can share lightpaths."""

    hop: _Hop
    avoid: Avoid
    is_hurried: bool
    """They are unprotected, and have no time for a backup route."""


def hop_terms(
    journeys: Sequence[tuple[Terms, tuple[int, ...]]], km: Floats
) -> list[tuple[Terms, ...]]:
    """Return what each journey, a service's terms and its terminals, asks of each of its hops.

    `km` has the length of each kind of lightpath.
    """
    all_hops = [[(min(ends), max(ends)) for ends in pairwise(stops)] for _, stops in journeys]
    protected = {
        hop for (t, _), hops in zip(journeys, all_hops, strict=True) if t.protection for hop in hops
    }
    tightest: dict[_Company, float] = {}
    companies: list[list[_Company]] = []
    for (terms, _), hops in zip(journeys, all_hops, strict=True):
        companies.append([])
        # An unprotected service should be free to fill protected lightpaths.
        lengths = [km.item(int(hop in protected), *hop) + 1e-9 for hop in hops]
        if not terms.protection and sum(lengths) > max_km(terms.latency_ms):
            lengths = [km.item(0, *hop) + 1e-9 for hop in hops]
        for hop, length in zip(hops, lengths, strict=True):
            share = terms.latency_ms * (length / sum(lengths))
            is_hurried = not terms.protection and max_km(share) < km.item(1, *hop)
            companies[-1].append(company := _Company(hop, terms.avoid, is_hurried))
            tightest[company] = min(tightest.get(company, math.inf), share)
    return [
        tuple(terms._replace(latency_ms=tightest[c]) if terms.is_timed else terms for c in own)
        for (terms, _), own in zip(journeys, companies, strict=True)
    ]
