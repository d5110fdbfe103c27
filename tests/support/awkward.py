"""Restate a spec in decimals that doubles cannot hold, such as 10.7 Gb/s and 303.9 km."""

import functools
import random
from decimal import Decimal

# Keys of one group are scaled alike, so that what just fitted before still just fits.
_FACTORS = {
    ("gbps",): ["0.107", "0.107", "1.118", "0.0123", "0.007"],
    ("km", "reach_km", "node_penalty_km", "max_latency_ms", "span_km", "max_detour_km"): [
        "1.013",
        "0.7",
        "0.333",
    ],
    ("cost", "hub_cost", "fiber_cost", "rent", "fiber_rent"): ["1.07", "0.1", "8123.45"],
}


def with_awkward_decimals(document, seed):
    rng = random.Random(f"awkward {seed}")
    factors = {}
    for keys, choices in _FACTORS.items():
        factors |= dict.fromkeys(keys, Decimal(rng.choice(choices)))
    factors["cost_per_gbps"] = round(factors["cost"] / factors["gbps"], 2)
    document = _scaled(document, factors)
    # Slower modes make quotients of 3, 6 and 12, where a division of doubles comes out too high.
    if "installed" not in document and rng.random() < 0.5:
        modes = [mode for kind in document["transponders"] for mode in kind.get("modes", [kind])]
        rates = [demand["gbps"] for demand in document["demands"] if "gbps" in demand]
        third = Decimal(str(max(rates, default=1))) / 3
        if rates and third == round(third, 6):
            rng.choice(modes)["gbps"] = float(third)
    return document


def awkward_on_odd_seeds(generator):
    """The generator's own specs stay at hand as `round`, for others to build on."""

    @functools.wraps(generator)
    def generate(seed, *arguments, **named):
        document = generator(seed, *arguments, **named)
        return with_awkward_decimals(document, seed) if seed % 2 else document

    generate.round = generator
    return generate


def _scaled(value, factors, key=None):
    if isinstance(value, dict):
        return {name: _scaled(each, factors, name) for name, each in value.items()}
    if isinstance(value, list):
        return [_scaled(each, factors) for each in value]
    return float(Decimal(str(value)) * factors[key]) if key in factors else value
