"""Route all traffic over given sites without a solver, greedily in order of regret.

Further sites are opened only when the racks of the given ones run out.
"""

from dataclasses import replace

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.pricing.auxiliary_graph import Batch, Chains
from tplan.engine.auto.pricing.multipliers import Multipliers


def pack(
    context: Context, sites: Ints, rack_prices: Floats, scatter: float
) -> list[Itinerary] | None:
    """Return an itinerary for each lightpath, or None if all racks run out.

    Random stop prices of about `scatter` spread the lightpaths over equally good sites.
    """
    packer = _Packer(context, sites, rack_prices, scatter)
    batches = list(context.lagrangian.batches)
    may_open = False
    while batches:
        context.clock.check()
        before = len(packer.placed), packer.is_open.sum()
        batches = [packer.route(batch, may_open) for batch in batches]
        batches = [batch for batch in batches if len(batch.members)]
        if before == (len(packer.placed), packer.is_open.sum()):
            if may_open:
                return None
            may_open = True
    return context.lagrangian.transparent + packer.placed


class _Packer:
    """The racks and sites that are used so far."""

    def __init__(self, context: Context, sites: Ints, rack_prices: Floats, scatter: float) -> None:
        self._problem, self._pricer = context.problem, context.lagrangian.chain_pricer
        self._rack_prices, self._scatter, self._rng = rack_prices, scatter, context.rng
        self._room = self._problem.rack.copy()
        self.is_open: Flags = self._problem.sites.cost == 0
        self.is_open[sites] = True
        self.placed: list[Itinerary] = []

    def route(self, batch: Batch, may_open: bool) -> Batch:
        """Route the lightpaths whose cheapest chain has room, and return a batch of the rest."""
        prices = self._prices(batch, may_open)
        chains = self._pricer.cheapest(batch, prices, rough=True)
        load = chains.rack_use()
        if may_open and (wanted := load * ~self.is_open).any():
            self.is_open |= wanted >= np.maximum(self._room, 1)
            self.is_open[wanted.argmax()] = True
            self._open_longest(chains)
        order = chains.found
        if (overfull := load > self._room).any():
            # Those with most to lose elsewhere get the contested rack places.
            surcharge = overfull * (batch.options[-1].cost + self._rack_prices.max() + 1)
            dearer = prices.charging(prices.resources.with_racks(prices.racks + surcharge))
            elsewhere = self._pricer.cheapest(batch, dearer, rough=True).prices
            order = order[np.argsort(chains.prices[order] - elsewhere[order], kind="stable")]
        taken = self._admit(chains, order)
        rows = np.flatnonzero(taken)
        for row, itinerary in zip(rows, chains.itineraries(rows, self._problem.arc), strict=True):
            self.placed += [itinerary] * taken[row]
        left = batch.counts - taken
        return replace(batch, counts=left).select(np.flatnonzero(left))

    def _open_longest(self, chains: Chains) -> None:
        """Open at once all the sites of a chain that lacks many, for the other chains to share."""
        rows, nodes, _ = chains.visits
        lacking = np.bincount(rows, ~self.is_open[nodes])
        if lacking.max() > SIZES.max_sites_opened_singly:
            self.is_open[nodes[rows == lacking.argmax()]] = True

    def _admit(self, chains: Chains, order: Ints) -> Ints:
        """Take rack space for as many lightpaths of each row as fit, and say how many."""
        stops: list[dict[int, int]] = [{} for _ in chains.prices]
        for row, node, rack_use in zip(*(part.tolist() for part in chains.visits), strict=True):
            stops[row][node] = stops[row].get(node, 0) + rack_use
        room, counts = np.where(self.is_open, self._room, 0).tolist(), chains.batch.counts.tolist()
        taken = np.zeros(len(counts), dtype=np.intp)
        for row in order.tolist():
            fitting = int(min([counts[row], *(room[n] / use for n, use in stops[row].items())]))
            for node, rack_use in stops[row].items():
                room[node] -= fitting * rack_use
            taken[row] = fitting
        self._room = np.where(self.is_open, room, self._room)
        return taken

    def _prices(self, batch: Batch, may_open: bool) -> Multipliers:
        """Close full sites, spread a new site's cost over its rack, and add noise."""
        problem = self._problem
        sharing = np.maximum(np.minimum(self._room, batch.counts.sum() * batch.least_rack_use), 1)
        racks = self._rack_prices + np.where(self.is_open, 0, problem.sites.cost / sharing)
        # Both chains of a pair may stop at one site.
        least = batch.least_rack_use * (1 + batch.pooled * (self._room < problem.rack))
        closed = (self._room < least) | ~(self.is_open | may_open)
        limited = np.flatnonzero(self.is_open & ~closed & (problem.finite_rack > 0))
        row_owners = np.repeat(batch.members, len(limited))
        nodes = np.tile(limited, len(batch.members))
        stop_prices = self._scatter * np.maximum(3 - self._rng.gumbel(size=len(nodes)), 0)
        return Multipliers(
            problem.no_prices.with_racks(racks), closed, row_owners, nodes, stop_prices
        )
