"""First-fit wavelength assignment, which the paper's heuristic leaves out."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

from tplan.engine.paper.planes import Route, weight_limit
from tplan.model import Chain, Link, Segment, Spec, Transponder


class NoPlanError(Exception):
    """The heuristic ran into a limit. That rules out nothing."""


@dataclass(frozen=True, slots=True)
class Arc:
    """A virtual link that a request takes, and its wavelength if that is settled."""

    route: Route
    transponder: Transponder
    wavelength: int | None = None


def assign_wavelengths(spec: Spec, chains: Sequence[Sequence[Arc]], detours: bool) -> list[Chain]:
    """Give each open arc its lowest free wavelength, those with the most links first.

    With `detours`, a arc that finds none takes a longer route within reach if one is free.
    """
    spectrum = _Spectrum(spec)
    arcs = [arc for chain in chains for arc in chain]
    order = sorted(
        range(len(arcs)), key=lambda i: (arcs[i].wavelength is None, -len(arcs[i].route.links))
    )
    segments: dict[int, Segment] = {}
    for index in order:
        arc = arcs[index]
        route, wavelength = arc.route, arc.wavelength or spectrum.lowest_free(arc.route)
        if wavelength is None and detours:
            route = _detour(spec, spectrum, arc) or route
            wavelength = spectrum.lowest_free(route)
        if wavelength is None:
            raise NoPlanError(f"no free wavelength between {route.nodes[0]} and {route.nodes[-1]}")
        spectrum.light(route, wavelength)
        links = tuple(link.id for link in route.links)
        segments[index] = Segment(route.nodes, links, arc.transponder.name, (wavelength,))
    in_order = (segments[index] for index in range(len(arcs)))
    return [tuple(next(in_order) for _ in chain) for chain in chains]


def grid_size(route: Route) -> int | None:
    """Return the highest wavelength that all the route's links have; None if none sets a limit."""
    return min((link.wavelengths for link in route.links if link.wavelengths), default=None)


class _Spectrum:
    def __init__(self, spec: Spec) -> None:
        self.highest = 0
        self.topology: nx.MultiGraph[str] = nx.MultiGraph()
        for link in sorted(spec.network.links, key=lambda link: link.km):
            self.topology.add_edge(link.source, link.target, link=link)
        self._lit: Counter[tuple[str, int]] = Counter()
        # Bit w - 1 is set once wavelength w is lit on all the link's fibres.
        self._full: defaultdict[str, int] = defaultdict(int)

    def shortest_free_link(self, a: str, b: str, wavelength: int) -> Link | None:
        for edge in self.topology[a][b].values():
            link: Link = edge["link"]
            on_grid = link.wavelengths is None or wavelength <= link.wavelengths
            if on_grid and self._lit[link.id, wavelength] < link.fibers:
                return link
        return None

    def lowest_free(self, route: Route) -> int | None:
        full = 0
        for link in route.links:
            full |= self._full[link.id]
        wavelength = (~full & (full + 1)).bit_length()
        return wavelength if wavelength <= (grid_size(route) or wavelength) else None

    def light(self, route: Route, wavelength: int) -> None:
        self.highest = max(self.highest, wavelength)
        for link in route.links:
            self._lit[link.id, wavelength] += 1
            if self._lit[link.id, wavelength] == link.fibers:
                self._full[link.id] |= 1 << (wavelength - 1)


def _detour(spec: Spec, spectrum: _Spectrum, arc: Arc) -> Route | None:
    """Find the shortest route within reach on which some wavelength is free throughout."""
    source, target = arc.route.nodes[0], arc.route.nodes[-1]
    best, cutoff = None, weight_limit(spec, arc.transponder)
    for wavelength in range(1, spectrum.highest + 2):

        def weight(a: str, b: str, _: object, wavelength: int = wavelength) -> float | None:
            link = spectrum.shortest_free_link(a, b, wavelength)
            return None if link is None else spec.reach.weight(link)

        try:
            length, nodes = nx.single_source_dijkstra(
                spectrum.topology, source, target, cutoff, weight
            )
        except nx.NetworkXNoPath:
            continue
        assert isinstance(nodes, list) and not isinstance(length, dict)
        if best is None or length < cutoff:
            links = (spectrum.shortest_free_link(a, b, wavelength) for a, b in pairwise(nodes))
            best, cutoff = Route(tuple(nodes), tuple(filter(None, links))), length
    return best
