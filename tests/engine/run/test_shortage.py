"""A design without a plan names all the pairs that it lacks, and has a plan with them."""

import copy

import pytest
from support.optima import optimum
from support.planned import planned
from support.random_specs import random_flex_spec, random_spec, seeds

from tplan.engine import plan_designs
from tplan.formats.spec import parse_spec
from tplan.model import SolverSettings


def explained(document):
    settings = SolverSettings(time_limit_s=3600)
    return plan_designs(parse_spec(document), settings, None, find_shortages=True).designs[-1]


def two_bottlenecks(**changes):
    links = [{"from": a, "to": b, "km": 100} for a, b in ("AB", "BC", "CD")]
    demands = [("A", "B", 5), ("B", "C", 2), ("C", "D", 3)]
    return {
        "version": 1,
        "name": "Two bottlenecks",
        "network": {"wavelengths": 2, "nodes": list("ABCD"), "links": links},
        "transponders": [{"name": "t", "cost": 1, "reach_km": 500, "gbps": 100}],
        "sites": {"cost": 5},
        "demands": [{"from": a, "to": b, "count": n, "gbps": 100} for a, b, n in demands],
    } | changes


@pytest.mark.parametrize("changes", [{}, {"grooming": {"at": "ends"}}])
def test_every_bottleneck_is_named_in_one_run(changes):
    design = explained(two_bottlenecks(**changes))
    assert design.status == "infeasible"
    assert [(each.link, each.pairs) for each in design.shortage] == [("A--B", 2), ("C--D", 1)]
    assert design.reason.endswith('2 on A–B and 1 on C–D. Add them to "fibers" there.')


def test_with_a_line_system_only_pairs_beyond_the_dark_ones_are_named():
    design = explained(two_bottlenecks(line={"dark_fibers": 1}))
    assert design.reason.endswith('1 on A–B. Add it to "dark_fibers" there.')


def test_nothing_is_claimed_where_fibre_would_not_help():
    short_reach = [{"name": "t", "cost": 1, "reach_km": 50, "gbps": 100}]
    design = explained(two_bottlenecks(transponders=short_reach))
    assert (design.status, design.shortage) == ("infeasible", ())


def test_the_advice_works_on_random_specs():
    advised = 0
    for seed in seeds(40):
        document = (random_spec, random_flex_spec)[seed % 2](seed // 2)
        if optimum(document, [kind["name"] for kind in document["transponders"]]) is not None:
            continue
        design, amended = explained(document), copy.deepcopy(document)
        lacking = {each.link: each.pairs for each in design.shortage}
        for link in amended["network"]["links"]:
            link["fibers"] = link.get("fibers", 1) + lacking.get(link["id"], 0)
        assert not lacking or planned(amended)[design.name].has_plan, seed
        advised += bool(lacking)
    assert advised >= 3
