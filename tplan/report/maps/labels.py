"""Finds room for names on a map. A name with no room is left out, never laid over another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tplan.report.maps.outlines import Points

_DIRECTIONS = [math.radians(angle) for angle in (0, 180, 90, 270, 45, 135, 315, 225)]
_FINER = [math.radians(angle) for angle in range(15, 360, 30)]
_BESIDE = 1.8
_LEADERS = (10, 20, 32)
_CLEARANCE = 1.2


@dataclass(frozen=True, slots=True)
class Wish:
    node: int
    width: float
    height: float
    insists: bool
    """May move away on a leader line, and may cover links."""
    tolerance: int
    """How many points of ink a name that does not insist may cover."""


@dataclass(frozen=True, slots=True)
class Label:
    node: int
    box: tuple[float, float, float, float]
    """Left, bottom, right, top."""
    leader: tuple[float, float] | None
    """Where a line from the node meets the label."""


def place_labels(
    wishes: Sequence[Wish], nodes: Points, radii: Points, ink: Points, size: tuple[float, float]
) -> list[Label]:
    """Earlier wishes choose first. `ink` holds points along the links, which labels avoid."""
    markers = np.hstack([nodes - radii[:, None], nodes + radii[:, None]])
    # In a crowd a label may have to hide small dots, but it never hides a site.
    is_large = radii > radii.min() if len(radii) > 60 else np.full(len(radii), True)
    taken, dots = np.empty((0, 4)), markers[~is_large]
    ink_boxes = np.hstack([ink, ink])
    labels: list[Label] = []
    written = np.empty((0, 4))
    for wish in wishes:
        centre = nodes[wish.node]
        boxes, anchors, gaps = _candidates(wish, centre, radii[wish.node])
        # Only the large nodes that a box could come close to matter.
        around = np.hstack([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])[None]
        large = np.flatnonzero(is_large & (_distances(around, nodes)[0] < radii + 2 * _BESIDE))
        apart = _distances(boxes, nodes[large])
        covered = _overlaps(boxes, ink_boxes) + 12 * _overlaps(boxes, dots)
        leaders = np.linspace(centre, anchors, 16)
        steps = np.tile(leaders.reshape(-1, 2), 2)
        crossed = _overlaps(steps, written).reshape(len(leaders), -1).sum(axis=0)
        free = (_overlaps(boxes, taken) == 0) & (crossed == 0)
        free &= (apart > radii[large] + 0.5).all(axis=1)
        free &= (boxes[:, :2] >= 2).all(axis=1) & (boxes[:, 2:] <= np.subtract(size, 2)).all(axis=1)
        # A name right beside another node could be read as that node's.
        too_close = (apart < radii[large] + 2 * _BESIDE) & (large != wish.node)
        misleading = too_close.sum(axis=1)
        if not wish.insists:
            free &= (covered <= wish.tolerance) & (misleading == 0)
        if not free.any():
            continue
        cost = covered + 0.9 * gaps + 20 * misleading + 0.01 * np.arange(len(boxes))
        choice = int(np.argmin(np.where(free, cost, np.inf)))
        left, bottom, right, top = boxes[choice].tolist()
        leader = tuple(anchors[choice].tolist()) if gaps[choice] > _BESIDE else None
        labels.append(Label(wish.node, (left, bottom, right, top), leader))
        written = np.vstack([written, boxes[choice]])
        taken = np.vstack([taken, boxes[choice] + np.array([-2, -1, 2, 1]) * _CLEARANCE])
        if leader:
            taken = np.vstack([taken, np.hstack([leaders[:, choice], leaders[:, choice]])])
    return labels


def _candidates(wish: Wish, centre: Points, radius: float) -> tuple[Points, Points, Points]:
    distances = (_BESIDE, *_LEADERS) if wish.insists else (_BESIDE,)
    gaps, angles = np.array([(d, a) for d in distances for a in _DIRECTIONS + _FINER]).T
    headings = np.column_stack([np.cos(angles), np.sin(angles)])
    anchors = centre + headings * (radius + gaps)[:, None]
    half = np.array([wish.width, wish.height]) / 2
    middles = anchors + np.clip(headings * 1.5, -1, 1) * half
    return np.hstack([middles - half, middles + half]), anchors, gaps


def _distances(boxes: Points, points: Points) -> Points:
    """From each box to each point."""
    outside = np.maximum(boxes[:, None, :2] - points, points - boxes[:, None, 2:]).clip(min=0)
    return np.asarray(np.hypot(outside[..., 0], outside[..., 1]))


def _overlaps(boxes: Points, others: Points) -> Points:
    """For each box, how many of the others it meets."""
    (left, bottom, _, _), (_, _, right, top) = boxes.min(axis=0), boxes.max(axis=0)
    near = (others[:, 0] < right) & (left < others[:, 2])
    near &= (others[:, 1] < top) & (bottom < others[:, 3])
    if not near.any():
        return np.zeros(len(boxes))
    a, b = boxes[:, None, :], others[None, near, :]
    meets = (a[..., 0] < b[..., 2]) & (b[..., 0] < a[..., 2])
    meets &= (a[..., 1] < b[..., 3]) & (b[..., 1] < a[..., 3])
    return np.asarray(meets.sum(axis=1), dtype=float)
