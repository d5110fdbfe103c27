"""Find the two disjoint routes with the fewest km between two nodes.

This is a minimum-cost flow of two units, by successive shortest paths (Bhandari's algorithm). It
ignores sites and shared-risk groups, but finds a pair even in a trap topology.
"""

import heapq
import math
from collections import defaultdict, deque
from collections.abc import Container

from tplan.engine.auto.graph.topology import Route, Topology

_NO_LINK = -1
_MAX_NODES_AROUND = 100


def disjoint_routes(
    topology: Topology, source: int, target: int, unusable: Container[int], by_node: bool
) -> list[Route]:
    """Return the pair, or no routes. Each node v is split into an entry v and an exit ~v."""
    residual: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)
    for node, exits in enumerate(topology.exits):
        residual[node] += [(~node, _NO_LINK, 0.0)] * (1 if by_node else 2)
        residual[~node] += [(b, e, topology.km[e]) for b, e in exits if e not in unusable]
    leaving: dict[int, tuple[int, int]] = {}
    for _ in range(2):
        arrival, node = _shortest_paths(residual, ~source), target
        if target not in arrival:
            return []
        while node != ~source:
            tail, link, km = arrival[node]
            residual[tail].remove((node, link, km))
            residual[node].append((tail, link, -km))
            if link != _NO_LINK and leaving.pop(link, None) is None:
                leaving[link] = ~tail, node
            node = tail
    routes = []
    for _ in range(2):
        node, route = source, []
        while node != target:
            route.append(
                next(
                    link for _, link in topology.exits[node] if leaving.get(link, (-1,))[0] == node
                )
            )
            node = leaving.pop(route[-1])[1]
        routes.append(tuple(route))
    return routes


def km_around(topology: Topology, link: int) -> float:
    """Return the distance between a link's ends without it, or a lower bound if that is far."""
    (start, end), settled = topology.ends[link], set[int]()
    heap = [(0.0, start)]
    while heap:
        km, node = heapq.heappop(heap)
        if node == end or len(settled) == _MAX_NODES_AROUND:
            return km
        if node not in settled:
            settled.add(node)
            for other, way in topology.exits[node]:
                if way != link:
                    heapq.heappush(heap, (km + topology.km[way], other))
    return math.inf


def _shortest_paths(
    arcs: dict[int, list[tuple[int, int, float]]], start: int
) -> dict[int, tuple[int, int, float]]:
    """Run Bellman-Ford with a queue. Return the tail, link and km of each node's last arc."""
    distance, arrival, waiting = {start: 0.0}, {}, deque([start])
    while waiting:
        tail = waiting.popleft()
        for head, link, km in arcs[tail]:
            if distance[tail] + km < distance.get(head, math.inf) - 1e-9:
                distance[head], arrival[head] = distance[tail] + km, (tail, link, km)
                waiting.append(head)
    return arrival
