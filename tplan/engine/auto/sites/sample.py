"""Split each pooled commodity over a few sampled itineraries by a logit model."""

from collections.abc import Sequence

import numpy as np

from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.pricing.route_pool import PooledChains


class Sample:
    """The samples of one batch on one set of sites. A commodity without any pays the penalty."""

    def __init__(self, draws: Sequence[PooledChains], sites: Ints, penalty: float) -> None:
        batch, column_of = draws[0].batch, np.zeros(len(draws[0].rack_prices), dtype=np.intp)
        column_of[sites] = np.arange(len(sites))
        is_stranded = np.isinf(draws[0].prices)
        costs = np.array([np.where(is_stranded, batch.floors + penalty, d.costs) for d in draws])
        loads = np.zeros((*costs.shape, len(sites)))
        for load, (rows, nodes, rack_use) in zip(loads, (d.visits for d in draws), strict=True):
            np.add.at(load, (rows, column_of[nodes]), rack_use)
        # Only the commodities that have a choice need be looked at again.
        varies = (loads != loads[0]).any(axis=(0, 2))
        self._costs, self._loads = costs[:, varies], loads[:, varies]
        self._counts, settled = batch.counts[varies], batch.counts * ~varies
        self._fixed_cost, self._fixed_load = float(settled @ costs[0]), settled @ loads[0]

    def spread(self, prices: Floats, temperature: float) -> tuple[float, float, Floats, Floats]:
        """Return the smoothed Lagrangian, the cost, the load and the Hessian at these prices."""
        totals, counts = self._costs + self._loads @ prices, self._counts
        least = totals.min(axis=0)
        weights = np.exp((least - totals) / temperature)
        potential = counts @ (least - temperature * np.log(weights.sum(axis=0)))
        shares = weights / weights.sum(axis=0)
        means = np.einsum("dc,dcs->cs", shares, self._loads)
        deviations = (self._loads - means) * np.sqrt(shares * counts)[:, :, None]
        deviations = deviations.reshape(shares.size, len(prices))
        return (
            float(potential + self._fixed_cost + self._fixed_load @ prices),
            self._fixed_cost + float((shares * self._costs).sum(axis=0) @ counts),
            self._fixed_load + counts @ means,
            deviations.T @ deviations / temperature,
        )
