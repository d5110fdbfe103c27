"""Price a slot on each link, so that layouts fit the spectrum and pay for what they must light.

These are the Lagrange multipliers of the links' capacity rows, which plans and bounds share. They
take subgradient steps, whose size for each link grows while its overload keeps its sign, as in
Rprop. A price stops at each *tier*: a price for a slot at which
lighting more begins to pay.
"""

import math

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.parameters import LINK_PRICES

_AVERAGING = 0.3
_GROWTH, _SHRINKING = 1.6, 0.5


class LinkPrices:
    """One price for all the bands of a link."""

    def __init__(self, case: GroomingCase) -> None:
        problem, links = case.problem, range(len(case.problem.topology.links))
        self._no_prices, grid = problem.no_prices, problem.grid
        self._lit = np.array([grid.free_slots(link) for link in links])
        tiers = [problem.lighting.tiers(link) if problem.lighting else [] for link in links]
        most = max(map(len, tiers)) + 1
        padded = np.array([own + [(math.inf, 0)] * (most - len(own)) for own in tiers])
        self._tier_prices, self._tier_slots = padded[..., 0], padded[..., 1]
        self.values: Floats = np.where(self._lit, 0, np.nan_to_num(padded[:, 0, 0], posinf=0))
        widest = max(option.width for option in case.levels.unit_options)
        self._scale = (case.cheapest_pair or 1) / widest
        self._steps = np.full(len(links), LINK_PRICES.first_step * self._scale)
        self._loads: Floats | None = None
        self.usable = 1 - LINK_PRICES.first_reserve
        """The share of each link that a layout may count on, since packing leaves gaps."""

    @property
    def vector(self) -> ResourceVector:
        return self._no_prices.with_links(self.values)

    def worth(self, prices: Floats) -> float:
        """Return the Lagrangian's term for the links: what their slots earn, less their cost."""
        priced = prices > 0
        margins = np.maximum(prices[:, None] - self._tier_prices, 0)
        lit = margins[margins > 0] @ self._tier_slots[margins > 0]
        return float(prices[priced] @ self._lit[priced] + lit)

    def overload(self, loads: Floats) -> float:
        """Return the highest ratio of a link's load to the slots that its price pays for."""
        offered = self._offered(self._tier_prices <= self.values[:, None])
        return float(np.max(loads / np.maximum(offered, 1)))

    def follow(self, loads: Floats) -> float:
        """Take a step for these loads, in slots. Return the overload of their running average."""
        before = loads if self._loads is None else self._loads
        self._loads = before + _AVERAGING * (loads - before)
        overload, prices = self.overload(self._loads), self.values[:, None]
        excess = self._excess(loads)
        trend = self._excess(self._loads)
        is_steady = (excess * trend > 0) & (abs(trend) > LINK_PRICES.tolerance)
        self._steps *= np.where(is_steady, _GROWTH, _SHRINKING)
        limits = LINK_PRICES.first_step * self._scale, LINK_PRICES.max_step * self._scale
        self._steps = self._steps.clip(*limits)
        above = np.where(self._tier_prices > prices, self._tier_prices, np.inf).min(axis=1)
        below = np.where(self._tier_prices < prices, self._tier_prices, 0).max(axis=1)
        self.values = (self.values + excess * self._steps).clip(below, above)
        return overload

    def hold_back_more(self) -> None:
        """Count on less of each link, after a layout that should have fitted did not."""
        self.usable = max(self.usable - LINK_PRICES.reserve_step, LINK_PRICES.least_usable)

    def _excess(self, loads: Floats) -> Floats:
        """Return the share by which each load differs from what its price pays for."""
        prices = self.values[:, None]
        most, least = (
            self._offered(flags)
            for flags in (self._tier_prices <= prices, self._tier_prices < prices)
        )
        above = np.maximum(loads / np.maximum(most, 1) - 1, 0)
        below = np.maximum(1 - loads / np.maximum(least, 1), 0) * (self.values > 0) * (least > 0)
        return np.asarray((above - below).clip(-0.5, 0.5))

    def _offered(self, is_bought: Flags) -> Floats:
        bought = np.where(is_bought, self._tier_slots, 0).sum(axis=1)
        return np.asarray((self._lit + bought) * self.usable)
