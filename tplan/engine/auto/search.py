"""Search one design: the steps, in order, and when each applies.

A quick plan comes first. Then each round, at twice the effort of the last, raises the Lagrangian
bound, looks for better sites, works on the proof and repairs what found no spectrum.
"""

import math
from collections.abc import Sequence
from functools import cached_property

from tplan.engine.auto.bounds.prover import Prover
from tplan.engine.auto.bounds.separator_cuts import Separators
from tplan.engine.auto.bounds.subgradient import Subgradient
from tplan.engine.auto.context import Context
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.spectrum_use import Placement
from tplan.engine.auto.instance.translation import from_design
from tplan.engine.auto.parameters import RUIN, SCHEDULE, SIZES, SIZING, StepSchedule
from tplan.engine.auto.plan_builder import PlanBuilder
from tplan.engine.auto.pricing.single_commodity import RoutingPrices
from tplan.engine.auto.rationing import Rationing
from tplan.engine.auto.reasons.shortage import why_no_plan, why_over_capacity
from tplan.engine.auto.reasons.single_demand import why_not_carried
from tplan.engine.auto.sites.driver import SiteDriver
from tplan.engine.auto.sizing import Sizing
from tplan.engine.auto.steps import Step, SteppedSearch, always
from tplan.engine.auto.wavelengths.cheapest_fit import cheapest_fit
from tplan.engine.auto.wavelengths.colouring import colour
from tplan.engine.auto.wavelengths.ruin_recreate import RuinAndRecreate
from tplan.engine.task import DesignTask, Emit


