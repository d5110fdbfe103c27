"""Propose sets of hubs for annealing, by local search on a linear estimate of their cost."""

import math
from collections.abc import Iterator
from functools import cache, cached_property, partial

import numpy as np

from tplan.engine.auto.graph.arrays import Floats, Ints, min_plus
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.logical_network import LogicalNetwork
from tplan.engine.grooming.parameters import HUBS

HubSet = frozenset[int]
"""Indexes of terminals."""


class HubSets:
    """The estimates at the logical network's present prices."""

    def __init__(self, case: GroomingCase, logical: LogicalNetwork) -> None:
        self._case, self._logical = case, logical
        self._candidates = [case.floor.terminal_of[node] for node in case.hub_costs]

    def shortlist(self) -> list[HubSet]:
        """Return local optima at several weights on hub costs, as the estimate likes hubs."""
        hubs, found = HubSet(), []
        for weight in HUBS.hub_weights:
            cost, before = cache(partial(self._linear_cost, hub_weight=weight)), None
            while hubs != before:
                before, hubs = hubs, min(hubs, *self._neighbours(hubs), key=cost)
            found.append(hubs)
        return found

    def near(self, hubs: HubSet, count: int) -> list[HubSet]:
        """Sample sets one move away, from among the best of each size by the estimate."""
        rivals, chosen = sorted(self._neighbours(hubs), key=self._linear_cost), []
        for more, share in ((-1, 0.25), (0, 0.5), (1, 0.25)):
            wanted = math.ceil(count * share)
            best = [rival for rival in rivals if len(rival) == len(hubs) + more][: 3 * wanted]
            chosen += [best[n] for n in self._case.context.rng.permutation(len(best))[:wanted]]
        return chosen

    def _neighbours(self, hubs: HubSet) -> Iterator[HubSet]:
        """Yield the sets with one hub more, one fewer, or one moved to a node nearby."""
        others = [terminal for terminal in self._candidates if terminal not in hubs]
        yield from (hubs | {terminal} for terminal in others)
        for hub in sorted(hubs):
            yield hubs - {hub}
            nearby = sorted(others, key=self._case.km[hub].__getitem__)[: HUBS.nearby_swaps]
            yield from (hubs - {hub} | {terminal} for terminal in nearby)

    def _linear_cost(self, hubs: HubSet, hub_weight: float = 1) -> float:
        """Estimate the cost if each pair goes direct, or pays by the Gb/s over these hubs."""
        self._case.clock.check()
        network, size, chosen = self._logical.network, len(self._case.terminals), sorted(hubs)
        (sources, targets), gbps, direct = self._pairs
        price = network.per_gbps[0].reshape(size, size) * HUBS.linear_markup
        price = np.triu(price, 1) + np.triu(price, 1).T
        across = price[np.ix_(chosen, chosen)] + network.switching * (1 - np.eye(len(chosen)))
        for via in range(len(chosen)):
            across = np.minimum(across, across[:, via, None] + across[via])
        is_elsewhere = np.arange(size) != np.array(chosen, int)[:, None]
        access = price[chosen] + network.switching * is_elsewhere
        by_last_hub = min_plus(across, access)[:, sources] + access[:, targets]
        over_hubs = by_last_hub.min(axis=0, initial=np.inf)
        is_switched = gbps * over_hubs < direct
        excess = HUBS.hubs_per_service * gbps @ is_switched - network.room[chosen].sum()
        fixed = hub_weight * self._case.hub_prices[chosen].sum() + network.crowding * max(excess, 0)
        return float(fixed + np.where(is_switched, gbps * over_hubs, direct).sum())

    @cached_property
    def _pairs(self) -> tuple[Ints, Floats, Floats]:
        """The pairs whose traffic may change lightpath, their Gb/s and their cost direct."""
        lots, network, size = self._logical.lots, self._logical.network, len(self._case.terminals)
        free = np.asarray(lots.may_stop.any(axis=1))[lots.groups]
        links, owners = np.unique(lots.ends[free] @ np.array([size, 1]), return_inverse=True)
        gbps = np.bincount(owners, (lots.gbps * (1 + lots.classes % 2))[free], len(links)).astype(
            float
        )
        cells = np.minimum(np.ceil(gbps / network.cell), network.covers.shape[2] - 1).astype(int)
        direct = np.maximum(network.covers[links, 0, cells], gbps * network.per_gbps[0, links])
        return np.array(np.divmod(links, size)), gbps, direct
