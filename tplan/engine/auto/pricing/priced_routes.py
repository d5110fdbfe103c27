"""Find the cheapest route within each reach between every two nodes, at given link prices."""

from itertools import product

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.instance.itinerary import Arc, SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.pricing.auxiliary_graph import RoutePrices
from tplan.engine.auto.reach.cheapest_routes import RouteLabels, route_trees


class PricedRoutes:
    """What one slot pays between each two nodes, on which route and in which band."""

    def __init__(self, problem: Problem, prices: ResourceVector, clock: Clock) -> None:
        self._problem, arcs = problem, problem.within_reach
        self._numbers = np.array([reach.number for reach in problem.reaches])
        self._prices = np.full((len(self._numbers), len(arcs.heads)), np.inf)
        self._last_label = np.zeros(self._prices.shape, dtype=np.int32)
        self._band = np.zeros(self._prices.shape, dtype=np.int8)
        network = problem.topology, problem.reach.budgets, problem.reaches
        parts, made = [], 0
        firsts = range(0, problem.size, SIZES.sources_at_once)
        for band, first in product(range(prices.bands), firsts):
            clock.check()
            tolls = prices.links[band], prices.transits[band]
            sources = range(first, min(first + SIZES.sources_at_once, problem.size))
            trees = route_trees(*network, sources, tolls, len(arcs.heads) / problem.size)
            own = slice(arcs.firsts[first], arcs.firsts[sources.stop])
            rows, heads = arcs.tails[own] - first, arcs.heads[own]
            found = trees.prices[rows, :, heads].T
            better = found < self._prices[:, own]
            labels = trees.last_label[rows, :, heads].T + made
            for table, new in (self._prices, found), (self._last_label, labels), (self._band, band):
                np.copyto(table[:, own], new, where=better, casting="unsafe")
            parts.append((trees.labels.parent + made, trees.labels.link))
            made += len(trees.labels.link)
        self._labels = RouteLabels(*map(np.concatenate, zip(*parts, strict=True)))

    def tables(self, unpriced: RoutePrices) -> RoutePrices:
        """Return the tables of `free_routes` with these prices in them."""
        return {
            reach: unpriced[reach].holding(prices[self._problem.reach.within(reach)])
            for reach, prices in zip(self._problem.reaches, self._prices, strict=True)
        }

    def arc(self, start: int, end: int, option: SegmentOption) -> Arc:
        index = self._problem.within_reach.indexes_of(np.array(start), np.array(end))
        cell = self._problem.reaches.index(option.reach), index
        route = self._labels.route(self._last_label.item(*cell))
        return Arc(start, end, option, route, self._band.item(*cell))

    def routes(self, starts: Ints, ends: Ints, reach_numbers: Ints) -> tuple[Ints, Ints]:
        """Return each segment's band, and a row of its links from end to start, and then -1."""
        indexes = self._problem.within_reach.indexes_of(starts, ends)
        rows = np.searchsorted(self._numbers, reach_numbers)
        labels, columns = self._last_label[rows, indexes], []
        while ((links := self._labels.link[labels]) >= 0).any():
            columns.append(links)
            labels = np.where(links >= 0, self._labels.parent[labels], labels)
        return self._band[rows, indexes].astype(np.intp), np.column_stack(columns)
