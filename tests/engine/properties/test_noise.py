"""Reach by noise against the exhaustive search. TPLAN_SEEDS sets how many."""

import copy
from collections import Counter
from functools import cache

import pytest
from support.exhaustive import Search, spare_db
from support.optima import (
    assert_auto_agrees,
    catalogues,
    claim_for,
    optimum,
    without_unroutable,
)
from support.random_noise import random_noisy_spec
from support.random_specs import seeds

from tplan.formats.spec import parse_spec
from tplan.verify.reach import reach_faults

spec_of = cache(random_noisy_spec)


# Seed 254 skips a demand that is listed twice.
@pytest.mark.parametrize("seed", sorted({*seeds(60), 254}))
def test_auto_skips_and_costs_what_the_exhaustive_search_does(seed):
    assert_auto_agrees(spec_of(seed))


def test_the_model_the_verifier_and_the_exhaustive_search_agree_on_every_route():
    verdicts = Counter()
    for document in map(spec_of, range(60)):
        spec, search = parse_spec(document), Search(document, [], False)
        written = [mode for kind in document["transponders"] for mode in kind.get("modes", [kind])]
        modes = [mode for kind in spec.transponders for mode in kind.modes]
        for _, names in search.simple_routes(("A",)):
            links = [spec.network.link_by_id[name] for name in names]
            for keys, mode in zip(written, modes, strict=True):
                spare = spare_db(document["reach"], keys, [search.links[name] for name in names])
                assert spec.reach.spare_db(mode, links) == pytest.approx(spare, abs=1e-9)
                fits = spec.reach.fits(mode, links)
                assert fits != any(reach_faults(spec.reach, mode, links, "it"))
                verdicts[fits, abs(spare) < 1e-9] += 1
    assert min(verdicts[True, True], verdicts[True, False], verdicts[False, False]) > 10


def without(key, document):
    document = copy.deepcopy(document)
    modes = [mode for kind in document["transponders"] for mode in kind.get("modes", [kind])]
    for holder in [document["reach"], *modes]:
        holder.pop(key, None)
    return document


def test_each_key_binds_in_some_seeds_and_noise_meets_every_other_feature():
    seen = Counter()
    for document in (without_unroutable(spec_of(seed)) for seed in range(60)):
        types = max(catalogues(document), key=len)
        best = optimum(document, types)
        for key in ("osnr_db", "reach_km", "penalties", "node_penalty_db", "margin_db"):
            # Without a limit on reach, larger networks have too many chains to try.
            if key in str(document) and len(document["network"]["links"]) <= 5:
                seen[key] += claim_for(optimum(without(key, document), types)) != claim_for(best)
        features = ("grooming", "installed", "protection", "spectrum", "max_latency_ms", "signal")
        seen.update({key: int(best is not None and key in str(document)) for key in features})
    assert len(seen) == 11
    assert min(seen.values()) >= 2, seen
