"""Update the cost estimates of lightpaths from the link duals of earlier layouts."""

import numpy as np

from tplan.engine.auto.graph.arrays import Flags
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.cost_table import CostTable
from tplan.engine.grooming.parameters import GROOMING


class CostEstimates:
    """Damped prices for spectrum, so that later layouts avoid the links that ran short."""

    def __init__(self, case: GroomingCase) -> None:
        self._case = case
        self._spectrum_prices: ResourceVector | None = None
        self._last: tuple[Flags, CostTable] | None = None

    @property
    def is_scarce(self) -> bool:
        return self._spectrum_prices is not None

    def cost_table(self, is_site: Flags) -> CostTable:
        """Return the estimated costs, given the sites of the best plan."""
        if self._last is None or not np.array_equal(is_site, self._last[0]):
            cost_table = self._case.likely(is_site, GROOMING.site_share, self._spectrum_prices)
            self._last = is_site, cost_table
        return self._last[1]

    def learn(self, duals: ResourceVector | None, was_best: bool, has_plan: bool) -> None:
        """Move the prices towards these duals, by a limited step.

        They fall only after a best layout.
        """
        if duals is None or not duals.spectrum.any():
            return
        free = self._case.problem.no_prices
        prices = duals.with_racks(free.racks).values
        levels = self._case.levels
        widest = max(option.width for option in levels.options(levels.rates[0]))
        step = GROOMING.spectrum_price_step if has_plan else GROOMING.urgent_price_step
        most = step * (self._case.cheapest_pair or 1) / widest
        earlier = (self._spectrum_prices or free).values
        if was_best:
            blend = (earlier + np.minimum(prices, earlier + most)) / 2
        else:
            blend = earlier + prices * min(1, (most + earlier.max()) / prices.max())
        self._spectrum_prices, self._last = free.holding(blend), None
