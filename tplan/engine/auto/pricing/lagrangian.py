"""Evaluate the Lagrangian: price every commodity, and add up a lower bound.

Every row but the demand rows is relaxed. docs/mathematics.md has the formula.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.arrays import Flags, Floats
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.itinerary import Arc, Itinerary, SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.pricing.auxiliary_graph import Chains, RoutePrices, needing_sites
from tplan.engine.auto.pricing.batch_paths import ChainPricer
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.pricing.priced_routes import PricedRoutes
from tplan.engine.auto.pricing.route_pool import RoutePool

_ROUNDING = 1e-13
_MAGNIFICATION = 1e4


@dataclass(frozen=True)
class LagrangianValue:
    """The Lagrangian at one set of multipliers, term by term."""

    problem: Problem
    lower: Floats
    """For each commodity, no itinerary is cheaper at these prices."""
    upper: Floats
    """For each commodity, the price of the best itinerary found."""
    reduced_costs: Floats
    """For each facility, its cost less the duals of its rows."""
    constant: float
    """The priced right-hand sides of the rows."""
    chains: list[Chains]
    tolled: dict[int, Itinerary]
    """The best itineraries of the commodities that pay tolls, which `chains` leaves out."""
    unfinished: bool
    """A search for a pair was cut short, and would go further if asked again."""
    arc: Callable[[int, int, SegmentOption], Arc]

    def bound(self, choice: FacilityChoice) -> float:
        """Return a lower bound on every plan within `choice`. It must close all `closed` nodes."""
        # High prices nearly cancel between the terms, so allow for their rounding.
        routing = float(self.lower @ self.problem.counts) * (1 - _ROUNDING)
        facilities = choice.least_total(self.problem.facilities, self.reduced_costs)
        return routing + facilities + self.constant

    def itineraries(self, wanted: Flags) -> list[Itinerary]:
        """Build the best itinerary found for each commodity that is `wanted` and has one."""
        wanted = wanted & np.isfinite(self.upper)
        found = [itinerary for index, itinerary in self.tolled.items() if wanted[index]]
        wanted[list(self.tolled)] = False
        for chains in self.chains:
            found += chains.itineraries(np.flatnonzero(wanted[chains.batch.members]), self.arc)
        return found


class Lagrangian:
    """Prices the commodities batch by batch."""

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        pool: RoutePool,
        standing_prices: RoutePrices | None = None,
    ) -> None:
        """Form the batches. With `standing_prices` on routes, its values are not valid bounds."""
        self.problem, self._clock, self.pool = problem, clock, pool
        self.chain_pricer = ChainPricer(problem, pool, standing_prices)
        self.all_batches = self.chain_pricer.batches()
        self.batches = needing_sites(self.all_batches)
        self.floors = np.zeros(len(problem.commodities))
        for batch in self.all_batches:
            self.floors[batch.members] = batch.floors
        self.needs_sites = np.zeros(len(problem.commodities), dtype=bool)
        """The commodities whose cost depends on the sites."""
        for batch in self.batches:
            self.needs_sites[batch.members] = True

    @cached_property
    def transparent(self) -> list[Itinerary]:
        """One entry for each lightpath that is best carried in a single segment."""
        problem, itineraries = self.problem, []
        for index in np.flatnonzero(~self.needs_sites).tolist():
            item = problem.commodities[index]
            ends = item.source, item.target
            option = next(o for o in item.options if problem.reach.joins(*ends, o.reach))
            arc = problem.arc(*ends, option)
            itineraries += [Itinerary(index, ((arc,),))] * item.count
        return itineraries

    @cached_property
    def penalty(self) -> float:
        """The cost of leaving a lightpath unserved: above most routes, yet safe for a solver."""
        facility, floor = self.problem.facilities.cost.max(), self.floors.max()
        return float(4 * facility + 20 * self.problem.dearest_segment + 2 * floor + 1)

    def routes_priced_by_km(self, km_price: float) -> RoutePrices:
        """Return route prices in proportion to length, for breaking ties."""
        # The extra metre a segment keeps a free regeneration from being added for nothing.
        return {
            reach: table.holding(km_price * (table.values + 1e-3))
            for reach, table in self._lengths.items()
        }

    @cached_property
    def _lengths(self) -> RoutePrices:
        return {
            reach: table.holding(self.problem.reach.km_within(reach))
            for reach, table in self.chain_pricer.free_routes.items()
        }

    def evaluate(
        self,
        prices: Multipliers,
        share_searched: float | None = None,
        route_prices: RoutePrices | None = None,
        every_commodity: bool = False,
    ) -> LagrangianValue:
        """Solve the pricing subproblem of each commodity whose cost can depend on the prices.

        With `share_searched`, pooled batches are priced heuristically and bounded by their floors.
        `route_prices` break ties where spectrum is free, and then the value gives no bound.
        """
        problem, routes = self.problem, None
        if prices.resources.spectrum.any():
            routes = PricedRoutes(problem, prices.resources, self._clock)
            route_prices = routes.tables(self.chain_pricer.free_routes)
        lower, upper = self.floors.copy(), self.floors.copy()
        chains, unfinished = list[Chains](), False
        for batch in self.all_batches if routes or every_commodity else self.batches:
            if batch.pooled and share_searched is not None:
                chains.append(self.pool.cheapest(batch, prices, share_searched))
            elif batch.pooled:
                lower[batch.members], pooled, is_open = self.pool.exact(batch, prices)
                chains.append(pooled)
                unfinished |= is_open
            else:
                chains.append(self.chain_pricer.cheapest(batch, prices, route_prices))
                lower[batch.members] = chains[-1].prices
            upper[batch.members] = chains[-1].prices
        tolled = {}
        for index, found in self.pool.with_tolls(prices):
            lower[index], upper[index] = max(lower[index], found.lower), found.price
            tolled[index] = Itinerary(index, found.chains)
        return LagrangianValue(
            problem=problem,
            lower=lower,
            upper=upper,
            reduced_costs=prices.reduced_costs(problem),
            constant=prices.cut_worth - prices.base_capacity_worth(problem),
            chains=chains,
            tolled=tolled,
            unfinished=unfinished,
            arc=routes.arc if routes else problem.arc,
        )

    def rules_out(self, prices: Multipliers, choice: FacilityChoice) -> bool:
        """Test these prices as a Farkas certificate: scaled up, the bound exceeds any cost."""
        return bool(self.magnified(prices)[0].bound(choice) > 2 * self.problem.cost_ceiling)

    def magnified(self, prices: Multipliers) -> tuple[LagrangianValue, float]:
        """Evaluate at prices scaled so high that costs no longer count. Return the factor too."""
        parts = prices.resources.values, prices.stop_prices, prices.credits
        highest = max(np.max(part, initial=1e-9) for part in parts)
        factor = float(_MAGNIFICATION * self.problem.cost_ceiling / highest)
        return self.evaluate(prices.scaled(factor)), factor
