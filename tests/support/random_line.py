"""Seeded random specs with a line system, mixed with every other feature."""

import random

from support.awkward import awkward_on_odd_seeds
from support.exhaustive import Search
from support.exhaustive_grooming import cheapest_grooming
from support.random_noise import random_noisy_spec
from support.random_specs import random_flex_spec, random_spec
from support.random_traffic import random_groomed_spec, random_limited_spec

_GENERATORS = [
    random_spec,
    random_flex_spec,
    random_limited_spec,
    random_flex_spec,
    random_groomed_spec,
    random_spec,
    random_noisy_spec,
]


@awkward_on_odd_seeds
def random_line_spec(seed):
    """A green field, an upgrade or some of each, where a band costs about as much as a site."""
    rng = random.Random(f"line {seed}")
    while True:
        document = _GENERATORS[seed % len(_GENERATORS)].round(rng.randrange(10**9))
        network = document["network"]
        if len(network["nodes"]) <= 5 and len(network["links"]) <= 6:
            break
    document["name"] = f"line seed {seed}"
    document.pop("installed", None)
    keys = {
        "dark_fibers": rng.choice([1, 1, 1, 2]),
        "fiber_cost_per_km": rng.choice([0.001, 0.005, 0.02]),
        "span_km": rng.choice([100, 150]),
        "amplifier": {"cost": rng.choice([0.1, 0.3])},
        "degree": {"cost": rng.choice([0.2, 0.5, 2])},
    }
    document["line"] = {key: value for key, value in keys.items() if rng.random() < 0.85}
    bands = network.get("spectrum", {}).get("bands", [])
    for band in bands:
        band |= {"lit": False} if rng.random() < 0.4 else {}
        band |= {"cost_factor": rng.choice([0, 0.5, 1.2])} if rng.random() < 0.4 else {}
    if not bands and rng.random() < 0.6:
        network["wavelengths"] = rng.choice([1, 1, 2])
    share_dark = rng.choice([0, 0, 0.4, 1])
    for link in network["links"]:
        link |= {"fibers": 0} if rng.random() < share_dark else {}
        own = {"dark_fibers": [0, 1, 2], "fiber_cost": [0, 1, 7.5], "amplifiers": [0, 9]}
        own |= {"dark_bands": [[], [bands[0]["name"]]]} if bands else {}
        link |= {key: rng.choice(values) for key, values in own.items() if rng.random() < 0.15}
    if rng.random() < 0.3:
        install_last_year(rng, document)
    return document


def cheapest_design(document, types):
    """The least cost and the design as JSON, or None."""
    if "grooming" in document:
        return cheapest_grooming(document, types)
    search = Search(document, types, False)
    found = search.run()
    return found and (found[0], {"lightpaths": found[1], "lit": search.lit})


def install_last_year(rng, document):
    old = document | {"demands": [rng.choice(document["demands"]) | {"count": 1}]}
    if found := cheapest_design(old, [document["transponders"][0]["name"]]):
        document["installed"] = {key: value for key, value in found[1].items() if key != "hubs"}
