"""Each heuristic, alone and in a fixed number of steps, must improve on a first plan."""

import time

import numpy as np
import pytest
from support.networks import TYPES, mesh_spec, spec_of

from tplan import parse_spec
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.parameters import SCHEDULE
from tplan.engine.auto.search import Search
from tplan.engine.auto.sites.cover_search import CoverSearch
from tplan.engine.auto.sites.local_search import LocalSearch
from tplan.engine.auto.wavelengths.ruin_recreate import RuinAndRecreate
from tplan.engine.task import DesignTask
from tplan.model import SolverSettings


def started(document):
    spec = parse_spec(document)
    task = DesignTask(spec, "short-only", SolverSettings(), time.monotonic() + 3600)
    return Search(build_problem(spec, "short-only"), task, lambda message: None)


@pytest.fixture
def wasteful():
    """A search whose current sites are every third node, with the relaxation solved."""
    search = started(mesh_spec(36, seed=4, rack=400))
    search._subgradient.run(search._sites.any_choice, SCHEDULE.plain_steps.first)
    sites = search._sites
    sites._current = sites._search.evaluate(np.arange(0, 36, 3), np.zeros(36))
    sites._realise = lambda *_: None
    return sites


def without_descent(monkeypatch):
    monkeypatch.setattr(LocalSearch, "descend", lambda self, site_set, *_: site_set)


def test_descent_drops_the_sites_that_do_not_pay(wasteful):
    before = wasteful._current
    wasteful.improve_current()
    assert len(wasteful._current.sites) < len(before.sites)
    assert wasteful._current.value < before.value - 60


@pytest.mark.parametrize(("part", "steps"), [("dive", 1), ("redraw", 4)])
def test_each_way_to_propose_sites_finds_better_ones(part, steps, wasteful, monkeypatch):
    without_descent(monkeypatch)
    if part != "dive":
        monkeypatch.setattr(wasteful, "dive", lambda: None)
    before = wasteful._current.value
    for _ in range(steps):
        getattr(wasteful, part)()
    assert wasteful._current.value < before - 1


def test_the_cover_search_finds_the_one_site_that_joins_everything():
    search = started(spec_of("A-B:400 B-C:400 C-D:400 A-H:450 D-H:450", "A-D"))
    cover = CoverSearch(search.problem, np.array([1, 2]), 0, search._clock)
    assert [cover.next_cover(20).tolist() for _ in range(2)] == [[1, 2], [4]]


def test_ruin_and_recreate_lowers_the_cost_of_a_greedy_protected_plan():
    document = mesh_spec(14, seed=3, rack=400) | {"transponders": [TYPES[0] | {"reach_km": 700}]}
    links = document["network"]["links"]
    links += [
        {"id": f"ring {n}", "from": f"n{n}", "to": f"n{(n + 1) % 14}", "km": 450} for n in range(14)
    ]
    pairs = [(a, b) for a in range(14) for b in range(a)][::3]
    document["demands"] = [{"from": f"n{a}", "to": f"n{b}", "protection": "link"} for a, b in pairs]
    repair = RuinAndRecreate(started(document)._context, [])
    repair.fill()
    greedy = repair.occupancy.cost
    repair.improve(400)
    assert repair.missing == [] and repair.occupancy.cost < greedy - 1


def test_ruin_and_recreate_makes_way_for_a_lightpath_that_is_shut_out():
    search = started(spec_of("A-B:100 B-C:100 A-D:150 D-C:150 B-E:1", "A-C A-E", wavelengths=1))
    repair = RuinAndRecreate(search._context, [])
    repair.fill()
    assert repair.missing
    repair.improve(20)
    assert repair.missing == []
