"""Tabulate the cost of a lightpath of each level between each two terminals, at given prices.

There are two *kinds* of lightpath: 0 is unprotected and 1 protected. Dijkstra's algorithm gives all
the unprotected costs at once. A protected lightpath costs twice as much plus a *premium*, which
takes a search for each pair and level. It counts as 0 until then, so only those in use are sought.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.arc_table import ArcTable
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.build import max_km
from tplan.engine.auto.instance.itinerary import Commodity, SegmentOption
from tplan.engine.auto.pricing.auxiliary_graph import free_routes
from tplan.engine.auto.pricing.priced_routes import PricedRoutes
from tplan.engine.auto.pricing.single_commodity import Found, RoutingPrices
from tplan.engine.grooming.levels import Levels
from tplan.engine.grooming.parameters import GROOMING
from tplan.engine.grooming.services import PLAIN, PROTECTED, PROTECTIONS, Pair, Terms

_SPLITS = 200
_SHORTER, _AS_CHEAP = 0.98, 1.02


class Backups:
    """What searches have found of protected lightpaths, by pair of terminals."""

    def __init__(self, levels: Levels, terminals: Ints, minds_km: bool) -> None:
        self.minds_km = minds_km
        """Whether limits on latency make it worth seeking the shortest of equally cheap pairs."""
        self.premiums = np.zeros((len(levels.rates) + 1, len(terminals), len(terminals)))
        """By level, and last for one Gb/s in full channels."""
        self.known_gbps = np.zeros((len(terminals), len(terminals)))
        """The levels up to this rate have been searched."""
        self.km = np.full((len(terminals), len(terminals)), np.inf)
        """The least that the longer of two disjoint routes was seen to be."""


class Capacities(NamedTuple):
    """The costs of capacity. The first axis is the kind, and the last two are terminals."""

    by_level: Floats
    covers: Floats
    """The least cost of lightpaths that hold each number of cells, if services are divisible."""
    per_gbps: Floats
    """In full channels, sites aside."""


class CostTable:
    """With free sites and its own `Backups` it holds lower bounds, and otherwise estimates."""

    def __init__(
        self,
        levels: Levels,
        terminals: Ints,
        prices: RoutingPrices,
        clock: Clock,
        backups: Backups | None,
    ) -> None:
        """Tabulate for `terminals`, where lightpaths may end. Without `backups`, only kind 0."""
        problem = self._problem = levels.problem
        self.levels, self.terminals, self._clock = levels, terminals, clock
        self.prices, self.backups = prices, backups
        self.terminal_of = {node: index for index, node in enumerate(terminals.tolist())}
        self._level_of = {rate: index for index, rate in enumerate(levels.rates)}
        self._routes = free_routes(problem)
        if prices.resources.spectrum.any():
            self._routes = PricedRoutes(problem, prices.resources, clock).tables(self._routes)
        self._unit_prices = RoutingPrices(problem.free_stops, prices.resources)
        self.found = cache(self._found)

    def cost(self, pair: Pair, terms: Terms, gbps: Fraction) -> float:
        """Return the cost of one lightpath of a level's rate, or inf.

        A search that is cut short gives a lower bound.
        """
        if terms == PLAIN and gbps in self._level_of:
            return float(self._plain.item(self._level_of[gbps], *self.cell_of(pair)))
        return self.found(pair, terms, gbps).lower

    def cell_of(self, pair: Pair) -> Pair:
        return self.terminal_of[pair[0]], self.terminal_of[pair[1]]

    def refine(self, wanted: Iterable[tuple[Pair, float]]) -> bool:
        """Find the premiums of each pair of nodes up to a rate. Say whether any were new."""
        backups, rates, is_new = self.backups, self.levels.rates[: GROOMING.levels_searched], False
        for pair, gbps in wanted if backups else ():
            assert backups
            known = backups.known_gbps.item(cell := self.cell_of(pair))
            if not known and gbps > 0:
                self._find_full_channels(pair, backups.minds_km)
            for rate in rates:
                if known < gbps and known < rate:
                    chains, is_new = self.found(pair, PROTECTED, rate).chains, True
                    # The levels that the same channels hold cost no less, and so the same.
                    held = (self.levels.capacity_of(arc) for chain in chains for arc in chain)
                    known = backups.known_gbps[cell] = float(min(held, default=math.inf))
        if is_new:
            vars(self).pop("capacities", None)
        return is_new

    @cached_property
    def capacities(self) -> Capacities:
        """The costs with the premiums that were known at the last `refine`."""
        table, rates = self._plain[None], np.array(self.levels.rates, dtype=float)
        if self.backups:
            table = np.array([self._plain, 2 * self._plain + self.backups.premiums])
            linear = rates[:, None, None] * table[1, -1]
            table[1, :-1] = np.maximum.accumulate(np.maximum(table[1, :-1], linear))
        sizes = np.array([math.ceil(rate / self.levels.cell) for rate in self.levels.rates])
        covers = np.zeros((len(table), self.levels.cells + 1, *table.shape[2:]))
        for cells in range(1, self.levels.cells + 1):
            # Of the levels that hold it all, the first is the cheapest.
            own = sizes[: np.searchsorted(sizes, cells) + 1]
            rest = covers[:, np.maximum(cells - own, 0)]
            covers[:, cells] = (table[:, : len(own)] + rest).min(axis=1)
        return Capacities(table[:, :-1], covers, table[:, -1])

    def least_for(self, pair: Pair, gbps: Fraction, kind: int = 0) -> float:
        """Return a lower bound on the cost of any lightpaths of this kind that hold so much."""
        (_, covers, per_gbps), cell = self.capacities, self.cell_of(pair)
        if (cells := max(math.ceil(gbps / self.levels.cell), 0)) <= self.levels.cells:
            return float(covers.item(kind, cells, *cell))
        return float(max(covers.item(kind, -1, *cell), per_gbps.item(kind, *cell) * gbps))

    def arc_costs(self, options: tuple[SegmentOption, ...]) -> ArcTable:
        """Return the cost of the cheapest of these options on each arc of the auxiliary graph."""
        arcs = self._problem.within_reach
        each = [o.priced(self._routes[o.reach].over(arcs).astype(float), 0) for o in options]
        return arcs.holding(np.min(each, axis=0))

    def chains(self, arcs: ArcTable, stop_prices: Floats) -> Floats:
        """Return the cheapest chain from each terminal to each node, by Dijkstra's algorithm.

        Chains start from a copy of their terminal, which pays no stop price.
        """
        self._clock.check()
        size = arcs.size
        weights = np.concatenate([arcs.values + stop_prices[arcs.tails], arcs.values])
        firsts = np.concatenate([arcs.firsts, arcs.firsts[1:] + len(arcs.heads)])
        graph: Any = csr_array((weights, np.tile(arcs.heads, 2), firsts), shape=(2 * size,) * 2)
        costs = dijkstra(graph, indices=self.terminals + size)[:, :size]
        costs[np.arange(len(self.terminals)), self.terminals] = 0
        return costs

    @cached_property
    def _plain(self) -> Floats:
        """The unprotected costs, in the shape of the premiums."""
        room, tables = self.prices.room, []
        for options in map(self.levels.options, self.levels.rates):
            stops = self.prices.stops
            if room is not None:
                stops = np.where(room < 2 * min(o.rack_use for o in options), np.inf, stops)
            tables.append(self.chains(self.arc_costs(options), stops))
        tables.append(
            self.chains(self.arc_costs(self.levels.unit_options), self._unit_prices.stops)
        )
        return np.array(tables)[:, :, self.terminals]

    def _found(self, pair: Pair, terms: Terms, gbps: Fraction) -> Found:
        self._clock.check()
        if terms.is_timed:
            unhurried = self.found(pair, terms._replace(latency_ms=math.inf), gbps)
            if self._longer_km(unhurried) <= max_km(terms.latency_ms):
                return unhurried
        item = self._commodity(pair, terms, self.levels.options(gbps))
        found = self.levels.search.cheapest(item, self.prices, _SPLITS)
        if terms == PROTECTED and gbps in self._level_of:
            self._record(self._level_of[gbps], self.cell_of(pair), found)
        return found

    def _find_full_channels(self, pair: Pair, minds_km: bool) -> None:
        item, search = (
            self._commodity(pair, PROTECTED, self.levels.unit_options),
            self.levels.search,
        )
        found = shorter = search.cheapest(item, self._unit_prices, _SPLITS)
        while minds_km and shorter.chains:
            found = found._replace(chains=shorter.chains)
            item = replace(item, max_km=self._longer_km(found) * _SHORTER - 1e-6)
            shorter = search.cheapest(item, self._unit_prices, _SPLITS, found.price * _AS_CHEAP)
        self._record(-1, self.cell_of(pair), found)

    def _commodity(self, pair: Pair, terms: Terms, options: tuple[SegmentOption, ...]) -> Commodity:
        banned = self._problem.topology.links_touching(terms.avoid)
        protection, km = PROTECTIONS[terms.protection], max_km(terms.latency_ms)
        return Commodity(*pair, options, protection, banned, km, True, ())

    def _record(self, level: int, cell: Pair, found: Found) -> None:
        if backups := self.backups:
            plain = self._plain.item(level, *cell)
            premium = found.lower - 2 * plain if plain < math.inf else 0
            backups.premiums[level][cell] = backups.premiums[level][cell[::-1]] = max(premium, 0)
            km = min(backups.km[cell], self._longer_km(found) or math.inf)
            backups.km[cell] = backups.km[cell[::-1]] = km

    def _longer_km(self, found: Found) -> float:
        km_of = self._problem.topology.km_of
        return max((sum(km_of(arc.route) for arc in chain) for chain in found.chains), default=0)
