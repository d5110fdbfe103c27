"""Overloads, limits and `max_channels`, by the methods for large networks."""

import json
from pathlib import Path

import pytest
from support.networks import spec_of
from support.planned import planned

from tplan.engine.grooming.search import GroomingSearch

TYPE = {"name": "400G", "reach_km": 5000, "cost": 1, "gbps": 400}


@pytest.fixture(autouse=True)
def without_the_exact_model(monkeypatch):
    monkeypatch.setattr(GroomingSearch, "_exact", None)


def stored(name):
    return json.loads((Path(__file__).parents[1] / "past_faults" / f"{name}.json").read_bytes())


def only_design(document):
    (design,) = planned(document, rounds=3).values()
    return design


@pytest.mark.parametrize(
    ("name", "needed", "held"),
    [
        ("hubs-full-band", "52,000", "25,600"),
        ("hubs-overloaded", "1,500", "1,400"),
        ("hubs-spare-only", "80", "60"),
    ],
)
def test_an_overload_is_proven_and_named(name, needed, held):
    design = only_design(stored(name))
    assert design.status == "infeasible"
    assert f"{needed} Gb/s must run between node" in design.reason
    assert f"room for {held} Gb/s on link A–B" in design.reason


def test_an_overload_that_no_single_cut_shows():
    # These four demands cross eight links, and the network has six.
    links = " ".join(f"{a}-{b}:100" for a in "AB" for b in "XYZ")
    demands = [{"from": a, "to": b, "gbps": 100, "count": 4} for a, b in ("AB", "XY", "YZ", "XZ")]
    document = spec_of(links, demands, wavelengths=1, transponders=[TYPE])
    design = only_design(document | {"grooming": {"at": "hubs", "hub_cost": 1}})
    assert design.status == "infeasible"
    assert "room is missing for at least" in design.reason


def thin_mesh(**terms):
    """Six leaves on a ring of long links, round a centre that is the only possible hub."""
    leaves = "ABCDEF"
    links = [f"H-{leaf}:100" for leaf in leaves]
    links += [f"{a}-{b}:150" for a, b in zip(leaves, leaves[1:] + "A", strict=True)]
    demands = [{"from": a, "to": b, "gbps": 10} | terms for a in leaves for b in leaves if a < b]
    document = spec_of(" ".join(links), demands, transponders=[TYPE])
    document["network"]["nodes"] = ["H", *({"id": n, "hub": {"allowed": False}} for n in leaves)]
    return document | {"grooming": {"at": "hubs", "hub_cost": 1}}


@pytest.mark.parametrize(
    ("terms", "cost"),
    [
        ({"max_latency_ms": 1}, 13),
        ({"avoid": {"links": ["A--B"]}}, 13),
        ({"protection": "link", "max_latency_ms": 2.5}, 25),
    ],
)
def test_a_limit_that_the_hub_meets_keeps_the_hub(terms, cost):
    design = only_design(thin_mesh(**terms))
    assert (design.cost, design.hubs) == (cost, ("H",))


def test_neighbours_go_direct_once_the_hub_is_too_far_out_of_their_way():
    document = thin_mesh()
    document["grooming"]["max_detour_km"] = 50
    assert only_design(document).cost == 13
    document["grooming"]["max_detour_km"] = 49
    assert only_design(document).cost == 13 + 6 * 2


def test_the_bound_pays_for_a_backup_that_must_regenerate():
    demands = [{"from": "A", "to": "B", "gbps": 100, "count": 4, "protection": "link"}]
    document = spec_of("A-B:100 A-C:400 C-B:400", demands, transponders=[TYPE | {"reach_km": 500}])
    document |= {"sites": {"cost": 0}, "grooming": {"at": "hubs", "hub_cost": 5}}
    design = only_design(document)
    assert (design.status, design.cost) == ("optimal", 6)


@pytest.mark.parametrize(("limit", "cost"), [({}, 8), ({"max_channels": 1}, 12)])
def test_a_pluggable_spreads_no_service_over_several_channels(limit, cost):
    modes = [{"name": "400G", "gbps": 400, "reach_km": 500}]
    modes.append({"name": "300G", "gbps": 300, "reach_km": 1000})
    demands = [{"from": "A", "to": "C", "gbps": 400, "count": 3}]
    types = [{"name": "ZR+", "cost": 1, "modes": modes} | limit]
    document = spec_of("A-B:400 B-C:400", demands, transponders=types)
    document |= {"sites": {"cost": 0}, "grooming": {"at": "hubs", "hub_cost": 9}}
    assert only_design(document).cost == cost


def test_a_demand_too_fast_for_max_channels_is_named_with_its_remedy():
    demands = [{"from": "A", "to": "B", "gbps": 1000}]
    design = only_design(spec_of("A-B:100", demands, transponders=[TYPE | {"max_channels": 2}]))
    assert design.status == "infeasible"
    assert "raise that to 3 for 400G" in design.reason


def test_of_two_hubs_at_one_price_a_service_takes_the_nearer():
    far = [{"from": end, "to": hub, "gbps": 200} for end in "AB" for hub in ("N", "F")]
    others = [{"from": "N", "to": "F", "gbps": 100}, {"from": "A", "to": "B", "gbps": 10}]
    document = spec_of("A-N:10 B-N:10 A-F:900 B-F:900", far + others, transponders=[TYPE])
    design = only_design(document | {"grooming": {"at": "hubs", "hub_cost": 0}})
    (service,) = (each for each in design.services if each.gbps == 10)
    assert "F" not in service.hubs(design.lightpaths)
