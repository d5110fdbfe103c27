"""A quick plan for the unprotected traffic: fill the given sites, and open more only if need be."""

from dataclasses import replace

import numpy as np

from tplan.engine.auto.arrays import Flags, Floats, Ints
from tplan.engine.auto.clock import Clock
from tplan.engine.auto.planes import Batch, Chains
from tplan.engine.auto.prices import Prices
from tplan.engine.auto.pricing import Pricing
from tplan.engine.auto.problem import Itinerary


def pack(
    pricing: Pricing, sites: Ints, slot_prices: Floats, clock: Clock
) -> list[Itinerary] | None:
    """An itinerary for each unprotected lightpath, or None if the racks run out."""
    packer = _Packer(pricing, sites, slot_prices, pricing.problem.rack)
    batches = list(pricing.batches)
    may_open = False
    while batches:
        clock.check()
        before = sum(batch.counts.sum() for batch in batches), packer.is_open.sum()
        batches = [packer.place(batch, may_open) for batch in batches]
        batches = [batch for batch in batches if len(batch.members)]
        if before == (sum(batch.counts.sum() for batch in batches), packer.is_open.sum()):
            if may_open:
                return None
            may_open = True
    return pricing.uncontested + packer.placed


class _Packer:
    def __init__(self, pricing: Pricing, sites: Ints, slot_prices: Floats, room: Floats) -> None:
        self._problem, self._pricer = pricing.problem, pricing.chain_pricer
        self._slot_prices, self._room = slot_prices, room.copy()
        self.is_open: Flags = self._problem.site_cost == 0
        self.is_open[sites] = True
        self.placed: list[Itinerary] = []

    def place(self, batch: Batch, may_open: bool) -> Batch:
        """Place the lightpaths whose cheapest chain has room, and return the rest."""
        chains = self._route(batch, may_open, self._slot_prices)
        load = chains.rack_use()
        if may_open and (wanted := load * ~self.is_open).any():
            self.is_open |= wanted >= np.minimum(wanted.max(), np.maximum(self._room, 1))
        found = np.isfinite(chains.prices)
        regret = np.zeros(len(found))
        if (overfull := load > self._room).any():
            # Those with most to lose elsewhere get the contested slots.
            surcharge = overfull * (batch.planes[-1].cost + self._slot_prices.max() + 1)
            elsewhere = self._route(batch, may_open, self._slot_prices + surcharge).prices
            regret[found] = elsewhere[found] - chains.prices[found]
        rows = np.flatnonzero(found)
        rows = rows[np.argsort(-regret[rows], kind="stable")]
        left = batch.counts.copy()
        room = np.where(self.is_open, self._room, 0).tolist()
        for row, itinerary in zip(rows, chains.itineraries(rows, self._problem.hop), strict=True):
            stops = itinerary.regenerations()
            fitting = int(min([left[row], *(room[node] / slots for _, node, slots in stops)]))
            for _, node, slots in stops:
                room[node] -= fitting * slots
            left[row] -= fitting
            self.placed += [itinerary] * fitting
        self._room = np.where(self.is_open, room, self._room)
        return replace(batch, counts=left).select(np.flatnonzero(left))

    def _route(self, batch: Batch, may_open: bool, slot_prices: Floats) -> Chains:
        problem = self._problem
        sharing = np.maximum(np.minimum(self._room, batch.counts.sum() * batch.fewest_slots), 1)
        slots = slot_prices + np.where(self.is_open, 0, problem.site_cost / sharing)
        closed = (self._room < batch.fewest_slots) | ~(self.is_open | may_open)
        prices = replace(Prices.of_slots(problem, slots), closed=closed)
        return self._pricer.cheapest(batch, prices)
