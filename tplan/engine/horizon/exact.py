"""Solve a small design of several years as one time-expanded MIP."""

from collections.abc import Iterator
from functools import cached_property

from tplan.engine.auto.bounds.compact_mip import CompactMip, Detail
from tplan.engine.auto.clock import Clock
from tplan.engine.auto.context import Context
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.instance.cost_step import SolverScale
from tplan.engine.auto.instance.translation import to_design
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.exact import ExactModel
from tplan.engine.grooming.layout import groomed_design, traffic_of
from tplan.engine.task import DesignTask
from tplan.model import Design


class WholeHorizon:
    """A design's problem over all its years. Costs are in the engine's unit."""

    def __init__(self, task: DesignTask, clock: Clock) -> None:
        self._case = case = GroomingCase(task, clock) if task.spec.grooming else None
        self.context = (
            case.context if case else Context(build_problem(task.spec, task.name), task, clock)
        )

    def solve(self, cutoff: float, max_nodes: int) -> Iterator[tuple[float, Design | None]]:
        """Yield bounds, each with the best plan found if there is one. Raises TooLarge."""
        is_limited = any(self.context.problem.grid.sizes)
        if is_limited:  # Far quicker, and its bound is often the optimum.
            yield self._solve("loads", cutoff, max_nodes)
        yield self._solve("wavelengths" if is_limited else "none", cutoff, max_nodes)

    def _solve(self, detail: Detail, cutoff: float, max_nodes: int) -> tuple[float, Design | None]:
        if not (case := self._case):
            return _solve_lightpaths(self.context, detail, cutoff, max_nodes)
        bound, layout = self._groomed.solve(detail, cutoff, max_nodes)
        if not layout or detail == "loads":
            return bound, None
        traffic = traffic_of(case.spec, case.services, layout)
        context = case.context_for(build_problem(case.spec, case.name, traffic, case.problem.reach))
        optical = to_design(context.problem, []).unpacked() if not layout.new else None
        optical = optical or _solve_lightpaths(context, detail, cutoff, max_nodes)[1]
        return bound, optical and groomed_design(case.spec, case.services, layout, optical)

    @cached_property
    def _groomed(self) -> ExactModel:
        assert self._case
        return ExactModel(self._case)


def _solve_lightpaths(
    context: Context, detail: Detail, cutoff: float, max_nodes: int
) -> tuple[float, Design | None]:
    scale = SolverScale(context.cost_step, cutoff)
    model = CompactMip(context, scale, detail)
    solution = model.program.solve(context.clock.seconds_left(), max_nodes=max_nodes)
    if solution.values is None or detail == "loads":
        return scale.bound(solution.bound), None
    design = to_design(context.problem, model.placements(solution.values))
    return scale.bound(solution.bound), design.unpacked()
