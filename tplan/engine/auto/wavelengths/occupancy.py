"""Track free racks and spectrum while lightpaths are added and removed one at a time."""

from collections.abc import Collection, Iterable

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.spectrum_use import Placement, SpectrumUse
from tplan.engine.auto.parameters import RUIN
from tplan.engine.auto.pricing.single_commodity import RoutingPrices, SingleSearch


class Occupancy:
    """A network that is being filled, and its cost so far."""

    def __init__(self, problem: Problem, placements: Iterable[Placement], clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self._search = SingleSearch(problem.reach)
        self._site_cost: list[float] = problem.sites.cost.tolist()
        self.spectrum = SpectrumUse(problem.grid)
        self.room = problem.rack.copy()
        self.stops = np.zeros(problem.size, dtype=int)
        self.placements: dict[int, Placement] = {}
        self.cost = 0.0
        self._last_key = 0
        for placement in placements:
            self.restore(placement)

    def restore(self, placement: Placement) -> int:
        """Add a lightpath that is known to fit, and return its key."""
        for arc, colours in zip(placement.itinerary.arcs, placement.colours, strict=True):
            self.spectrum.light(arc, colours)
        self._count(placement.itinerary, 1)
        self._last_key += 1
        self.placements[self._last_key] = placement
        return self._last_key

    def remove(self, key: int) -> Placement:
        """Take a lightpath out, and return it."""
        placement = self.placements.pop(key)
        for arc, colours in zip(placement.itinerary.arcs, placement.colours, strict=True):
            self.spectrum.darken(arc, colours)
        self._count(placement.itinerary, -1)
        return placement

    def find(
        self, commodity: int, stop_prices: Floats, link_prices: Floats, splits: int
    ) -> Placement | None:
        """Find a cheap lightpath that fits into what is free, without adding it."""
        resources = self._problem.no_prices.with_links(link_prices)
        prices, banned = RoutingPrices(stop_prices, resources, self.room), set[int]()
        for _ in range(RUIN.detours):
            itinerary = self.route(commodity, prices, splits, banned)
            if itinerary is None:
                break
            if placement := self._fit(itinerary):
                return placement
            if not (blocking := self._fullest_links(itinerary)):
                break
            banned |= blocking
        return None

    def route(
        self, commodity: int, prices: RoutingPrices, splits: int, banned: Collection[int] = ()
    ) -> Itinerary | None:
        """Find the cheapest itinerary at these prices, whether or not it fits."""
        self._clock.check()
        wanted = self._problem.commodities[commodity]
        chains = self._search.cheapest(wanted, prices, splits, banned=banned).chains
        return Itinerary(commodity, chains) if chains else None

    def opening_prices(self, share: float) -> Floats:
        """Price a stop at nothing at a site in use, and elsewhere at this share of its cost."""
        return np.where(self.room > 0, self._problem.sites.cost * share * (self.stops == 0), np.inf)

    def _fullest_links(self, itinerary: Itinerary) -> set[int]:
        """Return the fullest link of each segment that finds no slots."""
        free, fullest = self.spectrum.free, set()
        for arc in itinerary.arcs:
            if colours := self.spectrum.light_lowest(arc):
                self.spectrum.darken(arc, colours)
            else:
                limited = (link for link in arc.route if free[link] >= 0)
                fullest.add(min(limited, key=lambda link: free[link].bit_count()))
        return fullest

    def _fit(self, itinerary: Itinerary) -> Placement | None:
        """Assign slots if all segments and stops fit together.

        The search checks each only alone.
        """
        self._count(itinerary, 1)
        racked = all(self.room[node] >= 0 for _, node, _ in itinerary.regenerations())
        self._count(itinerary, -1)
        lit = [(arc, self.spectrum.light_lowest(arc)) for arc in itinerary.arcs]
        for arc, colours in lit:
            self.spectrum.darken(arc, colours or ())
        found = tuple(colours for _, colours in lit if colours)
        return Placement(itinerary, found) if racked and len(found) == len(lit) else None

    def _count(self, itinerary: Itinerary, sign: int) -> None:
        self.cost += sign * itinerary.cost
        for _, node, rack_use in itinerary.regenerations():
            self.room[node] -= sign * rack_use
            self.cost -= self._site_cost[node] * bool(self.stops[node])
            self.stops[node] += sign
            self.cost += self._site_cost[node] * bool(self.stops[node])
