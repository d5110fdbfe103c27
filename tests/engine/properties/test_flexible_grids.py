"""Modes, spectrum and named designs against the exhaustive search. TPLAN_SEEDS sets how many."""

import copy
from collections import Counter
from functools import cache
from itertools import permutations

import pytest
from support.exhaustive import cheapest_plan
from support.optima import claim, claim_for, optimum
from support.planned import planned
from support.random_specs import random_flex_spec, renamed_and_reordered, seeds

from tplan.engine.costing import costed_design
from tplan.engine.growth import split_traffic
from tplan.formats.plan.lightpaths import lightpath_from_json
from tplan.formats.spec import parse_spec
from tplan.model import design_catalogues
from tplan.verify import find_faults


@cache
def by_auto(seed):
    return planned(random_flex_spec(seed))


@pytest.mark.parametrize("seed", seeds(90))
def test_auto_equals_the_exhaustive_search_and_more_types_never_cost_more(seed):
    document, designs = random_flex_spec(seed), by_auto(seed).values()
    for design in designs:
        assert claim(design) == claim_for(optimum(document, design.transponders)), design.name
    for fewer, more in permutations(designs, 2):
        if fewer.has_plan and set(fewer.transponders) <= set(more.transponders):
            assert more.cost <= fewer.cost


@pytest.mark.parametrize("seed", seeds(25))
def test_auto_is_not_swayed_by_names_or_order(seed):
    renamed = planned(renamed_and_reordered(random_flex_spec(seed), seed))
    assert list(map(claim, renamed.values())) == list(map(claim, by_auto(seed).values()))


def with_ample_spectrum(document):
    document = copy.deepcopy(document)
    del document["network"]["spectrum"]
    for path in document.get("installed", {}).get("lightpaths", []):
        for segment in path["segments"] + path.get("backup", []):
            segment["wavelengths"] = [1] * len(segment.pop("thz"))
    return document


def test_the_exhaustive_plans_verify_and_the_seeds_cover_every_feature():
    seen = Counter()
    for seed in range(120):
        document = random_flex_spec(seed)
        spec = parse_spec(document)
        name, types = max(design_catalogues(spec).items(), key=lambda entry: len(entry[1]))
        names = [kind.name for kind in types]
        found = cheapest_plan(document, names)
        seen["infeasible"] += found is None
        if found is None:
            continue
        new = list(map(lightpath_from_json, found[1]))
        design = costed_design(spec, name, [*split_traffic(spec).installed, *new])
        assert find_faults(spec, [design]) == [], seed
        assert design.cost == pytest.approx(found[0]), seed
        segments = [segment for path in new for segment in path.segments + path.backup]
        spectrum, links = spec.network.spectrum, spec.network.links
        seen["modes on a fixed grid"] += not spectrum and any(each.mode for each in segments)
        if not spectrum:
            continue
        ample = cheapest_plan(with_ample_spectrum(document), names)
        binds = ample[0] < found[0] - 1e-9
        unbound = [each for path in ample[1] for each in path["segments"] + path.get("backup", [])]
        features = {
            "spectrum binds": binds,
            "regenerates for spectrum": binds and len(segments) > len(unbound),
            "another type for spectrum": binds
            and {s.transponder for s in segments} - {s["transponder"] for s in unbound},
            "several widths": len({segment.ghz for segment in segments}) > 1,
            "several channels": any(segment.channels > 1 for segment in segments),
            "several bands": len(spectrum.bands) > 1,
            "a link's own bands": any(link.bands for link in links),
            "occupied fibre pairs": any(link.fibers > 1 and link.occupied[1:] for link in links),
            f"step {spectrum.step_ghz}": True,
            "named designs": spec.designs,
            "growth": spec.installed,
            "protection": any(path.backup for path in new),
            "racks": design.sites and "max_transponders" in document["sites"],
            "reach rules": "reach" in document,
        }
        seen.update({feature: int(bool(present)) for feature, present in features.items()})
    assert len(seen) == 18
    assert min(seen.values()) >= 3, seen
