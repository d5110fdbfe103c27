"""Search one design of several years: the steps, in order, and when each applies.

Rolling through the periods chooses sites, hubs and lightpaths. With a line system, relighting then
routes them for all years at once. The bound is the sum of the bounds of the periods, each planned
alone at rental prices. A small design is closed by one MIP over all its years.
"""

import logging
import math
from collections.abc import Iterable
from dataclasses import replace

from tplan.engine.auto.bounds.compact_mip import TooLarge
from tplan.engine.auto.incumbent import Incumbent, SearchFinished
from tplan.engine.auto.parameters import SCHEDULE
from tplan.engine.auto.steps import Step, SteppedSearch, always
from tplan.engine.costing import without_plan
from tplan.engine.horizon.dating import dated
from tplan.engine.horizon.exact import WholeHorizon
from tplan.engine.horizon.periods import Periods
from tplan.engine.horizon.relighting import Relighting, can_relight, has_new_lightpaths
from tplan.engine.horizon.rolling import Rolling
from tplan.engine.horizon.years_alone import ROUNDING, YearsAlone
from tplan.engine.packed import PackedDesign
from tplan.engine.task import DesignTask, Emit, Stuck
from tplan.model import Design, is_proven
from tplan.model.costs import exact
from tplan.model.ledger import Ledger, ledger_of

log = logging.getLogger(__name__)


