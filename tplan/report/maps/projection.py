"""Chooses a map projection that suits a network, wherever on Earth it lies."""

import math
from dataclasses import dataclass

import numpy as np

from tplan.report.maps.outlines import Points

_WIDEST_CONE = 110


@dataclass(frozen=True)
class Projection:
    """Equidistant: conic for a region, cylindrical for much of the world or near the equator."""

    meridian: float
    parallel: float
    conic: bool

    def centred(self, places: Points) -> Points:
        """Longitudes measured from the central meridian, the short way round."""
        return np.column_stack([(places[:, 0] - self.meridian + 180) % 360 - 180, places[:, 1]])

    def project(self, centred: Points) -> Points:
        """In degrees of latitude, north up."""
        east, north = centred[:, 0], centred[:, 1] - self.parallel
        parallel = math.radians(self.parallel)
        if not self.conic:
            return np.column_stack([east * math.cos(parallel), north])
        apex = math.degrees(1 / math.tan(parallel))
        angle = np.radians(np.clip(east, -180, 180)) * math.sin(parallel)
        return np.column_stack(
            [(apex - north) * np.sin(angle), apex - (apex - north) * np.cos(angle)]
        )

    @property
    def reach(self) -> float:
        """How many degrees east and west of the central meridian a map can show."""
        return 180 if self.conic else 270

    @property
    def world_width(self) -> float:
        return 360 * math.cos(math.radians(self.parallel))


def choose_projection(places: Points, links: list[tuple[int, int]]) -> Projection:
    """Puts the map's edge in the gap between longitudes that fewest links cross."""
    longitudes = np.unique(places[:, 0] % 360)
    widths = np.diff(longitudes, append=longitudes[0] + 360)
    middles = longitudes + widths / 2
    crossings = np.zeros(len(middles))
    for a, b in links:
        eastward = (places[b, 0] - places[a, 0] + 180) % 360 - 180
        west = places[a if eastward >= 0 else b, 0]
        crossings += (middles - west) % 360 < abs(eastward)
    # A link off the edge costs as much as 45 degrees more of empty map.
    gap = int(np.argmax(widths - 45 * crossings))
    span = 360 - widths[gap]
    parallel = float(places[:, 1].min() + places[:, 1].max()) / 2
    conic = bool(span <= _WIDEST_CONE and abs(parallel) > 10 and not crossings[gap])
    limit = 85 if conic else 35
    return Projection(float(middles[gap] + 180) % 360, min(max(parallel, -limit), limit), conic)
