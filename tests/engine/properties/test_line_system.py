"""The line system against the exhaustive search. TPLAN_SEEDS sets how many."""

from collections import Counter
from functools import cache

import pytest
from support.optima import assert_auto_agrees, without_unroutable
from support.random_line import cheapest_design, random_line_spec
from support.random_specs import seeds

from tplan.engine.costing import costed_design
from tplan.engine.growth import split_traffic
from tplan.formats.plan.designs import design_from_json
from tplan.formats.spec.convert import to_spec
from tplan.model import design_catalogues
from tplan.verify import find_faults

spec_of = cache(random_line_spec)


@pytest.mark.parametrize("seed", seeds(42))
def test_auto_skips_and_costs_what_the_exhaustive_search_does(seed):
    assert_auto_agrees(spec_of(seed))


def test_the_exhaustive_plans_verify_and_the_seeds_cover_every_feature():
    seen = Counter()
    for seed in range(70):
        document = without_unroutable(spec_of(seed))
        spec = to_spec(document)
        name, types = max(design_catalogues(spec).items(), key=lambda entry: len(entry[1]))
        names = [kind.name for kind in types]
        found = cheapest_design(document, names)
        seen["infeasible"] += found is None
        if found is None:
            continue
        read = design_from_json({"name": name, "transponders": [], "status": "feasible"} | found[1])
        paths = [*(() if spec.grooming else split_traffic(spec).installed), *read.lightpaths]
        design = costed_design(spec, name, paths, services=read.services, lit=read.lit)
        assert find_faults(spec, [design]) == [], seed
        assert design.cost == pytest.approx(found[0]), seed
        links = spec.network.link_by_id
        features = {
            "a dark link": any(not links[each.link].pairs for each in design.lit),
            "a further pair": any(each.pairs and links[each.link].pairs for each in design.lit),
            "a band on an old pair": any(not each.pairs for each in design.lit),
            "lit before": spec.installed_lit,
            "sites": design.sites,
            "protection": any(path.backup for path in paths),
            "grooming": spec.grooming,
            "noise": spec.has_noise,
            "limits": any(path.avoid or path.max_latency_ms is not None for path in paths),
        }
        seen.update({feature: int(bool(design.lit and has)) for feature, has in features.items()})
    assert len(seen) == 10
    assert min(seen.values()) >= 2, seen
