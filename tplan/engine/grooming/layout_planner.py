"""Have `auto` plan the lightpaths of a layout, and pass the groomed plans to the incumbent."""

import logging
import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.incumbent import Incumbent
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.instance.spectrum_use import Placement
from tplan.engine.auto.instance.translation import carried_over
from tplan.engine.auto.reasons.single_demand import why_unreachable
from tplan.engine.auto.search import Search
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.layout import Layout, groomed_design, traffic_of
from tplan.engine.grooming.services import Pair
from tplan.engine.growth import Traffic
from tplan.engine.packed import PackedDesign
from tplan.engine.task import Bound, Emit, Message
from tplan.model import Design
from tplan.model.costs import exact

_OPTICAL_LOG = logging.getLogger("tplan.engine.auto")

log = logging.getLogger(__name__)


class OpticalRun:
    """A search by `auto` for some lightpaths. It can be resumed."""

    def __init__(
        self, case: GroomingCase, traffic: Traffic, emit: Emit, earlier: "OpticalRun | None" = None
    ) -> None:
        """The lightpaths that an `earlier` run had too keep their routes and slots at first."""
        self._clock, self._search, self._started = case.clock, None, False
        problem = self._problem = build_problem(case.spec, case.name, traffic, case.problem.reach)
        if reason := why_unreachable(problem):
            emit(PackedDesign(Design(case.name, (), "infeasible", reason=reason)))
        else:
            task = replace(case.task, start=None, deadline=case.clock.deadline, stage="improvement")
            kept = carried_over(earlier._problem, earlier._placements, problem) if earlier else []
            self._search = Search(problem, task, emit, kept)
        self._settled = self._search is None

    @property
    def _placements(self) -> list[Placement]:
        return self._search.placements if self._search else []

    def crowded_links(self) -> dict[Pair, float]:
        """Return the Gb/s that found room, for each pair of nodes where some lightpath did not."""
        problem, placed = self._problem, Counter(p.itinerary.commodity for p in self._placements)
        gbps, crowded = defaultdict[Pair, float](float), set[Pair]()
        for index, item in enumerate(problem.commodities):
            rates = (problem.traffic.wanted[unit].gbps or 0 for unit in item.units[: placed[index]])
            gbps[item.source, item.target] += sum(rates)
            if placed[index] < item.count:
                crowded.add((item.source, item.target))
        return {pair: gbps[pair] for pair in crowded}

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
        self.site_users: Floats = np.zeros(case.problem.size)
        """The chains of the best plan that regenerate at each node."""
        self._runs: dict[Layout, OpticalRun] = {}

    def plan(
        self, layout: Layout, rounds: int | None, earlier: OpticalRun | None = None
    ) -> OpticalRun:
        """Plan the layout's lightpaths, from an `earlier` run's or the best plan's, or go on."""
        case, key = self._case, replace(layout, estimate=0)

        def on_message(message: Message) -> None:
            if isinstance(message, PackedDesign) and message.summary.has_plan:
                optical = message.unpacked()
                self.offer(groomed_design(case.spec, case.services, layout, optical), run)

        if (run := self._runs.get(key)) is None:
            traffic = traffic_of(case.spec, case.services, layout)
            run = OpticalRun(case, traffic, on_message, earlier or self.incumbent.plan)
            best = {k: each for k, each in self._runs.items() if each is self.incumbent.plan}
            self._runs = best | {key: run}
        run.advance(rounds)
        self.incumbent.raise_bound()
        return run

    def offer(self, design: Design, run: OpticalRun | None) -> None:
        """Take a design that is cheaper, or is the best run's own after polishing."""
        incumbent, cost = self.incumbent, self._in_units(design.cost or 0)
        if incumbent.would_gain(cost) or (run and run is incumbent.plan and cost <= incumbent.cost):
            index = self._case.problem.topology.node_index
            chains = (chain for path in design.lightpaths for chain in path.chains)
            stops = [index[s.route[0]] for chain in chains for s in chain[1:]]
            self.site_users = np.bincount(stops, minlength=len(index)).astype(float)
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
