"""Tabulate the cost of a lightpath of each rate between each two terminals.

Cost rises with the rate in steps, at the multiples of the modes' rates. Those rates are the
*levels*.
"""

import math
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.arc_table import ArcTable
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.build import build_problem, max_km, useful_options
from tplan.engine.auto.instance.itinerary import Commodity, SegmentOption
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.pricing.auxiliary_graph import free_routes
from tplan.engine.auto.pricing.priced_routes import PricedRoutes
from tplan.engine.auto.pricing.single_commodity import RoutingPrices, SingleSearch
from tplan.engine.grooming.services import PLAIN, PROTECTIONS, Pair, Terms
from tplan.engine.growth import Traffic
from tplan.model import Spec, design_catalogues
from tplan.model.costs import common_step, exact

_SPLITS = 200


class Levels:
    """The levels of a design up to some rate, and the network that its lightpaths run on."""

    def __init__(self, spec: Spec, name: str, max_gbps: Fraction) -> None:
        modes = (mode for kind in design_catalogues(spec)[name] for mode in kind.modes)
        self.mode_rates = sorted({exact(mode.gbps or 0) for mode in modes})
        multiples = {rate * k for rate in self.mode_rates for k in range(1, SIZES.max_levels + 1)}
        self.rates = [r for r in sorted(multiples)[: SIZES.max_levels] if r <= self.at(max_gbps)]
        self.cell = max(common_step(self.mode_rates), self.rates[-1] / SIZES.max_load_cells)
        """Tables by load have an entry for each multiple of this many Gb/s."""
        samples = tuple(
            PLAIN.demand(spec, (0, 1), rate) for rate in {*self.rates, *self.mode_rates}
        )
        self.problem = build_problem(spec, name, Traffic((), samples))
        self.search = SingleSearch(self.problem.reach)
        self.options = cache(self._options)

    def at(self, gbps: Fraction) -> Fraction:
        """Round a rate up to the highest that takes the same channels in every mode."""
        return min(math.ceil(gbps / rate) * rate for rate in self.mode_rates)

    def _options(self, gbps: Fraction) -> tuple[SegmentOption, ...]:
        problem = self.problem
        pair_costs = [price / problem.money for price in problem.pair_prices]
        return useful_options(problem.spec, problem.reach, problem.catalogue, pair_costs, gbps)


class CostTable:
    """Lightpath costs at given prices. With free sites and spectrum, they are lower bounds."""

    def __init__(
        self,
        levels: Levels,
        terminals: Ints,
        stop_prices: Floats,
        clock: Clock,
        racks: Floats | None = None,
        spectrum_prices: ResourceVector | None = None,
    ) -> None:
        """Tables have a row and a column for each of `terminals`, where lightpaths may end."""
        problem = self._problem = levels.problem
        self.levels, self.terminals, self._clock = levels, terminals, clock
        self.terminal_of = {node: index for index, node in enumerate(terminals.tolist())}
        self._routes = free_routes(problem)
        if spectrum_prices is not None:
            self._routes = PricedRoutes(problem, spectrum_prices, clock).tables(self._routes)
        self.prices = RoutingPrices(stop_prices, spectrum_prices or problem.no_prices, racks)
        self.table, self._found = cache(self._table), cache(self._search)
        self.cover_of = cache(self._cover_of)

    def cost(self, pair: Pair, terms: Terms, gbps: Fraction) -> float:
        """Return the cost of one lightpath, or inf.

        A search that is cut short gives a lower bound.
        """
        if terms == PLAIN and gbps <= self.levels.rates[-1]:
            return float(self.table(gbps)[self.terminal_of[pair[0]], self.terminal_of[pair[1]]])
        return self._found(pair, terms, gbps)

    def arc_costs(self, options: tuple[SegmentOption, ...]) -> ArcTable:
        """Return the cost of the cheapest of these options on each arc of the auxiliary graph."""
        arcs = self._problem.within_reach
        each = [o.priced(self._routes[o.reach].over(arcs).astype(float), 0) for o in options]
        return arcs.holding(np.min(each, axis=0))

    def covers(self, level_costs: Floats) -> Floats:
        """Solve the covering knapsack: the least cost of lightpaths that hold each number of cells.

        The first axis of `level_costs` is the level. Services count as divisible.
        """
        sizes = [math.ceil(rate / self.levels.cell) for rate in self.levels.rates]
        cover = np.zeros((sizes[-1] + 1, *level_costs.shape[1:]), dtype=level_costs.dtype)
        for cells in range(1, len(cover)):
            cover[cells] = (level_costs + cover[np.maximum(cells - np.array(sizes), 0)]).min(axis=0)
        return cover

    def least_for(self, pair: Pair, gbps: Fraction) -> float:
        """Return a lower bound on the cost of any lightpaths that hold so much."""
        cover, cells = self.cover_of(pair), max(math.ceil(gbps / self.levels.cell), 0)
        if cells < len(cover):
            return cover[cells]
        per_gbps = self.per_gbps[self.terminal_of[pair[0]], self.terminal_of[pair[1]]]
        return max(cover[-1], float(per_gbps * gbps))

    @cached_property
    def level_costs(self) -> Floats:
        """Level × terminal × terminal."""
        return np.array([self.table(rate) for rate in self.levels.rates])

    @cached_property
    def per_gbps(self) -> Floats:
        """Terminal × terminal: the cost of a Gb/s in full channels, sites aside."""
        arcs = self._problem.within_reach
        each = [
            self.arc_costs(self.levels.options(rate)).values / float(rate)
            for rate in self.levels.mode_rates
        ]
        stops = np.where(np.isfinite(self.prices.stops), 0, np.inf)
        return self.chains(arcs.holding(np.min(each, axis=0)), stops)[:, self.terminals]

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

    def _table(self, gbps: Fraction) -> Floats:
        options, stops = self.levels.options(gbps), self.prices.stops
        if self.prices.room is not None:
            stops = np.where(self.prices.room < 2 * min(o.rack_use for o in options), np.inf, stops)
        return self.chains(self.arc_costs(options), stops)[:, self.terminals]

    def _cover_of(self, pair: Pair) -> list[float]:
        return list(
            self.all_covers[:, self.terminal_of[pair[0]], self.terminal_of[pair[1]]].tolist()
        )

    @cached_property
    def all_covers(self) -> Floats:
        """Cells × terminal × terminal."""
        return self.covers(self.level_costs)

    def _search(self, pair: Pair, terms: Terms, gbps: Fraction) -> float:
        self._clock.check()
        banned = self._problem.topology.links_touching(terms.avoid)
        options, protection = self.levels.options(gbps), PROTECTIONS[terms.protection]
        commodity = Commodity(
            *pair, options, protection, banned, max_km(terms.latency_ms), True, ()
        )
        return self.levels.search.cheapest(commodity, self.prices, _SPLITS).lower
