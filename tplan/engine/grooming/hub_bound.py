"""Bound a design with hubs, by best-first branch and bound on the hubs.

Subgradient steps maximise each branch's Lagrangian bound. They are scaled row by row as in RMSProp,
and the bound is taken at a running average of their points. The averaged solutions also show which
nodes the relaxation uses as hubs.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tplan.engine.auto.compiled import Kernel
from tplan.engine.auto.graph.arrays import Flags, Floats
from tplan.engine.auto.parameters import StepSchedule
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.cost_table import CostTable
from tplan.engine.grooming.hub_relaxation import HubRelaxation
from tplan.engine.grooming.parameters import HUB_BOUND

_ROUNDING = 1e-11
_AVERAGING = 0.04
_AVERAGING_OF_SQUARES = 0.01
_LEAST_SPREAD = 0.02


@dataclass
class _Branch:
    """The plans whose hubs include one set and lie within another, and how their bound stands."""

    may_open: Flags
    must_open: Flags
    point: Floats
    hub_values: Floats
    bound: float = 0
    is_solved: bool = False


class HubBound:
    """The open branches. The search can be resumed."""

    def __init__(self, case: GroomingCase, table: CostTable, spectrum_worth: float) -> None:
        """`table` must hold lower bounds, at link prices for which the links earn so much."""
        self._spectrum_worth, self._rng = spectrum_worth, case.context.rng
        self._clock, self._relaxation = case.clock, HubRelaxation(case, table)
        is_hub = self._relaxation.is_hub
        root = _Branch(is_hub, np.zeros_like(is_hub), self._relaxation.start, np.zeros(len(is_hub)))
        self._branches = [root]

    @property
    def bound(self) -> float:
        return self._weakest.bound

    def favoured_sets(self, size: int) -> list[frozenset[int]]:
        """List the hubs that the relaxation opens most: its own count, so many, and one more.

        The last two are ranked with some noise, so that each call gives others.
        """
        values, sets = self._weakest.hub_values, []
        for count, noise in ((round(values.sum()), 0), (size, 1), (size + 1, 1)):
            scores = values * (
                1 + noise * self._rng.normal(0, HUB_BOUND.ranking_noise, len(values))
            )
            ranking = np.argsort(-scores, kind="stable")[: min(count, np.count_nonzero(values))]
            sets.append(frozenset(ranking.tolist()))
        return sets

    @property
    def _weakest(self) -> _Branch:
        return min(self._branches, key=lambda branch: branch.bound)

    def improve(self, steps: int) -> Iterator[float]:
        """Work on the weakest branches for about so many steps, and yield the bound as it rises."""
        while steps > 0:
            is_new = not self._weakest.bound and not self._weakest.is_solved
            if self._weakest.is_solved:
                self._split(self._weakest)
            schedule = HUB_BOUND.root_steps if is_new else HUB_BOUND.branch_steps
            yield from self._ascend(self._weakest, schedule)
            steps -= schedule.steps

    def _split(self, branch: _Branch) -> None:
        """Branch on the most used hub that is not yet sure, if there is one and memory allows."""
        undecided = branch.may_open & ~branch.must_open
        if undecided.any() and len(self._branches) * branch.point.size <= HUB_BOUND.max_cells:
            doubt = np.where(branch.hub_values < HUB_BOUND.sure_hub, branch.hub_values, 1e-3)
            chosen = np.arange(len(doubt)) == np.argmax(np.where(undecided, doubt, -1))
            child = replace(branch, is_solved=False)
            self._branches = [each for each in self._branches if each is not branch]
            self._branches.append(replace(child, must_open=branch.must_open | chosen))
            self._branches.append(replace(child, may_open=branch.may_open & ~chosen))

    def _ascend(self, branch: _Branch, schedule: StepSchedule) -> Iterator[float]:
        """Take steps of falling size, and now and then an exact evaluation for the bound."""
        relaxation, point, average = self._relaxation, branch.point.copy(), branch.point.copy()
        squares, cells = np.full_like(point, HUB_BOUND.first_square), 0
        sizes = np.geomspace(schedule.first_size, schedule.last_size, schedule.steps).tolist()
        for done, size in enumerate(sizes, 1):
            self._clock.check()
            evaluation = relaxation.evaluate(point, branch.may_open, is_exact=False)
            hubs = branch.must_open | (branch.may_open & (evaluation.reduced_costs < 0))
            slope = relaxation.subgradient(evaluation.usage, hubs.astype(float))
            _step.sized(10 * len(point))(point, average, squares, slope, *relaxation.scales, size)
            branch.hub_values = branch.hub_values + _AVERAGING * (hubs - branch.hub_values)
            # Long steps open links at random, which are not worth their searches.
            cells = np.maximum(cells, evaluation.usage.cells * (size < HUB_BOUND.refining_size))
            if done % HUB_BOUND.steps_between_refinements == 0:
                relaxation.refine(cells)
            if (len(sizes) - done) % HUB_BOUND.steps_between_bounds == 0:
                value, reduced, _ = relaxation.evaluate(average, branch.may_open, is_exact=True)
                hubs = branch.must_open | (branch.may_open & (reduced < 0))
                value += float(reduced @ hubs) - self._spectrum_worth * (1 + _ROUNDING)
                branch.bound = max(branch.bound, value)
                yield self.bound
        branch.point, branch.is_solved = average, True


@Kernel
def _step(
    point: Floats,
    average: Floats,
    squares: Floats,
    slope: Floats,
    scales: Floats,
    lowest: Floats,
    size: float,
) -> None:
    for row in range(len(point)):
        squares[row] += _AVERAGING_OF_SQUARES * (slope[row] * slope[row] - squares[row])
        step = size * scales[row] * slope[row] / (math.sqrt(squares[row]) + _LEAST_SPREAD)
        point[row] = max(point[row] + step, lowest[row])
        average[row] += _AVERAGING * (point[row] - average[row])
