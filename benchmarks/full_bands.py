"""Makes the two hardest kinds of spec from the CORONET examples. Each nearly fills its band."""

import json
import random
from itertools import combinations
from pathlib import Path
from typing import Any

Document = dict[str, Any]

_SPECS = Path(__file__).resolve().parents[1] / "specs"


def full_hubs() -> Document:
    """Services of 10 and 100 Gb/s on 500 pairs, half of them protected, with 48 wavelengths."""
    document, rng = _example("coronet"), random.Random(0)
    document["demands"] = [
        demand
        | {"gbps": rng.choice([10, 100]), "count": rng.randint(1, 3)}
        | ({"protection": "link"} if number % 2 else {})
        for number, demand in enumerate(_pairs(document, rng, 500))
    ]
    document["network"]["wavelengths"] = 48
    document["sites"].pop("max_transponders", None)
    types = [kind["name"] for kind in document["transponders"]]
    return document | {
        "grooming": {"at": "hubs", "hub_cost": 40_000},
        "designs": [{"name": "mixed", "transponders": types}],
    }


def full_noise() -> Document:
    """380 demands of 100 to 400 Gb/s in the C band, with reach by noise."""
    document, rng = _example("coronet-noise"), random.Random(0)
    pairs = _pairs(document, rng, 380)
    return document | {"demands": [d | {"gbps": rng.choice([100, 200, 400])} for d in pairs]}


def _example(name: str) -> Any:
    document = json.loads((_SPECS / f"{name}.json").read_bytes())
    return {key: value for key, value in document.items() if key not in ("$schema", "sweeps")}


def _pairs(document: Document, rng: random.Random, count: int) -> list[Document]:
    nodes = [node["id"] for node in document["network"]["nodes"]]
    return [{"from": a, "to": b} for a, b in rng.sample(list(combinations(nodes, 2)), count)]
