"""Choose what to light, by diving and large-neighbourhood search on the restricted master.

The master counts only a share of each band, since a full one cannot be packed without gaps. A dive
rounds its facilities for a first lighting. Each move then takes one facility away, frees those
around it, and dives again. Rationing makes a plan of the best lighting, and the reserve follows
what that needed.
"""

import logging
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.lighting import Lighting
from tplan.engine.auto.parameters import RATIONING, SIZING
from tplan.engine.auto.plan_builder import PlanBuilder
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.rationing import Rationing
from tplan.engine.auto.routing.master import MasterSolution, RestrictedMaster
from tplan.engine.mip import TOLERANCE

log = logging.getLogger(__name__)


class _Sized(NamedTuple):
    """Whole facilities, and the master's objective on them."""

    counts: Ints
    cost: float


class Sizing:
    """Begins once some plan did not fit what is lit, and keeps its best facilities."""

    _master: RestrictedMaster

    def __init__(self, context: Context, lighting: Lighting, plans: PlanBuilder) -> None:
        problem = self._problem = context.problem
        self._context, self._lighting, self._plans, self._rng = (
            context,
            lighting,
            plans,
            context.rng,
        )
        self._any_choice = FacilityChoice.unrestricted(problem.facilities)
        options = [option for item in problem.commodities for option in item.options]
        self._reserve = SIZING.first_reserve * (max(option.width for option in options) > 1)
        self._packing_reserve, self._failures = self._reserve, 0
        facilities = problem.facilities
        self._is_passage = np.isin(np.arange(len(facilities)), list(lighting.passages))
        self._worth = np.where(self._is_passage, facilities.cost.max(), facilities.cost)
        self._nodes = np.array([(node, node) for node in range(problem.size)] + lighting.ends)
        """The two nodes that each facility stands at."""
        self._best: _Sized | None = None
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
            self._best = self._dive(self._any_choice.at_most(paid, 0))
        self._best = self._best or self._dive(self._any_choice)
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
        for _ in range(moves):
            if (choice := self._neighbourhood(self._best.counts)) is None:
                break
            self._best = (
                self._dive(choice, self._best.cost * (1 + TOLERANCE), SIZING.move_rounds)
                or self._best
            )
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
        if sized := self._dive(self._any_choice.at_least(every, self._best.counts)):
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

    def _dive(
        self, choice: FacilityChoice, cutoff: float = math.inf, rounds: int = SIZING.root_rounds
    ) -> _Sized | None:
        """Round the facilities that are nearest to whole, a few at a time, to under `cutoff`.

        Where rounding down costs more than rounding up could, they are rounded up after all.
        """
        solution, share = self._solve(choice, rounds, cutoff), SIZING.share_fixed_at_once
        while solution:
            values = solution.facility_values
            if not len(split := np.flatnonzero(parts := _fractions(values))):
                return _Sized(np.rint(values).astype(np.int64), solution.objective)
            distance = np.minimum(parts * SIZING.down_weight, 1 - parts) + self._is_passage
            ranked = split[np.argsort(distance[split], kind="stable")]
            chosen = ranked[: math.ceil(share * len(ranked))]
            is_down = (parts * SIZING.down_weight < 1 - parts) | self._is_passage
            down, up = chosen[is_down[chosen]], chosen[~is_down[chosen]]
            floors = np.floor(values).astype(np.int64)
            trial = choice.at_most(down, floors[down]).at_least(up, floors[up] + 1)
            worst = solution.objective + float(self._worth[chosen] @ (1 - parts[chosen]))
            found = self._solve(trial, 1, min(cutoff, worst) if len(down) else cutoff)
            if found or not len(down):
                choice, solution = trial, found
                share = min(2 * share, SIZING.share_fixed_at_once)
            elif len(chosen) > 1 and math.isinf(cutoff):
                share /= 3
            else:
                choice = choice.at_least(chosen, floors[chosen] + 1)
                solution = self._solve(choice, 1, cutoff)
        return None

    def _neighbourhood(self, counts: Ints) -> FacilityChoice | None:
        """Take one of a facility away, and free those that are few hops from it."""
        facilities, topology = self._problem.facilities, self._problem.topology
        weights = np.sqrt(facilities.cost * (counts > 0))
        if not weights.any():
            return None
        taken = self._rng.choice(len(counts), p=weights / weights.sum())
        hops = topology.shortest_paths(self._rng.uniform(0.2, 1, len(topology.links)).tolist())
        distance = hops.from_each(self._nodes[taken]).min(axis=0)
        size = self._rng.integers(SIZING.min_region, SIZING.max_region + 1)
        region = np.argsort(distance, kind="stable")[:size]
        freed = np.flatnonzero(np.isin(self._nodes, region).all(axis=1))
        choice = FacilityChoice.exactly(counts)
        choice = choice.at_least(freed, self._any_choice.lower[freed])
        choice = choice.at_most(freed, self._any_choice.upper[freed])
        return choice.at_most(taken, counts[taken] - 1)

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


def _fractions(values: Floats) -> Floats:
    parts = (values + TOLERANCE) % 1 - TOLERANCE
    return np.where(parts > TOLERANCE, parts, 0)
