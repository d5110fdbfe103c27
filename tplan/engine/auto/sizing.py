"""Choose what to light, by diving and large-neighbourhood search on the restricted master.

The master counts only a share of each band, since a full one cannot be packed without gaps. A dive
rounds its facilities up for a first lighting. Each move then takes one facility away, frees those
around it, and solves that part by a short depth-first branch and bound. The best lighting is packed,
and the reserve is adjusted by how that went.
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
from tplan.engine.auto.routing.master import MasterSolution, RestrictedMaster
from tplan.engine.auto.wavelengths.cheapest_fit import cheapest_fit
from tplan.engine.auto.wavelengths.colouring import colour
from tplan.engine.auto.wavelengths.ruin_recreate import RuinAndRecreate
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
        self._widest = max(option.spectrum_use for option in options)
        self._reserve = SIZING.first_reserve * (max(option.width for option in options) > 1)
        self._nodes = np.array(
            [(node, node) for node in range(problem.size)]
            + [problem.topology.ends[e] for e in lighting.link_of]
        )
        """The two nodes that each facility stands at."""
        self._best: _Sized | None = None
        self._packed = math.inf
        """The cost of the facilities that were last packed."""
        self.prices = Multipliers(problem.no_prices, ~problem.sites.available)
        """The duals of the relaxation."""
        self.columns: list[Itinerary] = []
        """Those in use there."""

    def start(self, itineraries: list[Itinerary]) -> bool:
        """Dive from these itineraries' sites, or else from all. Say if that carries the traffic."""
        problem, facilities = self._problem, self._problem.facilities
        self._build_master(itineraries)
        unused = np.flatnonzero((problem.rack_use(itineraries) == 0) & ~problem.sites.free)
        on_sites = self._any_choice.at_most(unused, 0)
        on_sites = on_sites.at_least(np.flatnonzero(facilities.is_site & ~on_sites.closed), 1)
        self._best = self._dive(on_sites) or self._dive(self._any_choice)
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
            self._best = self._branch(choice, self._best.cost) or self._best
        log.info(
            "sized for %.6g with a reserve of %.1f%%",
            self._best.cost * self._problem.money,
            100 * self._reserve,
        )

    def pack(self, effort: int) -> None:
        """Make a plan of the best facilities, and adjust the reserve."""
        assert self._best
        if self._best.cost == self._packed:
            return
        self._packed, counts = self._best.cost, self._best.counts
        solution = self._solve(FacilityChoice.exactly(counts), rounds=SIZING.root_rounds)
        if not (itineraries := solution and self._rounded(solution)):
            return
        lit = self._context.with_lighting(self._lighting.of_counts(counts))
        placed, failed = colour(lit, itineraries, SIZING.stall_limit * effort, any_will_do=True)
        log.info("a reserve of %.1f%% leaves %d lightpaths out", 100 * self._reserve, len(failed))
        whole, still_failed = cheapest_fit(self._context, placed, failed)
        if not still_failed:
            self._plans.accept(whole, shortest=True)
        if failed:
            repair = RuinAndRecreate(lit, placed)
            repair.fill()
            repair.improve(SIZING.repair_routings * len(repair.missing))
            log.info("%d after repair", len(repair.missing))
            if not repair.missing:
                self._plans.accept(repair.placements, shortest=True)
        self._adjust_reserve(len(failed) / len(itineraries), itineraries)

    def _adjust_reserve(self, share_left_out: float, itineraries: list[Itinerary]) -> None:
        assert self._best
        before, counts = self._reserve, self._best.counts
        if share_left_out:
            self._reserve += max(SIZING.reserve_step, share_left_out)
            self._reserve = min(self._reserve, RATIONING.max_reserve)
        else:
            self._reserve = max(self._reserve - SIZING.reserve_step, 0)
        if self._reserve != before:
            master = self._master
            self._build_master([*itineraries, *self._used])
            is_line = np.flatnonzero(~self._problem.facilities.is_site)
            at_least = FacilityChoice.exactly(counts).at_most(
                is_line, self._any_choice.upper[is_line]
            )
            if sized := self._dive(at_least):
                self._best = sized
            else:
                self._master, self._reserve, self._packed = master, before, math.inf

    def _build_master(self, itineraries: Iterable[Itinerary]) -> None:
        slot_price = SIZING.slot_price / self._widest
        self._master = RestrictedMaster(
            self._context, True, slot_price=slot_price, usable=1 - self._reserve
        )
        self._master.raise_penalty(RATIONING.unserved_penalty)
        self._master.add_columns(itineraries)
        self._used: dict[Itinerary, None] = {}

    def _dive(self, choice: FacilityChoice) -> _Sized | None:
        """Round up the facilities that are nearest to that, a few at a time."""
        solution = self._solve(choice, rounds=SIZING.root_rounds)
        if solution:
            log.info("root %.6g", solution.objective * self._problem.money)
        while solution:
            values = solution.facility_values
            if not len(split := np.flatnonzero(parts := _fractions(values))):
                return _Sized(np.rint(values).astype(np.int64), solution.objective)
            ranked = split[np.argsort(-parts[split], kind="stable")]
            chosen = ranked[: math.ceil(SIZING.share_fixed_at_once * parts.sum())]
            choice = choice.at_least(chosen, np.ceil(values[chosen]).astype(np.int64))
            solution = self._solve(choice, rounds=1)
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

    def _branch(self, choice: FacilityChoice, cutoff: float) -> _Sized | None:
        """Return whole facilities that cost less than `cutoff`, if a few nodes find some."""
        stack, best, cost = [choice], None, self._problem.facilities.cost
        for node in range(SIZING.max_nodes):
            if not stack:
                break
            choice = stack.pop()
            solution = self._solve(choice, 0 if node else SIZING.move_rounds, cutoff)
            if not solution or solution.objective > cutoff * (1 + TOLERANCE):
                continue
            values = solution.facility_values
            if not (parts := _fractions(values)).any():
                best = _Sized(np.rint(values).astype(np.int64), cutoff := solution.objective)
                continue
            chosen = int(np.argmax(parts * (np.sqrt(cost) + TOLERANCE)))
            below = math.floor(values[chosen])
            children = [choice.at_most(chosen, below), choice.at_least(chosen, below + 1)]
            stack += children if parts[chosen] > SIZING.round_up_from else children[::-1]
        return best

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
        if solution and solution.is_served:
            self._used.update(dict.fromkeys(master.columns_in(solution)))
            return solution
        return None

    def _rounded(self, solution: MasterSolution) -> list[Itinerary] | None:
        """Round to whole lightpaths that take little of the reserve."""
        resources = self._master.resources_at(solution)
        links = resources.capacity.links
        allowed = np.minimum(links, np.floor(links * (1 - self._reserve) + self._widest / 2))
        within = resources.with_capacity(resources.capacity.with_links(allowed).values)
        exactly = not self._reserve and self._master.rounded(solution, within)
        return exactly or self._master.rounded(solution, within, greedily=True)


def _fractions(values: Floats) -> Floats:
    parts = (values + TOLERANCE) % 1 - TOLERANCE
    return np.where(parts > TOLERANCE, parts, 0)
