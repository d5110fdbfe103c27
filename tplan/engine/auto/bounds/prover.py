"""Work towards a proof: branch and price, and the compact MIP where branching cannot help."""

import logging
import math
from collections.abc import Iterable
from functools import partial

from tplan.engine.auto.bounds.branch_and_price import Tree
from tplan.engine.auto.bounds.compact_mip import CompactMip, Detail, TooLarge, has_strong_linking
from tplan.engine.auto.bounds.subgradient import Subgradient
from tplan.engine.auto.context import Context
from tplan.engine.auto.incumbent import SearchFinished
from tplan.engine.auto.instance.cost_step import SolverScale
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.parameters import SCHEDULE
from tplan.engine.auto.plan_builder import PlanBuilder
from tplan.engine.auto.routing.master import MasterSolution, RestrictedMaster

_WORK_BETWEEN_BOUNDS = 100_000
_WORK_OF_ROUNDING = 5000

log = logging.getLogger(__name__)


class Prover:
    """Keeps the tree from round to round, and passes its plans and bounds to the incumbent."""

    def __init__(self, context: Context, subgradient: Subgradient, plans: PlanBuilder) -> None:
        self._context, self._subgradient = context, subgradient
        self._plans, self._incumbent = plans, plans.incumbent
        self.tree: Tree | None = None
        self._mip_is_too_large = False
        self.suggested: Iterable[Itinerary] = ()
        """Columns for the master to start with."""

    def work(self, effort: int) -> None:
        """Go on for an amount of the master's work that grows with `effort`."""
        incumbent, plans, tree = self._incumbent, self._plans, self._current_tree()
        master = tree.master
        last = master.work + SCHEDULE.master_work * effort
        log.info("branch and price, with %d columns", len(master.columns))
        mip_is_due = not self._mip_is_too_large
        while True:
            # Without a plan nothing is pruned, so the first unresolved leaf is reason enough.
            is_stuck = tree.unresolved_bound <= tree.bound or math.isinf(incumbent.cost)
            is_stuck = is_stuck and tree.unresolved_bound < math.inf
            # Only the MIP ties each lightpath to the dark links on its route.
            if mip_is_due and (is_stuck or has_strong_linking(self._context.problem)):
                mip_is_due = False
                try:
                    self._solve_compact_mips(effort)
                except TooLarge:
                    self._mip_is_too_large = True
            if (
                master.with_spectrum != plans.spectrum_binds
                or tree.exhausted
                or master.work >= last
            ):
                return
            pause_at = min(last, master.work + _WORK_BETWEEN_BOUNDS)
            tree.step(lambda: incumbent.cost, partial(self._round_off, master, effort), pause_at)
            incumbent.raise_bound(tree.bound)

    def _current_tree(self) -> Tree:
        """Start again with spectrum rows once some plan could not be coloured."""
        context, plans = self._context, self._plans
        if self.tree is None or self.tree.master.with_spectrum != plans.spectrum_binds:
            master = RestrictedMaster(context, plans.spectrum_binds)
            master.add_columns(context.lagrangian.transparent)
            for step in self._subgradient.recent:
                for chains in step:
                    master.add_columns(chains.itineraries(chains.found, context.problem.arc))
            master.add_columns(self.tree.master.columns if self.tree else ())
            master.add_columns(each.itinerary for each in plans.partly_coloured or ())
            master.add_columns([*plans.itineraries, *self.suggested])
            master.add_linking_rows(self._subgradient.binding_linking_rows())
            self.tree = Tree(context, master, self._incumbent.bound)
        return self.tree

    def _round_off(self, master: RestrictedMaster, effort: int, solution: MasterSolution) -> None:
        master.work += _WORK_OF_ROUNDING + len(master.columns)
        table = self._context.problem.lighting
        lighting = (
            table.of_counts(solution.facility_values) if table and master.with_spectrum else None
        )
        self._plans.offer(master.rounded(solution), effort, lighting=lighting)

    def _solve_compact_mips(self, effort: int) -> None:
        incumbent, plans, clock = self._incumbent, self._plans, self._context.clock
        details: list[Detail] = ["loads", "wavelengths"] if plans.spectrum_binds else ["none"]
        if not any(self._context.problem.grid.sizes):
            details = ["wavelengths"] if plans.spectrum_binds else details  # They are the same.
        for detail in details:
            scale = SolverScale(self._context.cost_step, incumbent.cost)
            model = CompactMip(self._context, scale, detail)
            log.info("solving the compact MIP (spectrum: %s)", detail)
            max_nodes = SCHEDULE.mip_nodes * effort**2
            solution = model.program.solve(clock.seconds_left(), max_nodes=max_nodes)
            if solution.values is not None and detail == "wavelengths":
                plans.accept(model.placements(solution.values))
            elif solution.values is not None:
                found = model.itineraries(solution.values)
                plans.offer(found, lighting=model.lighting(solution.values))
            incumbent.take_solver_bound(scale.bound(solution.bound))
            clock.check()
            if solution.ending == "optimal" and (
                detail == "wavelengths" or not plans.spectrum_binds
            ):
                # What gap is left lies within the solver's tolerance, and time will not close it.
                raise SearchFinished
