"""Decides where a network's nodes lie: on a map, or in a diagram."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tplan.model import Network
from tplan.report.maps.outlines import Points
from tplan.report.maps.projection import Projection, choose_projection
from tplan.report.maps.schematic import schematic_layout

MARGIN = 24
_SMALLEST_SPAN = 0.02
"""Degrees, about 2 km."""


@dataclass(frozen=True, eq=False)
class MapLayout:
    points: Points
    """One for each node, in the spec's order and in no particular unit."""
    projection: Projection | None = None
    has_guesses: bool = False
    """Some nodes of a geographic map have no coordinates."""
    wraps: bool = False
    """A link leaves by one side of the map and comes back by the other."""

    @property
    def extent(self) -> Points:
        extent: Points = np.maximum(np.ptp(self.points, axis=0), _SMALLEST_SPAN)
        if self.wraps and self.projection:
            extent[0] = self.projection.world_width
        return extent

    def height_at(self, width: float) -> float:
        """The height of the frame that the network would just fill."""
        return float((width - 2 * MARGIN) * self.extent[1] / self.extent[0] + 2 * MARGIN)


@lru_cache(maxsize=1)  # The PDF and the explorer draw the same network.
def lay_out(network: Network) -> MapLayout:
    """On a map if most nodes have coordinates, else as a diagram."""
    index = {node.id: number for number, node in enumerate(network.nodes)}
    links = [(index[link.source], index[link.target]) for link in network.links]
    places = np.array([(node.lon, node.lat) for node in network.nodes], dtype=float)
    known = ~np.isnan(places).any(axis=1)
    if 2 * known.sum() <= len(places) or not np.ptp(places[known], axis=0).any():
        return MapLayout(schematic_layout(len(places), links, [link.km for link in network.links]))

    located = [(a, b) for a, b in links if known[a] and known[b]]
    projection = choose_projection(np.where(known[:, None], places, places[known][0]), located)
    centred = projection.centred(places)
    wraps = any(abs(centred[a, 0] - centred[b, 0]) > 180 for a, b in located)
    points = projection.project(centred)
    _place_beside_neighbours(points, np.flatnonzero(~known).tolist(), links)
    return MapLayout(_unstack(points), projection, has_guesses=not known.all(), wraps=wraps)


def _place_beside_neighbours(
    points: Points, missing: list[int], links: list[tuple[int, int]]
) -> None:
    neighbours: dict[int, list[int]] = {node: [] for node in missing}
    for a, b in links:
        neighbours.get(a, []).append(b)
        neighbours.get(b, []).append(a)
    points[missing] = np.nanmean(points, axis=0)
    for _ in range(50):
        for node, near in neighbours.items():
            if near:
                points[node] = points[near].mean(axis=0)


def _unstack(points: Points) -> Points:
    """Moves nodes that share a spot a little way round it, so that each can be seen."""
    step = max(float(np.ptp(points, axis=0).max()), _SMALLEST_SPAN) / 45
    seen: dict[tuple[float, ...], int] = {}
    for point in points:
        spot = tuple(np.round(point / step, 2))
        earlier = seen[spot] = seen.get(spot, -1) + 1
        point += step * earlier**0.5 * np.array([np.cos(2.4 * earlier), np.sin(2.4 * earlier)])
    return points
