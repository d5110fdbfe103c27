"""Find the cuts that the lit links must cross for the demands to be connected, by maximum flow.

Each dark link has a variable for each direction, and at most one is 1 if the link is lit. The lit
links hold an arborescence from one terminal to all that share traffic with it, directly or not. So
every cut between them is left by an arc: this is the bidirected cut relaxation of the Steiner tree.
Other demands need one link of each cut in either direction, and protected ones two.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from tplan.engine.auto.graph.arrays import Flags, Floats, Ints, islands_of
from tplan.engine.auto.instance.problem import Problem

# Flows are whole numbers. One more unit on each arc favours the cuts with few links.
_UNIT = 100_000
_LEAST_VIOLATION = 0.01

Cut = tuple[dict[int, float], float]
"""Variables with their coefficients, and the least that they must add up to."""


class _Requirement(NamedTuple):
    root: int
    terminals: list[int]
    links: int
    is_directed: bool


class ConnectivityCuts:
    """The network as arcs: each usable link forwards, and then each backwards."""

    def __init__(self, problem: Problem, directions: Mapping[int, tuple[int, int]]) -> None:
        """Take the two variables of each dark link that can be lit."""
        useless = problem.reach.unusable_links.union(problem.dark_links).difference(directions)
        links = [link for link in range(len(problem.topology.links)) if link not in useless]
        ends = np.array(problem.topology.ends)[links].reshape(-1, 2)
        self._tails, self._heads = ends.T.ravel(), ends[:, ::-1].T.ravel()
        pairs = np.array([directions.get(link, (-1, -1)) for link in links]).reshape(-1, 2)
        self._own, self._opposite = pairs.T.ravel(), pairs[:, ::-1].T.ravel()
        self._size = problem.size
        protected = np.array([item.protected for item in problem.commodities])
        groups = sorted(self._groups(problem.ends), key=len, reverse=True)
        self._requirements = [
            *(_Requirement(g[0], g[1:], 1, g is groups[0]) for g in groups),
            *(
                _Requirement(g[0], g[1:], 2, False)
                for g in self._groups(problem.ends[:, protected])
            ),
        ]

    def violated(self, values: Floats) -> Iterator[Cut]:
        """Yield for each terminal the minimum cuts nearest to it and to the root, if too small."""
        is_lit = self._own < 0
        for root, terminals, links, is_directed in self._requirements:
            shares = values[self._own] + (0 if is_directed else values[self._opposite])
            capacities = (np.where(is_lit, 1, shares.clip(0, 1)) * _UNIT).astype(np.int32) + 1
            graph: Any = csr_array((capacities, (self._tails, self._heads)), (self._size,) * 2)
            needed = (links - _LEAST_VIOLATION) * _UNIT
            is_joined = self._reached(graph >= needed, root)
            for terminal in (each for each in terminals if not is_joined[each]):
                flow = maximum_flow(graph, root, terminal)
                if flow.flow_value < needed:
                    residual = (graph - flow.flow) > 0
                    for side in self._reached(residual, root), ~self._reached(residual.T, terminal):
                        leaving = side[self._tails] & ~side[self._heads]
                        dark = leaving & ~is_lit
                        variables = [
                            *self._own[dark],
                            *(() if is_directed else self._opposite[dark]),
                        ]
                        yield (
                            dict.fromkeys(map(int, variables), 1),
                            links - (leaving & is_lit).sum(),
                        )

    def _groups(self, ends: Ints) -> list[list[int]]:
        """List the components of the graph whose edges are these demands."""
        shape = self._size, self._size
        island = islands_of(csr_array((np.ones(ends.shape[1]), tuple(ends)), shape))
        return [np.flatnonzero(island == each).tolist() for each in np.unique(island[ends[0]])]

    def _reached(self, graph: Any, start: int) -> Flags:
        is_reached = np.zeros(self._size, dtype=bool)
        is_reached[breadth_first_order(graph, start, return_predecessors=False)] = True
        return is_reached
