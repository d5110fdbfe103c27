"""A batch on a large network and multipliers in; each commodity's cheapest chain out.

Dijkstra's algorithm on the auxiliary graph, once for each commodity.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.itinerary import SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.pricing.auxiliary_graph import RoutePrices
from tplan.engine.auto.pricing.multipliers import Multipliers


def cheapest_one_by_one(
    problem: Problem,
    options: Sequence[SegmentOption],
    members: Ints,
    all_ends: Ints,
    prices: Multipliers,
    route_prices: RoutePrices,
) -> tuple[Floats, Ints]:
    """Each member's price and stops, as `Chains` holds them."""
    arcs = problem.within_reach
    own_prices = [route_prices[option.reach].over(arcs) for option in options]

    def costs(chosen: Ints | slice, rack_prices: Floats) -> Floats:
        at_ends = rack_prices[arcs.tails[chosen]] + rack_prices[arcs.heads[chosen]]
        each = zip(options, own_prices, strict=True)
        return np.asarray(np.min([p.priced(t[chosen], at_ends) for p, t in each], 0))

    between_sites = costs(slice(None), prices.racks)
    graph: Any = csr_array((between_sites, arcs.heads, arcs.firsts), shape=(arcs.size, arcs.size))
    totals, stops = np.full(len(members), np.inf), []
    for row, ends in enumerate(all_ends.T):
        source, target = ends
        # A chain's own ends take neither a site nor rack space.
        stop_prices = np.where(
            prices.closed, np.inf, prices.stop_price_table(members[row : row + 1])[:, 0]
        )
        stop_prices[ends], rack_prices = 0, prices.racks.copy()
        rack_prices[ends] = 0
        graph.data = between_sites + stop_prices.take(arcs.heads)
        own = arcs.touching(ends)
        graph.data[own] = costs(own, rack_prices) + stop_prices[arcs.heads[own]]
        distances, previous = dijkstra(graph, indices=[source], return_predecessors=True)
        totals[row], chain, node = distances[0, target], [], previous.item(0, target)
        while node >= 0 and node != source:
            chain.append(node)
            node = previous.item(0, node)
        stops.append(chain)
    longest = max(map(len, stops))
    return totals, np.array([chain + [-1] * (longest - len(chain)) for chain in stops], dtype=int)
