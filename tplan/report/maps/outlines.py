"""Country outlines from Natural Earth; countries-50m.LICENSE has the credit."""

import gzip
import json
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
"""One row of two coordinates for each point."""


@cache
def country_rings() -> tuple[Points, ...]:
    """Rings in longitude and latitude. Longitudes run on past the date line, unbroken."""
    source = Path(__file__).with_name("countries-50m.json.gz")
    topology = json.loads(gzip.decompress(source.read_bytes()))
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    # TopoJSON stores each shared border once, as steps on a grid; ~index means backwards.
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    rings = []
    for country in topology["objects"]["countries"]["geometries"]:
        polygons = [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]
        for polygon in polygons:
            for indices in polygon:
                ring = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in indices])
                ring[:, 0] = np.unwrap(ring[:, 0], period=360)
                if abs(ring[-1, 0] - ring[0, 0]) > 180:  # Antarctica closes through the pole.
                    # In many steps, because a conic projection makes an arc of the pole.
                    pole = np.linspace([ring[-1, 0], -90], [ring[0, 0], -90], 73)
                    ring = np.vstack([ring, pole])
                rings.append(ring)
    return tuple(rings)
