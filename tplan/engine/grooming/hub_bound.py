"""Bound a design with hubs, by best-first branch and bound on the hubs.

The volume algorithm maximises each branch's Lagrangian bound. Its averaged solutions also show
which nodes the relaxation uses as hubs.
"""

from dataclasses import dataclass, replace

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.hub_relaxation import HubRelaxation
from tplan.engine.grooming.parameters import HUB_BOUND


@dataclass
class _Branch:
    """The plans whose hubs include one set and lie within another, and how their bound stands."""

    may_open: Flags
    must_open: Flags
    point: Floats
    hub_values: Floats
    bound: float = 0
    steps: int = 0
    pace: float = HUB_BOUND.first_pace
    direction: Floats | None = None
    is_stalled: bool = False


class HubBound:
    """The open branches. The search can be resumed."""

    def __init__(self, case: GroomingCase) -> None:
        self._case, self._relaxation = case, HubRelaxation(case)
        is_hub = self._relaxation.is_hub
        root = _Branch(is_hub, np.zeros_like(is_hub), self._relaxation.start, np.zeros(len(is_hub)))
        self._branches = [root]

    @property
    def bound(self) -> float:
        return self._weakest.bound

    def favoured_sets(self, size: int) -> list[frozenset[int]]:
        """List the hubs that the relaxation opens most: so many, one more, and its own count."""
        values = self._weakest.hub_values
        ranking = np.argsort(-values, kind="stable")[: np.count_nonzero(values)].tolist()
        return [frozenset(ranking[:count]) for count in (size, size + 1, round(values.sum()))]

    @property
    def _weakest(self) -> _Branch:
        return min(self._branches, key=lambda branch: branch.bound)

    def improve(self, target: float) -> bool:
        """Take some steps on the weakest branch, after splitting it if it stalled.

        Return False if it cannot be split. `target`, a plan's cost, sets the length of the steps.
        """
        branch = self._weakest
        if branch.is_stalled and not self._split(branch):
            return False
        self._take_steps(self._weakest, target)
        return True

    def _split(self, branch: _Branch) -> bool:
        """Branch on the most used hub that is not yet sure, if memory allows."""
        undecided = branch.may_open & ~branch.must_open
        if not undecided.any() or len(self._branches) * branch.point.size > HUB_BOUND.max_cells:
            return False
        doubt = np.where(branch.hub_values < HUB_BOUND.sure_hub, branch.hub_values, 1e-3)
        chosen = np.arange(len(doubt)) == np.argmax(np.where(undecided, doubt, -1))
        child = replace(branch, steps=0, pace=HUB_BOUND.first_pace, is_stalled=False)
        self._branches = [each for each in self._branches if each is not branch]
        self._branches.append(replace(child, must_open=branch.must_open | chosen))
        self._branches.append(replace(child, may_open=branch.may_open & ~chosen))
        return True

    def _take_steps(self, branch: _Branch, target: float) -> None:
        """Step along the averaged subgradient, and move only where the bound improves."""
        relaxation, sets = self._relaxation, (branch.may_open, branch.must_open)
        best, failures = relaxation.evaluate(branch.point, *sets), 0
        before = best.value
        direction = best.subgradient if branch.direction is None else branch.direction
        for _ in range(HUB_BOUND.stretch):
            self._case.clock.check()
            branch.steps += 1
            way = np.where((branch.point > relaxation.lowest) | (direction > 0), direction, 0)
            weighted = way * relaxation.weights
            aim = max(min(target, HUB_BOUND.furthest_aim * best.value), 1.01 * best.value)
            length = branch.pace * (aim - best.value) / (np.vdot(weighted, way) or 1)
            point = np.maximum(branch.point + length * way, relaxation.lowest)
            trial = relaxation.evaluate(point, *sets)
            if trial.value > best.value:
                best, branch.point, failures = trial, point, 0
                if np.vdot(weighted, trial.subgradient) >= 0:
                    branch.pace = min(branch.pace * 1.1, 2)
            elif (failures := failures + 1) == HUB_BOUND.stall_limit:
                branch.pace, failures = branch.pace * 0.66, 0
            share = HUB_BOUND.share / (1 + branch.steps / HUB_BOUND.share_halving)
            branch.hub_values = branch.hub_values + share * (trial.is_open - branch.hub_values)
            direction = direction + share * (trial.subgradient - direction)
        branch.direction, branch.bound = direction, max(branch.bound, best.value)
        is_slow = best.value - before < HUB_BOUND.least_gain * (target - best.value)
        branch.is_stalled = is_slow and branch.steps > HUB_BOUND.stretch
