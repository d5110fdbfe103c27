"""Seeded random specs, small enough for the exhaustive search, that mix every feature."""

import copy
import os
import random
from itertools import combinations

from support.exhaustive import cheapest_plan


def seeds(default):
    """Set TPLAN_SEEDS=2000 to try more seeds, or TPLAN_SEEDS=500:600 for a range."""
    return range(*map(int, os.environ.get("TPLAN_SEEDS", str(default)).split(":")))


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
    if rng.random() < 0.5:
        document["sites"]["max_transponders"] = rng.choice([2, 3, 4, 4, 5, 6, 8])
    if rng.random() < 0.3:
        document["reach"] = {
            "margin_percent": rng.choice([0, 10, 20]),
            "node_penalty_km": rng.choice([0, 50, 100]),
        }
    if growth:
        _install_last_year(rng, document, _demands(rng, network, rates, protection)[0])
    return document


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


def _demands(rng, network, rates, protection):
    pairs = list(combinations((node["id"] for node in network["nodes"]), 2))
    neighbours = [{link["from"], link["to"]} for link in network["links"]]
    # Distant pairs are the ones that need sites.
    weights = [1 if set(pair) in neighbours else 6 for pair in pairs]
    demands = []
    lightpaths_left = rng.choice([2, 3] if rates or protection else [2, 3, 3, 4, 4, 5])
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
