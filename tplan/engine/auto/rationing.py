"""Plan a design whose spectrum is short, by rationing it in the restricted master.

The master, with spectrum rows and fixed sites, gives both itineraries to pack and a price for each
link. With those prices fixed, the subgradient method raises the bound and diving chooses sites.

A full link cannot be packed without gaps, so a piecewise linear penalty on its load leaves some
room. The penalty is too slight to change the cost, except within a *reserve*: a share of each link
that is used only as a last resort. Bisection finds the least reserve whose plan can be packed.
"""

import logging
import math

import numpy as np

from tplan.engine.auto.bounds.subgradient import Subgradient
from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Flags, Floats
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.spectrum_use import Placement
from tplan.engine.auto.parameters import RATIONING, SITES, StepSchedule
from tplan.engine.auto.plan_builder import PlanBuilder
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.routing.master import MasterSolution, RestrictedMaster
from tplan.engine.auto.sites.diving import dive
from tplan.engine.auto.sites.local_search import LocalSearch
from tplan.engine.auto.wavelengths.colouring import packing_like
from tplan.engine.auto.wavelengths.conversion import with_free_conversion
from tplan.engine.auto.wavelengths.packing import SpectrumPacking

# Each link's capacity is cut into tiers at these shares. The first tier is free, each of the others
# costs four times the one before, and the reserve comes off the top as a last tier.
_TIERS = (0.7, 0.8, 0.87, 0.92, 0.96)

log = logging.getLogger(__name__)