class HorizonSearch(SteppedSearch):
    """Chooses what to build in each year, for the least present cost."""

    max_effort = SCHEDULE.max_effort
    last_steps = ()

    def __init__(self, task: DesignTask, emit: Emit) -> None:
        super().__init__(task, emit)
        periods = self._periods = Periods(task.spec)
        self._whole = WholeHorizon(task, self._clock)
        problem, several = self._whole.context.problem, len(periods.years) > 1
        self.cells = problem.size * len(periods.wanted)
        self.incumbent = Incumbent[Design | None](self._whole.context.cost_step, emit, log, None)
        stage = "improvement" if task.stage == "first plan" else task.stage
        task = replace(task, start=None, stage=stage)
        self._rolling = Rolling(periods, task, self._clock)
        self._alone = YearsAlone(periods, task, self._clock, self._note_gain)
        self._last_alone: tuple[PackedDesign, Design] | None = None
        """The last period's own plan, and that plan dated."""
        self._relighting: Relighting | None = None
        proves = self._mip_may_fit = several and self._proves
        relights = self._relights = several and task.use_solver and can_relight(problem)
        self.first_steps = [
            Step("start", always, self._start),
            Step("year by year", lambda e: several and self._lacks_a_plan(e), self._roll_quickly),
            Step("first failing year", self._lacks_a_plan, lambda _: self._seek_any_plan(None)),
        ]
        self.round_steps = [
            Step("first failing year", self._lacks_a_plan, lambda _: self._seek_any_plan(1)),
            Step("exact horizon", lambda _: self._mip_may_fit, self._solve_exactly),
            Step("yearly bounds", lambda e: proves and e == 1, self._first_bounds),
            Step(
                "last year alone", lambda e: not relights or self._lacks_a_plan(e), self._plan_last
            ),
            Step("relighting", lambda e: relights and not self._lacks_a_plan(e), self._relight),
            Step("foresight", lambda e: several and self._is_foresight_due(e), self._roll),
            Step("yearly bounds", lambda _: proves, self._raise_bounds),
        ]

    # When steps apply

    def _lacks_a_plan(self, effort: int) -> bool:
        return math.isinf(self.incumbent.cost)

    def _is_foresight_due(self, effort: int) -> bool:
        return not self._lacks_a_plan(effort) and (effort > 1 or not self._relights)

    # What they do

    def _start(self, effort: int) -> None:
        if (start := self._task.start) and start.summary.has_plan:
            self._take_plans([start.unpacked()])

    def _roll_quickly(self, effort: int) -> None:
        if design := self._rolling.plan({}, rounds=None):
            self._take_plans([dated(self._periods, design)])

    def _roll(self, effort: int) -> None:
        """Plan year by year, at first blindly, and then expecting some plan's sites and hubs."""
        guide = self.incumbent.plan
        if self._last_alone and effort.bit_length() % 2 == 0:
            guide = self._last_alone[1]
        bought = self._without_line(guide).bought if guide and effort > 1 else {}
        needed_in = {item: year or 0 for item, year in bought if item.kind in ("site", "hub")}
        rounds = max(effort.bit_length() - self._relights, 1)
        if not (design := self._rolling.plan(needed_in, rounds, line_is_free=self._relights)):
            return
        self._take_plans([design := dated(self._periods, design)])
        held = self._relighting
        is_leaner = held and self._without_line(design).cost < self._without_line(held.guide).cost
        if held and is_leaner and has_new_lightpaths(design):
            rival = Relighting(self._task, self._clock, design)
            self._take_plans(rival.plans())
            self._relighting = min(held, rival, key=lambda each: each.cost)

    def _relight(self, effort: int) -> None:
        assert self.incumbent.plan
        if not has_new_lightpaths(self.incumbent.plan):
            return
        if self._relighting is None:
            self._relighting = Relighting(self._task, self._clock, self.incumbent.plan)
        # The bound has only this search, while others may look for plans.
        for _ in range(math.ceil(effort**0.5) if self._proves else 2 * effort):
            self._take_plans(self._relighting.plans())

    def _plan_last(self, effort: int) -> None:
        self._alone.last.advance(self._clock.deadline, rounds=1)
        self._check()
        if self._alone.last.is_settled and len(self._periods.years) == 1:
            raise SearchFinished

    def _seek_any_plan(self, rounds: int | None) -> None:
        """Go on from the first period that has no plan, until one resists."""
        while year := self._alone.first_without_plan(self._rolling.reached):
            self._emit(Stuck(year))
            if not self._alone.seek_plan(year, rounds):
                break
        self._check()

    def _first_bounds(self, effort: int) -> None:
        """Give every period some bound. With grooming, none is of use before a round."""
        self._alone.raise_bounds(rounds=1 if self._task.spec.grooming else None)
        self._check()

    def _raise_bounds(self, effort: int) -> None:
        if effort == 1:
            self._alone.raise_bounds(rounds=1, only_the_last=True)
        self._alone.raise_bounds(rounds=1)
        self._check()

    def _solve_exactly(self, effort: int) -> None:
        max_nodes = SCHEDULE.mip_nodes * effort**2
        try:
            for bound, design in self._whole.solve(self.incumbent.cost, max_nodes):
                self._take_plans([design] if design else [])
                self._clock.check()
                if bound < math.inf:  # A period alone gives the better reason.
                    self.incumbent.take_solver_bound(bound)
        except TooLarge:
            self._mip_may_fit = False

    # What they find

    def _note_gain(self) -> None:
        """Pass on what a period alone has found, before its time can run out."""
        plan = self._alone.last.plan
        if plan and not (self._last_alone and self._last_alone[0] is plan):
            self._last_alone = plan, dated(self._periods, plan.unpacked())
            self._offer(self._last_alone[1])
        self.incumbent.raise_bound(self._in_units(self._alone.bound), finish=False)

    def _take_plans(self, designs: Iterable[Design]) -> None:
        for design in designs:
            self._offer(design)
            self._check()

    def _offer(self, design: Design) -> None:
        """Take a plan that is no dearer, as an equal one may be tidier."""
        if (cost := self._in_units(design.cost or 0)) <= self.incumbent.cost:
            self.incumbent.replace(design, cost, PackedDesign.of(design))

    def _check(self) -> None:
        """End the search if the gap is closed, or if the first year that fails is known."""
        incumbent = self.incumbent
        if incumbent.plan and is_proven(incumbent.cost * (1 + ROUNDING), incumbent.bound):
            raise SearchFinished
        if not incumbent.plan and (failure := self._alone.first_ruled_out()):
            year, reason = failure
            if year == self._alone.first_without_plan(self._rolling.reached):
                incumbent.rule_out(f"{year} is the first year that cannot be carried. {reason}")
            reason = f"The traffic cannot be carried in {year}, if not sooner. {reason}"
            spec, name = self._task.spec, self._task.name
            self._emit(PackedDesign(without_plan(spec, name, "infeasible", reason)))

    def _why_infeasible(self) -> str:
        return self._alone.last.reason or ""

    def _without_line(self, design: Design) -> Ledger:
        return ledger_of(self._task.spec, design.lightpaths, design.services)

    def _in_units(self, money: float) -> float:
        return float(exact(money) / self._whole.context.problem.money)
