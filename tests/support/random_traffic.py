"""Seeded random specs with limits on demands and with grooming, mixed with every other feature."""

import random
from itertools import combinations

from support.awkward import awkward_on_odd_seeds
from support.exhaustive import MS_PER_KM, cheapest_plan
from support.exhaustive_grooming import cheapest_grooming
from support.random_specs import random_flex_spec, random_spec


@awkward_on_odd_seeds
def random_limited_spec(seed):
    """A spec of the other generators, with limits close to what its routes can do."""
    rng = random.Random(f"limits {seed}")
    # Limits can only bind where there is a plan without them and a choice of routes.
    while True:
        document = rng.choice([random_spec, random_flex_spec]).round(rng.randrange(10**9))
        network = document["network"]
        if len(network["nodes"]) <= min(5, len(network["links"])):
            free = cheapest_plan(document, [kind["name"] for kind in document["transponders"]])
            if free or rng.random() < 0.1:
                break
    document["name"] = f"limited seed {seed}"
    grows = document.pop("installed", None)
    for demand in document["demands"]:
        if rng.random() < 0.7:
            ends = {demand["from"], demand["to"]}
            used = [
                path for path in (free[1] if free else ()) if {path["from"], path["to"]} == ends
            ]
            demand |= _limits(rng, network, demand, used[:1])
    if rng.random() < 0.6:
        document["unroutable"] = "skip"
    if grows:
        old = [_perhaps_unlimited(rng, each) | {"count": 1} for each in document["demands"][-2:]]
        if last_year := cheapest_plan(document | {"demands": old}, [_a_type(rng, document)]):
            document["installed"] = {"lightpaths": last_year[1]}
    return document


@awkward_on_odd_seeds
def random_groomed_spec(seed):
    """Three or four nodes, and two to four services that are small or awkward to pack."""
    rng = random.Random(f"grooming {seed}")
    protection, limits, growth = (rng.random() < share for share in (0.3, 0.35, 0.3))
    document = _small_rated_spec(rng, ring=protection)
    document["name"] = f"groomed seed {seed}"
    network = document["network"]
    # Small services round a triangle call for a hub, and large ones on few pairs for a split.
    triangle = rng.random() < 0.5
    document["grooming"] = {
        "at": "hubs" if triangle else rng.choice(["ends", "hubs"]),
        "hub_cost": rng.choice([0, 0.3, 0.3, 0.3, 1, 3]),
    } | rng.choice([{}, {"cost_per_gbps": 0.001}, {"cost_per_gbps": 0.004}])
    for node in network["nodes"]:
        if rng.random() < 0.2:
            node["hub"] = rng.choice([{"allowed": False}, {"cost": 0.1}, {"cost": 8}])
    pairs = list(combinations([node["id"] for node in network["nodes"]], 2))
    if triangle:
        pairs = list(combinations([node["id"] for node in rng.sample(network["nodes"], 3)], 2))
        rates = rng.choice([[2.5, 10, 40], [10, 40, 100]])
        counts = rng.choice([[1, 1, 1], [1, 1, 1], [1, 2, 1], [1, 1, 1, 1]])
    else:
        pairs, rates = rng.sample(pairs, rng.choice([1, 1, 2])), [100, 100, 150, 200, 300]
        counts = rng.choice([[1, 1], [2, 1], [1, 1, 1], [1, 2, 1], [3, 1]])
        _tighten(rng, document)
        # Distant pairs are the ones that need sites.
        pairs[0] = max(
            combinations([node["id"] for node in network["nodes"]], 2),
            key=lambda pair: min(_route_lengths(network["links"], *pair)),
        )

    def demand_between(pair, count):
        demand = dict(zip(("from", "to"), rng.sample(pair, 2), strict=True))
        demand |= {"gbps": rng.choice(rates), "count": count}
        if protection and rng.random() < 0.5:
            demand["protection"] = rng.choice(["link", "link", "node"])
        return demand | (_limits(rng, network, demand) if limits and rng.random() < 0.6 else {})

    demands = [demand_between(pairs[n % len(pairs)], count) for n, count in enumerate(counts)]
    document["demands"] = demands
    if rng.random() < 0.4:
        document["unroutable"] = "skip"
    if growth:
        old = [each | {"count": rng.choice([1, 1, 2])} for each in demands[: rng.choice([1, 2])]]
        _install_services(rng, document, [*old, demand_between(rng.choice(pairs), 1)])
    return document


