"""Find violated rounded cut-set inequalities, by growing sets of nodes greedily.

The traffic across a cut needs some slots beyond those that are lit. Divided by the slots of the
widest band and rounded up, that is the least number of bands to light on the cut's links (Magnanti,
Mirchandani and Vachani, 1993).
"""

from collections.abc import Iterator

import numpy as np

from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.lighting import Lighting
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.routing.connectivity_cuts import Cut

_LEAST_VIOLATION = 0.02
_MAX_STARTS = 64
_MAX_SET_SIZE = 64
_MAX_CUTS = 60
_NOISE = 0.3


class CapacityCuts:
    """Node × node tables of the slots that are wanted, less those that are lit."""

    def __init__(self, problem: Problem, lighting: Lighting, usable: float) -> None:
        """Only the `usable` share of each band counts."""
        self._lighting, self._ends = lighting, np.array(problem.topology.ends).T
        slots = [
            item.count * item.chain_count * min(option.spectrum_use for option in item.options)
            for item in problem.commodities
        ]
        lit = np.minimum(problem.grid.link_capacity.sum(axis=0) * usable, sum(slots))
        self._size, widest = problem.size, usable * lighting.slots[lighting.most > 0].max()
        wanted = self._matrix(problem.ends, np.array(slots)) - self._matrix(self._ends, lit)
        self._wanted = wanted / widest
        self._links = self._matrix(self._ends, np.ones(len(lit)))

    def violated(self, values: Floats, rng: np.random.Generator) -> Iterator[Cut]:
        """Grow a set from each of some nodes, and yield the most violated cuts on the way."""
        facilities = self._lighting.band_facility
        lit = np.where(facilities >= 0, values[facilities], 0).sum(axis=0)
        tables = np.array([self._wanted, self._matrix(self._ends, lit), self._links])
        added = rng.permutation(self._size)[:_MAX_STARTS]
        rows, inside = np.arange(len(added)), np.zeros((len(added), self._size), dtype=bool)
        # By table, set and node: how the cut's total changes if the node joins the set.
        changes = np.repeat(tables.sum(axis=2)[:, None], len(added), axis=1)
        degrees, totals, found = changes[2].copy(), np.zeros((3, len(added))), {}
        for _ in range(min(self._size - 1, _MAX_SET_SIZE)):
            totals += changes[:, rows, added]
            changes -= 2 * tables[:, added]
            inside[rows, added] = True
            violations = _rounded_up(totals[0]) - totals[1]
            for row in np.flatnonzero(violations > _LEAST_VIOLATION).tolist():
                cut = inside[row, self._ends[0]] != inside[row, self._ends[1]]
                found[cut.tobytes()] = violations[row] / (1 + cut.sum()) ** 0.5, cut, totals[0, row]
            scores = totals[0, :, None] + changes[0] - totals[1, :, None] - changes[1]
            scores += _NOISE * rng.random(scores.shape) - 1e6 * (changes[2] == degrees)
            added = np.where(inside, -np.inf, scores).argmax(axis=1)
        for _, cut, wanted in sorted(found.values(), key=lambda entry: -entry[0])[:_MAX_CUTS]:
            variables = facilities[:, cut]
            yield dict.fromkeys(variables[variables >= 0].tolist(), 1), float(_rounded_up(wanted))

    def _matrix(self, ends: Ints, amounts: Floats) -> Floats:
        matrix = np.zeros((self._size, self._size))
        np.add.at(matrix, tuple(ends), amounts)
        return matrix + matrix.T


def _rounded_up(bands: Floats) -> Floats:
    return np.asarray(np.ceil(bands - 1e-6))
