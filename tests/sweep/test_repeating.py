"""The same sweep again goes on with what is unproven, and makes nothing worse."""

from dataclasses import replace
from functools import cache

import pytest
from support.studies import REACH, InlineRunner, costs, grid_of, six_node

from tplan.engine import plan_designs
from tplan.engine.costing import costed_design
from tplan.formats.spec import parse_spec
from tplan.model import Design, SolverSettings
from tplan.sweep.run import run_sweep
from tplan.sweep.store import PointStore
from tplan.sweep.task import pack, plan_point, unpack

AUTO = SolverSettings()
BOTH = six_node(designs=[{"name": "mixed", "transponders": ["type-1", "type-2"]}])
PRICE = "transponders.type-2.cost"


@pytest.fixture
def store(tmp_path):
    return PointStore(tmp_path)


@cache
def greedy_lightpaths():
    designs = plan_designs(parse_spec(six_node()), SolverSettings("greedy"), None).designs
    return {design.name: design.lightpaths for design in designs}


def cut_short(source, bound=0):
    """A runner whose searches end with that greedy design's plan, or with none."""

    def answer(task):
        if source is None:
            return pack([Design("mixed", ("type-1", "type-2"), "unknown", reason="Out of time.")])
        design = costed_design(parse_spec(task.document), "mixed", greedy_lightpaths()[source])
        return pack([replace(design, lower_bound=bound)])

    return InlineRunner(answer)


def claims(result):
    (design,) = result.points[0].designs
    return design.status, design.cost, design.lower_bound


def test_an_unproven_point_is_searched_again_until_it_is_proven(store):
    grid = grid_of(BOTH, {REACH: "948"})
    assert claims(run_sweep(grid, AUTO, cut_short(None), store))[0] == "unknown"
    first = run_sweep(grid, AUTO, cut_short("type-1-only"), store)
    assert costs(first)[0] > 85

    engine = InlineRunner(lambda task: plan_point(task, None, lambda: False))
    assert claims(run_sweep(grid, AUTO, engine, store)) == ("optimal", 85, 85)
    (task,) = engine.tasks
    assert [unpack(task.seeds[0])[0].cost] == costs(first)
    assert task.settings.seed != AUTO.seed

    assert claims(run_sweep(grid, AUTO, engine, store)) == ("optimal", 85, 85)
    assert len(engine.tasks) == 1


def test_a_point_keeps_its_cheapest_plan_and_highest_bound_whatever_comes_later(store):
    def crash(task):
        raise MemoryError

    grid = grid_of(BOTH, {REACH: "948"})
    _, cost, _ = claims(run_sweep(grid, AUTO, cut_short("mixed", bound=40), store))
    for runner in (cut_short("type-1-only", 50), cut_short(None), InlineRunner(crash)):
        assert claims(run_sweep(grid, AUTO, runner, store)) == ("feasible", cost, 50)
        assert len(runner.tasks) == 1


def test_a_point_keeps_a_borrowed_plan_that_its_lender_has_bettered(store):
    def where_cheap(source):
        runners = {1: cut_short(source), 50: cut_short(None)}
        return InlineRunner(lambda t: runners[t.document["transponders"][1]["cost"]].answer(t))

    grid = grid_of(BOTH, {PRICE: "1,50"})
    before = costs(run_sweep(grid, AUTO, where_cheap("type-1-only"), store))
    after = costs(run_sweep(grid, AUTO, where_cheap("type-2-only"), store))
    assert after[0] < before[0] and after[1] == before[1]


def test_missing_points_go_before_unproven_ones(store):
    run_sweep(grid_of(BOTH, {PRICE: "1,3"}), AUTO, cut_short(None), store)
    runner = cut_short(None)
    run_sweep(grid_of(BOTH, {PRICE: "1,2,3"}), AUTO, runner, store)
    assert [task.document["transponders"][1]["cost"] for task in runner.tasks] == [2, 1, 3]


def test_a_study_of_solver_settings_starts_afresh(store):
    grid, runner = grid_of(BOTH, {"solver.seed": "3"}), cut_short("mixed")
    for _ in range(2):
        run_sweep(grid, AUTO, runner, store)
    assert [(task.settings.seed, task.seeds) for task in runner.tasks] == [(3, ())] * 2