class Search(SteppedSearch):
    """Plans given lightpaths: their sites, transponders, routes and spectrum."""

    max_effort = SCHEDULE.max_effort
    share_kept_for_last_steps = SCHEDULE.share_kept_for_polish

    def __init__(
        self, problem: Problem, task: DesignTask, emit: Emit, kept: Sequence[Placement] = ()
    ) -> None:
        """`kept` holds lightpaths of an earlier plan, which fit together."""
        super().__init__(task, emit)
        self.problem, self.cells = problem, problem.size * len(problem.commodities)
        context = self._context = Context(problem, task, self._clock)
        self._lagrangian = context.lagrangian
        self._plans = PlanBuilder(context, emit)
        self.incumbent = self._plans.incumbent
        self._subgradient = Subgradient(context.lagrangian, self._clock)
        sites = self._sites = SiteDriver(context, self._subgradient, self._plans)
        self._prover = Prover(context, self._subgradient, self._plans)
        self.rationing: Rationing | None = None
        self.sizing: Sizing | None = None
        self._floor = float(self._lagrangian.floors @ problem.counts)
        self._seconds_to_bound = 0.0
        covering = self._is_covering = self._only_sites_matter()
        self.first_steps = [
            Step("start", always, self._start),
            Step("kept routes", lambda _: kept, lambda _: self._complete(kept)),
            Step("site cover", lambda _: covering, lambda _: sites.cover(0)),
            Step("separator cuts", lambda _: covering and self._proves, self._relax_separators),
            Step("first plan", lambda _: not covering, self._round_first_prices),
            Step("rack check", lambda _: self._racks_ran_out(), self._check_racks),
            Step("rationing", self._is_scarce_without_plan, self._ration),
            Step("ruin and recreate", lambda _: not self.incumbent.plan, self._complete_a_plan),
            Step("sizing", lambda _: self._lights() and not self.incumbent.plan, self._size),
        ]
        self.warm_up_steps = [
            Step("subgradient", self._chooses_sites, self._warm_up_prices),
            Step("local search", self._chooses_sites, lambda _: sites.improve_current()),
        ]
        self.round_steps = [
            Step("site cover", self._covers, self._cover),
            Step(
                "separator cuts", lambda e: self._covers(e) and self._proves, self._solve_separators
            ),
            Step("subgradient", self._raises_bound, self._subgradient_round),
            Step("diving", self._chooses_sites, lambda _: sites.dive()),
            Step("local search", self._chooses_sites, lambda _: sites.improve_current()),
            Step("rationing", self._is_scarce, self._ration),
            Step("sizing", lambda _: self._lights() and self._wants_plans, self._size),
            Step("branch and price", self._branches, self._prover.work),
            Step("regional redraw", self._chooses_sites, self._redraw),
            Step("ruin and recreate", self._needs_repair, self._repair),
        ]
        self.last_steps = [Step("polish", always, lambda _: self._plans.polish())]

    @property
    def placements(self) -> list[Placement]:
        """The best plan's lightpaths, or without one those that have found room."""
        return self.incumbent.plan or self._plans.partly_coloured or []

    # When steps apply

    def _only_sites_matter(self) -> bool:
        """Say whether racks have no limit and any site costs more than all transponders."""
        problem, sites = self.problem, self.problem.sites
        paid = sites.cost[sites.available & ~sites.free]
        # The cover search knows no protection or limits, and needs node × node tables.
        plain = not problem.singles and not problem.finite_rack.any()
        if not (plain and len(paid) > 0 and self._floor < paid.min()):
            return False
        batches = self._lagrangian.all_batches
        return all(problem.arcs_for(batch.options) is problem.within_reach for batch in batches)

    def _lights(self) -> bool:
        """Say whether more must be lit. The steps that take routes as free are then of no use."""
        return bool(self.problem.lighting) and self._plans.spectrum_binds and self._task.use_solver

    def _covers(self, effort: int) -> bool:
        return self._is_covering and not self._lights()

    def _cover_will_do(self) -> bool:
        """Say whether the cover search and the separator cuts are all that is needed so far."""
        suffices = self._is_covering and self._task.use_solver and not self._plans.spectrum_binds
        return suffices and not self._separators.solved

    def _chooses_sites(self, effort: int) -> bool:
        return bool(self._lagrangian.batches) and not self._cover_will_do() and not self._lights()

    def _raises_bound(self, effort: int) -> bool:
        return self._chooses_sites(effort) and self._wants_bound(effort)

    def _racks_ran_out(self) -> bool:
        return bool(self._lagrangian.batches) and not self._sites.uncoloured

    def _is_scarce(self, effort: int) -> bool:
        # The compact MIP settles a small design sooner, as a rule.
        is_due = effort * len(self.problem.traffic.wanted) >= SIZES.min_lightpaths_rationed
        return (
            self._plans.spectrum_binds and self._task.use_solver and is_due and not self._lights()
        )

    def _is_scarce_without_plan(self, effort: int) -> bool:
        return not self.incumbent.plan and self._is_scarce(effort)

    def _branches(self, effort: int) -> bool:
        # Where the sites alone do not make a plan, the master is a heuristic too.
        is_heuristic = self._task.use_solver and self._plans.spectrum_binds and not self._lights()
        is_wanted = self._proves or is_heuristic
        is_small = len(self._subgradient.binding_linking_rows()) <= SIZES.max_linking_rows
        return is_wanted and (is_small or not self.incumbent.plan) and not self._cover_will_do()

    def _needs_repair(self, effort: int) -> bool:
        return (self._plans.spectrum_binds and not self._lights()) or not self.incumbent.plan

    # What they do

    def _start(self, effort: int) -> None:
        """Take the task's own plan, if any, and the verdicts and bound that need no search."""
        problem, start = self.problem, self._task.start
        if not problem.commodities:
            self._plans.accept([])
        if start and start.summary.has_plan:
            self._plans.spectrum_binds = bool(start.summary.lit)
            self._plans.accept(from_design(problem, start.unpacked()))
        for index, has_none in self._lagrangian.pool.unrouted.items():
            self.incumbent.rule_out(why_not_carried(problem, problem.commodities[index], has_none))
        self.incumbent.raise_bound(self._floor)

    def _complete(self, kept: Sequence[Placement]) -> None:
        """Route the other lightpaths into the room that these leave, and light more if need be."""
        search = RuinAndRecreate(self._context.around(kept), kept)
        search.fill()
        search.make_way(SCHEDULE.reroutings)
        anywhere = RoutingPrices(search.occupancy.opening_prices(1), self.problem.no_prices)
        routes = [search.occupancy.route(index, anywhere, RUIN.splits) for index in search.missing]
        placed, _ = cheapest_fit(self._context, search.placements, list(filter(None, routes)))
        fits = self.problem.rack_use(each.itinerary for each in placed) <= self.problem.rack
        if len(placed) == len(self.problem.traffic.wanted) and fits.all():
            self._plans.accept(placed)
        else:
            self._plans.keep_partial(search.placements)

    def _round_first_prices(self, effort: int) -> None:
        """Take a few subgradient steps, and round the sites that they point to."""
        if self._lagrangian.batches:
            self._subgradient.run(self._sites.any_choice, SCHEDULE.opening_steps)
        # Pricing singly and exactly would keep the first plan waiting.
        if not self.problem.singles:
            self._raise_bound()
        self._sites.first_plan()

    def _warm_up_prices(self, effort: int) -> None:
        self._run_subgradient(SCHEDULE.second_steps)

    def _check_racks(self, effort: int) -> None:
        """Find a plan although the racks ran out at the first try, or prove that there is none."""
        self._run_subgradient(SCHEDULE.rack_proof_steps)
        self.incumbent.rule_out(why_over_capacity(self._lagrangian, self._subgradient.prices))
        if self._task.use_solver:
            prices = self._sites.any_plan()
            if not self._sites.uncoloured:
                self.incumbent.rule_out(why_over_capacity(self._lagrangian, prices))

    def _subgradient_round(self, effort: int) -> None:
        schedule = SCHEDULE.plain_steps
        if any(commodity.protected for commodity in self.problem.commodities):
            schedule = SCHEDULE.protected_steps
        elif any(commodity.is_limited for commodity in self.problem.commodities):
            schedule = SCHEDULE.limited_steps
        self._run_subgradient(schedule.at(effort))

    def _run_subgradient(self, schedule: StepSchedule) -> None:
        # A run gives its bound only at its end, so the last one is cut to the time there is.
        seconds = self._clock.seconds_left() - SCHEDULE.slack_for_a_bound * self._seconds_to_bound
        self._subgradient.run(self._sites.any_choice, schedule, seconds)
        self._raise_bound()

    def _raise_bound(self) -> None:
        before = self._clock.seconds_left()
        bound = self._lagrangian.evaluate(self._subgradient.prices).bound(self._any_choice)
        self._seconds_to_bound = before - self._clock.seconds_left() if before < math.inf else 0
        self.incumbent.raise_bound(bound)

    def _cover(self, effort: int) -> None:
        self._sites.cover(min(self.problem.size**2 // 4, SCHEDULE.max_cover_steps) * effort)

    def _relax_separators(self, effort: int) -> None:
        self.incumbent.raise_bound(self._separators.relaxed_bound() + self._floor)

    def _solve_separators(self, effort: int) -> None:
        for _ in range(0 if self._separators.solved else SCHEDULE.separator_solves * effort):
            max_nodes = SCHEDULE.mip_nodes * effort
            bound, sites, finished = self._separators.solve(self.incumbent.cost, max_nodes)
            self.incumbent.raise_bound(bound + self._floor)
            self._clock.check()
            if sites is not None:
                self._sites.consider_sites(sites)
            if sites is not None or not finished:
                break

    def _ration(self, effort: int) -> None:
        rationing = self.rationing = self.rationing or Rationing(self._context, self._plans)
        if not rationing.consider(self._sites.uncoloured or self._plans.itineraries):
            self.incumbent.rule_out(why_over_capacity(self._lagrangian, rationing.prices))
        if self.incumbent.plan:
            rationing.choose_sites(SCHEDULE.plain_steps.at(effort), dives=effort)
        rationing.pack(effort)

    def _size(self, effort: int) -> None:
        assert self.problem.lighting
        sizing = self.sizing = self.sizing or Sizing(
            self._context, self.problem.lighting, self._plans
        )
        is_under_way = sizing.is_started
        if is_under_way or sizing.start(self._plans.itineraries or self._sites.uncoloured):
            # The bound has only this search, while others may look for plans.
            for _ in range(math.ceil(effort**0.5) if self._proves else effort):
                sizing.improve(SIZING.moves if is_under_way else 0)
                sizing.pack(effort)
            self._prover.suggested = sizing.columns
        else:
            self.incumbent.rule_out(why_over_capacity(self._lagrangian, sizing.prices))

    def _redraw(self, effort: int) -> None:
        for _ in range(effort if self._proves and self._branches(effort) else 2 * effort):
            self._sites.redraw()

    def _complete_a_plan(self, effort: int) -> None:
        self._reroute(min(len(self.problem.traffic.wanted), SCHEDULE.reroutings))

    def _repair(self, effort: int) -> None:
        self._reroute(min(3 * len(self.problem.traffic.wanted), SCHEDULE.reroutings) * effort)

    def _reroute(self, routings: int) -> None:
        """Complete a plan that lacks lightpaths, and rework the best one."""
        plans = self._plans
        starts = [each for each in (self.incumbent.plan, plans.partly_coloured) if each]
        plans.partly_coloured = None
        starts = starts or [colour(self._context, self._sites.uncoloured, stall_limit=0)[0]]
        for placements in starts:
            context, lighting = self._context.around(placements), self.problem.lighting
            if lighting and placements is not self.incumbent.plan:
                context = self._context.with_lighting(lighting.most)
            search = RuinAndRecreate(context, placements)
            search.fill()
            # In quarters, so that a gain is handed over before the time can run out.
            for share in (0, 0.25, 0.25, 0.25, 0.25):
                search.improve(int(routings * share))
                if not search.missing:
                    plans.accept(search.placements)
            if search.missing and not self.incumbent.plan:
                plans.partly_coloured = search.placements

    def _why_infeasible(self) -> str:
        tree = self._prover.tree
        return why_no_plan(self._context, tree.root_prices if tree else None)

    @cached_property
    def _any_choice(self) -> FacilityChoice:
        return FacilityChoice.unrestricted(self.problem.facilities)

    @cached_property
    def _separators(self) -> Separators:
        return Separators(self._context)
