"""Run the paper's heuristic (Section III-E), for any number of types.

Its "Type 2 plane" is the plane of the longest reach, and its "Type 1 plane" that of the shortest.
Comments that start with "Gap" mark what the paper leaves open; docs/paper.md lists them.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components, dijkstra

from tplan.engine.costing import without_plan
from tplan.engine.paper.bound import simple_bound
from tplan.engine.paper.designs import design_of, requests_of, with_rounded_bound
from tplan.engine.paper.planes import Planes, regenerations_at
from tplan.engine.paper.wavelengths import Arc, NoPlanError, assign_wavelengths
from tplan.model import Chain, Design, Spec, Transponder


def solve_greedy(spec: Spec, name: str, transponders: Sequence[Transponder]) -> Design:
    planes = Planes(spec, transponders)
    try:
        chains = greedy_chains(planes, detours=True)
    except NoPlanError as obstacle:
        reason = f"the greedy method found {obstacle}; a plan may still exist, so try --method auto"
        return without_plan(spec, name, "unknown", reason)
    return with_rounded_bound(design_of(spec, name, chains), simple_bound(planes))


def greedy_chains(planes: Planes, detours: bool) -> list[Chain]:
    """Return a chain for each request. Raise NoPlanError if racks or wavelengths run out."""
    placement = _Placement(planes)
    placement.step_0_serve_transparent_requests()
    placement.step_1_open_sites_for_one_regeneration()
    placement.step_2_serve_through_open_sites()
    placement.step_3_open_sites_for_several_regenerations()
    arcs = [_step_4_choose_types(planes, stops) for stops in placement.stops()]
    return assign_wavelengths(planes.spec, arcs, detours)


def _step_4_choose_types(planes: Planes, stops: Sequence[str]) -> list[Arc]:
    return [Arc(planes.routes.route(a, b), planes.cheapest_type(a, b)) for a, b in pairwise(stops)]


class _Placement:
    """Steps 0 to 3, with nodes and requests numbered in the spec's order."""

    def __init__(self, planes: Planes) -> None:
        spec, position = planes.spec, planes.routes.position
        requests = requests_of(spec)
        self._names = list(position)
        self._weights = planes.longest.weight_matrix()
        self._joined = np.isfinite(self._weights)
        self._degree = np.array([planes.shortest.graph.degree[node] for node in position])
        self._room = np.array([regenerations_at(node) for node in spec.network.nodes], dtype=float)
        self._open = np.zeros(len(position), dtype=bool)
        self._sources = np.array([position[request.source] for request in requests], dtype=int)
        self._targets = np.array([position[request.target] for request in requests], dtype=int)
        self._distance = np.array([planes.routes.weight(k.source, k.target) for k in requests])
        self._waiting = np.ones(len(requests), dtype=bool)
        self._sites_of: dict[int, list[int]] = {}

    def stops(self) -> list[list[str]]:
        """List for each request its source, the sites that regenerate it and its destination."""
        return [
            [self._names[node] for node in (source, *self._sites_of.get(request, ()), target)]
            for request, (source, target) in enumerate(
                zip(self._sources, self._targets, strict=True)
            )
        ]

    def step_0_serve_transparent_requests(self) -> None:
        """Step 4 gives these their type, by the same rule as every other segment."""
        self._waiting &= ~self._joined[self._sources, self._targets]

    def step_1_open_sites_for_one_regeneration(self) -> None:
        while opened := self._open_best_site(self._shortest_first(), self._joined):
            site, requests = opened
            # Gap: a rack too small for all of them takes the shortest first, as Step 2 does.
            for request in requests[: int(min(self._room[site], len(requests)))]:
                self._serve(request, [site])

    def step_2_serve_through_open_sites(self) -> None:
        requests = self._shortest_first()
        linked = self._linked_by_open_sites()
        self._serve_if_possible(requests[linked[self._sources[requests], self._targets[requests]]])

    def step_3_open_sites_for_several_regenerations(self) -> None:
        while self._waiting.any():
            requests = self._shortest_first()
            if not self._open_best_site(requests, self._linked_by_open_sites()):
                # Gap: no one site helps, so open the fewest that serve the shortest request.
                self._open_sites_for(requests[0])
            self.step_2_serve_through_open_sites()

    def _open_best_site(
        self, requests: NDArray[np.intp], linked: NDArray[np.bool_]
    ) -> tuple[int, NDArray[np.intp]] | None:
        """Open the node that makes the most requests feasible, and return it with them."""
        feasible = linked[self._sources[requests]] & linked[self._targets[requests]]
        gain = np.where(self._open, 0, np.minimum(feasible.sum(axis=0), self._room))
        if not gain.any():
            return None
        # Gap: a tie in degree too goes to the node that comes first in the spec.
        site = int(np.lexsort((-self._degree, -gain))[0])
        self._open[site] = True
        return site, requests[feasible[:, site]]

    def _open_sites_for(self, request: int) -> None:
        sites = self._best_chain(request, self._room > 0)
        if sites is None:
            source, target = self._sources[request], self._targets[request]
            raise NoPlanError(
                f"no rack with room between {self._names[source]} and {self._names[target]}"
            )
        self._open[sites] = True

    def _shortest_first(self) -> NDArray[np.intp]:
        requests = np.flatnonzero(self._waiting)
        return requests[np.argsort(self._distance[requests], kind="stable")]

    def _linked_by_open_sites(self) -> NDArray[np.bool_]:
        """Mark the pairs that a chain joins, regenerating only at open sites with room."""
        sites = np.flatnonzero(self._open & (self._room > 0))
        linked = self._joined.copy()
        count, clusters = connected_components(self._joined[np.ix_(sites, sites)], directed=False)
        for cluster in range(count):
            near = self._joined[sites[clusters == cluster]].any(axis=0)
            linked[np.ix_(near, near)] = True
        return linked

    def _serve_if_possible(self, requests: NDArray[np.intp]) -> None:
        for request in requests:
            if sites := self._best_chain(request, self._open & (self._room > 0)):
                self._serve(request, sites)

    def _best_chain(self, request: int, allowed: NDArray[np.bool_]) -> list[int] | None:
        """Return a chain's sites. Gap: fewest new sites, then fewest regenerations, then km."""
        ends = self._sources[request], self._targets[request]
        nodes = np.concatenate([ends, np.setdiff1d(np.flatnonzero(allowed), ends)])
        lengths = self._weights[np.ix_(nodes, nodes)]
        size = len(nodes)
        # Each rank outweighs the most that the next can add up to along a chain.
        longest = np.max(lengths, initial=1, where=np.isfinite(lengths))
        weights = lengths / (longest * size) + 1 + 2 * size * ~self._open[nodes]
        (distance,), (previous,) = dijkstra(weights, indices=[0], return_predecessors=True)
        if math.isinf(distance[1]):
            return None
        sites = []
        stop = previous[1]
        while stop != 0:
            sites.append(int(nodes[stop]))
            stop = previous[stop]
        return sites[::-1]

    def _serve(self, request: int, sites: list[int]) -> None:
        self._waiting[request] = False
        self._sites_of[int(request)] = sites
        self._room[sites] -= 1
