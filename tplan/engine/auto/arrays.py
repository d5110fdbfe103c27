"""Array types and the min-plus algebra of shortest paths."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

# Temporaries of this many numbers stay in the processor's cache.
CACHE_SIZED = 1 << 17


def min_plus(left: Floats, right: Floats) -> Floats:
    """result[i, j] = min over m of left[i, m] + right[m, j]."""
    rows, (middle, columns) = len(left), right.shape
    if rows * middle * columns <= CACHE_SIZED:
        sums = left.T[:, :, None] + right[:, None, :]
        return np.asarray(sums.min(axis=0, initial=np.inf))
    result = np.full((rows, columns), np.inf, dtype=np.result_type(left, right))
    step = max(1, CACHE_SIZED // (rows * columns))
    for first in range(0, middle, step):
        sums = left.T[first : first + step, :, None] + right[first : first + step, None, :]
        np.minimum(result, sums[0] if step == 1 else sums.min(axis=0), out=result)
    return result


def closure(arcs: Floats) -> Floats:
    """The cheapest cost between all pairs, over any number of arcs or none."""
    costs = arcs.copy()
    np.fill_diagonal(costs, 0)
    for via in range(len(costs)):
        np.minimum(costs, costs[:, via, None] + costs[via], out=costs)
    return costs