class Rationing:
    """Begins once some plan could not be coloured, and keeps its master from round to round."""

    def __init__(
        self, context: Context, plans: PlanBuilder, line_cost: float | None = None
    ) -> None:
        """Give `line_cost`, what the context's spectrum costs to light, if sizing chose that."""
        problem, self._line_cost = context.problem, line_cost or 0
        self._is_sized = line_cost is not None
        self._problem = problem
        self._context, self._plans, self._incumbent = context, plans, plans.incumbent
        self._widest = max(o.spectrum_use for item in problem.commodities for o in item.options)
        self._slight = RATIONING.slight_price / self._widest
        slot_price, _, *penalties = self._slight * 4.0 ** np.arange(-len(_TIERS) - 1, 1)
        tier_prices = [0, *penalties, max(problem.dearest_segment, 1) / self._widest]
        self._master = RestrictedMaster(
            context, True, slot_price=slot_price, tier_prices=tier_prices
        )
        self._master.raise_penalty(RATIONING.unserved_penalty)
        self.prices = Multipliers(problem.no_prices, ~problem.sites.available)
        """The duals of the last solve."""
        self._is_open, self._cost = problem.facilities.available, math.inf
        """The best facilities so far, and the cost of the transponders and facilities in use."""
        self._use: Floats = np.zeros(len(problem.facilities))
        """The lightpaths that need each facility, in that solution."""
        self._packed: list[Placement] = []
        """The last whole packing, or until there is one the last attempt."""
        self.fitting_reserve, self._share_left_out = math.inf, 0.0
        self._stuck: tuple[float, SpectrumPacking] | None = None
        """The plan that is nearest to being packed, with its cost."""

    def consider(self, itineraries: list[Itinerary]) -> bool:
        """Add these columns, and switch to their sites if the LP does better on those.

        Return False if the LP cannot carry all the traffic, even with every site open.
        """
        facilities = self._problem.facilities
        self._master.add_columns(itineraries)
        needed = [facility for each in itineraries for _, facility in facilities.needed_by(each)]
        self._consider(np.isin(np.arange(len(facilities)), needed))
        return self._cost < math.inf or self._consider(facilities.available)

    def choose_sites(self, schedule: StepSchedule, dives: int) -> None:
        """Price the links, raise the bound, and look for the sites that suit those prices."""
        context, problem = self._context, self._problem
        self._solve(self._is_open, reserve=0)
        any_sites, spectrum = FacilityChoice.unrestricted(problem.sites), self.prices.resources
        priced = context.with_spectrum_prices(spectrum)
        subgradient = Subgradient(priced.lagrangian, context.clock)
        if priced.lagrangian.batches:
            subgradient.run(any_sites, schedule)
        prices = subgradient.prices.charging(spectrum.with_racks(subgradient.prices.racks))
        value = context.lagrangian.evaluate(prices)
        self._incumbent.raise_bound(value.bound(FacilityChoice.unrestricted(problem.facilities)))
        search = LocalSearch(priced, subgradient.typical_stop_price)
        for _ in range(dives if priced.lagrangian.batches else 0):
            sites, prices = dive(subgradient, any_sites, context.rng, SITES.dive_noise)
            found = search.descend(search.evaluate(sites, prices.racks), subgradient.site_values)
            self._consider(np.isin(np.arange(len(problem.facilities)), found.sites))
        self._close_least_used(failures=RATIONING.failed_drops * dives)

    def pack(self, effort: int, guess: float = 0) -> None:
        """Look for the least reserve whose plan can be packed, since a smaller one costs less.

        Start with the `guess`, raise it until a plan fits, and bisect. Later calls start there.
        """
        stall_limit = RATIONING.stall_limit * effort
        if self._stuck and self._incumbent.would_gain(self._stuck[0]):
            self._run(*self._stuck, stall_limit)
        least = max(guess - RATIONING.error_of_a_guess, 0)
        low, high, left_out = least, self.fitting_reserve, math.inf
        reserve = guess if math.isinf(high) else high
        for _ in range(RATIONING.attempts_from_a_guess if guess else RATIONING.attempts_per_round):
            if self._attempt(reserve, stall_limit):
                high = self.fitting_reserve = reserve
            else:
                low = reserve
            if low >= RATIONING.max_reserve and self._reopen_sites():
                low, reserve = 0.0, low / 2
                continue
            # A larger reserve that leaves no fewer out shows that sizing lit too little.
            is_futile = self._is_sized and low == reserve and self._share_left_out >= left_out
            left_out = self._share_left_out if low == reserve else math.inf
            if is_futile or high == 0 or low >= RATIONING.max_reserve:
                break
            high = math.inf if high <= low else high
            step = max(RATIONING.first_reserve, low - least, self._share_left_out)
            further = min(low + step, RATIONING.max_reserve)
            reserve = further if math.isinf(high) else (low + high) / 2

    def _solve(self, is_open: Flags, reserve: float) -> MasterSolution | None:
        """Return the LP's solution, if it carries all the traffic."""
        self._master.fix(FacilityChoice.exactly(is_open))
        self._master.size_tiers(np.diff(np.minimum([0, *_TIERS, 1], 1 - reserve), append=1))
        min_gain = self._slight * RATIONING.least_gain
        solution = self._master.generate_columns(min_gain, RATIONING.share_searched)
        self.prices = self._master.multipliers(solution) if solution else self.prices
        return solution if solution and solution.is_served else None

    def _consider(self, is_open: Flags) -> bool:
        """Take these facilities if the LP is cheaper on them, counting only those that it uses."""
        facilities = self._problem.facilities
        if (solution := self._solve(is_open := is_open | facilities.free, reserve=0)) is None:
            return False
        use = np.zeros(len(facilities))
        for (_, facility), flow in self._master.linked_flows(solution).items():
            use[facility] += flow
        transponders = solution.flows @ np.array([column.cost for column in self._master.columns])
        if (cost := float(transponders + facilities.cost @ (use > 0))) >= self._cost:
            return False
        self._is_open, self._cost, self._use = is_open, cost, use
        return True

    def _close_least_used(self, failures: int) -> None:
        """Close the facilities with the least use for their cost: the LP takes them as paid for."""
        cost, share = self._problem.facilities.cost, RATIONING.share_dropped
        is_needed = np.zeros(len(cost), dtype=bool)
        while failures and len(spare := np.flatnonzero(cost * self._use * ~is_needed)):
            ranked = spare[np.argsort(self._use[spare] / cost[spare], kind="stable")]
            dropped, is_open = ranked[: math.ceil(share * len(ranked))], self._use > 0
            is_open[dropped] = False
            if self._consider(is_open):
                continue
            if len(dropped) == 1:
                is_needed[dropped], failures = True, failures - 1
            share /= 2

    def _reopen_sites(self) -> bool:
        """Take back some sites of the plan that did fit, since short segments pack more easily.

        `_cost` stays as it was, so that only a real gain replaces these sites.
        """
        use = self._problem.rack_use(self._plans.itineraries) * ~self._is_open[: self._problem.size]
        count = math.ceil(RATIONING.share_dropped * np.count_nonzero(use))
        self._is_open = self._is_open.copy()
        self._is_open[np.argsort(-use, kind="stable")[:count]] = True
        return count > 0

    def _attempt(self, reserve: float, stall_limit: int) -> bool:
        """Round and pack the LP's solution. Return True if it fits, or is too dear to matter."""
        solution = self._solve(self._is_open, reserve)
        if not (itineraries := solution and self._rounded(solution, reserve)):
            return False
        if not self._incumbent.would_gain(
            cost := self._problem.cost_of(itineraries) + self._line_cost
        ):
            return True
        if self._is_sized:
            itineraries = with_free_conversion(self._problem, itineraries)
        if self._stuck and self._stuck[1].carries(itineraries):
            packing = self._stuck[1]
        else:
            packing = packing_like(self._context, itineraries, self._packed, self._is_sized)
        whole = self._run(cost, packing, stall_limit)
        self._share_left_out = packing.min_waiting / len(itineraries)
        log.info("a reserve of %.1f%% leaves %d segments out", 100 * reserve, packing.min_waiting)
        return whole

    def _rounded(self, solution: MasterSolution, reserve: float) -> list[Itinerary] | None:
        """Round to whole lightpaths that load no link by much more than the solution does."""
        resources = self._master.resources_at(solution)
        links = resources.capacity.links
        load = np.maximum(links * (1 - reserve), self._master.load(solution).links)
        allowed = resources.capacity.with_links(links.clip(max=np.floor(load + self._widest / 2)))
        # The integer program can take seconds. That pays only in a try for the LP's own cost.
        greedily = reserve > 0 or not self._incumbent.plan
        return self._master.rounded(solution, resources.with_capacity(allowed.values), greedily)

    def _run(self, cost: float, packing: SpectrumPacking, stall_limit: int) -> bool:
        # A move takes as long in a small packing as in a large one, so a small one can afford more.
        more = min(RATIONING.reference_segments / packing.segments, RATIONING.max_stall_factor)
        whole = packing.run(int(stall_limit * max(more, 1)))
        placed, _ = packing.placements()
        if whole or not self._incumbent.plan:
            self._packed = placed
        if whole:
            self._plans.accept(placed)
        elif (
            not self._stuck
            or not self._incumbent.would_gain(self._stuck[0])
            or packing.min_waiting < self._stuck[1].min_waiting
        ):
            self._stuck = cost, packing
        return whole
