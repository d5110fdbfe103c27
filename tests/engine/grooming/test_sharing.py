"""Grooming on networks whose best plan can be worked out by hand."""

import json

from support.paper_cases import SPECS
from support.planned import planned

from tplan.engine.grooming.search import GroomingSearch


def star(leaves, demands, grooming):
    return {
        "version": 1,
        "name": "star",
        "network": {
            "nodes": [{"id": name} for name in ("hub", *leaves)],
            "links": [{"from": "hub", "to": leaf, "km": 100} for leaf in leaves],
        },
        "transponders": [{"name": "400G", "reach_km": 500, "cost": 1, "gbps": 400}],
        "sites": {"cost": 10},
        "demands": demands,
        "grooming": grooming,
    }


def test_forty_10g_services_share_two_transponders():
    demands = [{"from": "A", "to": "B", "gbps": 10, "count": 40}]
    (design,) = planned(star("AB", demands, {"at": "ends"})).values()
    assert (design.status, design.cost, len(design.lightpaths)) == ("optimal", 2, 1)


def test_annealing_finds_one_hub_for_a_thin_mesh(monkeypatch):
    monkeypatch.setattr(GroomingSearch, "_exact", None)
    leaves = "ABCDEF"
    demands = [{"from": a, "to": b, "gbps": 10} for a in leaves for b in leaves if a < b]
    (design,) = planned(star(leaves, demands, {"at": "hubs", "hub_cost": 3}), rounds=3).values()
    # A leaf as the hub needs five lightpaths, where the centre would need six.
    assert (design.cost, len(design.hubs)) == (13, 1)
    assert design.lower_bound > 9


def test_a_dear_site_of_the_first_plan_gives_way_to_a_cheaper_hub():
    document = json.loads((SPECS / "coronet-noise.json").read_bytes())
    document["grooming"] = {"at": "hubs", "hub_cost": 40_000, "cost_per_gbps": 2}
    document["demands"] = [demand | {"gbps": 100, "count": 3} for demand in document["demands"]]
    (design,) = planned(document, rounds=3).values()
    # The best plan found with the first plan's one site costs 706,200.
    assert design.sites == () and design.cost < 650_000
