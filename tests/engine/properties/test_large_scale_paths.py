"""The code that only large specs reach, forced on for tiny ones. TPLAN_SEEDS sets how many."""

import random
from collections import Counter
from dataclasses import fields

import pytest
from support.optima import optimum, unroutable, without_unroutable
from support.planned import planned_and_skipped
from support.random_buildable import random_buildable_spec
from support.random_line import random_line_spec
from support.random_noise import random_noisy_spec
from support.random_specs import random_flex_spec, random_spec, seeds
from support.random_traffic import random_groomed_spec, random_limited_spec
from support.random_years import random_years_spec

from tplan.engine.auto.parameters import SIZES

GENERATORS = [
    random_spec,
    random_flex_spec,
    random_limited_spec,
    random_groomed_spec,
    random_noisy_spec,
    random_line_spec,
    random_buildable_spec,
    random_years_spec,
]
# Each entry is forced on or left alone as one, since some paths hide others.
FORCED = [
    {"max_dense_nodes": 0, "dense_nodes_per_commodity": 0},
    {"max_array_sums": 0},
    {"max_interpreted_steps": 0},
    {"max_table_cells": 1, "cached_cells": 1, "sources_at_once": 2, "commodities_at_once": 2},
    {"max_sites_opened_singly": 0, "max_columns_reopened": 0},
    {"max_linking_rows": -1},
    {"min_lightpaths_rationed": 0},
    {"max_mip_variables": 0, "max_service_sets": 0},
    {"max_packing_cells": 0, "max_paused_cells": -1},
    {"max_packings_per_pair": 0},
    {"max_ends_arcs": 0},
    {"max_hub_bound_work": 0},
    {"max_overload_flows": 0},
    {"max_levels": 3},
    {"max_load_cells": 3},
]
SEEDS = seeds(24)
BATCH = 24


def test_every_threshold_is_forced():
    assert {name for entry in FORCED for name in entry} == {each.name for each in fields(SIZES)}


def check(generator, seed, seen):
    document, rng = generator(seed), random.Random(seed)
    with pytest.MonkeyPatch.context() as patch:
        for entry in FORCED:
            if seed % 8 < 2 or rng.random() < 0.5 or "max_service_sets" in entry:
                for name, value in entry.items():
                    patch.setattr(SIZES, name, value)
        designs, skipped = planned_and_skipped(document, rounds=1 if "years" in document else 2)
    # Without the exact models, a demand may stay in for lack of a verdict. None may be left out.
    assert len(skipped) <= len(unroutable(document)), seed
    is_whole = len(skipped) == len(unroutable(document))
    for design in designs.values():
        best = optimum(without_unroutable(document), design.transponders) if is_whole else None
        if design.has_plan:
            assert design.lower_bound <= best * (1 + 1e-9) + 1e-9, (seed, design.name)
            assert design.cost >= best * (1 - 1e-9), (seed, design.name)
            seen["cheapest"] += design.cost == pytest.approx(best)
        else:
            assert design.status == "unknown" or best is None, (seed, design.name)
        seen["feasible"] += best is not None
        seen["planned"] += design.has_plan


@pytest.mark.parametrize("first", SEEDS[::BATCH])
@pytest.mark.parametrize("generator", GENERATORS)
def test_the_methods_for_large_networks_bracket_the_optimum(generator, first):
    seen = Counter()
    batch = range(first, min(first + BATCH, SEEDS.stop))
    # Each year is a search of its own.
    for seed in batch[1::3] if generator is random_years_spec else batch:
        check(generator, seed, seen)
    assert seen["planned"] >= max(1, 0.8 * seen["feasible"]), seen
    assert seen["cheapest"] >= 0.6 * seen["feasible"], seen
