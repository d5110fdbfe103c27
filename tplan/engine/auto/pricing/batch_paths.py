"""Price a whole batch of commodities at once, by Bellman-Ford on arrays.

Each round allows one more regeneration. Labels have a row for each node and a column for each
commodity. This needs no compiler and takes any route prices. Large batches with free routes go to
`bitset_paths`, and pooled batches to the route pool.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tplan.engine.auto.graph.arrays import Floats, Ints, min_plus
from tplan.engine.auto.instance.itinerary import SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.pricing.auxiliary_graph import (
    AuxiliaryChains,
    Batch,
    Chains,
    RoutePrices,
    arc_costs,
    block_costs,
    free_routes,
)
from tplan.engine.auto.pricing.bitset_paths import BitsetPaths
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.pricing.route_pool import RoutePool

_SINGLE_PRECISION_SLACK = 1e-6


@dataclass(frozen=True)
class _Legs:
    """The arc prices of the auxiliary graph, with a row for each node that may be a site."""

    options: tuple[SegmentOption, ...]
    route_prices: RoutePrices
    hosts: Ints
    racks: Floats

    def to_ends(self, terminals: Ints) -> Floats:
        return block_costs(
            self.options, self.route_prices, self.hosts, terminals, self.racks[:, None]
        )

    def extend(self, labels: Floats) -> Floats:
        """Relax every arc once, giving the labels one segment further on."""
        return min_plus(self.between, labels)

    @cached_property
    def between(self) -> Floats:
        racks = self.racks[:, None] + self.racks
        return block_costs(self.options, self.route_prices, self.hosts, self.hosts, racks)


class ChainPricer:
    """Forms the batches of a problem, and prices them."""

    def __init__(
        self, problem: Problem, pool: RoutePool, standing_prices: RoutePrices | None
    ) -> None:
        """Take `standing_prices` as what routes cost whenever no other prices are given."""
        self._problem, self._pool, self._standing_prices = problem, pool, standing_prices
        self.free_routes = standing_prices or free_routes(problem)
        self._bitsets, self._sums = BitsetPaths(problem), 0

    def batches(self) -> list[Batch]:
        """Group the commodities by their options, and by whether they are priced singly."""
        members: dict[tuple[tuple[SegmentOption, ...], bool], list[int]] = {}
        for index, commodity in enumerate(self._problem.commodities):
            members.setdefault((commodity.options, commodity.priced_singly), []).append(index)
        return [self._batch(*kind, np.array(indexes)) for kind, indexes in members.items()]

    def cheapest(
        self,
        batch: Batch,
        prices: Multipliers,
        route_prices: RoutePrices | None = None,
        rough: bool = False,
        share_searched: float = 0,
    ) -> Chains:
        """Find each member's cheapest chain.

        `rough` works in single precision, which is twice as fast but gives no valid bound. A pooled
        batch is always priced heuristically, and ignores `route_prices`.
        """
        if batch.pooled:
            return self._pool.cheapest(batch, prices, share_searched)
        assert batch.onward is not None
        hosts, dtype = np.flatnonzero(~prices.closed), np.float32 if rough else np.float64
        if not route_prices and self._suits_bitsets(len(hosts), len(batch.members)):
            best = batch.direct.astype(float)
            stops = self._bitsets.cheapest(batch, prices, best)
            return AuxiliaryChains(batch, best, prices.racks, stops, self.free_routes)
        racks: Floats = np.asarray(prices.racks[hosts], dtype)
        legs = _Legs(batch.options, route_prices or self.free_routes, hosts, racks)
        to_end = legs.to_ends(batch.terminals)
        onward: Floats = np.asarray(
            batch.onward[hosts] * (1 + _SINGLE_PRECISION_SLACK * rough), to_end.dtype
        )
        best = _direct(batch.options, legs.route_prices, batch.sources, batch.targets, dtype)
        stops = np.full((len(best), 0), -1)
        width = max(1, SIZES.max_table_cells // len(prices.racks))
        for first in range(0, len(best) if len(hosts) else 0, width):
            rows = slice(first, first + width)
            part = batch.select(rows)
            stop_prices = prices.stop_price_table(part.members, dtype)
            # A chain gains nothing by regenerating at its own ends.
            columns = np.arange(len(part.members))
            stop_prices[part.sources, columns] = stop_prices[part.targets, columns] = np.inf
            stop_prices = stop_prices if len(stop_prices) == len(hosts) else stop_prices[hosts]
            rows_used = _search(part, legs, to_end, onward, stop_prices, best[rows])
            if (longer := rows_used.shape[1] - stops.shape[1]) > 0:
                stops = np.hstack([stops, np.full((len(stops), longer), -1)])
            stops[rows, : rows_used.shape[1]] = np.where(rows_used >= 0, hosts[rows_used], -1)
        return AuxiliaryChains(batch, best.astype(float), prices.racks, stops, legs.route_prices)

    def _suits_bitsets(self, hosts: int, chains: int) -> bool:
        self._sums += hosts**2 * chains
        return self._sums > SIZES.max_array_sums and not self._standing_prices

    def _batch(self, options: tuple[SegmentOption, ...], pooled: bool, members: Ints) -> Batch:
        """Build a batch, with the lower bounds that prune its searches."""
        problem = self._problem
        sources, targets = ends = problem.ends[:, members]
        terminals, columns = np.unique(ends, return_inverse=True)
        source_columns, target_columns = columns.reshape(2, -1)
        direct = _direct(options, self.free_routes, sources, targets, np.float64)
        floors: Floats
        if pooled:
            onward, floors = None, self._pool.floors[members]
        else:
            onward = self._with_regeneration(options, terminals)
            floors = np.minimum(direct, onward[sources, target_columns])
        return Batch(
            options=options,
            members=members,
            sources=sources,
            targets=targets,
            counts=problem.counts[members],
            terminals=terminals,
            source_columns=source_columns,
            target_columns=target_columns,
            direct=direct,
            floors=floors,
            onward=onward,
            pooled=pooled,
        )

    def _with_regeneration(self, options: tuple[SegmentOption, ...], terminals: Ints) -> Floats:
        problem = self._problem
        if self._suits_bitsets(problem.size, len(terminals)):
            return self._bitsets.with_regeneration(options, terminals)
        legs = _Legs(options, self.free_routes, np.arange(problem.size), np.zeros(problem.size))
        labels = direct = legs.to_ends(terminals)
        no_site = np.where(problem.sites.available, 0, np.inf)[:, None]
        onward = np.full_like(direct, np.inf)
        while np.isfinite(labels := labels + no_site).any():
            further = legs.extend(labels)
            labels = np.where(further < np.minimum(direct, onward), further, np.inf)
            np.minimum(onward, further, out=onward)
        return onward


def _direct(
    options: tuple[SegmentOption, ...],
    route_prices: RoutePrices,
    sources: Ints,
    targets: Ints,
    dtype: type,
) -> Floats:
    return arc_costs(
        options, lambda reach: route_prices[reach].at(sources, targets), np.zeros(1, dtype)
    )


def _search(
    batch: Batch, legs: _Legs, to_end: Floats, onward: Floats, stop_prices: Floats, best: Floats
) -> Ints:
    """Lower `best` in place, from the prices without regeneration.

    Return the stops as rows of `legs`.
    """
    columns = np.arange(len(best))
    sites_used = np.zeros(len(best), dtype=np.intp)
    labels = to_end.take(batch.source_columns, axis=1)
    labels += stop_prices
    lowest = labels
    history: list[tuple[Ints, Floats]] = []
    while True:
        history.append((columns, labels))
        targets = batch.target_columns[columns]
        totals = to_end.take(targets, axis=1)
        totals += labels
        arrivals = totals.min(axis=0)
        better = arrivals < best[columns]
        best[columns[better]] = arrivals[better]
        sites_used[columns[better]] = len(history)
        totals = onward.take(targets, axis=1)
        totals += labels
        hopeful = np.flatnonzero(totals.min(axis=0) < best[columns])
        if not len(hopeful):
            return _trace(batch, legs, to_end, history, sites_used)
        if len(hopeful) < len(columns):
            columns = columns[hopeful]
            labels, lowest, stop_prices = (
                table.take(hopeful, axis=1) for table in (labels, lowest, stop_prices)
            )
        labels = legs.extend(labels)
        labels += stop_prices
        # Dropping labels that improve on nothing also rules out a second stop at one site.
        np.putmask(labels, labels >= lowest, np.inf)
        lowest = np.minimum(lowest, labels)


def _trace(
    batch: Batch, legs: _Legs, to_end: Floats, history: list[tuple[Ints, Floats]], sites_used: Ints
) -> Ints:
    """Follow each chain back from its target through the labels of each round."""
    stops = np.full((len(sites_used), sites_used.max()), -1)
    for depth in range(stops.shape[1], 0, -1):
        columns, labels = history[depth - 1]
        depths = sites_used[columns]
        for last in (True, False):
            local = np.flatnonzero(depths == depth if last else depths > depth)
            rows = columns[local]
            indexes = sites_used[rows] - depth
            totals = labels.take(local, axis=1)
            if last:
                totals += to_end.take(batch.target_columns[rows], axis=1)
            else:
                totals += legs.between.take(stops[rows, indexes - 1], axis=1)
            stops[rows, indexes] = totals.argmin(axis=0)
    return stops
