"""Run a task by the method that it names."""

import time

from tplan.engine.auto.clock import OutOfTime
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.reasons.single_demand import why_unreachable
from tplan.engine.auto.search import Search
from tplan.engine.auto.steps import SteppedSearch
from tplan.engine.costing import without_plan
from tplan.engine.grooming.search import GroomingSearch
from tplan.engine.horizon.search import HorizonSearch
from tplan.engine.packed import PackedDesign
from tplan.engine.task import DesignTask, Emit, Finished
from tplan.model import Design, design_catalogues

# The solver needs the rest to hand its best plan back before the process is stopped.
_ILP_SHARE_OF_TIME = 0.9

_MAX_SEARCHES_PAUSED = 8

_paused: dict[str, SteppedSearch] = {}
"""Searches between their first plan and their next turn. One that is dropped starts again."""


def run_task(task: DesignTask, emit: Emit) -> None:
    """Run one turn, and end its messages with `Finished`."""
    try:
        settled = _plan(task, emit)
    except OutOfTime:
        emit(Finished("out of time"))
    else:
        emit(Finished("settled" if settled else "paused"))


def _plan(task: DesignTask, emit: Emit) -> bool:
    """Start or resume the task's search, and return whether the design is settled."""
    search = _paused.pop(task.attempt, None)
    cells = sum(each.cells for each in _paused.values())
    if cells > SIZES.max_paused_cells or len(_paused) >= _MAX_SEARCHES_PAUSED:
        _paused.clear()
    if search is None:
        if task.spec.years:
            search = HorizonSearch(task, emit)
        elif task.spec.grooming:
            search = GroomingSearch(task, emit)
        elif reason := why_unreachable(problem := build_problem(task.spec, task.name)):
            verdict = without_plan(task.spec, task.name, "infeasible", reason, task.settings.method)
            emit(PackedDesign(verdict))
            return True
        elif task.settings.method != "auto":
            return _plan_as_in_the_paper(task, emit)
        else:
            search = Search(problem, task, emit)
        if search.find_first_plan():
            return True
    if task.stage == "first plan":
        _paused[task.attempt] = search
        return False
    search.improve(task.deadline, task.rounds)
    return True


def _plan_as_in_the_paper(task: DesignTask, emit: Emit) -> bool:
    from tplan.engine.paper.greedy import solve_greedy
    from tplan.engine.paper.ilp import solve_ilp

    def send(design: Design) -> None:
        emit(PackedDesign.of(design))

    spec, name = task.spec, task.name
    transponders = design_catalogues(spec)[name]
    if task.settings.method == "greedy":
        send(solve_greedy(spec, name, transponders))
        return True
    if task.stage == "first plan":
        solve_ilp(spec, name, transponders, task.settings, seconds=0, on_start=send)
        return False
    seconds = (task.deadline - time.monotonic()) * _ILP_SHARE_OF_TIME
    send(design := solve_ilp(spec, name, transponders, task.settings, seconds, on_start=send))
    if design.status in ("feasible", "unknown"):
        raise OutOfTime
    return True
