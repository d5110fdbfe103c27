"""Seeded random specs whose reach goes by noise, mixed with every other feature."""

import math
import random

from support.awkward import awkward_on_odd_seeds
from support.exhaustive import cheapest_plan, spare_db
from support.exhaustive_grooming import cheapest_grooming
from support.random_specs import random_flex_spec, random_spec
from support.random_traffic import random_groomed_spec, random_limited_spec

_GENERATORS = [random_spec, random_spec, random_flex_spec, random_limited_spec, random_groomed_spec]
_TABLES = {
    "dispersion_ps_nm": [(2000, 0), (9000, 0.5), (14000, 2)],
    "pmd_ps": [(0, 0.1), (10, 1)],
    "pdl_db": [(1, 0.3), (2, 1), (3, 2.5)],
}


@awkward_on_odd_seeds
def random_noisy_spec(seed):
    """A link's noise has little to do with its length, so that routes rank differently by each."""
    rng = random.Random(f"noise {seed}")
    document = _GENERATORS[seed % len(_GENERATORS)].round(rng.randrange(10**9))
    document["name"] = f"noisy seed {seed}"
    links, rules = document["network"]["links"], document.setdefault("reach", {})
    signals = rng.choice([[], [], ["32 GBd", "63 GBd"]])
    penalised = [key for key in _TABLES if rng.random() < 0.3]
    for link in links:
        figures = {signal: rng.choice([19, 21, 23, 26, 30]) for signal in signals}
        link["osnr_db"] = (
            figures if figures and rng.random() < 0.8 else rng.choice([19, 22, 25, 30])
        )
        own = rng.choice([4, 17]) * link["km"], rng.choice([0, 3, 6]), rng.choice([0, 0.5, 1.5])
        link |= {key: value for key, value in zip(_TABLES, own, strict=True) if key in penalised}
    for key, values in {"margin_db": [1, 2], "node_penalty_db": [0.3, 1]}.items():
        rules |= {key: rng.choice(values)} if rng.random() < 0.4 else {}
    for key, value in {"pmd_ps": 3, "pdl_db": 1}.items():
        rules |= {f"node_{key}": value} if key in penalised and rng.random() < 0.6 else {}
    for kind in document["transponders"]:
        for mode in kind.get("modes", [kind]):
            if rng.random() < 0.85:
                _add_receiver(rng, mode, rules, links, signals, penalised)
    if document.pop("installed", None):
        _install_last_year(rng, document)
    return document


def _add_receiver(rng, mode, rules, links, signals, penalised):
    mode |= {"signal": rng.choice(signals)} if signals else {}
    mode |= {"tx_osnr_db": rng.choice([26, 35])} if rng.random() < 0.4 else {}
    tables = {key: _TABLES[key] for key in penalised if rng.random() < 0.8}
    if tables:
        mode["penalties"] = {k: [{"at": at, "db": db} for at, db in tables[k]] for k in tables}
    # It needs just what some links leave, or a little more or less.
    left = spare_db(rules, mode | {"osnr_db": 0}, rng.sample(links, min(len(links), 2)))
    mode["osnr_db"] = 15 if math.isinf(left) else min(left, 19) + rng.choice([0, 0, 0.01, -1, -2])
    if rng.random() < 0.5:
        del mode["reach_km"]
    else:
        mode["reach_km"] += rng.choice([0, 200, 400])


def _install_last_year(rng, document):
    old = document | {"demands": [rng.choice(document["demands"]) | {"count": 1}]}
    designs = document.get("designs", [{"transponders": [document["transponders"][0]["name"]]}])
    types = designs[0]["transponders"][:1]
    if "grooming" in document:
        if found := cheapest_grooming(old, types):
            document["installed"] = {key: found[1][key] for key in ("lightpaths", "services")}
    elif found := cheapest_plan(old, types):
        document["installed"] = {"lightpaths": found[1]}
