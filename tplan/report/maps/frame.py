"""A rectangle on the page that shows a layout, or a part of it, with the countries under it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tplan.report.maps.layout import MARGIN, MapLayout
from tplan.report.maps.outlines import Points, country_rings

_DETAIL_ZOOM = 2.4
_FINEST = 0.8
"""Points on the page. Finer turns of a coast would not show."""


@dataclass(frozen=True, eq=False)
class Frame:
    layout: MapLayout
    width: float
    height: float
    scale: float
    centre: Points
    """The point of the layout that is in the middle."""

    @classmethod
    def around(cls, layout: MapLayout, width: float, height: float) -> "Frame":
        room = np.array([width - 2 * MARGIN * (not layout.wraps), height - 2 * MARGIN])
        centre = (layout.points.min(axis=0) + layout.points.max(axis=0)) / 2
        return cls(layout, width, height, float((room / layout.extent).min()), centre)

    def detail(self, height: float, weights: Points) -> "Frame":
        """An enlargement of the part whose nodes weigh most."""
        points, scale = self.layout.points, self.scale * _DETAIL_ZOOM
        half = np.array([self.width, height]) / 2
        candidates = points[:: 1 + len(points) // 600]
        inside = (np.abs(candidates[:, None] - points) < (half - 12) / scale).all(axis=2)
        slack = np.maximum(0, np.array([self.width, self.height]) / 2 / self.scale - half / scale)
        centre = candidates[np.argmax(inside @ weights)]
        centre = np.clip(centre, self.centre - slack, self.centre + slack)
        return replace(self, height=height, scale=scale, centre=centre)

    def outline_of(self, detail: "Frame") -> tuple[float, float, float, float]:
        """The left, bottom, width and height of what `detail` shows."""
        size = np.array([detail.width, detail.height]) * self.scale / detail.scale
        left, bottom = self._fit(detail.centre) - size / 2
        return left, bottom, size[0], size[1]

    @cached_property
    def nodes(self) -> Points:
        return self._fit(self.layout.points)

    def shows(self, node: int) -> bool:
        x, y = self.nodes[node]
        return bool(0 < x < self.width and 0 < y < self.height)

    def lines(self, a: int, b: int) -> list[tuple[Points, Points]]:
        """The ends of a link in view: twice over if the short way is round the back of the map."""
        start, end = self.nodes[a], self.nodes[b]
        projection = self.layout.projection
        if projection and self.layout.wraps:
            lap = np.array([projection.world_width * self.scale * np.sign(end[0] - start[0]), 0])
            if abs(end[0] - start[0]) > abs(lap[0]) / 2 > 0:
                return [(start, end - lap), (start + lap, end)]
        (left, right), (bottom, top) = map(sorted, zip(start, end, strict=True))
        in_view = right > 0 and top > 0 and left < self.width and bottom < self.height
        return [(start, end)] if in_view else []

    def countries(self) -> Iterator[Points]:
        """The outlines in view, cut off just outside the frame."""
        projection = self.layout.projection
        if projection is None:
            return
        size = np.array([self.width, self.height])
        rings, shown = country_rings(), {}
        east, north = rings.points[:, 0] - projection.meridian, rings.points[:, 1]
        westmost, eastmost = rings.bounds(east)
        for lap in (-360, 0, 360, 720):
            near = (eastmost + lap >= -projection.reach) & (westmost + lap <= projection.reach)
            if not near.any():
                continue
            fitted = self._fit(projection.project(np.column_stack([east + lap, north])))
            low, high = rings.bounds(fitted)
            near &= (high >= 0).all(axis=1) & (low <= size).all(axis=1)
            for ring in np.flatnonzero(near & ((high - low).max(axis=1) >= 2 * _FINEST)):
                shown[ring, lap] = fitted[rings.starts[ring] : rings.starts[ring + 1]]
        for _, points in sorted(shown.items()):
            for axis in (0, 1):
                points = _cut(points, points[:, axis] + 4)
                points = _cut(points, size[axis] + 4 - points[:, axis])
            if len(points) > 2:
                moves = np.diff(np.round(points / _FINEST), axis=0).any(axis=1)
                yield points[np.append(True, moves)].round(1)

    def _fit(self, points: Points) -> Points:
        return np.asarray((points - self.centre) * self.scale + [self.width / 2, self.height / 2])


def _cut(ring: Points, depth: Points) -> Points:
    """The part of a ring where `depth` is not negative (Sutherland and Hodgman)."""
    inside = depth >= 0
    if inside.all():
        return ring
    crosses = inside != np.roll(inside, -1)
    along = np.divide(depth, depth - np.roll(depth, -1), out=np.zeros_like(depth), where=crosses)
    crossings = ring + (np.roll(ring, -1, axis=0) - ring) * along[:, None]
    return np.asarray(np.stack([ring, crossings], axis=1)[np.column_stack([inside, crosses])])
