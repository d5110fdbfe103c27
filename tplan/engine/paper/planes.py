"""Build the paper's auxiliary graphs (Section III-B): one plane for each transponder type."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from tplan.model import Link, Node, Spec, Transponder

REACH_TOLERANCE_KM = 1e-6


@dataclass(frozen=True, slots=True)
class Route:
    nodes: tuple[str, ...]
    links: tuple[Link, ...]

    def reversed(self) -> Route:
        return Route(self.nodes[::-1], self.links[::-1])


class ShortestRoutes:
    """One shortest route for each pair of nodes, the same both ways: the paper's py(u, v).

    Weights include the node penalty, so if the shortest route is beyond a reach, every route is.
    """

    def __init__(self, spec: Spec) -> None:
        self.position = {node.id: index for index, node in enumerate(spec.network.nodes)}
        self.topology: nx.Graph[str] = nx.Graph()
        self.topology.add_nodes_from(self.position)
        for link in spec.network.links:
            parallel = self.topology.get_edge_data(link.source, link.target)
            if parallel is None or link.km < parallel["link"].km:
                weight = spec.reach.weight(link)
                self.topology.add_edge(link.source, link.target, weight=weight, link=link)
        self._trees: dict[str, tuple[dict[str, float], dict[str, list[str]]]] = {}

    def weight(self, source: str, target: str) -> float:
        """Return what counts against a reach: infinite if no links join the two."""
        first, last = self._in_order(source, target)
        return self._tree(first)[0].get(last, math.inf)

    def route(self, source: str, target: str) -> Route:
        first, last = self._in_order(source, target)
        nodes = self._tree(first)[1][last]
        links = (self.topology[a][b]["link"] for a, b in pairwise(nodes))
        route = Route(tuple(nodes), tuple(links))
        return route if first == source else route.reversed()

    def within(self, source: str, weight_limit: float) -> dict[str, float]:
        """Return the nodes in reach that come after `source` in the spec, each with its weight."""
        after = self.position[source]
        return {
            node: weight
            for node, weight in self._tree(source)[0].items()
            if self.position[node] > after and weight <= weight_limit
        }

    def _in_order(self, a: str, b: str) -> tuple[str, str]:
        return (a, b) if self.position[a] < self.position[b] else (b, a)

    def _tree(self, source: str) -> tuple[dict[str, float], dict[str, list[str]]]:
        if source not in self._trees:
            weights, paths = nx.single_source_dijkstra(self.topology, source)
            assert isinstance(weights, dict) and isinstance(paths, dict)
            self._trees[source] = weights, paths
        return self._trees[source]


class Plane:
    """A virtual link joins two nodes if their distance is not greater than the type's reach."""

    def __init__(self, spec: Spec, routes: ShortestRoutes, transponder: Transponder) -> None:
        self.transponder = transponder
        self.weight_limit = weight_limit(spec, transponder)
        self.graph: nx.Graph[str] = nx.Graph()
        self.graph.add_nodes_from(routes.position)
        for source in routes.position:
            in_reach = routes.within(source, self.weight_limit)
            self.graph.add_edges_from((source, node, {"weight": w}) for node, w in in_reach.items())

    def weight_matrix(self) -> NDArray[np.float64]:
        """Weights of the virtual links, with nodes in the spec's order; infinite where none is."""
        return np.asarray(nx.to_numpy_array(self.graph, nonedge=math.inf), dtype=float)


class Planes:
    """The planes of one design."""

    def __init__(self, spec: Spec, transponders: Sequence[Transponder]) -> None:
        self.spec = spec
        self.routes = ShortestRoutes(spec)
        self.all = tuple(Plane(spec, self.routes, transponder) for transponder in transponders)
        self.shortest = min(self.all, key=lambda plane: plane.weight_limit)
        self.longest = max(self.all, key=lambda plane: plane.weight_limit)

    def cheapest_type(self, source: str, target: str) -> Transponder:
        spanning = (plane.transponder for plane in self.all if plane.graph.has_edge(source, target))
        return min(spanning, key=lambda transponder: transponder.cost)


def weight_limit(spec: Spec, transponder: Transponder) -> float:
    return max(map(spec.reach.limit, transponder.modes)) + REACH_TOLERANCE_KM


def regenerations_at(node: Node) -> float:
    """Count the regenerations that a rack holds. N counts transponders, and each takes two."""
    if not node.site.allowed:
        return 0
    return math.inf if node.site.max_transponders is None else node.site.max_transponders // 2
