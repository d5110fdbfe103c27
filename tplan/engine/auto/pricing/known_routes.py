"""Keep a few routes for each commodity in flat arrays, evicting the least recently used."""

from collections.abc import Sequence

import numpy as np

from tplan.engine.auto.compiled import Kernel
from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.graph.topology import Route
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.parameters import POOL
from tplan.engine.auto.pricing.placing import Slots, Walks
from tplan.engine.auto.reach.budget import Budgets, room_left


class KnownRoutes:
    """The routes of the pool.

    None is overwritten, so earlier results that hold `walks` stay valid.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._filled, self.now = problem, 0, 0
        shape = len(problem.commodities), 2, POOL.routes_per_side
        self.slots = Slots(*(np.zeros(shape, dtype=np.int64) for _ in Slots._fields))
        self.walks = self._empty_walks(0)
        self._routes: dict[tuple[int, int], list[Route]] = {}

    def add(self, commodity: int, routes: Sequence[Route]) -> None:
        """Store a commodity's route, or its pair of routes, and mark them as just used."""
        self.now += 1
        for side, route in enumerate(routes):
            known = self._routes.setdefault((commodity, side), [])
            if route in known:
                slot = known.index(route)
            else:
                slot = int(self.slots.last_used[commodity, side].argmin())
                known[slot : slot + 1] = [route]
                self._store((commodity, side, slot), route)
                if len(routes) == 2:
                    self._pair_up(commodity, side, slot, route)
            self.slots.last_used[commodity, side, slot] = self.now

    def _pair_up(self, commodity: int, side: int, slot: int, route: Route) -> None:
        """Record which routes of the other side share no risk with this one."""
        item, topology = self._problem.commodities[commodity], self._problem.topology
        at_risk = topology.links_failing_with(route, item.protection, (item.source, item.target))
        others = self._routes.get((commodity, 1 - side), [])
        apart = [index for index, other in enumerate(others) if at_risk.isdisjoint(other)]
        partners = self.slots.partners[commodity]
        partners[side, slot] = sum(1 << index for index in apart)
        partners[1 - side] &= ~(1 << slot)
        partners[1 - side, apart] |= 1 << slot

    def _store(self, where: tuple[int, int, int], route: Route) -> None:
        topology = self._problem.topology
        nodes = topology.nodes_along(self._problem.commodities[where[0]].source, route)
        if self._filled + len(nodes) > len(self.walks.nodes):
            self._compact(len(nodes))
        own = slice(self._filled, self._filled + len(nodes))
        self.walks.nodes[own], self.walks.links[own] = nodes, (0, *route)
        measure = _measure_spans.sized(20 * self.walks.spans[own].size)
        measure(self._problem.reach.budgets, *(column[own] for column in self.walks))
        self.slots.firsts[where], self.slots.lengths[where] = self._filled, len(nodes)
        self._filled += len(nodes)

    def _compact(self, wanted: int) -> None:
        """Move the routes in use to new arrays, with as much room again."""
        firsts, lengths = self.slots.firsts.reshape(-1), self.slots.lengths.reshape(-1)
        moved, self._filled = np.cumsum(lengths) - lengths, int(lengths.sum())
        positions = np.repeat(firsts - moved, lengths) + np.arange(self._filled)
        old, self.walks = self.walks, self._empty_walks(2 * self._filled + wanted + len(lengths))
        for column, values in zip(self.walks, old, strict=True):
            column[: self._filled] = values[positions]
        firsts[:] = moved

    def _empty_walks(self, size: int) -> Walks:
        shapes = size, size, (size, len(self._problem.reach.budgets.limits))
        return Walks(*(np.empty(shape, dtype=np.int32) for shape in shapes))


@Kernel
def _measure_spans(budgets: Budgets, nodes: Ints, links: Ints, spans: Ints) -> None:
    """Find by a sliding window how many links back a segment may begin, for each node and reach."""
    # The last row holds the difference of two others.
    used = np.zeros((len(nodes) + 1, budgets.usage.shape[1]))
    spans[0] = 0
    for end in range(1, len(nodes)):
        for resource in range(used.shape[1]):
            used[end, resource] = used[end - 1, resource] + budgets.usage[links[end], resource]
        for reach in range(spans.shape[1]):
            start = end - 1 - spans[end - 1, reach]
            for earlier in range(start, end):
                start = earlier + 1 if nodes[earlier] == nodes[end] else start
            while start < end:
                for resource in range(used.shape[1]):
                    used[-1, resource] = used[end, resource] - used[start, resource]
                if room_left(budgets, reach, used, len(nodes)) >= 0:
                    break
                start += 1
            spans[end, reach] = end - start
