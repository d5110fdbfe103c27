"""Complete or improve a plan by ruin and recreate, a large-neighbourhood search.

Each move takes a few lightpaths out and routes them again, under every rule at once.
"""

import math
import random
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.spectrum_use import Placement
from tplan.engine.auto.parameters import RUIN
from tplan.engine.auto.pricing.single_commodity import RoutingPrices
from tplan.engine.auto.wavelengths.occupancy import Occupancy

_TIE = 1e-9


class RuinAndRecreate:
    """First routes what is missing, and then lowers the cost."""

    def __init__(self, context: Context, placed: Sequence[Placement]) -> None:
        """Start from `placed`. The lightpaths that it lacks are `missing`."""
        problem = self._problem = context.problem
        self._step, self._random = context.cost_step.step, random.Random(context.new_seed())
        self.occupancy = Occupancy(problem, placed, context.clock)
        lacking = Counter({index: item.count for index, item in enumerate(problem.commodities)})
        lacking.subtract(placement.itinerary.commodity for placement in placed)
        self.missing = list(lacking.elements())
        self._difficulty = [1.0] * len(problem.commodities)
        self._routings = 0

    @property
    def placements(self) -> list[Placement]:
        return list(self.occupancy.placements.values())

    def fill(self) -> None:
        """Route the missing lightpaths, longest first, each paying a small share of a new site."""
        distance = self._problem.topology.distance.at(*self._problem.ends).tolist()
        self.missing.sort(key=lambda commodity: -distance[commodity])
        _, self.missing = self._insert(self.missing, share=min(1, 10 / (len(self.missing) + 1)))

    def make_way(self, routings: int) -> None:
        """Work on the missing lightpaths alone, for at most about so many searches."""
        last = self._routings + routings
        while self.missing and self._routings < last:
            self.improve(1)

    def improve(self, routings: int) -> None:
        """Go on for about so many searches, keeping each change that is no worse."""
        last = self._routings + routings
        while self._routings < last and (self.occupancy.placements or self.missing):
            self._routings += 1
            if self.missing:
                self._make_way()
            else:
                self._rework()

    def _make_way(self) -> None:
        """Clear some lightpaths off the best route of a missing one, and route that one first."""
        problem, occupancy = self._problem, self.occupancy
        commodity = self._random.choice(self.missing)
        noise = np.array([self._random.random() * self._step for _ in problem.topology.links])
        prices = RoutingPrices(problem.free_stops, problem.no_prices.with_links(noise))
        preferred = occupancy.route(commodity, prices, 4 * RUIN.splits)
        if preferred is None:
            return
        free, room = occupancy.spectrum.free, occupancy.room
        links = {link for arc in preferred.arcs for link in arc.route if free[link] >= 0}
        full = {node for _, node, rack_use in preferred.regenerations() if room[node] < rack_use}
        ruin = self._sample(self._crossing(links), RUIN.max_ruin)
        ruin += self._sample(self._stopping(full), RUIN.max_ruin // 2)
        self._attempt(dict.fromkeys(ruin), first=commodity)
        for index in self.missing:
            self._difficulty[index] += 1

    def _rework(self) -> None:
        """Close a little-used site, or ruin lightpaths that share a site or link with another."""
        occupancy, roll = self.occupancy, self._random.random()
        paid = np.flatnonzero(occupancy.stops * self._problem.sites.cost).tolist()
        if paid and roll < RUIN.chance_to_close_a_site:
            site = min(self._sample(paid, 2), key=occupancy.stops.__getitem__)
            self._attempt(self._stopping({site}), closed=site)
            return
        keys = self._sample(list(occupancy.placements), 3)
        seed = max((occupancy.placements[key].itinerary for key in keys), key=lambda it: it.cost)
        by_site = roll < RUIN.chance_to_close_a_site + RUIN.chance_to_ruin_by_site
        if by_site and seed.regenerations():
            nearby = self._stopping({node for _, node, _ in seed.regenerations()})
        else:
            nearby = self._crossing({link for arc in seed.arcs for link in arc.route})
        self._attempt(self._sample(nearby, self._random.randint(2, RUIN.max_ruin)))

    def _attempt(
        self, ruin: Iterable[int], first: int | None = None, closed: int | None = None
    ) -> None:
        """Remove these lightpaths and route them again, and undo that unless it is no worse."""
        occupancy = self.occupancy
        cost = occupancy.cost
        removed = [occupancy.remove(key) for key in ruin]
        order = [placement.itinerary.commodity for placement in removed]
        self._random.shuffle(order)
        if first is None:
            added, left_out = self._insert(order, 1 / self._random.randint(1, 4), closed, cost)
            keep = not left_out and occupancy.cost <= cost + _TIE
        else:
            added, left_out = self._insert([first, *order], 0.1)
            keep = sum(self._difficulty[index] for index in left_out) <= self._difficulty[first]
            if keep:
                self.missing.remove(first)
                self.missing += left_out
        if not keep:
            for key in added:
                occupancy.remove(key)
            for placement in removed:
                occupancy.restore(placement)

    def _insert(
        self, order: Sequence[int], share: float, closed: int | None = None, limit: float = math.inf
    ) -> tuple[list[int], list[int]]:
        """Route these commodities in order. Return the keys of those added, and those left out."""
        occupancy = self.occupancy
        added: list[int] = []
        left_out: list[int] = []
        for commodity in order:
            if limit < math.inf and (left_out or occupancy.cost > limit + _TIE):
                left_out.append(commodity)
                continue
            self._routings += 1
            stop_prices = occupancy.opening_prices(share)
            if closed is not None:
                stop_prices[closed] = math.inf
            if placement := occupancy.find(commodity, stop_prices, self._crowding(), RUIN.splits):
                added.append(occupancy.restore(placement))
            else:
                left_out.append(commodity)
        return added, left_out

    def _crowding(self) -> Floats:
        """Return link prices that steer around nearly full links, and outweigh no cost."""
        free = np.array([np.inf if f < 0 else f.bit_count() for f in self.occupancy.spectrum.free])
        return np.asarray(self._step * (0.01 * np.isfinite(free) + 0.1 / (1 + free)))

    def _sample(self, items: list[int], most: int) -> list[int]:
        return self._random.sample(items, min(most, len(items)))

    def _crossing(self, links: set[int]) -> list[int]:
        return [
            key
            for key, placement in self.occupancy.placements.items()
            if any(not links.isdisjoint(arc.route) for arc in placement.itinerary.arcs)
        ]

    def _stopping(self, nodes: set[int]) -> list[int]:
        return [
            key
            for key, placement in self.occupancy.placements.items()
            if any(arc.start in nodes for chain in placement.itinerary.chains for arc in chain[1:])
        ]
