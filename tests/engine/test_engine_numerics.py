"""Specs on which the solver's or the arrays' arithmetic can mislead."""

import math
import time
from itertools import product
from pathlib import Path

import pytest
from support.networks import spec_of
from support.planned import planned

from tplan import load_spec, parse_spec
from tplan.engine import plan_designs
from tplan.engine.auto.clock import Clock
from tplan.engine.auto.context import Context
from tplan.engine.auto.exact import ExactModel, TooLarge
from tplan.engine.auto.grain import SolverScale
from tplan.engine.auto.problem import build_problem
from tplan.engine.task import Task
from tplan.model import SolverSettings


# The expected values come from a separate MIP over every route and wavelength.
@pytest.mark.parametrize(
    ("stem", "name", "status", "cost"),
    [
        ("presolve-breaks-a-row", "mixed", "infeasible", None),
        ("twin-sites", "mixed", "infeasible", None),
        ("one-site-costs-a-billion", "t1-only", "optimal", 86.5),
        ("prices-in-cents", "mixed", "optimal", 672021.51),
    ],
)
def test_a_hard_spec_is_settled(stem, name, status, cost):
    design = planned(load_spec(Path(__file__).parent / "hard_specs" / f"{stem}.json"))[name]
    assert (design.status, design.cost) == (status, cost)


@pytest.mark.parametrize("cost", [1 / 3, 1e-310])
def test_costs_too_fine_to_tell_apart_end_the_search_without_a_claim(cost):
    types = [{"name": "short", "reach_km": 500, "cost": cost}]
    spec = parse_spec(spec_of("A-B:400 B-C:400", "A-C", transponders=types))
    outcome = plan_designs(spec, SolverSettings(), workers=0)
    (design,) = outcome.designs
    assert (outcome.cut_short, design.status) == (False, "feasible")
    assert design.lower_bound == pytest.approx(20 + 4 * cost, rel=1e-8)


def test_the_exact_model_gives_up_on_a_grid_with_endless_dead_ends():
    cells = list(product(range(7), repeat=2))
    grid = [f"n{x}{y}-n{x + 1}{y}:10" for x, y in cells if x < 6]
    grid += [f"n{x}{y}-n{x}{y + 1}:10" for x, y in cells if y < 6]
    spec = parse_spec(spec_of(" ".join(["n00-spur:10", *grid]), "spur-n66", wavelengths=1))
    problem = build_problem(spec, "short-only")
    task = Task(spec, "short-only", SolverSettings(), time.monotonic() + 60)
    context = Context(problem, task, Clock(task.deadline))
    with pytest.raises(TooLarge):
        ExactModel(context, SolverScale(problem, context.grain, math.inf), with_wavelengths=True)
