"""The rows that tie a commodity to dark links raise the bound, and never past the optimum."""

import math

import numpy as np
import pytest
from support.networks import spec_of
from support.optima import optimum, without_unroutable
from support.random_line import random_line_spec
from support.random_specs import seeds

from tplan import parse_spec
from tplan.engine.auto.clock import Clock
from tplan.engine.auto.context import Context
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.pricing.single_commodity import RoutingPrices, SingleSearch
from tplan.engine.auto.reasons.single_demand import why_unreachable
from tplan.engine.auto.routing.master import RestrictedMaster
from tplan.engine.task import DesignTask
from tplan.model import SolverSettings, design_catalogues


def root_bounds(problem):
    """The Lagrangian bound in money without cuts, first without the rows and then with them."""
    task = DesignTask(problem.spec, problem.name, SolverSettings(), math.inf)
    master = RestrictedMaster(Context(problem, task, Clock(math.inf)), with_spectrum=True)
    master.restrict(choice := FacilityChoice.unrestricted(problem.facilities))
    bounds = [0, 0]
    for with_rows in (False, True):
        added = True
        while added:
            solution = master.relax()
            value = master.price(master.multipliers(solution))
            bounds[with_rows] = max(bounds[with_rows], value.bound(choice) * problem.money)
            added = master.add_violated_rows(solution, cuts=False)
            added += master.add_dark_link_rows(solution) if with_rows else 0
            added += master.add_columns(
                value.itineraries(value.upper < solution.demand_duals - 1e-6)
            )
    return bounds


def test_a_chain_that_crosses_a_link_twice_pays_its_toll_once():
    document = spec_of("A-B:400 B-S:50 B-C:400", [{"from": "A", "to": "C"}])
    document["transponders"] = [{"name": "short", "reach_km": 500, "cost": 1}]
    document["network"]["nodes"] = ["A", {"id": "B", "site": {"allowed": False}}, "S", "C"]
    problem = build_problem(parse_spec(document), "short-only")
    prices = RoutingPrices(problem.free_stops, problem.no_prices, tolls=np.array([0.0, 100, 0]))
    found = SingleSearch(problem.reach).cheapest(problem.commodities[0], prices)
    assert [arc.route for arc in found.chains[0]] == [(0, 1), (1, 2)]
    assert found.lower == found.price == 102


def test_the_rows_hold_for_random_green_fields():
    raised = 0
    for seed in seeds(40):
        document = random_line_spec(seed)
        document.pop("installed", None)
        if "grooming" in document:
            continue
        document["network"]["links"] = [e | {"fibers": 0} for e in document["network"]["links"]]
        document = without_unroutable(document)
        if not document["demands"]:
            continue
        spec = parse_spec(document)
        name, types = list(design_catalogues(spec).items())[-1]
        problem, best = build_problem(spec, name), optimum(document, [t.name for t in types])
        if best is not None and problem.lighting and not why_unreachable(problem):
            plain, linked = root_bounds(problem)
            assert linked <= best or linked == pytest.approx(best), seed
            raised += linked > plain * 1.01
    assert raised >= 3
