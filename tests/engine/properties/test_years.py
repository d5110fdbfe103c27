"""Several years against the exhaustive search. TPLAN_SEEDS sets how many."""

from collections import Counter
from functools import cache

import pytest
from support.optima import assert_auto_agrees, claim
from support.planned import planned
from support.random_line import random_line_spec
from support.random_specs import seeds
from support.random_years import random_years_spec
from support.sample_plan import edited
from support.years_plan import FAST, years_spec

from tplan.engine import plan_designs
from tplan.engine.auto.parameters import SIZES
from tplan.formats.spec import parse_spec
from tplan.model import SolverSettings

spec_of = cache(random_years_spec)


@pytest.mark.parametrize("seed", seeds(22))
def test_auto_skips_and_costs_what_the_exhaustive_search_does(seed):
    assert_auto_agrees(spec_of(seed))


@pytest.mark.parametrize("seed", seeds(7))
def test_one_year_without_running_costs_costs_what_no_years_do(seed):
    document = random_line_spec(seed)
    years = {"first": 2027, "last": 2027, "growth_percent": 30, "discount_percent": 8}
    plain, dated = (planned(each).values() for each in (document, document | {"years": years}))
    assert list(map(claim, dated)) == list(map(claim, plain))


def test_the_seeds_cover_every_feature():
    seen = Counter()
    for seed in range(22):
        document = spec_of(seed)
        seen.update(key for key in ("line", "grooming", "installed") if key in document)
        seen["growth"] += "growth_percent" in document["years"]
    assert len(seen) == 4 and min(seen.values()) >= 2, seen


def test_the_reason_names_the_first_year_that_fails_and_what_it_would_take():
    edits = {"line.dark_fibers": 0, "demands.1.year": 2028, "demands.1.growth_percent": 100}
    spec = parse_spec(edited(years_spec(), edits))
    slow, fast = plan_designs(spec, SolverSettings(), None, find_shortages=True).designs
    assert slow.reason.startswith("2028 is the first year that cannot be carried.")
    assert fast.reason.startswith("2029 is the first year that cannot be carried.")
    assert [[each.pairs for each in design.shortage] for design in (slow, fast)] == [[2], [1]]


def test_foresight_beats_planning_year_by_year_without_the_exact_model(monkeypatch):
    monkeypatch.setattr(SIZES, "max_mip_variables", 0)
    mixed = [{"name": "both", "transponders": ["slow", "fast"]}]
    # Year by year buys the slow type first, which fills the lit pair.
    (design,) = planned(years_spec() | {"designs": mixed}, rounds=1).values()
    assert design.cost == pytest.approx(FAST)
