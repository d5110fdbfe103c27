"""Runs a task by the method it names."""

import time
from dataclasses import replace

from tplan.engine.auto.clock import OutOfTime
from tplan.engine.auto.diagnosis import why_unreachable
from tplan.engine.auto.problem import build_problem
from tplan.engine.auto.search import Search
from tplan.engine.costing import type_names
from tplan.engine.task import Emit, Finished, Task
from tplan.model import Design, design_catalogues

# The solver needs the rest to hand its best plan back before the process is stopped.
_ILP_SHARE_OF_TIME = 0.9


def run_task(task: Task, emit: Emit) -> None:
    now = time.monotonic()
    try:
        _plan(replace(task, deadline=now + (task.deadline - now) * task.share), emit)
    except OutOfTime:
        emit(Finished(cut_short=True))
    else:
        emit(Finished(cut_short=False))


def _plan(task: Task, emit: Emit) -> None:
    spec, name, settings = task.spec, task.name, task.settings
    transponders = design_catalogues(spec)[name]
    problem = build_problem(spec, name)
    if reason := why_unreachable(problem):
        design = Design(name, type_names(spec, name), "infeasible", reason=reason)
        emit(replace(design, scope="shortest-routes") if settings.method == "ilp" else design)
    elif settings.method == "auto":
        Search(problem, task, emit).run()
    elif settings.method == "greedy":
        from tplan.engine.paper.greedy import solve_greedy

        emit(solve_greedy(spec, name, transponders))
    else:
        from tplan.engine.paper.ilp import solve_ilp

        seconds = (task.deadline - time.monotonic()) * _ILP_SHARE_OF_TIME
        design = solve_ilp(spec, name, transponders, settings, seconds, on_start=emit)
        emit(design)
        if design.status in ("feasible", "unknown"):
            raise OutOfTime
