"""Properties of every method on seeded random networks. TPLAN_SEEDS sets how many."""

from functools import cache

import pytest
from support.exhaustive import cheapest_plan
from support.planned import planned
from support.random_specs import random_spec, renamed_and_reordered, seeds

# Seeds past the default range that once showed a fault.
REGRESSIONS = [465]


@cache
def by_auto(seed):
    return planned(random_spec(seed))


def optimum(document, design):
    found = cheapest_plan(document, design.transponders)
    return found and found[0]


def claim(design):
    return design.status, design.cost


@pytest.mark.parametrize("seed", sorted({*seeds(140), *REGRESSIONS}))
def test_auto_equals_the_exhaustive_search_and_mixed_never_loses(seed):
    document, designs = random_spec(seed), by_auto(seed)
    for design in designs.values():
        best = optimum(document, design)
        expected = ("infeasible", None) if best is None else ("optimal", pytest.approx(best))
        assert claim(design) == expected, design.name
        if design.has_plan and "mixed" in designs:
            assert designs["mixed"].cost <= design.cost


@pytest.mark.parametrize("seed", seeds(35))
def test_renaming_and_reordering_leave_the_optimum_alone(seed):
    renamed = planned(renamed_and_reordered(random_spec(seed), seed))
    assert list(map(claim, renamed.values())) == list(map(claim, by_auto(seed).values()))


@pytest.mark.parametrize("seed", seeds(50))
def test_greedy_claims_hold_over_all_routes(seed):
    document = random_spec(seed, operator_features=False)
    for design in planned(document, "greedy").values():
        best = optimum(document, design)
        if design.has_plan:
            assert design.lower_bound - 1e-9 <= best <= design.cost + 1e-9
        elif design.status == "infeasible":
            assert best is None


@pytest.mark.parametrize("seed", seeds(40))
def test_ilp_claims_hold_over_shortest_routes(seed):
    document = random_spec(seed, operator_features=False)
    # Lengths in steps of 100 km tie often. These offsets give each pair one shortest route.
    for number, link in enumerate(document["network"]["links"]):
        link["km"] += 2**number * 1e-9
    for design in planned(document, "ilp").values():
        found = cheapest_plan(document, design.transponders, shortest_routes_only=True)
        expected = ("optimal", pytest.approx(found[0])) if found else ("infeasible", None)
        assert (claim(design), design.scope) == (expected, "shortest-routes"), design.name
