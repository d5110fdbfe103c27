"""Find which pairs of nodes each mode of a design can join, and by which routes.

With reach in km alone, Dijkstra's algorithm settles that. With noise it takes label setting.
"""

import heapq
import sys
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.graph.arc_table import ArcTable
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.graph.shortest_paths import ShortestPaths
from tplan.engine.auto.graph.topology import Route, Topology
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.reach.budget import (
    ROUNDING,
    WEIGHT,
    Reach,
    budgets_of,
    reaches_of,
    room_left,
)
from tplan.engine.auto.reach.cheapest_routes import RouteTrees, route_trees
from tplan.model import ReachRules, Transponder

_MAX_TREE_NODES_KEPT = 1_000_000
_MAX_TYPICAL_KM = 100_000
_FINITE = sys.float_info.max


class Near(NamedTuple):
    """For kernels: each node itself and those within its reach, nearest first."""

    firsts: Ints
    """Reach × node: where they begin."""
    nodes: Ints
    least_use: Floats
    """For each of those nodes, a lower bound on the leading path resource needed to get there."""


class Reaches:
    """The reaches of one design on its network.

    Among routes that fit, the shortest is preferred.
    """

    def __init__(
        self, topology: Topology, rules: ReachRules, catalogue: Sequence[Transponder]
    ) -> None:
        self.topology, self._size, self._rules = topology, len(topology.nodes), rules
        self.of_mode = reaches_of(rules, (mode for kind in catalogue for mode in kind.modes))
        self._all = sorted(set(self.of_mode.values()))
        self.budgets = budgets_of(rules, topology.links, self._all)
        self.is_km_alone = self.budgets.usage.shape[1] == 1
        self._furthest = [
            reach
            for reach in self._all
            if not any(other != reach and other.covers(reach) for other in reversed(self._all))
        ]
        self._least_use = cache(self._shortest_paths_by)
        self._tree_of = lru_cache(_MAX_TREE_NODES_KEPT // self._size)(self._trees_by_km)
        self.shortest_route = cache(self._shortest_route)
        self.typical_km = cache(self._typical_km)

    @property
    def arcs(self) -> ArcTable:
        """The pairs that some mode can join in one segment."""
        return self._measured[0]

    def within(self, reach: Reach, indexes: Ints | slice = slice(None)) -> Flags:
        """Mark the `arcs` that this reach can join."""
        column, max_routes = (0, reach.max_weight) if self.is_km_alone else (reach.number, _FINITE)
        return np.asarray(self._measured[1][column, indexes] <= max_routes)

    def joins(self, start: int, end: int, reach: Reach) -> bool:
        """Say whether this reach can join the ends of one of the `arcs`."""
        return bool(self.within(reach, self.arcs.indexes_of(np.array(start), np.array(end))))

    def km_within(self, reach: Reach) -> Floats:
        """Return a lower bound on the km of each of the `arcs` within this reach."""
        km = self._km_apart if self.is_km_alone else self._measured[1][reach.number]
        return km[self.within(reach)]

    def fits(self, reach: Reach, route: Route) -> bool:
        return self._room(reach, self.budgets.usage[list(route)].sum(axis=0)) >= 0

    @cached_property
    def unusable_links(self) -> frozenset[int]:
        """The links that no mode can cross."""
        return frozenset(
            link
            for link, used in enumerate(self.budgets.usage)
            if all(self._room(reach, used) < 0 for reach in self._furthest)
        )

    def routes_between(
        self, start: int, end: int, max_routes: int, max_expansions: int
    ) -> tuple[list[Route], bool]:
        """List simple routes that some mode can cross, shortest first, and say whether that is all.

        Best-first search, with shortest distances as the estimate.
        """
        topology, usage, found = self.topology, self.budgets.usage, list[Route]()
        km_left = topology.distance.to(end).tolist()
        needs = [(r, self._least_use(self.budgets.leading(r)).to(end)) for r in self._furthest]
        heap: list[tuple[float, float, int, Route, int, Floats]] = []
        heap.append((km_left[start], 0, start, (), 1 << start, np.zeros(usage.shape[1])))
        while heap and len(found) < max_routes and (max_expansions := max_expansions - 1) >= 0:
            _, km, node, route, visited, used = heapq.heappop(heap)
            if node == end:
                found.append(route)
                continue
            for other, link in topology.exits[node]:
                if visited >> other & 1:
                    continue
                more, further = used + usage[link], km + topology.km[link]
                if any(self._room(r, more) >= left[other] * (1 - ROUNDING) for r, left in needs):
                    step = (further, other, (*route, link), visited | 1 << other, more)
                    heapq.heappush(heap, (further + km_left[other], *step))
        return found, not heap

    @cached_property
    def near(self) -> Near:
        everyone, unused = np.arange(self._size), np.zeros(self.budgets.usage.shape[1])
        firsts, nodes, least_use = [], list[Ints](), list[Floats]()
        for reach in self._all:
            arcs = self.arcs.where(self.within(reach))
            tails, heads = np.append(everyone, arcs.tails), np.append(everyone, arcs.heads)
            paths = self._least_use(self.budgets.leading(reach))
            least = self._table(paths, 1.01 * max(self._room(reach, unused), 0)).over(arcs)
            apart = np.append(np.zeros(self._size), least * (1 - ROUNDING))
            order = np.lexsort((apart, tails))
            own = np.searchsorted(tails[order], np.arange(self._size + 1))
            firsts.append(own + sum(map(len, nodes)))
            nodes.append(heads[order].astype(np.uint32))
            least_use.append(apart[order])
        return Near(np.array(firsts), np.concatenate(nodes), np.concatenate(least_use))

    @cached_property
    def _measured(self) -> tuple[ArcTable, Floats]:
        """The arcs, and their least weight, or with noise their least km for each reach."""
        if self.is_km_alone:
            arcs = self._table(self._least_use(WEIGHT), self._all[-1].max_weight)
            return arcs, arcs.values[None]
        parts = []
        for first in range(0, self._size, SIZES.sources_at_once):
            km = self._trees_by_km(first, min(first + SIZES.sources_at_once, self._size)).prices
            rows, high = np.nonzero(np.triu(np.isfinite(km).any(axis=1), first + 1))
            parts.append((first + rows, high, km[rows, :, high]))
        low, high, km = map(np.concatenate, zip(*parts, strict=True))
        pairs = low.astype(np.int32), high.astype(np.int32), np.arange(len(low), dtype=float)
        arcs = ArcTable.of_pairs(self._size, *pairs, dense=False)
        return arcs, km[arcs.values.astype(np.intp)].T

    @cached_property
    def _km_apart(self) -> Floats:
        if not self._rules.node_penalty_km:
            return self.arcs.values
        return self._table(self.topology.distance, self._all[-1].max_weight).over(self.arcs)

    def _shortest_route(self, start: int, end: int, reach: Reach) -> Route:
        """Return the route with the fewest km among those that fit. There must be one."""
        route = self.topology.distance.route(start, end)
        if (self.is_km_alone and not self._rules.node_penalty_km) or self.fits(reach, route):
            return route
        tree = self._tree_of(start, start + 1)
        return tree.labels.route(tree.last_label.item(0, reach.number, end))

    def _typical_km(self, reach: Reach) -> float:
        """Estimate the km that it reaches over this network's average link."""
        usable = [link for link in range(len(self.topology.km)) if link not in self.unusable_links]
        per_km = self.budgets.usage[usable].sum(axis=0) / (self.topology.km_of(tuple(usable)) or 1)
        lengths = range(1, _MAX_TYPICAL_KM)
        return 1 + bisect_left(lengths, True, key=lambda km: self._room(reach, km * per_km) < 0)

    def _room(self, reach: Reach, used: Floats) -> float:
        return room_left(self.budgets, reach.number, used[None], 0)

    def _table(self, paths: ShortestPaths, limit: float) -> ArcTable:
        return ArcTable.of_pairs(self._size, *paths.pairs_within(limit), dense=False)

    def _shortest_paths_by(self, resource: int) -> ShortestPaths:
        return self.topology.shortest_paths(self.budgets.usage[:, resource].tolist())

    def _trees_by_km(self, first: int, last: int) -> RouteTrees:
        prices = np.array(self.topology.km, dtype=float), np.zeros(self._size)
        sources = range(first, last)
        return route_trees(self.topology, self.budgets, self._all, sources, prices, self._size)
