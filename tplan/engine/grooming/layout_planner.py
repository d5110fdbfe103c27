"""Have `auto` plan the lightpaths of a layout, and pass the groomed plans to the incumbent."""

import logging
import math
from dataclasses import replace

import numpy as np

from tplan.engine.auto.graph.arrays import Flags
from tplan.engine.auto.incumbent import Incumbent
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.auto.reasons.single_demand import why_unreachable
from tplan.engine.auto.search import Search
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.layout import Layout, groomed_design, traffic_of
from tplan.engine.growth import Traffic
from tplan.engine.packed import PackedDesign
from tplan.engine.task import Bound, Emit, Message
from tplan.model import Design
from tplan.model.costs import exact

_OPTICAL_LOG = logging.getLogger("tplan.engine.auto")

log = logging.getLogger(__name__)


class OpticalRun:
    """A search by `auto` for some lightpaths. It can be resumed."""

    def __init__(self, case: GroomingCase, traffic: Traffic, emit: Emit) -> None:
        self._clock, self._search, self._started = case.clock, None, False
        problem = build_problem(case.spec, case.name, traffic)
        if reason := why_unreachable(problem):
            emit(PackedDesign(Design(case.name, (), "infeasible", reason=reason)))
        else:
            task = replace(case.task, start=None, deadline=case.clock.deadline, stage="improvement")
            self._search = Search(problem, task, emit)
        self._settled = self._search is None

    @property
    def duals(self) -> ResourceVector | None:
        """The prices of the resources, if spectrum was short."""
        rationing = self._search and (self._search.rationing or self._search.sizing)
        return rationing.prices.resources if rationing else None

    def advance(self, rounds: int | None) -> None:
        """Search for so many more rounds. With None, only as far as a first plan."""
        # Its plans and bounds are for one layout, and would mislead whoever reads the log.
        _OPTICAL_LOG.setLevel(logging.WARNING)
        try:
            if self._search and not self._started:
                self._started = True
                self._settled = self._search.find_first_plan()
            if self._search and not self._settled and rounds is not None:
                self._settled = self._search.improve(self._clock.deadline, rounds)
        finally:
            _OPTICAL_LOG.setLevel(logging.NOTSET)


class LayoutPlanner:
    """Keeps the runs of the best layout and of the latest one."""

    def __init__(self, case: GroomingCase, emit: Emit) -> None:
        self._case = case
        self.incumbent = Incumbent[OpticalRun | None](case.context.cost_step, emit, log, None)
        self.is_site: Flags = case.problem.sites.free
        """The sites of the best plan."""
        self._runs: dict[Layout, OpticalRun] = {}

    def plan(self, layout: Layout, rounds: int | None) -> OpticalRun:
        """Plan the layout's lightpaths, or go on with that."""
        case, key = self._case, replace(layout, estimate=0)

        def on_message(message: Message) -> None:
            if isinstance(message, PackedDesign) and message.summary.has_plan:
                optical = message.unpacked()
                self.offer(groomed_design(case.spec, case.services, layout, optical), run)

        if (run := self._runs.get(key)) is None:
            run = OpticalRun(case, traffic_of(case.spec, case.services, layout), on_message)
            best = {k: each for k, each in self._runs.items() if each is self.incumbent.plan}
            self._runs = best | {key: run}
        run.advance(rounds)
        self.incumbent.raise_bound()
        return run

    def offer(self, design: Design, run: OpticalRun | None) -> None:
        """Take a design that is cheaper, or is the best run's own after polishing."""
        incumbent, cost = self.incumbent, self._in_units(design.cost or 0)
        if incumbent.would_gain(cost) or (run and run is incumbent.plan and cost <= incumbent.cost):
            self.is_site = np.isin(list(self._case.problem.topology.node_index), design.sites)
            incumbent.replace(run, cost, PackedDesign.of(design))

    def take_claims(self, message: Message) -> None:
        """Take the bound or the verdict of a run on a relaxation."""
        if isinstance(message, Bound):
            self.incumbent.raise_bound(self._in_units(message.value), finish=False)
        elif isinstance(message, PackedDesign) and message.summary.status == "infeasible":
            self.incumbent.reason = message.summary.reason
            # A plan in hand outweighs a solver's verdict.
            self.incumbent.raise_bound(0 if self.incumbent.cost < math.inf else math.inf, False)

    def _in_units(self, money: float) -> float:
        return float(exact(money) / self._case.problem.money)
