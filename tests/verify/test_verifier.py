from dataclasses import replace

import pytest
from support.sample_plan import (
    DELETE,
    edited,
    lightpath,
    sample_growth,
    sample_plan,
    sample_spec,
    segment,
)

from tplan.formats.plan.designs import design_from_json
from tplan.formats.spec import parse_spec
from tplan.verify import find_design_set_faults, find_faults

FIRST = "lightpaths.0.segments"


def designs_of(plan):
    return [design_from_json(entry) for entry in plan["designs"]]


def faults(spec, plan):
    return "\n".join(find_faults(parse_spec(spec), designs_of(plan)))


def with_mixed(plan, changes):
    edited(plan["designs"][-1], changes)
    return plan


def test_the_samples_are_valid():
    assert faults(sample_spec(), sample_plan()) == ""
    assert faults(*sample_growth()) == ""


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"lightpaths.3": DELETE}, '1 lightpath between "B" and "C", and the spec asks for 2'),
        ({"lightpaths.4": lightpath(segment("A B", "A--B", "short", 7))}, "the spec asks for 0"),
        ({"lightpaths.0.gbps": DELETE}, '0 lightpaths between "A" and "D" at 400 Gb/s'),
        ({"lightpaths.1.protection": "link"}, "with node protection, and the spec asks for 1"),
        ({"lightpaths.0.demand": "slow"}, "no demand of that id"),
        ({"lightpaths.0.demand": "safe"}, "that demand is between"),
        ({"lightpaths.2.to": "B"}, "starts and ends at the same node"),
        ({FIRST: []}, "it has no segments"),
        ({f"{FIRST}.0": DELETE}, 'segment 1 starts at "B", not at "A"'),
        ({f"{FIRST}.1": DELETE}, 'last segment ends at "B", not at "D"'),
        ({f"{FIRST}.1": segment("C D", "D--C", "long", 1, 2)}, 'segment 2 starts at "C"'),
        ({f"{FIRST}.1.route": []}, "0 nodes and 2 links"),
        ({f"{FIRST}.1.links": ["B--C"]}, "3 nodes and 1 link"),
        ({f"{FIRST}.2": segment("D", "", "long", 1, 2)}, "1 node and 0 links"),
        ({f"{FIRST}.0": segment("A B A B", "A--B coast coast", "short", 1)}, "a node twice"),
        ({f"{FIRST}.1.route.1": "X"}, 'no node "X"'),
        ({f"{FIRST}.1.links.1": "C--D"}, 'no link "C--D"'),
        ({f"{FIRST}.0.links.0": "B--C"}, 'link "B--C" does not join "A" and "B"'),
        ({f"{FIRST}.0.transponder": "medium"}, 'no transponder type "medium"'),
        ({f"{FIRST}.0.links.0": "coast"}, 'it is 900 km, and "short" reaches 760 km after'),
        ({f"{FIRST}.1.wavelengths": [1]}, 'it has 1 wavelength, and needs 2 with "long"'),
        ({f"{FIRST}.0.wavelengths": [1, 7]}, "it has 2 wavelengths, and needs 1"),
        ({f"{FIRST}.0.wavelengths": [0]}, "wavelength 0 is not a whole number from 1 up"),
        ({f"{FIRST}.0.wavelengths": [1.5]}, "wavelength 1.5 is not a whole number"),
        ({f"{FIRST}.0.wavelengths": [9]}, 'on link "A--B" is off the grid, which ends at 8'),
        ({f"{FIRST}.1.wavelengths": [1, 6]}, 'on link "D--C" is off the grid, which ends at 3'),
        ({f"{FIRST}.1.wavelengths": [1, 1]}, 'wavelength 1 on link "B--C" is taken by lightpath 1'),
        ({f"{FIRST}.0.wavelengths": [2]}, 'wavelength 2 on link "A--B" is taken by lightpath 1'),
        ({"lightpaths.3.segments.0.wavelengths": [4]}, "is taken by lightpath 3"),
        ({"lightpaths.1.backup": DELETE}, "node protection but no backup"),
        ({"lightpaths.1.backup.1": DELETE}, 'last backup segment ends at "B"'),
        ({"lightpaths.2.backup": [segment("B C", "B--C", "short", 7)]}, "backup but no protection"),
        (
            {"lightpaths.1.backup": [segment("A Umeå D", "A--Umeå Umeå--D", "long", 2)]},
            'share link "A--Umeå"',
        ),
        (
            {
                "lightpaths.1.segments": [
                    segment("A Umeå", "A--Umeå", "short", 1),
                    segment("Umeå D", "Umeå--D", "short", 1),
                ]
            },
            'regenerates at "Umeå", where no site is allowed',
        ),
        ({"lightpaths.2.installed": True}, "the spec has no such installed lightpath"),
        ({"lightpaths.2.undemanded": True}, "only an installed lightpath can be"),
        ({"sites": []}, 'regenerates at "B", which is not among its sites'),
        ({"sites": ["B", "C"]}, 'lists site "C", where nothing regenerates'),
        ({"sites": ["B", "B"]}, 'lists site "B" 2 times'),
        ({"cost": 54.99}, "its cost is 54.99, but its sites and transponders come to 55"),
        ({"cost": None}, "has no cost"),
        ({"cost": float("nan")}, "has no cost"),
        ({"lower_bound": None}, "has no lower bound"),
        ({"lower_bound": 56}, "lower bound 56 is above its cost 55"),
        ({"status": "optimal"}, "optimal, but its lower bound 10 is below its cost 55"),
        ({"status": "infeasible"}, "gives no reason"),
        ({"status": "unknown", "reason": "x"}, "it is unknown but has a cost"),
        ({"status": "unknown", "reason": "x", "cost": None}, "has sites or lightpaths"),
        ({"status": "fine"}, '"fine" is not a status'),
        ({"name": "best"}, "calls for no design of this name"),
        ({"name": "long-only"}, 'design "long-only" appears 2 times'),
        ({"transponders": ["long"]}, 'its transponder types are "long", not "short", "long"'),
        ({"name": "long-only", "transponders": ["long"]}, '"short" is not one of this design'),
    ],
)
def test_each_kind_of_broken_design_is_caught(changes, expected):
    assert expected in faults(sample_spec(), with_mixed(sample_plan(), changes))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"network.nodes.1.site.max_transponders": 4}, "holds 5 regenerating transponders"),
        ({"network.nodes.1.site": {}, "sites.max_transponders": 4}, "has room for 4"),
        ({"network.nodes.1.site.cost": 36}, "come to 56"),
        ({"reach.node_penalty_km": 120.001}, "1,400 km plus 120.001 km of node penalty"),
        ({"reach.margin_percent": 10.001}, '"long" reaches 1,439.984 km'),
        ({"network.links.4.srlg": ["duct"]}, 'share risk group "duct"'),
    ],
)
def test_each_rule_of_the_spec_is_enforced(changes, expected):
    assert expected in faults(edited(sample_spec(), changes), sample_plan())


