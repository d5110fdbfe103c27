"""The best plan and the best bound so far. Each gain is sent on at once."""

import math
from collections.abc import Sequence

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.colouring import colour
from tplan.engine.auto.grain import Grain
from tplan.engine.auto.pricing import Pricing
from tplan.engine.auto.problem import Itinerary
from tplan.engine.auto.shortening import shorten_chains, shorten_placements
from tplan.engine.auto.spectrum import Placement
from tplan.engine.auto.translation import to_design
from tplan.engine.task import Bound, Emit

_COLOURING_EFFORT = 4


class Settled(Exception):
    """The bound has met the best plan, or has ruled out all plans."""


class Incumbent:
    def __init__(self, pricing: Pricing, grain: Grain, seed: int, clock: Clock, emit: Emit) -> None:
        self._pricing, self._problem, self._grain = pricing, pricing.problem, grain
        self._seed, self._clock, self._emit = seed, clock, emit
        self.placements: list[Placement] = []
        self.cost = math.inf
        self.bound = 0.0
        self.near_miss: tuple[list[Placement], list[Itinerary]] | None = None
        """The last cheaper plan that could not be coloured: its placed and its failed part."""
        self.wavelengths_bind = False

    def would_gain(self, cost: float) -> bool:
        return not self._grain.reaches(cost, self.cost)

    def offer(self, itineraries: Sequence[Itinerary] | None, effort: int = 1) -> None:
        """Take these if they are cheaper and can be given wavelengths."""
        if itineraries is None or not self.would_gain(self._problem.cost_of(itineraries)):
            return
        if not self.wavelengths_bind:
            itineraries = shorten_chains(self._pricing, itineraries)
        self._seed += 1
        placed, failed = colour(
            self._problem, itineraries, effort * _COLOURING_EFFORT, self._seed, self._clock
        )
        if failed:
            self.near_miss, self.wavelengths_bind = (placed, failed), True
        else:
            self.accept(placed)

    def accept(self, placements: Sequence[Placement]) -> None:
        """Take a whole, valid plan if it is cheaper."""
        cost = self._problem.cost_of([placement.itinerary for placement in placements])
        if self.would_gain(cost):
            self.placements, self.cost = list(placements), cost
            self._emit(to_design(self._problem, placements))
            self.raise_bound(self.bound)

    def raise_bound(self, bound: float) -> None:
        bound = min(self._grain.round_up(bound), self.cost)
        if self.bound < bound < math.inf:
            self._emit(Bound(self._grain.in_money(bound)))
        self.bound = max(self.bound, bound)
        if self._grain.reaches(self.bound, self.cost):
            raise Settled

    def polish(self, clock: Clock) -> None:
        """Take out what detours there are, then use as few wavelengths as first fit can."""
        problem, placements = self._problem, self.placements
        shorter = shorten_chains(self._pricing, [placement.itinerary for placement in placements])
        placed, failed = colour(problem, shorter, 0, self._seed, clock)
        if failed or problem.protected:
            placements = shorten_placements(problem, placements if failed else placed, clock)
            itineraries = [placement.itinerary for placement in placements]
            placed, failed = colour(problem, itineraries, 0, self._seed, clock)
        self._emit(to_design(problem, placements if failed else placed))
