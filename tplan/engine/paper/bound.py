"""Bound a design's cost from the planes alone. This holds over all routes, and is not the paper's.

Any segment on any route joins two nodes that its type's plane joins too, so a chain over the
planes stands for every real chain with the same sites and types.
"""

import math
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from tplan.engine.paper.planes import Planes, regenerations_at


def simple_bound(planes: Planes) -> float:
    """Add each demand's cheapest transponders to the cheapest sites that could be enough.

    Every demand must have a chain, which `methods.py` checks before any method runs.
    """
    spec = planes.spec
    counts = np.array([demand.count for demand in spec.demands])
    segment_costs = [
        np.where(np.isfinite(plane.weight_matrix()), 2 * plane.transponder.cost, math.inf)
        for plane in planes.all
    ]
    transponder_cost = math.fsum(counts * _cheapest_chains(planes, np.min(segment_costs, axis=0)))

    regenerations = _fewest_segments(planes) - 1
    total = counts @ regenerations
    candidates = [node for node in spec.network.nodes if regenerations_at(node)]
    largest_first = sorted(map(regenerations_at, candidates), reverse=True)
    racks_needed = sum(room < total for room in accumulate(largest_first, initial=0))
    site_count = max(racks_needed, int(regenerations.max(initial=0)))
    return transponder_cost + math.fsum(sorted(node.site.cost for node in candidates)[:site_count])


def _fewest_segments(planes: Planes) -> NDArray[np.float64]:
    joined = np.isfinite(planes.longest.weight_matrix())
    return _cheapest_chains(planes, np.where(joined, 1.0, math.inf))


def _cheapest_chains(planes: Planes, costs: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return each demand's least cost, by Floyd-Warshall over the nodes that may regenerate."""
    spec, position = planes.spec, planes.routes.position
    for via, node in enumerate(spec.network.nodes):
        if regenerations_at(node):
            costs = np.minimum(costs, costs[:, via, None] + costs[via])
    return np.array([costs[position[d.source], position[d.target]] for d in spec.demands])
