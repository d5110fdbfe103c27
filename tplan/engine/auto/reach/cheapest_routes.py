"""Find the cheapest route within each reach from some nodes to all others, by label setting.

This is a resource-constrained shortest path. A node keeps each route that no other dominates in
price and in every path resource. The one that fits may be neither the shortest nor the quietest.
"""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import Kernel
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.graph.topology import Route, Topology
from tplan.engine.auto.reach.budget import Budgets, Reach, room_left, uses_no_more


class RouteLabels(NamedTuple):
    """Routes as a forest: each label has a parent and one more link. A source has -1 for both."""

    parent: Ints
    link: Ints

    def route(self, label: int) -> Route:
        route = []
        while (link := self.link.item(label)) >= 0:
            route.append(link)
            label = self.parent.item(label)
        return tuple(reversed(route))


class RouteTrees(NamedTuple):
    """The cheapest routes by source, reach and node: inf and -1 where nothing fits."""

    prices: Floats
    last_label: Ints
    labels: RouteLabels


def route_trees(
    topology: Topology,
    budgets: Budgets,
    reaches: Sequence[Reach],
    sources: range,
    prices: tuple[Floats, Floats],
    neighbours: float,
) -> RouteTrees:
    """Search from each source. `prices` are those of the links and of passing through each node.

    `neighbours` is a guess at how many nodes a source can reach.
    """
    numbers = np.array([reach.number for reach in reaches])
    search = _set_labels.sized(40 * len(sources) * neighbours * budgets.usage.shape[1])
    given = topology.exit_arrays, prices, budgets, numbers
    cheapest, last_label, parents, links = search((sources.start, sources.stop), *given)
    return RouteTrees(cheapest, last_label, RouteLabels(parents, links))


@Kernel
def _set_labels(
    sources: tuple[int, int],
    exits: tuple[Ints, Ints, Ints],
    prices: tuple[Floats, Floats],
    budgets: Budgets,
    reaches: Ints,
) -> tuple[Floats, Ints, Ints, Ints]:
    """Return the prices, the last labels, and each label's parent and link."""
    (exit_firsts, exit_nodes, exit_links), (link_prices, transit_prices) = exits, prices
    usage, size = budgets.usage, len(transit_prices)
    cheapest = np.full((sources[1] - sources[0], len(reaches), size), np.inf)
    last_label = np.full(cheapest.shape, -1, dtype=np.int32)
    parents, links = [-1][:0], [-1][:0]
    used, rivals = np.zeros((4 * size, usage.shape[1])), np.empty(4 * size, dtype=np.int64)
    for source in range(sources[0], sources[1]):
        # Rows of `used` count from this source's first label. `rivals` chains those of a node.
        first, row, newest = len(parents), 0, np.full(size, -1)
        heap = [(0.0, 0.0, source, -1, -1)]
        while heap:
            price, _, node, parent, link = heappop(heap)
            for resource in range(usage.shape[1]):
                before = used[parent - first, resource] + usage[link, resource] if row else 0.0
                used[row, resource] = before
            # Prices only rise from here on, so a route matters only if it uses less of something.
            rival = newest[node]
            while rival >= 0 and not uses_no_more(used, rival, row):
                rival = rivals[rival]
            if rival >= 0:
                continue
            parents.append(parent)
            links.append(link)
            for index in range(len(reaches)):
                cell = source - sources[0], index, node
                if last_label[cell] < 0 and room_left(budgets, reaches[index], used, row) >= 0:
                    cheapest[cell], last_label[cell] = price, first + row
            rivals[row], newest[node] = newest[node], row
            row += 1
            if row == len(rivals):
                used, rivals = np.concatenate((used, used)), np.concatenate((rivals, rivals))
            price += 0.0 if node == source else transit_prices[node]
            for way in range(exit_firsts[node], exit_firsts[node + 1]):
                other, step = exit_nodes[way], exit_links[way]
                for resource in range(usage.shape[1]):
                    used[row, resource] = used[row - 1, resource] + usage[step, resource]
                if newest[other] >= 0 and uses_no_more(used, newest[other], row):
                    continue
                for index in range(len(reaches) - 1, -1, -1):
                    if room_left(budgets, reaches[index], used, row) >= 0:
                        further = price + link_prices[step]
                        heappush(heap, (further, used[row, -1], other, first + row - 1, step))
                        break
    return cheapest, last_label, np.array(parents), np.array(links)