def _small_rated_spec(rng, ring):
    while True:
        document = rng.choice([random_spec, random_flex_spec]).round(rng.randrange(10**9))
        nodes, links = document["network"]["nodes"], document["network"]["links"]
        if len(nodes) <= 4 and len(nodes) * ring <= len(links) <= 5:
            break
    document.pop("installed", None)
    del document["transponders"][2:]
    if "designs" in document:
        document["designs"] = [{"name": "First", "transponders": ["type-1"]}]
    for kind in document["transponders"]:
        kind["cost"] = kind["cost"] or 1
        for mode in kind.get("modes", [kind]):
            mode["gbps"] = rng.choice([100, 200, 200, 400, 400])
    return document


def _tighten(rng, document):
    """Few channels, small racks, and a fast type that is cheaper only when it is nearly full."""
    document["sites"] = {"cost": rng.choice([0, 1]), "max_transponders": rng.choice([2, 4, 4, 6])}
    if "spectrum" not in document["network"]:
        document["network"]["wavelengths"] = rng.choice([1, 2, 2, 3])
    longest_km = max(link["km"] for link in document["network"]["links"])
    for kind, gbps, cost in zip(document["transponders"], (400, 100), (2.5, 1), strict=False):
        kind["cost"] = cost
        for mode in kind.get("modes", [kind]):
            mode["gbps"] = rng.choice([gbps, gbps, 200])
            mode["reach_km"] = rng.choice([mode["reach_km"], longest_km + 100])


def _install_services(rng, document, demands):
    """Last year was groomed, or gave each service a lightpath of its own."""
    last_year, types = document | {"demands": demands}, [_a_type(rng, document)]
    if rng.random() < 0.3:
        if found := cheapest_plan(last_year, types):
            document["installed"] = {"lightpaths": found[1]}
    elif found := cheapest_grooming(last_year, types):
        document["installed"] = {key: found[1][key] for key in ("lightpaths", "services")}


def _a_type(rng, document):
    """Perhaps one that no design may use any more, so that only what is installed reaches."""
    return rng.choice(document["transponders"])["name"]


def _perhaps_unlimited(rng, demand):
    dropped = ("max_latency_ms", "avoid") if rng.random() < 0.3 else ()
    return {key: value for key, value in demand.items() if key not in dropped}


def _limits(rng, network, demand, used=()):
    """`used` holds a lightpath that would serve it without limits, for them to get in its way."""
    ends, limits = (demand["from"], demand["to"]), {}
    kinds = rng.choice([["latency"], ["latency"], ["avoid"], ["latency", "avoid"]])
    if "latency" in kinds and (lengths := sorted(_route_lengths(network["links"], *ends))):
        # The limit is the very length of a route, or a little more or less.
        rank = rng.choice([0, 0, 1]) + ("protection" in demand)
        km = lengths[min(rank, len(lengths) - 1)] + rng.choice([0, 0, 0, 0, 100, 100, -50])
        limits["max_latency_ms"] = round(max(km, 0) * MS_PER_KM, 6)
    if "avoid" in kinds:
        crossed = {name for path in used for each in path["segments"] for name in each["links"]}
        links = [link for link in network["links"] if link["id"] in crossed] or network["links"]
        link = rng.choice(links)
        choices = [{"links": [link["id"]]}]
        choices += [{"nodes": [link[end]]} for end in ("from", "to") if link[end] not in ends]
        choices += [{"srlg": [group]} for group in link.get("srlg", [])] * 3
        limits["avoid"] = rng.choice(choices)
    return limits


def _route_lengths(links, here, target, km=0):
    if here == target:
        yield km
        return
    onward = [link for link in links if here not in (link["from"], link["to"])]
    for link in links:
        if link not in onward:
            there = link["to"] if link["from"] == here else link["from"]
            yield from _route_lengths(onward, there, target, km + link["km"])
