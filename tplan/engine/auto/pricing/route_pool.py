"""Price the commodities that need label setting, mostly from a pool of known routes.

An exact search takes a hundred times as long as placing regenerations along a known route. So each
such commodity keeps the routes that its searches have found. Only an exact search gives a bound.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.graph.disjoint_routes import disjoint_routes
from tplan.engine.auto.instance.itinerary import Arc, Arcs, Itinerary, SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.parameters import POOL, SIZES
from tplan.engine.auto.pricing import placing
from tplan.engine.auto.pricing.auxiliary_graph import Batch, Chains
from tplan.engine.auto.pricing.known_routes import KnownRoutes
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.pricing.placing import OPTION, ROW, SIDE, START, Prices, Walks, Work
from tplan.engine.auto.pricing.single_commodity import (
    Found,
    RoutingPrices,
    SingleSearch,
    option_table,
)

_TIE = 1e-9


@dataclass(frozen=True)
class PooledChains(Chains):
    """The best itineraries on known routes, which need not be the best there are."""

    owners: Ints
    walks: Walks
    segments: Ints
    bands: Ints
    """The band of each segment."""

    @cached_property
    def _stops(self) -> Ints:
        """The indexes of the segments that begin at a regeneration.

        Segments are listed last first.
        """
        return np.flatnonzero((self.segments[:-1, :START] == self.segments[1:, :START]).all(axis=1))

    @cached_property
    def visits(self) -> tuple[Ints, Ints, Ints]:
        after, before = self.segments[self._stops], self.segments[self._stops + 1]
        use = np.array([option.rack_use for option in self.batch.options])
        nodes = self.walks.nodes[after[:, START]].astype(np.intp)
        return after[:, ROW], nodes, use[after[:, OPTION]] + use[before[:, OPTION]]

    @property
    def row_owners(self) -> Ints:
        return np.asarray(self.owners[self.visits[0], self.segments[self._stops, SIDE]])

    @property
    def costs(self) -> Floats:
        """The transponder cost of each row."""
        each = np.array([option.cost for option in self.batch.options])[self.segments[:, OPTION]]
        return np.bincount(self.segments[:, ROW], each, len(self.prices)).astype(float)

    def itineraries(
        self, rows: Ints, arc: Callable[[int, int, SegmentOption], Arc]
    ) -> list[Itinerary]:
        (nodes, links, *_), options = self.walks, self.batch.options
        chains: dict[int, list[Arcs]] = {row: [] for row in rows.tolist()}
        is_wanted = np.isin(self.segments[:, ROW], rows)
        wanted = np.column_stack([self.segments[is_wanted], self.bands[is_wanted]]).tolist()
        for (row, _), own in groupby(wanted, key=lambda segment: segment[:START]):
            arcs = [
                Arc(
                    nodes.item(a),
                    nodes.item(b),
                    options[kind],
                    tuple(links[a + 1 : b + 1].tolist()),
                    band,
                )
                for _, _, a, b, kind, band in own
            ]
            chains[row].append(_without_loops(arcs[::-1]))
        return [Itinerary(self.batch.members.item(row), tuple(own)) for row, own in chains.items()]


class RoutePool:
    """The known routes. It begins with each commodity's best itinerary when every site is free."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock, self._known = problem, clock, KnownRoutes(problem)
        self.search = SingleSearch(problem.reach)
        self.search.expect(map(problem.commodities.__getitem__, problem.singles), times=10)
        self._owners = np.full((len(problem.commodities), 2), -1)
        for index in problem.singles:
            for side in range(problem.commodities[index].chain_count):
                self._owners[index, side] = problem.row_owner(index, side)
        self._splits = dict.fromkeys(problem.singles, POOL.first_splits)
        self._fruitless: dict[int, Flags] = {}
        """The closed nodes with which a search last found nothing."""
        self._turn = 0
        self.floors = np.zeros(len(problem.commodities))
        self.unrouted: dict[int, bool] = {}
        """The commodities that begin without an itinerary, and whether it is proven that none
        exists.
        """
        free, singles = Multipliers.of_racks(problem, np.zeros(problem.size)), problem.singles
        for index, found in self._searches(singles, free, [math.inf] * len(singles), exact=False):
            self.floors[index] = found.lower if found.lower < math.inf else 0
            if not found.chains:
                self.unrouted[index] = math.isinf(found.lower)
                self._add_shortest_pair(index)

    def known(self, batch: Batch, prices: Multipliers) -> PooledChains:
        """Price the batch on its known routes, without any search."""
        known, owners = self._known, self._owners[batch.members]
        totals = np.empty(len(batch.members))
        lengths = known.slots.lengths[batch.members]
        segments = np.empty((lengths.max(axis=2).sum(), 5), dtype=np.int64)
        known.now += 1
        kernel = placing.place_sites.sized(100 * lengths.sum() * len(batch.options))
        given = self._kernel_prices(batch, prices)
        work = Work.empty(known.slots, given)
        count = kernel(known.walks, known.slots, owners, given, work, (totals, segments), known.now)
        segments = segments[:count].copy()
        segments[:, OPTION], bands = np.divmod(segments[:, OPTION], max(len(given.links), 1))
        return PooledChains(batch, totals, prices.racks, owners, known.walks, segments, bands)

    def cheapest(self, batch: Batch, prices: Multipliers, share: float) -> PooledChains:
        """Price heuristically: search for those with no itinerary, and a `share` of the rest."""
        chains, count = self.known(batch, prices), len(batch.members)
        if share < 1:
            share /= 1 + (POOL.effort_of_a_pair - 1) * (chains.owners[:, 1] >= 0).mean()
        is_due = (np.arange(count) - self._turn) % count < share * count
        self._turn += math.ceil(share * count)
        is_stranded = np.isinf(chains.prices)
        for row in np.flatnonzero(is_stranded).tolist():
            closed = self._fruitless.get(batch.members[row])
            is_due[row] = closed is None or (closed & ~prices.closed).any()
        rows = np.flatnonzero(is_due & (chains.prices > batch.floors + _TIE))
        ceilings = (chains.prices[rows] * (1 - _TIE)).tolist()
        searches = self._searches(batch.members[rows].tolist(), prices, ceilings, exact=False)
        is_outdated = False
        for row, (index, found) in zip(rows.tolist(), searches, strict=True):
            is_outdated |= bool(found.chains) and (share >= 1 or is_stranded[row])
            if is_stranded[row] and not found.chains:
                self._fruitless[index] = prices.closed
        return self.known(batch, prices) if is_outdated else chains

    def exact(self, batch: Batch, prices: Multipliers) -> tuple[Floats, PooledChains, bool]:
        """Search for all.

        Return bounds, itineraries, and whether a second call would go further.
        """
        lower, unfinished = self.known(batch, prices).prices, False
        rows = np.flatnonzero(lower > batch.floors)
        members, ceilings = batch.members[rows].tolist(), lower[rows].tolist()
        searches = self._searches(members, prices, ceilings, exact=True)
        for row, ceiling, (index, found) in zip(rows.tolist(), ceilings, searches, strict=True):
            lower[row] = found.lower
            is_open = found.lower < min(found.price, ceiling) * (1 - _TIE)
            if is_open and self._splits[index] < POOL.max_splits:
                self._splits[index], unfinished = 2 * self._splits[index], True
        return lower, self.known(batch, prices), unfinished

    def with_tolls(self, prices: Multipliers) -> Iterator[tuple[int, Found]]:
        """Search for each commodity that pays tolls, which no other pricing method sees."""
        problem = self._problem
        for index, tolls in prices.tolls.items():
            self._clock.check()
            owners = np.array([problem.row_owner(index, side) for side in range(2)])
            table = prices.stop_price_table(np.unique(owners)).T[[0, -1]]
            stops = np.ascontiguousarray(np.where(prices.closed, np.inf, table))
            given = RoutingPrices(stops, prices.resources, tolls=tolls)
            yield index, self.search.cheapest(problem.commodities[index], given, POOL.max_splits)

    def through(self, batch: Batch, prices: Multipliers, candidates: Ints) -> Floats:
        """Return, by candidate and commodity, the best known price with a free stop there."""
        known, rank_of = self._known, np.full(self._problem.size, -1)
        rank_of[candidates] = np.arange(len(candidates))
        through = np.full((len(candidates), len(batch.members)), np.inf)
        given = self._kernel_prices(batch, prices)._replace(racks=prices.racks * ~prices.closed)
        price = placing.price_through.sized(300 * known.slots.lengths[batch.members].sum())
        work = Work.empty(known.slots, given)
        price(known.walks, known.slots, self._owners[batch.members], given, work, rank_of, through)
        return through

    def _add_shortest_pair(self, index: int) -> None:
        """Fall back on Bhandari's algorithm for a pair that the search did not find."""
        item, topology = self._problem.commodities[index], self._problem.topology
        unusable = item.banned | self._problem.reach.unusable_links
        by_node = item.protection == "node"
        routes = disjoint_routes(topology, item.source, item.target, unusable, by_node)
        if item.protected and all(topology.km_of(route) <= item.max_km for route in routes):
            self._known.add(index, routes)

    def _kernel_prices(self, batch: Batch, prices: Multipliers) -> Prices:
        order = np.argsort(prices.row_owners, kind="stable")
        links = prices.resources.links[: None if prices.resources.spectrum.any() else 0]
        return Prices(
            options=option_table(batch.options, max(len(links), 1)),
            stops=np.tile(np.where(prices.closed, np.inf, 0), (2, 1)),
            racks=prices.racks,
            links=links,
            transits=prices.resources.transits,
            owner_firsts=np.searchsorted(
                prices.row_owners[order], np.arange(self._owners.size + 1)
            ),
            priced_nodes=prices.nodes[order],
            stop_prices=prices.stop_prices[order],
        )

    def _searches(
        self, members: list[int], prices: Multipliers, ceilings: list[float], exact: bool
    ) -> Iterator[tuple[int, Found]]:
        """Search for each member's itinerary under its ceiling, and add the routes to the pool."""
        problem = self._problem
        for first in range(0, len(members), SIZES.commodities_at_once):
            part = slice(first, first + SIZES.commodities_at_once)
            owners = self._owners[members[part]]
            sides = owners[:, 0], owners.max(axis=1)
            stops = np.array([prices.stop_price_table(side) for side in sides])
            stops[:, prices.closed] = np.inf
            tables = stops.transpose(2, 0, 1).copy()
            for index, own, ceiling in zip(members[part], tables, ceilings[part], strict=True):
                self._clock.check()
                commodity = problem.commodities[index]
                given = RoutingPrices(own, prices.resources)
                splits = self._splits[index] if exact else POOL.quick_splits
                found = self.search.cheapest(commodity, given, splits, ceiling)
                routes = [tuple(link for arc in c for link in arc.route) for c in found.chains]
                self._known.add(index, routes)
                yield index, found


def _without_loops(arcs: list[Arc]) -> Arcs:
    """Cut out the part between two stops at one site, which a walk may pass twice."""
    leaving, kept = {arc.start: arc for arc in arcs}, []
    node = arcs[0].start
    while node != arcs[-1].end:
        kept.append(leaving[node])
        node = kept[-1].end
    return tuple(kept)
