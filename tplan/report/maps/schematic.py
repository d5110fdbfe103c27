"""Lays out a network without coordinates so that distances follow link lengths.

Stress majorization (Gansner, Koren and North, 2004), started from classical scaling. Nothing in
it is random, so a network is drawn the same every time.
"""

import numpy as np

from tplan.analysis.distances import Lengths, distances_from
from tplan.report.maps.outlines import Points

_MOST_NODES = 600
"""Weighing every pair of nodes takes time cubic in their number, so larger networks use pivots."""
_MOST_ROUNDS = 300
_WORK_LIMIT = 2e7
"""Rounds times pairs of nodes."""


def schematic_layout(count: int, links: list[tuple[int, int]], lengths: list[float]) -> Points:
    if count < 3:
        return np.column_stack([np.arange(count, dtype=float), np.zeros(count)])
    spans = _spans(links, lengths)
    if count > _MOST_NODES:
        from tplan.report.maps.pivots import pivot_layout  # It imports scipy, which is slow.

        return _upright(pivot_layout(count, spans))
    distances = _distances(count, spans)
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    for a, b in links:
        weights[a, b] = weights[b, a] = 3 / distances[a, b] ** 2
    # Adding a constant makes the Laplacian invertible and keeps the layout centred.
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    pull = weights * distances
    points = _classical_scaling(distances)
    for _ in range(min(_MOST_ROUNDS, int(_WORK_LIMIT / count**2))):
        x, y = points.T
        drawn = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)  # np.hypot is far slower.
        ratios = pull / np.maximum(drawn, 1e-9)
        points = inverse @ (ratios.sum(axis=1)[:, None] * points - ratios @ points)
    return _upright(points)


def _spans(links: list[tuple[int, int]], lengths: list[float]) -> Lengths:
    """In typical links. Very short and very long links are tempered, or nodes would merge."""
    typical = float(np.median([length for length in lengths if length > 0] or [1]))
    spans: dict[tuple[int, int], float] = {}
    for ends, length in zip(links, lengths, strict=True):
        pair = min(ends), max(ends)
        spans[pair] = min(spans.get(pair, 5.0), max(0.35, length / typical))
    return spans


def _distances(count: int, spans: Lengths) -> Points:
    distances = np.array(list(distances_from(range(count), count, spans)))
    apart = np.isinf(distances)
    distances[apart] = distances[~apart].max() * 0.75 + 1
    return distances


def _classical_scaling(distances: Points) -> Points:
    squared = distances**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = _first_node_top_left(vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1])))
    # Nodes with the same neighbours start on one spot, and would stay there without a nudge.
    turns = np.arange(len(points)) * 2.4
    return np.asarray(points + 0.05 * np.column_stack([np.cos(turns), np.sin(turns)]))


def _upright(points: Points) -> Points:
    """Longest extent across the page."""
    _, axes = np.linalg.eigh(points.T @ points)
    return np.round(_first_node_top_left(points @ axes[:, ::-1]), 4)


def _first_node_top_left(points: Points) -> Points:
    signs = [-1 if points[0, 0] > 0 else 1, -1 if points[0, 1] < 0 else 1]
    return np.asarray(points * signs)
