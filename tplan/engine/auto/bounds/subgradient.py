"""Approximate the duals of the linking and rack rows by a proximal subgradient method.

It needs no solver. A *stop* is one commodity regenerating at one node, and its price is the dual of
that linking row. Each step routes all commodities at the present prices, and raises the prices of
the stops and racks that they used, with momentum.

Each node's prices are then lowered together, until their total, weighted by counts and by the
rack's size, is the site's cost. They fall by at most one step. The share of a step taken off
estimates the node's *site value*: its variable in the LP relaxation.
"""

import copy
import math
from collections import deque

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.parameters import POOL, SUBGRADIENT, StepSchedule
from tplan.engine.auto.pricing.auxiliary_graph import Chains
from tplan.engine.auto.pricing.lagrangian import Lagrangian
from tplan.engine.auto.pricing.multipliers import Multipliers


class Subgradient:
    """The present multipliers, and their running average."""

    def __init__(self, lagrangian: Lagrangian, clock: Clock) -> None:
        problem = self._problem = lagrangian.problem
        self._lagrangian, self._clock = lagrangian, clock
        self._rack = problem.finite_rack
        self._per_rack_place = 1 / np.where(self._rack > 0, self._rack, np.inf)
        # At first each site's cost is spread evenly over its rack.
        self._racks = self._mean_racks = problem.sites.cost * self._per_rack_place
        self._load = np.zeros(problem.size)
        self._opening = np.zeros(problem.size)
        self._closed = ~problem.sites.available
        self._steps = 0
        # A stop has a price only once it was used. Keys are row owner × size + node, sorted.
        self._keys: Ints = np.empty(0, dtype=np.int64)
        self._stop_prices: Floats = np.empty(0)
        self._use: Floats = np.empty(0)
        self._mean_stop_prices: Floats = np.empty(0)
        self.site_values: Floats = np.zeros(problem.size)
        self.recent: deque[list[Chains]] = deque(maxlen=SUBGRADIENT.steps_remembered)
        self._rack_use_per_stop, self.typical_stop_price = self._scale()

    @property
    def prices(self) -> Multipliers:
        """The running average of the prices, which gives a better bound than the last iterate."""
        return self._prices(self._mean_racks, self._mean_stop_prices)

    @property
    def fill(self) -> Floats:
        """The share of each rack that the recent routings used."""
        return self._load * self._per_rack_place / (1 - SUBGRADIENT.momentum**self._steps or 1)

    def binding_linking_rows(self) -> list[tuple[int, int]]:
        """List the row owner and node of each linking row whose price is not negligible."""
        prices = self.prices
        weighty = prices.stop_prices > self.typical_stop_price / 100
        owners, nodes = prices.row_owners[weighty].tolist(), prices.nodes[weighty].tolist()
        return list(zip(owners, nodes, strict=True))

    def fork(self) -> "Subgradient":
        """Return a copy for a dive.

        A shallow one will do, as steps never change an array in place.
        """
        other = copy.copy(self)
        other.recent = deque(maxlen=1)
        return other

    def run(
        self, choice: FacilityChoice, schedule: StepSchedule, seconds: float = math.inf
    ) -> None:
        """Take the schedule's steps, or as many as fit into `seconds`.

        In the second half of that time they shrink faster, so that the last are still small.
        """
        self._closed = choice.closed
        self._keep(~choice.closed[self._keys % self._problem.size])
        began = self._clock.seconds_left()
        for step in range(schedule.steps):
            self._clock.check()
            spent = began - self._clock.seconds_left() if seconds < math.inf else 0
            if spent >= seconds:
                break
            progress = max(step / max(schedule.steps - 1, 1), 2 * spent / seconds - 1)
            size = schedule.first_size * (schedule.last_size / schedule.first_size) ** progress
            self._steps += 1
            self._route()
            self._reprice(choice, size * self.typical_stop_price)
            weight = SUBGRADIENT.averaging_weight / (step + 1 + 2 * SUBGRADIENT.averaging_weight)
            change = self._stop_prices - self._mean_stop_prices
            self._mean_stop_prices = self._mean_stop_prices + weight * change
            self._mean_racks = self._mean_racks + weight * (self._racks - self._mean_racks)
            self.site_values = self.site_values + weight * (self._opening - self.site_values)

    def _scale(self) -> tuple[float, float]:
        """Estimate the rack use of one stop, and its share of a site's cost."""
        problem, stops, rack_use, segment = self._problem, 0.0, 0.0, 0.0
        for batch in self._lagrangian.batches:
            chains = self._lagrangian.chain_pricer.cheapest(batch, self.prices, rough=True)
            stops += batch.counts[chains.visits[0]].sum()
            rack_use += chains.rack_use().sum()
            segment = max(segment, batch.options[0].cost)
        per_stop = rack_use / stops if stops else 2.0
        max_sharers = min(stops * SUBGRADIENT.share_of_stops_per_site, problem.counts.sum() / 2)
        sharers = np.minimum(problem.rack / per_stop, max_sharers)[problem.sites.available]
        shares = problem.sites.cost[problem.sites.available] / np.maximum(sharers, 1)
        share = float(np.median(shares[shares > 0])) if shares.any() else 0.0
        return per_stop, max(share, segment / 10) or 1.0

    def _prices(self, racks: Floats, stop_prices: Floats) -> Multipliers:
        charged = stop_prices > 0
        row_owners, nodes = np.divmod(self._keys[charged], self._problem.size)
        resources = self._problem.no_prices.with_racks(racks)
        return Multipliers(resources, self._closed, row_owners, nodes, stop_prices[charged])

    def _keep(self, kept: Flags) -> None:
        self._keys, self._stop_prices = self._keys[kept], self._stop_prices[kept]
        self._use, self._mean_stop_prices = self._use[kept], self._mean_stop_prices[kept]

    def _route(self) -> None:
        """Price every commodity, and update the smoothed use of each stop and each rack."""
        prices, size = self._prices(self._racks, self._stop_prices), self._problem.size
        pricer = self._lagrangian.chain_pricer
        share = max(POOL.share_searched, 1 / (1 + self._steps / POOL.effort_of_a_pair))
        found = [
            pricer.cheapest(batch, prices, rough=True, share_searched=share)
            for batch in self._lagrangian.batches
        ]
        self.recent.append(found)
        visited = [c.row_owners.astype(np.int64) * size + c.visits[1] for c in found]
        keys = np.sort(np.concatenate([self._keys[:0], *visited]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        # Merge the stops that are new into the sorted arrays.
        indexes = np.searchsorted(self._keys, keys)
        new = np.append(self._keys, -1)[indexes] != keys
        at = indexes[new]
        self._keys = np.insert(self._keys, at, keys[new])
        self._stop_prices = np.insert(self._stop_prices, at, 0)
        self._mean_stop_prices = np.insert(self._mean_stop_prices, at, 0)
        self._use = np.insert(self._use, at, 0) * SUBGRADIENT.momentum
        self._use[indexes + np.cumsum(new) - new] += 1 - SUBGRADIENT.momentum
        load = sum((chains.rack_use() for chains in found), np.zeros(size))
        self._load = SUBGRADIENT.momentum * self._load + (1 - SUBGRADIENT.momentum) * load

    def _reprice(self, choice: FacilityChoice, step: float) -> None:
        """Take a step, and project by Newton's method on the amount taken off at each node."""
        problem = self._problem
        row_owners, nodes = np.divmod(self._keys, problem.size)
        counts = problem.counts[row_owners % len(problem.counts)]
        rack_step = SUBGRADIENT.rack_pace * step / self._rack_use_per_stop
        raised_stops = self._stop_prices + step * self._use
        raised_racks = self._racks + rack_step * self._load * self._per_rack_place
        opening = np.where(choice.opened, 1, self._opening)
        for newton_step in range(SUBGRADIENT.newton_steps + 1):
            self._stop_prices = np.maximum(raised_stops - step * opening[nodes], 0)
            self._racks = np.maximum(raised_racks - rack_step * opening, 0)
            if newton_step == SUBGRADIENT.newton_steps:
                break
            duals = self._racks * self._rack
            duals += np.bincount(nodes, self._stop_prices * counts, problem.size)
            slope = step * np.bincount(nodes, (self._stop_prices > 0) * counts, problem.size)
            slope += rack_step * self._rack * (self._racks > 0)
            opening = opening + (duals - problem.sites.cost) / np.maximum(slope, 1e-12)
            opening = np.where(choice.opened, 1, np.clip(opening, 0, ~choice.closed))
        self._opening = opening
