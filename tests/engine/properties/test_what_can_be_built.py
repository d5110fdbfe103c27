"""`max_channels` and `max_detour_km` against the exhaustive search. TPLAN_SEEDS sets how many."""

from collections import Counter
from functools import cache

import pytest
from support.optima import assert_auto_agrees, catalogues, optimum, without_unroutable
from support.random_buildable import random_buildable_spec
from support.random_specs import seeds

spec_of = cache(random_buildable_spec)


@pytest.mark.parametrize("seed", seeds(36))
def test_auto_skips_and_costs_what_the_exhaustive_search_does(seed):
    assert_auto_agrees(spec_of(seed))


def without(key, entry):
    return {name: value for name, value in entry.items() if name != key}


def test_both_limits_bind_in_some_seeds():
    seen = Counter()
    for seed in range(72):
        document = without_unroutable(spec_of(seed))
        types = catalogues(document)[-1]
        freed = {"transponders": [without("max_channels", t) for t in document["transponders"]]}
        freed = [freed, {"grooming": without("max_detour_km", document.get("grooming", {}))}]
        for change in freed[: 1 + ("grooming" in document)]:
            if optimum(document | change, types) != optimum(document, types):
                seen.update(change.keys())
    assert seen["transponders"] >= 5 and seen["grooming"] >= 2, seen
