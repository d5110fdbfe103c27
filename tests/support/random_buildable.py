"""Seeded random specs with `max_channels` and `max_detour_km`, mixed with every other feature."""

import random
from itertools import permutations

from support.awkward import awkward_on_odd_seeds
from support.exhaustive_grooming import GroomingSearch
from support.random_line import install_last_year, random_line_spec
from support.random_noise import random_noisy_spec
from support.random_specs import random_flex_spec, random_spec
from support.random_traffic import random_groomed_spec, random_limited_spec

_GENERATORS = [
    random_groomed_spec,
    random_flex_spec,
    random_groomed_spec,
    random_line_spec,
    random_groomed_spec,
    random_limited_spec,
    random_noisy_spec,
    random_groomed_spec,
    random_spec,
]


@awkward_on_odd_seeds
def random_buildable_spec(seed):
    """The limits are near what the traffic would use without them."""
    rng = random.Random(f"buildable {seed}")
    while True:
        document = _GENERATORS[seed % len(_GENERATORS)].round(rng.randrange(10**9))
        has_rates = document["demands"] != "full-mesh" and "gbps" in document["demands"][0]
        if has_rates and len(document["network"]["nodes"]) <= 5:
            break
    document["name"] = f"buildable seed {seed}"
    grows = document.pop("installed", None)
    for kind in document["transponders"]:
        if rng.random() < 0.7:
            kind["max_channels"] = rng.choice([1, 1, 2])
    if document.get("grooming", {}).get("at") == "hubs" and rng.random() < 0.7:
        search = GroomingSearch(document, [])
        detours = map(search.detour_km, permutations(search.optical.sites, 3))
        exactly = rng.choice([km for km in detours if km < 1e9] or [0])
        document["grooming"]["max_detour_km"] = max(exactly - rng.choice([0, 0, 1]), 0)
    if grows:
        install_last_year(rng, document)
    return document
