"""Benchmark specs, made at run time from the topologies in the `topohub` package.

    python benchmarks/instances.py DIR    writes them all as DIR/NAME.json

Reaches and racks follow from each network by one rule, so that every design has a plan.
Wavelengths are unlimited, except in the two specs of `full_bands.py`.
"""

import argparse
import math
import random
import statistics
from collections import Counter
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import networkx as nx
import topohub
from full_bands import full_hubs, full_noise
from variants import CHANGES

from tplan.formats.json.writer import format_json

Document = dict[str, Any]

# Name: the topohub key, and the number of random demands or None for a full mesh.
INSTANCES: dict[str, tuple[str, int | None]] = {
    "small-polska": ("sndlib/polska", None),
    "small-nobel-germany": ("sndlib/nobel-germany", None),
    "mid-janos-us": ("sndlib/janos-us", None),
    "mid-nobel-eu": ("sndlib/nobel-eu", None),
    "mid-cost266": ("sndlib/cost266", None),
    "mid-germany50": ("sndlib/germany50", 700),
    "large-north-america": ("backbone/north_america_nosc", 2000),
    "large-europe": ("backbone/europe_nosc", 5000),
}
# Name: the instance that it is made from, and what is changed.
VARIANTS = {
    "protected-north-america": ("large-north-america", "protected"),
    "limited-north-america": ("large-north-america", "limited"),
    "noisy-north-america": ("large-north-america", "noisy"),
    "hubs-nobel-eu": ("mid-nobel-eu", "groomed"),
    "hubs-germany50": ("mid-germany50", "groomed"),
}
# These are made from the examples in specs/.
FULL_BANDS = {"full-hubs-coronet": full_hubs, "full-noise-coronet": full_noise}
NAMES = [*INSTANCES, *VARIANTS, *FULL_BANDS]
_SCALING_NETWORK = "backbone/north_america_nosc"
_REACH_STEP_KM = 50


def instance(name: str) -> Document:
    """A spec as JSON, for `tplan.formats.spec.parse_spec`."""
    if name in FULL_BANDS:
        return FULL_BANDS[name]() | {"name": name}
    if name in VARIANTS:
        base, change = VARIANTS[name]
        return CHANGES[change](instance(base)) | {"name": name}
    return make_spec(name, *INSTANCES[name])


def scaling_instance(demands: int) -> Document:
    """One network with any number of demands. Only the racks grow with them."""
    return make_spec(f"scaling-{demands}", _SCALING_NETWORK, demands)


def site_count_instance(nodes: int, seed: int = 0) -> Document:
    """A random graph whose links just fit the reach, with free transponders: only sites count."""
    graph = nx.gnm_random_graph(nodes, 6 * nodes, seed=seed)
    graph = graph.subgraph(max(nx.connected_components(graph), key=len))
    return {
        "version": 1,
        "name": f"sites-{nodes}-{seed}",
        "network": {
            "nodes": [str(node) for node in graph],
            "links": [{"from": str(a), "to": str(b), "km": 100} for a, b in graph.edges],
        },
        "transponders": [{"name": "type-1", "reach_km": 100, "cost": 0}],
        "sites": {"cost": 1},
        "demands": "full-mesh",
    }


def make_spec(name: str, key: str, demands: int | None, seed: int = 0) -> Document:
    graph = _largest_component(key)
    pairs = list(combinations(graph, 2))
    if demands is not None:
        pairs = random.Random(seed).choices(pairs, k=demands)
    reach_km = _short_reach_km(graph)
    return {
        "version": 1,
        "name": name,
        "description": f"Made from {key} of topohub {topohub.__version__}",
        "network": {
            "nodes": list(graph),
            "links": [{"from": a, "to": b, "km": km} for a, b, km in graph.edges(data="km")],
        },
        "transponders": [
            {"name": "type-1", "reach_km": reach_km, "cost": 1},
            {"name": "type-2", "reach_km": round(1.6 * reach_km), "cost": 1.5},
        ],
        "sites": {"cost": 20, "max_transponders": _sufficient_rack(graph, pairs, reach_km)},
        "demands": [{"from": a, "to": b} for a, b in pairs],
    }


def _largest_component(key: str) -> nx.Graph:
    """Nodes go by number, because names repeat in the large topologies."""
    graph = nx.Graph()
    for edge in topohub.get(key)["edges"]:
        graph.add_edge(str(edge["source"]), str(edge["target"]), km=round(edge["dist"]))
    graph.remove_nodes_from(set(graph) - max(nx.connected_components(graph), key=len))
    return graph


def _short_reach_km(graph: nx.Graph) -> int:
    """Three quarters of the median distance, or more if the network needs it to hold together."""
    tree = nx.minimum_spanning_tree(graph, weight="km")
    bottleneck = max(km for _, _, km in tree.edges(data="km"))
    rows = nx.all_pairs_dijkstra_path_length(graph, weight="km")
    median = statistics.median(km for _, row in rows for km in row.values())
    return _REACH_STEP_KM * math.ceil(max(bottleneck, 0.75 * median) / _REACH_STEP_KM)


def _sufficient_rack(graph: nx.Graph, pairs: list[tuple[str, str]], reach_km: int) -> int:
    """The fullest rack when each demand takes its shortest route and regenerates late."""
    usable = nx.Graph([edge for edge in graph.edges(data=True) if edge[2]["km"] <= reach_km])
    routes = dict(nx.all_pairs_dijkstra_path(usable, weight="km"))
    racked: Counter[str] = Counter()
    for source, target in pairs:
        travelled = 0
        for a, b in pairwise(routes[source][target]):
            if travelled + usable[a][b]["km"] > reach_km:
                racked[a] += 2
                travelled = 0
            travelled += usable[a][b]["km"]
    return max(racked.values(), default=2)


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the benchmark specs.")
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name in NAMES:
        path = folder / f"{name}.json"
        path.write_text(format_json(instance(name)), encoding="utf-8")
        print(path)


if __name__ == "__main__":
    main()
