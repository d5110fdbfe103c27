"""Packing the spectrum, and what the engine buys or says when it is short."""

import random
import time
from itertools import combinations

import pytest
from support.networks import mesh_spec, spec_of
from support.planned import planned

from tplan import parse_spec
from tplan.engine.auto import compiled, parameters
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.search import Search
from tplan.engine.auto.wavelengths.colouring import colour, highest_slot, packed_low
from tplan.engine.task import DesignTask
from tplan.model import SolverSettings

WIDE = {"name": "wide", "gbps": 400, "ghz": 100, "reach_km": 900}
NARROW = {"name": "narrow", "gbps": 400, "ghz": 50, "reach_km": 500}


def flexible(document, ghz, *types):
    band = {"name": "C", "from_thz": 191.3, "to_thz": 191.3 + ghz / 1000}
    document["network"]["spectrum"] = {"bands": [band]}
    types = types or [{"name": "t", "cost": 1, "modes": [WIDE, NARROW]}]
    return document | {"transponders": list(types)}


def search_of(document, name):
    spec = parse_spec(document)
    task = DesignTask(spec, name, SolverSettings(), time.monotonic() + 3600)
    return Search(build_problem(spec, name), task, lambda message: None)


def test_of_two_modes_at_one_cost_the_narrower_is_taken_and_packed_from_the_bottom():
    design = planned(flexible(spec_of("A-B:400", "A-B A-B"), 1000))["t-only"]
    segments = [path.segments[0] for path in design.lightpaths]
    assert [(s.mode, s.thz, s.ghz) for s in segments] == [
        ("narrow", (191.325,), 50),
        ("narrow", (191.375,), 50),
    ]


@pytest.mark.parametrize(("ghz", "cost"), [(200, 4), (150, 26), (100, 28)])
def test_short_spectrum_buys_regeneration_for_a_narrower_mode(ghz, cost):
    design = planned(flexible(spec_of("A-B:400 B-C:400", "A-C A-C"), ghz))["t-only"]
    assert (design.status, design.cost) == ("optimal", cost)


def test_a_shortage_is_explained_in_ghz_on_its_cut():
    design = planned(flexible(spec_of("A-B:400 B-C:400", "A-C A-C A-B"), 125))["t-only"]
    assert design.reason == (
        "Too little spectrum: at least 150 GHz must run between node A and the rest of the "
        "network, for demands A–C and A–B. There is usable room for 100 GHz on link A–B, which is "
        "50 GHz short."
    )


def ring_of_transparent_demands(size, wavelengths):
    links = " ".join(f"n{node}-n{(node + 1) % size}:10" for node in range(size))
    pairs = " ".join(f"n{a}-n{b}" for a, b in combinations(range(size), 2))
    return search_of(spec_of(links, pairs, wavelengths=wavelengths), "short-only")


def test_ejection_packs_what_first_fit_cannot_and_the_same_way_compiled_or_not(monkeypatch):
    results = []
    for interpreted_steps in (10**12, 0):
        monkeypatch.setattr(parameters.SIZES, "max_interpreted_steps", interpreted_steps)
        monkeypatch.setattr(compiled, "_MAX_SECONDS_INTERPRETED", interpreted_steps)
        context = ring_of_transparent_demands(12, wavelengths=19)._context
        assert colour(context, context.lagrangian.transparent, stall_limit=0)[1]
        results.append(colour(context, context.lagrangian.transparent, stall_limit=20))
    assert results[0] == results[1] and results[0][1] == []


def test_a_plan_is_packed_down_to_the_load_of_its_fullest_link():
    context = ring_of_transparent_demands(9, wavelengths=None)._context
    placed, _ = colour(context, context.lagrangian.transparent, stall_limit=0)
    spread = [p._replace(colours=((number,),)) for number, p in enumerate(placed)]
    lowered = packed_low(context, spread)
    assert highest_slot(lowered) + 1 == 10
    assert [p.itinerary for p in lowered] == [p.itinerary for p in spread]


def test_the_bound_feels_the_spectrum_without_the_master():
    document = mesh_spec(16, seed=1, rack=400)
    names = [node["id"] for node in document["network"]["nodes"]]
    pairs = random.Random(0).sample(list(combinations(names, 2)), 40)
    document["demands"] = [{"from": a, "to": b} for a, b in pairs]
    cheap = {"name": "cheap", "cost": 1, "ghz": 100, "reach_km": 5000}
    slim = {"name": "slim", "cost": 2, "ghz": 25, "reach_km": 5000}
    search = search_of(flexible(document, 800, cheap, slim), "mixed")
    search.find_first_plan()
    rationing, incumbent = search.rationing, search.incumbent
    unaware = incumbent.bound
    incumbent.cost += 100  # Keeps the search from ending.
    rationing.choose_sites(parameters.SCHEDULE.plain_steps.first, dives=0)
    assert unaware == 40 and unaware + 3 < incumbent.bound <= incumbent.cost - 100
