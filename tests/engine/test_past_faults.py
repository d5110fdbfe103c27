"""Specs on which tplan once made a false claim, lost its plan or gave advice that did not work."""

import copy
import json
from dataclasses import replace
from pathlib import Path

import pytest
from support.networks import spec_of
from support.planned import planned, planned_and_skipped

import tplan
from tplan.model import Plan
from tplan.verify import find_faults


def stored(name):
    return json.loads((Path(__file__).parent / "past_faults" / f"{name}.json").read_bytes())


def claims(document):
    return [(design.status, design.cost) for design in planned(document).values()]


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("decimal-rate", 6),
        ("decimal-rate-full", 6),
        ("decimal-rate-groomed", 13),
        ("skip-installed", 2),
    ],
)
def test_the_optimum_is_proven(name, cost):
    assert claims(stored(name)) == [("optimal", cost)]


def test_a_dear_site_is_part_of_the_bound_with_hubs():
    assert claims(stored("hubs-dear-site")) == [("optimal", 600_047.74), ("optimal", 600_034.02)]


def test_a_sum_of_rates_too_long_for_a_double_takes_no_further_channel():
    rate = 0.7000000000000001  # Three of them are 2.1000000000000003, whose double ends in 5.
    types = [{"name": "t", "reach_km": 500, "cost": 1, "gbps": rate}]
    demands = [{"from": "A", "to": "B", "gbps": rate, "count": 3}]
    document = spec_of("A-B:100", demands, transponders=types, grooming={"at": "ends"})
    assert claims(document) == [("optimal", 6)]


def test_a_channel_too_many_is_a_fault_unless_version_0_1_built_or_wrote_it(tmp_path):
    spec = tplan.parse_spec(stored("decimal-rate"))
    (design,) = planned(spec).values()
    (path,) = design.lightpaths
    wide = replace(path, segments=(replace(path.segments[0], wavelengths=(1, 2, 3, 4)),))
    old = replace(design, lightpaths=(wide,), cost=8, lower_bound=8)
    assert "needs 3" in find_faults(spec, [old])[0]
    tplan.save_plan(Plan(spec, (old,), "0.1.0"), tmp_path / "old.json")
    assert tplan.load_plan(tmp_path / "old.json").designs == (old,)
    built = json.loads((tmp_path / "old.json").read_bytes())["designs"][0]["lightpaths"]
    assert claims(stored("decimal-rate") | {"installed": {"lightpaths": built}}) == [("optimal", 0)]


@pytest.mark.parametrize("grooming", [{}, {"grooming": {"at": "ends"}}])
def test_of_two_equal_demands_only_the_one_with_nothing_installed_is_skipped(grooming):
    document = stored("skip-installed") | grooming
    assert planned_and_skipped(document)[1] == ()
    document["demands"].append(document["demands"][0])
    designs, skipped = planned_and_skipped(document)
    assert [(each.demand.source, each.demand.target) for each in skipped] == [("A", "B")]
    assert (designs["New"].status, designs["New"].cost) == ("optimal", 2)


def test_the_remedy_for_a_groomed_service_works():
    document = stored("groomed-remedy")
    assert planned(document)["t-only"].reason.endswith("room for 8 transponders at node B.")
    mended = copy.deepcopy(document)
    mended["network"]["nodes"][1]["site"]["max_transponders"] = 8
    assert claims(mended) == [("optimal", 21)]


def test_overlapping_occupied_ranges_each_take_a_pair():
    document = spec_of("A-B:100", "A-B")
    document["transponders"] = [{"name": "t", "reach_km": 500, "cost": 1, "ghz": 12.5}]
    band = {"name": "C", "from_thz": 193.1, "to_thz": 193.1625}
    ranges = [(193.1, 193.1375), (193.12, 193.14), (193.125, 193.13), (150, 151)]
    document["network"]["spectrum"] = {"bands": [band]}
    document["network"]["links"][0] |= {
        "fibers": 2,
        "occupied": [{"from_thz": low, "to_thz": high} for low, high in ranges],
    }
    network = tplan.parse_spec(document).network
    assert network.room(network.links[0]) == [1, 0, 0, 1, 2]


@pytest.mark.parametrize(("name", "cost"), [("many-nodes-crash", 28), ("many-nodes-rejected", 41)])
def test_a_network_of_over_1024_nodes_keeps_its_plan(name, cost):
    document = stored(name)
    network = document["network"]
    network["nodes"] += [f"x{number}" for number in range(1025)]
    assert claims(document)[-1] == ("optimal", cost)
