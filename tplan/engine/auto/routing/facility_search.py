"""Choose whole facilities for an LP, by diving and large-neighbourhood search.

A dive rounds the LP's facilities. Each move then takes one facility away, frees those around it,
and dives again.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.parameters import SIZING
from tplan.engine.mip import TOLERANCE


class Relaxed(NamedTuple):
    facility_values: Floats
    objective: float


class Sized(NamedTuple):
    """Whole facilities, and the LP's objective on them."""

    counts: Ints
    cost: float


Solve = Callable[[FacilityChoice, int, float], Relaxed | None]
"""Solves the LP with so many rounds of pricing, unless it lacks room or passes a cutoff."""


class FacilitySearch:
    def __init__(
        self,
        context: Context,
        solve: Solve,
        any_choice: FacilityChoice,
        cost: Floats,
        nodes: Ints,
        is_passage: Flags,
    ) -> None:
        """`nodes` holds the two that each facility stands at."""
        self._topology, self._rng, self._solve = context.problem.topology, context.rng, solve
        self.any_choice, self._cost, self._nodes = any_choice, cost, nodes
        self._is_passage, self._worth = is_passage, np.where(is_passage, cost.max(), cost)

    def improved(self, best: Sized, moves: int) -> Sized:
        for _ in range(moves):
            if (choice := self._neighbourhood(best.counts)) is None:
                break
            best = self.dive(choice, best.cost * (1 + TOLERANCE), SIZING.move_rounds) or best
        return best

    def dive(
        self,
        choice: FacilityChoice,
        cutoff: float = math.inf,
        rounds: int = SIZING.root_rounds,
        is_hasty: bool = False,
    ) -> Sized | None:
        """Round the facilities that are nearest to whole, a few at a time, to under `cutoff`.

        Where rounding down costs more than rounding up could, they are rounded up after all.
        A dive without a cutoff first tries fewer at once, unless it `is_hasty`.
        """
        solution, share = self._solve(choice, rounds, cutoff), SIZING.share_fixed_at_once
        while solution:
            values = solution.facility_values
            if not len(split := np.flatnonzero(parts := _fractions(values))):
                return Sized(np.rint(values).astype(np.int64), solution.objective)
            distance = np.minimum(parts * SIZING.down_weight, 1 - parts) + self._is_passage
            ranked = split[np.argsort(distance[split], kind="stable")]
            chosen = ranked[: math.ceil(share * len(ranked))]
            is_down = (parts * SIZING.down_weight < 1 - parts) | self._is_passage
            down, up = chosen[is_down[chosen]], chosen[~is_down[chosen]]
            floors = np.floor(values).astype(np.int64)
            trial = choice.at_most(down, floors[down]).at_least(up, floors[up] + 1)
            worst = solution.objective + float(self._worth[chosen] @ (1 - parts[chosen]))
            found = self._solve(trial, 1, min(cutoff, worst) if len(down) else cutoff)
            if found or not len(down):
                choice, solution = trial, found
                share = min(2 * share, SIZING.share_fixed_at_once)
            elif len(chosen) > 1 and math.isinf(cutoff) and not is_hasty:
                share /= 3
            else:
                choice = choice.at_least(chosen, floors[chosen] + 1)
                solution = self._solve(choice, 1, cutoff)
        return None

    def _neighbourhood(self, counts: Ints) -> FacilityChoice | None:
        """Take one of a facility away, and free those that are few hops from it."""
        topology, weights = self._topology, np.sqrt(self._cost * (counts > 0))
        if not weights.any():
            return None
        taken = self._rng.choice(len(counts), p=weights / weights.sum())
        hops = topology.shortest_paths(self._rng.uniform(0.2, 1, len(topology.links)).tolist())
        distance = hops.from_each(self._nodes[taken]).min(axis=0)
        size = self._rng.integers(SIZING.min_region, SIZING.max_region + 1)
        region = np.argsort(distance, kind="stable")[:size]
        freed = np.flatnonzero(np.isin(self._nodes, region).all(axis=1))
        choice = FacilityChoice.exactly(counts)
        choice = choice.at_least(freed, self.any_choice.lower[freed])
        choice = choice.at_most(freed, self.any_choice.upper[freed])
        return choice.at_most(taken, counts[taken] - 1)


def _fractions(values: Floats) -> Floats:
    parts = (values + TOLERANCE) % 1 - TOLERANCE
    return np.where(parts > TOLERANCE, parts, 0)
