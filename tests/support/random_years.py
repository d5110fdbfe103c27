"""Seeded random specs of two or three years, mixed with every other feature."""

import random

from support.awkward import awkward_on_odd_seeds
from support.exhaustive_years import dated
from support.random_buildable import random_buildable_spec
from support.random_line import random_line_spec
from support.random_noise import random_noisy_spec
from support.random_specs import random_flex_spec, random_spec
from support.random_traffic import random_groomed_spec, random_limited_spec

_GENERATORS = [
    random_line_spec,
    random_groomed_spec,
    random_spec,
    random_line_spec,
    random_buildable_spec,
    random_flex_spec,
    random_line_spec,
    random_groomed_spec,
    random_limited_spec,
    random_line_spec,
    random_noisy_spec,
]


@awkward_on_odd_seeds
def random_years_spec(seed):
    """Running costs are about as large as prices, so that it matters when a thing is bought."""
    rng = random.Random(f"years {seed}")
    while True:
        document = _GENERATORS[seed % len(_GENERATORS)].round(rng.randrange(10**9))
        most = (
            4 if "line" in document else 5
        )  # The exhaustive search tries every year for each band.
        if len(document["network"]["nodes"]) <= most and document["demands"] != "full-mesh":
            _add_years(rng, document)
            if sum(each["count"] for each in dated(document, document["demands"])) <= most:
                return document | {"name": f"years seed {seed}"}


def _add_years(rng, document):
    terms = {
        "growth_percent": [22.5, 30, 50],
        "discount_percent": [7.5, 10, 60],
        "price_fall_percent": [12, 30, 100],
        "support_percent": [6, 40],
        "cost_per_kwh": [0.0004, 0.002],
    }
    last = rng.choice([2028, 2028, 2029])
    document["years"] = {"first": 2027, "last": last} | _some(rng, terms, 0.55)
    for demand in document["demands"]:
        demand |= _some(rng, {"year": [2027, 2028, last, last]}, 0.6)
        demand |= _some(rng, {"growth_percent": [0, 100]}, 0.15)
    for kind in document["transponders"]:
        kind |= _some(rng, {"watts": [20, 170]}, 0.6)
    document["sites"] |= _some(rng, {"rent": [0.3, 4]}, 0.5)
    for node in document["network"]["nodes"]:
        if rng.random() < 0.1:
            node["site"] = node.get("site", {}) | {"rent": rng.choice([0, 9])}
    if line := document.get("line"):
        line |= _some(rng, {"fiber_rent_per_km": [0.001, 0.004]}, 0.6)
        line |= {"degree": line.get("degree", {}) | _some(rng, {"watts": [50]}, 0.5)}
        for link in document["network"]["links"]:
            link |= _some(rng, {"fiber_rent": [0, 3]}, 0.1)


def _some(rng, choices, share):
    return {key: rng.choice(values) for key, values in choices.items() if rng.random() < share}
