"""Limits on a demand against the exhaustive search. TPLAN_SEEDS sets how many."""

from collections import Counter
from functools import cache

import pytest
from support.exhaustive import cheapest_plan
from support.optima import (
    assert_auto_agrees,
    claim_for,
    optimum,
    without_unroutable,
)
from support.random_specs import seeds
from support.random_traffic import random_limited_spec

from tplan.engine.costing import costed_design
from tplan.engine.growth import split_traffic
from tplan.formats.plan.lightpaths import lightpath_from_json
from tplan.formats.spec.convert import to_spec
from tplan.model import design_catalogues
from tplan.verify import find_faults

spec_of = cache(random_limited_spec)


@pytest.mark.parametrize("seed", seeds(60))
def test_auto_skips_and_costs_what_the_exhaustive_search_does(seed):
    assert_auto_agrees(spec_of(seed))


def without(key, document):
    demands = [{k: v for k, v in demand.items() if k != key} for demand in document["demands"]]
    return document | {"demands": demands}


def test_the_exhaustive_plans_verify_and_the_seeds_cover_every_feature():
    seen = Counter()
    for seed in range(60):
        document = without_unroutable(spec_of(seed))
        spec = to_spec(document)
        name, types = max(design_catalogues(spec).items(), key=lambda entry: len(entry[1]))
        names = [kind.name for kind in types]
        found = cheapest_plan(document, names)
        seen["skips"] += document != spec_of(seed)
        seen["infeasible"] += found is None
        for key in ("max_latency_ms", "avoid"):
            freed = optimum(without(key, document), names)
            seen[f"{key} binds"] += not spec.installed and claim_for(freed) != claim_for(
                found and found[0]
            )
        if found is None:
            continue
        new = list(map(lightpath_from_json, found[1]))
        design = costed_design(spec, name, [*split_traffic(spec).installed, *new])
        assert find_faults(spec, [design]) == [], seed
        assert design.cost == pytest.approx(found[0]), seed
        limited = [path for path in new if path.avoid or path.max_latency_ms is not None]
        features = {
            "protection": any(path.backup for path in limited),
            "rates": any(path.gbps for path in limited),
            "modes": any(path.segments[0].mode for path in limited),
            "regeneration": any(path.segments[1:] for path in limited),
            "spectrum": limited and spec.network.spectrum,
            "racks": limited and "max_transponders" in document["sites"],
            "growth": spec.installed,
        }
        seen.update({feature: int(bool(present)) for feature, present in features.items()})
    assert len(seen) == 11
    assert min(seen.values()) >= 3, seen
