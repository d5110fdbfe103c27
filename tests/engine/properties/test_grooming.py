"""Grooming against the exhaustive search. TPLAN_SEEDS sets how many."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest
from support.exhaustive_grooming import cheapest_grooming
from support.optima import (
    assert_auto_agrees,
    optimum,
    without_unroutable,
)
from support.planned import planned
from support.random_specs import seeds
from support.random_traffic import random_groomed_spec

from tplan.formats.plan.designs import design_from_json
from tplan.formats.spec import parse_spec
from tplan.formats.spec.convert import to_spec
from tplan.model import design_catalogues
from tplan.model.costs import regenerating_nodes
from tplan.verify import find_faults

spec_of = cache(random_groomed_spec)


@pytest.mark.parametrize("seed", seeds(40))
def test_auto_skips_and_costs_what_the_exhaustive_search_does(seed):
    assert_auto_agrees(spec_of(seed))


@pytest.mark.parametrize("seed", [439, 485])
def test_a_plan_that_pays_only_for_switching_is_proven(seed):
    assert_auto_agrees(spec_of(seed))


def groomed_at(place, document):
    return document | {"grooming": document["grooming"] | {"at": place}}


@pytest.mark.parametrize("seed", seeds(15))
def test_hubs_never_cost_more_than_ends_nor_ends_more_than_no_grooming(seed):
    # All three must carry the same traffic, from the same start.
    hubs = groomed_at("hubs", spec_of(seed))
    hubs = {key: value for key, value in hubs.items() if key not in ("installed", "unroutable")}
    hubs = with_ample_room(hubs)
    plain = {key: value for key, value in hubs.items() if key != "grooming"}
    plain["network"] = hubs["network"] | {"nodes": without_key("hub", hubs["network"]["nodes"])}
    plans = (planned(each).values() for each in (hubs, groomed_at("ends", hubs), plain))
    for designs in zip(*plans, strict=True):
        costs = [round(design.cost, 6) if design.has_plan else math.inf for design in designs]
        assert costs == sorted(costs), designs[0].name


def without_key(key, entries):
    return [{k: v for k, v in entry.items() if k != key} for entry in entries]


def with_ample_room(document):
    """For a spec with nothing installed."""
    network = document["network"]
    links = [link | {"fibers": 20} for link in network["links"]]
    return document | {
        "network": network | {"links": links},
        "sites": {"cost": document["sites"]["cost"]},
    }


def test_the_exhaustive_plans_verify_and_the_seeds_cover_every_feature():
    seen = Counter()
    for seed in range(60):
        parse_spec(spec_of(seed))
        document = without_unroutable(spec_of(seed))
        spec = to_spec(document)
        name, types = max(design_catalogues(spec).items(), key=lambda entry: len(entry[1]))
        names = [kind.name for kind in types]
        found = cheapest_grooming(document, names)
        seen["skips"] += document != spec_of(seed)
        seen["infeasible"] += found is None
        if found is None:
            continue
        head = {"name": name, "transponders": names, "status": "feasible", "lower_bound": 0}
        design = design_from_json(head | found[1] | {"cost": found[0]})
        design = replace(design, sites=tuple(regenerating_nodes(design.lightpaths)))
        assert find_faults(spec, [design]) == [], seed
        paths, new = design.lightpaths, [each for each in design.services if not each.installed]
        riders = Counter(place for each in design.services for place in each.lightpaths)
        rides = [(each, paths[place]) for each in new for place in each.lightpaths]
        features = {
            "hubs": design.hubs,
            "sharing": max(riders.values(), default=0) > 1,
            "side by side": len({path.requirement.ends for path in paths if not path.installed})
            < len(paths) - len(spec.installed),
            "room binds": not spec.installed
            and optimum(with_ample_room(document), names) < found[0] - 1e-9,
            "protection": any(path.backup for path in paths),
            "better protected than asked": any(s.protection != p.protection for s, p in rides),
            "latency": any(each.max_latency_ms is not None for each in new),
            "avoid": any(each.avoid for each in new),
            "spare capacity": any(path.installed for _, path in rides),
            "services stay": len(new) < len(design.services),
            "services go": len(design.services) - len(new) < len(spec.installed_services),
            "sites": design.sites,
            "spectrum": spec.network.spectrum,
            "modes": any(path.segments[0].mode for path in paths),
        }
        seen.update({feature: int(bool(present)) for feature, present in features.items()})
    assert len(seen) == 16
    assert min(seen.values()) >= 3, seen
