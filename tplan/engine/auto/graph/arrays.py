"""Define the array types, and the matrix operations on graphs that several parts share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from tplan.engine.auto.parameters import SIZES

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def min_plus(left: Floats, right: Floats) -> Floats:
    """Multiply in the min-plus semiring: result[i, j] = min over m of left[i, m] + right[m, j]."""
    rows, (middle, columns) = len(left), right.shape
    if rows * middle * columns <= SIZES.cached_cells:
        sums = left.T[:, :, None] + right[:, None, :]
        return np.asarray(sums.min(axis=0, initial=np.inf))
    result = np.full((rows, columns), np.inf, dtype=np.result_type(left, right))
    step = max(1, SIZES.cached_cells // (rows * columns))
    for first in range(0, middle, step):
        sums = left.T[first : first + step, :, None] + right[first : first + step, None, :]
        np.minimum(result, sums[0] if step == 1 else sums.min(axis=0), out=result)
    return result


def islands_of(joined: Any) -> Ints:
    """Label the connected components, or *islands*, of a dense or sparse adjacency matrix."""
    graph: Any = csr_array(joined)
    return connected_components(graph, directed=False)[1]


def members_of(islands: Ints) -> Any:
    """Return a sparse component × node incidence matrix."""
    nodes = np.arange(len(islands))
    shape = islands.max(initial=-1) + 1, len(islands)
    return csr_array((np.ones(len(nodes), dtype=np.float32), (islands, nodes)), shape=shape)
