"""Run Dijkstra's algorithm lazily, only from the nodes that are asked about."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.parameters import SIZES

_MAX_DISTANCES_KEPT = 4_200_000


class ShortestPaths:
    """Distances and routes under one set of link lengths."""

    def __init__(
        self, size: int, link_between: Mapping[tuple[int, int], int], lengths: list[float]
    ) -> None:
        self._size, self._link_between = size, link_between
        pairs = np.array(list(link_between), dtype=np.int32).reshape(-1, 2)
        weights = np.array([lengths[link] for link in link_between.values()], dtype=float)
        self._graph = csr_array((weights, (pairs[:, 0], pairs[:, 1])), shape=(size, size))
        self._tree = lru_cache(_MAX_DISTANCES_KEPT // size)(self._grow_tree)

    def to(self, node: int) -> Floats:
        """Return the distance from every node to this one."""
        return self._tree(int(node))[0]

    def between(self, start: int, end: int) -> float:
        return float(self.to(end).item(start))

    def at(self, starts: Ints, ends: Ints) -> Floats:
        """Return the distance of each pair."""
        distances, order = np.empty(len(starts)), np.argsort(starts, kind="stable")
        nodes, firsts = np.unique(starts[order], return_index=True)
        for node, indexes in zip(nodes, np.split(order, firsts[1:]), strict=False):
            distances[indexes] = self.to(node)[ends[indexes]]
        return distances

    def block(self, rows: Ints, columns: Ints) -> Floats:
        return np.array([self.to(row)[columns] for row in rows]).reshape(len(rows), len(columns))

    def from_each(self, nodes: Ints) -> Floats:
        """Return a row of distances for each of these nodes, without caching them."""
        return dijkstra(self._graph, indices=nodes)

    def pairs_within(self, limit: float) -> tuple[Ints, Ints, Floats]:
        """List each pair no further apart than `limit`, lower node first, with its distance."""
        parts, step = [], SIZES.sources_at_once
        for first in range(0, self._size, step):
            nodes = np.arange(first, min(first + step, self._size))
            distances = dijkstra(self._graph, indices=nodes, limit=limit)
            rows, high = np.nonzero(distances <= limit)
            rows, high = rows[high > first + rows], high[high > first + rows]
            parts.append((first + rows, high, distances[rows, high]))
        low, high, values = map(np.concatenate, zip(*parts, strict=True))
        return low.astype(np.int32), high.astype(np.int32), values

    def route(self, start: int, end: int) -> tuple[int, ...]:
        """Return the links from `start` to `end`, which must be connected."""
        towards_end, route = self._tree(end)[1], []
        while start != end:
            following = towards_end.item(start)
            route.append(self._link_between[start, following])
            start = following
        return tuple(route)

    def _grow_tree(self, root: int) -> tuple[Floats, Ints]:
        distances, previous = dijkstra(self._graph, indices=[root], return_predecessors=True)
        return distances[0], previous[0]
