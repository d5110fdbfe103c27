"""Country outlines from Natural Earth; countries-50m.LICENSE has the credit."""

import gzip
import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
"""One row of two coordinates for each point."""


class Rings(NamedTuple):
    """Rings in longitude and latitude, end to end. Longitudes run on past the date line."""

    points: Points
    starts: NDArray[np.intp]
    """Where each ring begins, and last where the final one ends."""

    def bounds(self, values: Points) -> tuple[Points, Points]:
        """Find each ring's least and greatest of `values`, which has a row for each point."""
        firsts = self.starts[:-1]
        return np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)


@cache
def country_rings() -> Rings:
    source = Path(__file__).with_name("countries-50m.json.gz")
    topology = json.loads(gzip.decompress(source.read_bytes()))
    scale, origin = (np.array(topology["transform"][key]) for key in ("scale", "translate"))
    # TopoJSON stores each shared border once, as steps on a grid; ~index means backwards.
    arcs = [np.array(arc).cumsum(axis=0) * scale + origin for arc in topology["arcs"]]
    rings = []
    for country in topology["objects"]["countries"]["geometries"]:
        polygons = [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]
        for polygon in polygons:
            for indices in polygon:
                ring = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in indices])
                if np.ptp(ring[:, 0]) > 180:
                    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
                if abs(ring[-1, 0] - ring[0, 0]) > 180:  # Antarctica closes through the pole.
                    # In many steps, because a conic projection makes an arc of the pole.
                    pole = np.linspace([ring[-1, 0], -90], [ring[0, 0], -90], 73)
                    ring = np.vstack([ring, pole])
                rings.append(ring)
    return Rings(np.concatenate(rings), np.cumsum([0, *map(len, rings)]))
