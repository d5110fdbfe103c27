"""Choose what to light, by diving and large-neighbourhood search on the restricted master.

The master counts only a share of each band, since a full one cannot be packed without gaps.
Rationing makes a plan of the best lighting, and the reserve follows what that needed.
"""

import logging
import math
from collections.abc import Iterable

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.lighting import Lighting
from tplan.engine.auto.parameters import RATIONING, SIZING
from tplan.engine.auto.plan_builder import PlanBuilder
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.rationing import Rationing
from tplan.engine.auto.routing.facility_search import FacilitySearch, Relaxed, Sized
from tplan.engine.auto.routing.master import MasterSolution, RestrictedMaster

log = logging.getLogger(__name__)


class Sizing:
    """Begins once some plan did not fit what is lit, and keeps its best facilities."""

    _master: RestrictedMaster

    def __init__(self, context: Context, lighting: Lighting, plans: PlanBuilder) -> None:
        problem = self._problem = context.problem
        self._context, self._lighting, self._plans = context, lighting, plans
        self._any_choice = FacilityChoice.unrestricted(problem.facilities)
        options = [option for item in problem.commodities for option in item.options]
        self._reserve = SIZING.first_reserve * (max(option.width for option in options) > 1)
        self._packing_reserve, self._failures = self._reserve, 0
        cost = problem.facilities.cost
        nodes = np.array([(node, node) for node in range(problem.size)] + lighting.ends)
        is_passage = np.isin(np.arange(len(cost)), list(lighting.passages))
        self._search = FacilitySearch(
            context, self._relax, self._any_choice, cost, nodes, is_passage
        )
        self._best: Sized | None = None
        self._rationing: tuple[Ints, Rationing | None] | None = None
        """The facilities that were last packed, and the search for their plan if it goes on."""
        self.prices = Multipliers(problem.no_prices, ~problem.sites.available)
        """The duals of the last pricing."""
        self.columns: dict[Itinerary, None] = {}
        """Those that some solution has used."""

    def start(self, itineraries: list[Itinerary]) -> bool:
        """Dive with these as the first columns. Say whether that carries the traffic."""
        self._build_master(itineraries)
        # Where no lightpath needs a site for its reach, the dive is far quicker without any.
        if not self._problem.rack_use(itineraries).any():
            paid = np.flatnonzero(self._problem.facilities.paid_sites)
            self._best = self._search.dive(self._any_choice.at_most(paid, 0))
        self._best = self._best or self._search.dive(self._any_choice)
        if not self._best and self._reserve:
            self._reserve = 0
            return self.start(itineraries)
        return self._best is not None

    @property
    def is_started(self) -> bool:
        return self._best is not None

    def improve(self, moves: int) -> None:
        """Make so many moves of the large-neighbourhood search."""
        assert self._best
        self._best = self._search.improved(self._best, moves)
        log.info(
            "sized for %.6g with a reserve of %.1f%%",
            self._best.cost * self._problem.money,
            100 * self._reserve,
        )

    def pack(self, effort: int) -> None:
        """Make a plan of the best facilities, and adjust the reserve."""
        assert self._best
        counts = self._best.counts
        if self._rationing is None or (self._rationing[0] != counts).any():
            self._rationing, effort = (counts, self._start_packing(counts, effort)), 1
        if rationing := self._rationing[1]:
            rationing.pack(effort, self._packing_reserve)
            self._follow(rationing.fitting_reserve)

    def _start_packing(self, counts: Ints, effort: int) -> Rationing | None:
        """Return a search for a plan with these facilities, unless it could gain nothing."""
        master, lighting = self._master, self._lighting.of_counts(counts)
        if (solution := self._solve(FacilityChoice.exactly(counts), SIZING.root_rounds)) is None:
            return None
        used = list(master.columns_in(solution))
        transponders = solution.flows @ [column.cost for column in master.columns]
        if not self._reserve:
            rounded = master.rounded(solution) or master.rounded(solution, greedily=True)
            self._plans.offer(rounded, effort, True, lighting)
        cost = float(transponders + self._problem.facilities.cost @ counts)
        if not (
            self._reserve or self._plans.incumbent.would_gain(cost + self._context.cost_step.step)
        ):
            return None
        line_cost = self._lighting.cost(lighting)
        rationing = Rationing(self._context.with_lighting(lighting), self._plans, line_cost)
        return rationing if rationing.consider(used) else None

    def _follow(self, fitting: float) -> None:
        """Move the reserve a step towards the one at which a plan fitted, which may be inf."""
        assert self._best
        step, before, master = SIZING.reserve_step, self._reserve, self._master
        # With no reserve, rounding alone can fail, and the next lighting may well fit.
        self._failures = self._failures + 1 if math.isinf(fitting) else 0
        if not before and 0 < self._failures <= SIZING.failures_without_reserve:
            return
        self._packing_reserve = fitting if fitting < math.inf else self._packing_reserve + step
        change = SIZING.share_of_packing_reserve * fitting - before
        if abs(change) < SIZING.least_change * step or before + step > RATIONING.max_reserve:
            return
        self._reserve = max(before + math.copysign(step, change), 0)
        self._build_master(self.columns)
        every = np.arange(len(self._best.counts))
        if sized := self._search.dive(self._any_choice.at_least(every, self._best.counts)):
            self._best = sized
        else:
            self._master, self._reserve = master, before

    def _build_master(self, itineraries: Iterable[Itinerary]) -> None:
        slot_price = (
            SIZING.slot_price
            * self._context.problem.facilities.cost.mean()
            / self._lighting.slots.max()
        )
        self._master = RestrictedMaster(
            self._context, True, slot_price=slot_price, usable=1 - self._reserve
        )
        self._master.raise_penalty(RATIONING.unserved_penalty)
        self._master.add_columns(itineraries)

    def _relax(self, choice: FacilityChoice, rounds: int, cutoff: float) -> Relaxed | None:
        solution = self._solve(choice, rounds, cutoff)
        return Relaxed(solution.facility_values, solution.objective) if solution else None

    def _solve(
        self, choice: FacilityChoice, rounds: int, cutoff: float = math.inf
    ) -> MasterSolution | None:
        """Return the LP's solution if it carries all the traffic, after some rounds of pricing."""
        master, min_gain = self._master, RATIONING.slight_price * RATIONING.least_gain
        master.fix(choice)
        for left in range(rounds, -SIZING.root_rounds, -1):
            if (solution := master.relax()) is None:
                return None
            added = 0
            if left > 0 or (not solution.is_served and math.isinf(cutoff)):
                self.prices = master.multipliers(solution)
                share = RATIONING.share_searched if solution.is_served else 1
                value = master.price(self.prices, share)
                gains = (solution.demand_duals - value.upper).clip(0)
                if solution.objective - gains @ self._problem.counts > cutoff:
                    return None
                added = master.add_columns(value.itineraries(gains > min_gain))
            added += master.add_violated_rows(solution, cuts=left > 0)
            if not added or (left <= 0 and solution.objective > cutoff):
                break
        else:
            solution = master.relax()
        if solution and solution.is_served and solution.objective <= cutoff:
            self.columns.update(dict.fromkeys(master.columns_in(solution)))
            return solution
        return None
