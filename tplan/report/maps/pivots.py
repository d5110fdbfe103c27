"""Lays out a large network from the distances to a few of its nodes, in time linear in its size.

Classical scaling on those pivots gives the shape. Stress majorization then refines it, with each
pivot standing for the nodes nearest to it. Nothing in it is random.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from tplan.analysis.distances import Lengths
from tplan.report.maps.outlines import Points

_PIVOTS = 80
_ROUNDS = 40
_BETWEEN_PIECES = 5.0

Places = NDArray[np.complex128]


def pivot_layout(count: int, spans: Lengths) -> Points:
    spans = {**spans, **_bridges(count, spans)}
    pivots, distances = _far_apart(_graph(count, spans), min(_PIVOTS, count))
    region_sizes = np.bincount(distances.argmin(axis=1), minlength=len(pivots))
    weights = np.divide(
        region_sizes, distances**2, out=np.zeros_like(distances), where=distances > 0
    )
    pairs = np.array(list(spans))
    near, far = np.concatenate([pairs, pairs[:, ::-1]]).T
    lengths = np.tile(list(spans.values()), 2)
    link_weights = 3 / lengths**2
    total = weights.sum(axis=1) + np.bincount(near, link_weights, count)

    # As complex numbers, both coordinates move in one operation.
    places = _classical_scaling(pivots, distances)
    for _ in range(_ROUNDS):
        pulls = (weights * _wanted(places[:, None], places[pivots], distances)).sum(axis=1)
        np.add.at(pulls, near, link_weights * _wanted(places[near], places[far], lengths))
        # All nodes move at once, so a full step would overshoot.
        places += 0.8 * (pulls / total - places)
    places -= places.mean()
    return np.column_stack([places.real, places.imag])


def _wanted(places: Places, others: Places, distances: Points) -> Places:
    """The nearest spot to each place that is at the right distance from the other."""
    away = places - others
    return np.asarray(others + away * (distances / np.maximum(np.abs(away), 1e-9)))


def _graph(count: int, spans: Lengths) -> csr_array:
    ends = np.array(list(spans), dtype=np.int32).reshape(-1, 2)
    return csr_array((np.array(list(spans.values())), (ends[:, 0], ends[:, 1])), (count, count))


def _bridges(count: int, spans: Lengths) -> Lengths:
    """Unseen links that join the pieces of a network as a tree, which keeps them close."""
    _, piece = connected_components(_graph(count, spans), directed=False)
    firsts = np.unique(piece, return_index=True)[1].tolist()
    return {(firsts[(n - 1) // 2], firsts[n]): _BETWEEN_PIECES for n in range(1, len(firsts))}


def _far_apart(graph: csr_array, wanted: int) -> tuple[list[int], Points]:
    """Pivots, each the farthest node from those before it, and every node's distance to each."""
    pivots, columns, nearest = [], [], np.full(graph.shape[0], np.inf)
    for _ in range(wanted):
        pivots.append(int(nearest.argmax()))
        columns.append(dijkstra(graph, directed=False, indices=pivots[-1:])[0])
        nearest = np.minimum(nearest, columns[-1])
    return pivots, np.column_stack(columns)


def _classical_scaling(pivots: list[int], distances: Points) -> Places:
    squared = distances**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    values, vectors = np.linalg.eigh(centred.T @ centred)
    axes = centred @ vectors[:, :-3:-1] / np.maximum(values[:-3:-1], 1e-9) ** 0.25
    places = axes[:, 0] + 1j * axes[:, 1]
    drawn = np.abs(places[:, None] - places[pivots])
    places *= (drawn * distances).sum() / (drawn**2).sum()
    # Nodes with the same neighbours start on one spot, and would stay there without a nudge.
    return np.asarray(places + 0.05 * np.exp(2.4j * np.arange(len(places))))
