"""Finds shortest distances in an undirected graph."""

import math
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from typing import Any

Lengths = Mapping[tuple[int, int], float]
"""The length of each edge, by the numbers of its two nodes."""

_MAX_STEPS_IN_PYTHON = 1_500_000
"""Up to this many visits of nodes and arcs take less time than importing scipy."""
_SOURCES_AT_ONCE = 200


def distances_from(
    sources: Sequence[int], nodes: int, lengths: Lengths
) -> Iterator[Sequence[float]]:
    """Yield each source's distance to every node, infinite where there is no path."""
    if len(sources) * (nodes + 2 * len(lengths)) > _MAX_STEPS_IN_PYTHON:
        return _with_scipy(sources, nodes, lengths)
    arcs: list[list[tuple[int, float]]] = [[] for _ in range(nodes)]
    for (a, b), length in lengths.items():
        arcs[a].append((b, length))
        arcs[b].append((a, length))
    return (_dijkstra(arcs, source) for source in sources)


def _dijkstra(arcs: Sequence[Sequence[tuple[int, float]]], source: int) -> list[float]:
    distances = [math.inf] * len(arcs)
    distances[source] = 0.0
    queue = [(0.0, source)]
    while queue:
        distance, node = heappop(queue)
        if distance > distances[node]:
            continue
        for neighbour, length in arcs[node]:
            if (through := distance + length) < distances[neighbour]:
                distances[neighbour] = through
                heappush(queue, (through, neighbour))
    return distances


def _with_scipy(sources: Sequence[int], nodes: int, lengths: Lengths) -> Iterator[Sequence[float]]:
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    ends = [a for a, _ in lengths], [b for _, b in lengths]
    graph = csr_matrix((list(lengths.values()), ends), shape=(nodes, nodes), dtype=float)
    for start in range(0, len(sources), _SOURCES_AT_ONCE):
        table: Any = dijkstra(
            graph, directed=False, indices=sources[start : start + _SOURCES_AT_ONCE]
        )
        yield from table