@pytest.mark.parametrize("changes", [{"reach.node_penalty_km": 120}, {"reach.margin_percent": 10}])
def test_equality_with_the_reach_fits(changes):
    assert faults(edited(sample_spec(), changes), sample_plan()) == ""


def one_design(demands, lightpaths, cost, sites=()):
    spec = edited(sample_spec(), {"demands": demands, "transponders.0": DELETE})
    claims = {"status": "feasible", "cost": cost, "lower_bound": 0, "sites": list(sites)}
    design = {"name": "long-only", "transponders": ["long"], **claims, "lightpaths": lightpaths}
    return spec, {"designs": [design]}


@pytest.mark.parametrize(("count", "valid"), [(2, True), (3, False)])
def test_a_wavelength_is_lit_once_a_fibre_pair(count, valid):
    lightpaths = [lightpath(segment("A B", "coast", "long", 1))] * count
    found = faults(*one_design([{"from": "A", "to": "B", "count": count}], lightpaths, 3 * count))
    assert (found == "") if valid else ("the link has 2 fibre pairs" in found)


@pytest.mark.parametrize(("protection", "expected"), [("link", ""), ("node", 'share node "B"')])
def test_only_node_protection_forbids_a_shared_node(protection, expected):
    protected = lightpath(
        segment("A B C", "A--B B--C", "long", 1),
        backup=[segment("A B C", "coast extra", "long", 1)],
        protection=protection,
    )
    spec, plan = one_design([{"from": "A", "to": "C", "protection": protection}], [protected], 6)
    spec["network"]["links"].append({"id": "extra", "from": "B", "to": "C", "km": 1})
    assert faults(spec, plan).rpartition("routes ")[2] == expected


