"""Seeded random specs, small enough for the exhaustive search, that mix every feature."""

import copy
import os
import random
from itertools import combinations

from support.awkward import awkward_on_odd_seeds
from support.exhaustive import cheapest_plan


def seeds(default):
    """Set TPLAN_SEEDS=2000 to try more seeds, or TPLAN_SEEDS=500:600 for a range."""
    return range(*map(int, os.environ.get("TPLAN_SEEDS", str(default)).split(":")))


@awkward_on_odd_seeds
def random_spec(seed, operator_features=True):
    """A spec as JSON. Without operator features it has no line rates, protection or growth."""
    rng = random.Random(seed)
    rates, protection, growth = (operator_features and rng.random() < 0.3 for _ in range(3))
    names = list("ABCDEF"[: rng.choice([3, 4, 5, 5, 5, 6])])
    network = _network(rng, names, roomy=rates or protection, ring=protection)
    document = {
        "version": 1,
        "name": f"seed {seed}",
        "network": network,
        "transponders": _transponders(rng, rates),
        "sites": {"cost": rng.choice([0, 1, 5, 20, 20])},
        "demands": _demands(rng, network, rates, protection),
    }
    _add_rules(rng, document, growth, rates, protection)
    return document


@awkward_on_odd_seeds
def random_flex_spec(seed):
    """A spec with modes, most often on a flexible grid that is only a few channels wide."""
    rng = random.Random(f"flex {seed}")
    rates, protection, growth = (rng.random() < share for share in (0.6, 0.2, 0.25))
    names = list("ABCDE"[: rng.choice([3, 4, 4] if protection else [3, 4, 4, 4, 5])])
    network = _network(rng, names, roomy=rates or protection, ring=protection)
    # Modes multiply the ways to serve a lightpath, so there are fewer routes and lightpaths.
    del network["links"][len(names) + 1 :]
    step = rng.choice([12.5, 12.5, 25, 50])
    if rng.random() < 0.85:
        _add_spectrum(rng, network, step, roomy=rates or protection)
    types = [_type_with_modes(rng, n, step, rates) for n in range(1, rng.choice([2, 3, 3, 3, 4]))]
    document = {
        "version": 1,
        "name": f"flex seed {seed}",
        "network": network,
        "transponders": types,
        "sites": {"cost": rng.choice([0, 1, 1, 5, 20])},
        "demands": _demands(rng, network, rates, protection, most=4),
    }
    if rng.random() < 0.35:
        choices = [c for size in (1, 2, 3) for c in combinations([t["name"] for t in types], size)]
        document["designs"] = [
            {"name": f"Choice {number}", "transponders": rng.sample(chosen, len(chosen))}
            for number, chosen in enumerate(rng.choices(choices, k=rng.choice([1, 2, 3])), 1)
        ]
    _add_rules(rng, document, growth, rates, protection)
    return document


def _add_spectrum(rng, network, step, roomy):
    def thz(ghz):
        return round(193.1 + ghz / 1000, 6)

    slots = rng.choice([6, 7, 8, 9, 10] if roomy else [4, 5, 6, 7, 8])
    cut = rng.randint(2, slots - 2)
    low = edge = 6.25 * rng.randint(-300, 300)
    bands = []
    for name, size in rng.choice([[("C", slots)], [("L", cut), ("C", slots - cut)]]):
        # A band may end in part of a slot, and may touch the next.
        top = edge + size * step + rng.choice([0, 0, 6.25])
        bands.append({"name": name, "from_thz": thz(edge), "to_thz": thz(top)})
        edge = top + rng.choice([0, 0, 6.25, step])
    rng.shuffle(bands)
    network["spectrum"] = {"bands": bands} | ({} if step == 12.5 else {"step_ghz": step})
    network.pop("wavelengths", None)
    for link in network["links"]:
        link.pop("wavelengths", None)
        if rng.random() < 0.15:
            link["bands"] = [rng.choice(bands)["name"]]
        start = low + step * rng.randrange(slots)
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2] if "fibers" not in link else [0, 1, 2, 3])):
            start += rng.choice([0, 0, -4, 3, step, -2 * step])
            end = start + rng.choice([step, step, 2 * step, 5])
            link.setdefault("occupied", []).append({"from_thz": thz(start), "to_thz": thz(end)})


def _type_with_modes(rng, number, step, rates):
    """Reach takes width or rate, and a dearer type is often narrower."""
    modes = []
    for name in "abc"[: rng.choice([1, 2, 2, 3])]:
        width = rng.choice([2, 3, 3, 4] if number == 1 else [1, 2, 2, 3])
        gbps = rng.choice([200, 400, 400])
        reach = 200 + 100 * width + rng.choice([0, 100, 200, 300]) + (200 if gbps == 200 else 0)
        ghz = width * step - rng.choice([0, 0, 5])
        modes.append(
            {"name": name, "reach_km": reach, "ghz": ghz} | ({"gbps": gbps} if rates else {})
        )
    kind = {"name": f"type-{number}", "cost": rng.choice([0, 0.7, 1, 1, 1, 1.5]) + (number - 1) / 2}
    return modes[0] | kind if len(modes) == 1 and rng.random() < 0.7 else kind | {"modes": modes}


