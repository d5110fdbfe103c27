"""The order of turns."""

import time

from support.networks import mesh_spec
from support.planned import planned

from tplan import parse_spec
from tplan.engine import plan_designs
from tplan.engine.auto import context
from tplan.engine.run import methods
from tplan.engine.run.agenda import Agenda
from tplan.engine.run.best_so_far import BestSoFar
from tplan.engine.run.methods import run_task
from tplan.engine.task import DesignTask, Finished
from tplan.model import SolverSettings
from tplan.workers.messages import Crashed

MESH = mesh_spec(24, seed=2, rack=100)
SETTINGS = SolverSettings(time_limit_s=3600)


def agenda_for(cores, lanes):
    spec = parse_spec(MESH)
    return Agenda(spec, SETTINGS, BestSoFar(spec, "auto", ()), cores, lanes)


def test_on_one_core_every_design_has_a_plan_before_any_is_improved(monkeypatch):
    costs, known_when_improving, improve = {}, [], methods.Search.improve

    def noting(search, *limits):
        known_when_improving.append(dict(costs))
        improve(search, *limits)

    monkeypatch.setattr(methods.Search, "improve", noting)
    plan_designs(
        parse_spec(MESH), SETTINGS, None, on_progress=lambda p: costs.update({p.design: p.cost})
    )
    assert len(known_when_improving[0]) == 3 and all(known_when_improving[0].values())


def test_improvement_takes_no_core_that_a_first_plan_needs():
    agenda = agenda_for(cores=2, lanes=4)
    a, b, c = (agenda.next_task(0, 60, (), None) for _ in range(3))
    agenda.note(a, Finished("paused"), 59)
    assert agenda.next_task(1, 60, (b, c), a.name) is None
    agenda.note(b, Finished("paused"), 58)
    resumed = agenda.next_task(2, 60, (c,), b.name)
    assert (resumed.stage, resumed.attempt, resumed.deadline) == ("improvement", b.attempt, 60)


def test_a_search_that_starts_again_ends_like_one_that_was_paused(monkeypatch):
    resumed = planned(MESH)
    monkeypatch.setattr(methods, "_MAX_SEARCHES_PAUSED", 0)
    assert planned(MESH) == resumed


def test_after_two_crashes_a_design_goes_on_without_the_solver():
    agenda, with_solver = agenda_for(cores=1, lanes=1), []
    while task := agenda.next_task(0, 60, (), None):
        crashes = task.name == "mixed"
        with_solver += [task.use_solver] * crashes
        agenda.note(task, Crashed("fault") if crashes else Finished("settled"), 60)
    assert with_solver == [True, True, False, False]


def test_without_the_solver_the_search_still_finds_the_optimum(monkeypatch):
    small = mesh_spec(12, seed=1)
    optimum, messages = planned(small)["mixed"].cost, []
    monkeypatch.delattr(context, "Program")
    deadline = time.monotonic() + 3600
    task = DesignTask(parse_spec(small), "mixed", SETTINGS, deadline, use_solver=False, rounds=3)
    run_task(task, messages.append)
    assert min(m.summary.cost for m in messages if hasattr(m, "summary")) == optimum