@pytest.mark.parametrize(("way_back", "valid"), [(2, True), (1, False)])
def test_a_detour_to_a_site_lights_its_link_twice(way_back, valid):
    detour = lightpath(
        segment("A B C", "A--B B--C", "long", 1), segment("C B", "B--C", "long", way_back)
    )
    assert (faults(*one_design([{"from": "A", "to": "B"}], [detour], 26, ["C"])) == "") == valid


def test_a_demand_id_serves_no_more_than_its_count():
    demands = [{"id": name, "from": "A", "to": "B"} for name in ("one", "two")]
    lightpaths = [lightpath(segment("A B", "A--B", "long", w), demand="one") for w in (1, 2)]
    assert "asks for only 1 lightpath" in faults(*one_design(demands, lightpaths, 6))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"lightpaths.3": DELETE}, 'installed lightpath 4 ("C" to "B") is missing or changed'),
        ({"lightpaths.2.segments.0.wavelengths": [8]}, "is missing or changed"),
        ({"lightpaths.2.installed": DELETE}, "is missing or changed"),
        ({"lightpaths.2.installed": DELETE}, "a new lightpath does the same job"),
        ({"lightpaths.3.undemanded": DELETE}, "and the spec asks for 1"),
        ({"lightpaths.2.undemanded": True}, '0 lightpaths between "B" and "C"'),
        ({"lightpaths.4.installed": True, "cost": 0}, "no such installed lightpath"),
        ({"lightpaths.4.segments.1.wavelengths": [5]}, "is taken by lightpath 4"),
        ({"cost": 39}, "come to 4"),
    ],
)
def test_each_kind_of_broken_growth_is_caught(changes, expected):
    spec, plan = sample_growth()
    assert expected in faults(spec, with_mixed(plan, changes))


def test_installed_lightpaths_keep_their_rack_slots():
    spec, plan = sample_growth()
    assert "holds 7" in faults(edited(spec, {"network.nodes.1.site.max_transponders": 6}), plan)


def test_installed_lightpaths_may_use_a_type_outside_the_design():
    spec, plan = sample_growth()
    design = with_mixed(plan, {"name": "short-only", "transponders": ["short"]})["designs"][-1]
    assert faults(spec, {"designs": [design]}) == ""


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        ({"status": "infeasible"}, "called infeasible, but the plan of"),
        ({"lower_bound": 5}, "its lower bound is 5, but the plan of"),
        ({"status": "infeasible", "scope": "shortest-routes"}, None),
    ],
)
def test_one_designs_plan_refutes_the_claims_of_another(claims, expected):
    spec, plan = sample_growth()
    plan["designs"][0].update(claims)
    assert expected in faults(spec, plan) if expected else faults(spec, plan) == ""


def test_the_set_of_designs_is_judged_apart():
    spec, designs = parse_spec(sample_spec()), designs_of(sample_plan())
    assert find_design_set_faults(spec, designs) == []
    assert find_faults(spec, designs[2:]) == []
    for wrong in (designs[2:], designs[::-1], [], [*designs, replace(designs[0], name="x")]):
        assert find_design_set_faults(spec, wrong)