def _add_rules(rng, document, growth, rates, protection):
    """Racks, margins and last year's lightpaths."""
    if rng.random() < 0.5:
        document["sites"]["max_transponders"] = rng.choice([2, 3, 4, 4, 5, 6, 8])
    if rng.random() < 0.3:
        document["reach"] = {
            "margin_percent": rng.choice([0, 10, 20]),
            "node_penalty_km": rng.choice([0, 50, 100]),
        }
    if growth:
        other_demand = _demands(rng, document["network"], rates, protection)[0]
        _install_last_year(rng, document, other_demand)


def renamed_and_reordered(document, seed):
    """The same problem with other node names, and nodes, links and demands in another order."""
    rng = random.Random(seed)
    document = copy.deepcopy(document)
    network = document["network"]
    old = [node["id"] for node in network["nodes"]]
    new = dict(zip(old, rng.sample(["Umeå", "Łódź", "9", "10", "a b", "A"], len(old)), strict=True))
    lightpaths = document.get("installed", {}).get("lightpaths", [])
    for node in network["nodes"]:
        node["id"] = new[node["id"]]
    for entry in network["links"] + document["demands"]:
        entry["from"], entry["to"] = rng.sample([new[entry["from"]], new[entry["to"]]], 2)
    for lightpath in lightpaths:
        lightpath["from"], lightpath["to"] = new[lightpath["from"]], new[lightpath["to"]]
        for segment in lightpath["segments"] + lightpath.get("backup", []):
            segment["route"] = [new[node] for node in segment["route"]]
    for entries in (network["nodes"], network["links"], document["demands"]):
        rng.shuffle(entries)
    return document


def _network(rng, names, roomy, ring):
    order = rng.sample(names, len(names))
    if ring or rng.random() < 0.6:
        pairs = list(zip(order, order[1:] + order[:1], strict=True))
    else:
        pairs = [(rng.choice(order[:place]), order[place]) for place in range(1, len(order))]
    # An extra link between nodes that are already joined is a parallel link.
    pairs += rng.choices(list(combinations(names, 2)), k=rng.choice([0, 1, 1, 2, 2]))
    network = {
        "nodes": [_node(rng, name) for name in names],
        "links": [_link(rng, f"L{number}", *pair) for number, pair in enumerate(pairs, 1)],
    }
    if rng.random() < 0.65:
        network["wavelengths"] = rng.choice([2, 3, 4, 4] if roomy else [1, 2, 2, 2, 3, 3])
    return network


def _node(rng, name):
    if rng.random() < 0.75:
        return {"id": name}
    rules = [
        {"allowed": False},
        {"cost": rng.choice([0, 2.5, 40])},
        {"max_transponders": rng.choice([0, 2, 3, 8])},
    ]
    return {"id": name, "site": rng.choice(rules)}


def _link(rng, name, source, target):
    km = rng.choice([0, 100, 200, 300, 300, 400, 400, 500])
    link = {"id": name, "from": source, "to": target, "km": km}
    if rng.random() < 0.15:
        link["fibers"] = 2
    if rng.random() < 0.15:
        link["wavelengths"] = rng.choice([1, 2, 3])
    if rng.random() < 0.2:
        link["srlg"] = rng.sample(["duct", "bridge"], rng.choice([1, 1, 2]))
    return link


def _transponders(rng, rates):
    reaches = rng.sample([400, 500, 500, 550, 600, 800], rng.choice([1, 2, 2, 2, 3]))
    costs = rng.choices([0, 0.7, 1, 1, 1.5, 2, 4], k=len(reaches))
    if rng.random() < 0.8:
        reaches, costs = sorted(reaches), sorted(costs)
    return [
        {"name": f"type-{number}", "reach_km": reach, "cost": cost}
        | ({"gbps": rng.choice([200, 400, 400])} if rates else {})
        for number, (reach, cost) in enumerate(zip(reaches, costs, strict=True), 1)
    ]


def _demands(rng, network, rates, protection, most=5):
    pairs = list(combinations((node["id"] for node in network["nodes"]), 2))
    neighbours = [{link["from"], link["to"]} for link in network["links"]]
    # Distant pairs are the ones that need sites.
    weights = [1 if set(pair) in neighbours else 6 for pair in pairs]
    demands = []
    lightpaths_left = min(most, rng.choice([2, 3] if rates or protection else [2, 3, 3, 4, 4, 5]))
    while lightpaths_left:
        source, target = rng.sample(rng.choices(pairs, weights)[0], 2)
        count = min(rng.choice([1, 1, 1, 2]), lightpaths_left)
        demand = {"from": source, "to": target, "count": count}
        if rates and rng.random() < 0.8:
            demand["gbps"] = rng.choice([100, 300, 400, 400, 600])
        if protection and rng.random() < 0.6:
            demand["protection"] = rng.choice(["link", "node"])
        demands.append(demand)
        lightpaths_left -= count
    return demands


def _install_last_year(rng, document, other_demand):
    """Plan some of today's traffic and one other demand, which may since have gone."""
    old_demands = [rng.choice(document["demands"]) | {"count": 1}, other_demand]
    old_type = rng.choice(document["transponders"])["name"]
    last_year = cheapest_plan(document | {"demands": old_demands}, [old_type])
    if last_year:
        document["installed"] = {"lightpaths": last_year[1]}
        if rng.random() < 0.6:
            document["demands"].append(other_demand)
