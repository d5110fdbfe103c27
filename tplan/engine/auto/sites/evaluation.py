"""Price every commodity over a given set of sites, by Floyd-Warshall on those sites.

Without stop prices, one closure serves every commodity, which is far quicker than general pricing.
A pooled batch is priced on its known routes.
"""

from dataclasses import dataclass

import numpy as np

from tplan.engine.auto.graph.arrays import Floats, Ints, min_plus
from tplan.engine.auto.pricing.auxiliary_graph import Batch, RoutePrices, block_costs
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.pricing.route_pool import RoutePool


@dataclass(frozen=True)
class SiteRouting:
    """The all-pairs shortest paths of one batch over one set of sites."""

    batch: Batch
    route_prices: RoutePrices
    sites: Ints
    rack_prices: Floats
    """One for every node."""
    to_end: Floats
    """Site × terminal: one segment."""
    across: Floats
    """Site × site: the cheapest chain."""
    prices: Floats

    @staticmethod
    def over(
        batch: Batch, route_prices: RoutePrices, sites: Ints, rack_prices: Floats
    ) -> "SiteRouting":
        racks = rack_prices[sites].astype(np.float32)
        to_end = block_costs(batch.options, route_prices, sites, batch.terminals, racks[:, None])
        across = block_costs(batch.options, route_prices, sites, sites, racks[:, None] + racks)
        np.fill_diagonal(across, 0)
        for via in range(len(sites)):
            np.minimum(across, across[:, via, None] + across[via], out=across)
        totals = min_plus(across, to_end).take(batch.source_columns, axis=1)
        totals += to_end.take(batch.target_columns, axis=1)
        prices = np.minimum(totals.min(axis=0, initial=np.inf), batch.direct)
        return SiteRouting(batch, route_prices, sites, rack_prices, to_end, across, prices)

    def savings(self, candidates: Ints, ceiling: Floats) -> Floats:
        """Return, by candidate and commodity, what a lightpath saves if that site opens free."""
        batch = self.batch
        racks, no_price = self.rack_prices[self.sites].astype(np.float32), np.zeros(1, np.float32)
        first_leg = block_costs(batch.options, self.route_prices, candidates, self.sites, racks)
        to_end = min_plus(first_leg, min_plus(self.across, self.to_end))
        one_segment = block_costs(
            batch.options, self.route_prices, candidates, batch.terminals, no_price
        )
        np.minimum(to_end, one_segment, out=to_end)
        through = to_end.take(batch.source_columns, axis=1)
        through += to_end.take(batch.target_columns, axis=1)
        return np.maximum(np.minimum(self.prices, ceiling).astype(np.float32) - through, 0)


class PooledRouting:
    """The counterpart of `SiteRouting` for a pooled batch."""

    def __init__(self, pool: RoutePool, batch: Batch, prices: Multipliers) -> None:
        self.batch, self._pool, self._multipliers = batch, pool, prices
        self.prices = pool.known(batch, prices).prices

    def savings(self, candidates: Ints, ceiling: Floats) -> Floats:
        through = self._pool.through(self.batch, self._multipliers, candidates)
        return np.maximum(np.minimum(self.prices, ceiling) - through, 0).astype(np.float32)


Routing = SiteRouting | PooledRouting
