"""Price one commodity exactly, by calling the kernel in `disjoint_pairs.py`.

This is slower than pricing on arrays. But it sees every route, so it can keep two chains disjoint,
avoid links and limit km.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.graph.disjoint_routes import km_around
from tplan.engine.auto.instance.itinerary import Arc, Arcs, Commodity, SegmentOption
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.auto.pricing import disjoint_pairs
from tplan.engine.auto.pricing.disjoint_pairs import BY_LINK, BY_NODE, UNPROTECTED, Rules
from tplan.engine.auto.pricing.label_search import NO_ROOM, STAIRS, Labels, Request
from tplan.engine.auto.reach.reaches import Reaches

_PROTECTIONS = {"none": UNPROTECTED, "link": BY_LINK, "node": BY_NODE}


@dataclass(frozen=True)
class RoutingPrices:
    """What a chain pays besides its transponders."""

    stops: Floats
    """For regenerating at each node: inf where it may not. Two rows price two chains apart."""
    resources: ResourceVector
    room: Floats | None = None
    """The free rack places at each node, which each stop must fit.

    The search is then a heuristic.
    """
    tolls: Floats | None = None
    """For crossing each link in a chain's first segment."""


class Found(NamedTuple):
    """A lower bound and the best itinerary. They meet, unless the branching limit cut it short."""

    lower: float
    price: float
    chains: tuple[Arcs, ...]


class SingleSearch:
    """Working space for the searches on one network."""

    def __init__(self, reaches: Reaches) -> None:
        self._reaches, topology = reaches, reaches.topology
        self._topology, self._link_km = topology, np.array(topology.km)
        self._any_room = np.full(len(topology.nodes), np.inf)
        self._capacity, self._space = 16 * len(topology.links), lru_cache(8)(self._working_space)
        self.searches = 0
        """Chains searched for so far: a deterministic measure of effort."""

    def cheapest(
        self,
        commodity: Commodity,
        prices: RoutingPrices,
        splits: int = 0,
        ceiling: float = math.inf,
        banned: Collection[int] = (),
    ) -> Found:
        """Find the cheapest itinerary under `ceiling`, with at most `splits` branchings."""
        if not commodity.options:
            return Found(ceiling, math.inf, ())
        links = prices.resources.links
        # Where all bands cost the same, one stands for all.
        bands = len(links) if len(links) > 1 and (links != links[0]).any() else 1
        topology, table = self._topology, option_table(commodity.options, bands)
        first_option = 0 if prices.tolls is None else len(table)
        request = Request(
            *topology.exit_arrays,
            *self._reaches.near,
            self._reaches.budgets,
            self._link_km,
            commodity.source,
            commodity.target,
            np.vstack([table, table]) if first_option else table,
            first_option,
            float(commodity.max_km),
            topology.distance.to(commodity.target),
            prices.stops if prices.stops.ndim == 2 else np.stack([prices.stops] * 2),
            prices.resources.racks,
            self._any_room if prices.room is None else prices.room,
            links,
            prices.resources.transits,
            self._link_km if prices.tolls is None else prices.tolls,
        )
        flags = np.zeros(len(self._link_km), dtype=np.int64)
        flags[[*commodity.banned, *banned]] = 1
        urgency = self._detours if commodity.protected else self._link_km
        rules = Rules(_PROTECTIONS[commodity.protection], flags, *topology.risk_arrays, urgency)
        search = disjoint_pairs.cheapest.sized(self._steps_for(commodity))
        while True:
            labels, steps = self._space(self._capacity, len(request.options))
            lower, price, *indexes, searches = search(
                request, rules, labels, steps, splits, float(ceiling)
            )
            if searches != NO_ROOM:
                break
            self._capacity *= 2
        self.searches += searches
        chains = tuple(self._chain(commodity, steps, at, bands) for at in indexes if at >= 0)
        return Found(float(lower), float(price), chains)

    def expect(self, commodities: Iterable[Commodity], times: int) -> None:
        """Announce the searches to come, so that a large workload is compiled from its start."""
        disjoint_pairs.cheapest.sized(times * sum(map(self._steps_for, commodities)))

    def cheapest_chain(
        self, commodity: Commodity, prices: RoutingPrices, banned: Collection[int] = ()
    ) -> Arcs:
        """Find one chain as if there were no protection, or return an empty one."""
        chains = self.cheapest(replace(commodity, protection="none"), prices, banned=banned).chains
        return chains[0] if chains else ()

    @cached_property
    def _detours(self) -> Floats:
        return np.array([km_around(self._topology, link) for link in range(len(self._link_km))])

    def _steps_for(self, commodity: Commodity) -> int:
        return 50 * len(self._link_km) * len(commodity.options) * commodity.chain_count**2

    def _chain(self, commodity: Commodity, all_steps: Ints, position: int, bands: int) -> Arcs:
        steps = all_steps[position + all_steps[position] : position : -1].tolist()
        launches = [index for index, step in enumerate(steps) if step < 0]
        arcs, start = [], commodity.source
        for launch, following in pairwise([*launches, len(steps)]):
            route = tuple(steps[launch + 1 : following])
            end = self._topology.nodes_along(start, route)[-1]
            option, band = divmod(-1 - steps[launch], bands)
            arcs.append(
                Arc(start, end, commodity.options[option % len(commodity.options)], route, band)
            )
            start = end
        return tuple(arcs)

    def _working_space(self, capacity: int, options: int) -> tuple[Labels, Ints]:
        nodes = len(self._topology.nodes)
        labels = Labels(
            real=np.empty((capacity, 5)),
            used=np.empty((capacity, self._reaches.budgets.usage.shape[1])),
            whole=np.empty((capacity, 5), dtype=np.int64),
            settled=np.empty((nodes, options), dtype=np.int64),
            heap=np.empty(capacity, dtype=np.int64),
            sizes=np.zeros(2, dtype=np.int64),
            onward=np.empty((2, options, nodes)),
            stairs=np.empty((2, options, nodes, STAIRS, 2)),
            tolls=np.empty(nodes),
            contested=np.zeros(len(self._link_km), dtype=np.int64),
            reached=np.empty(nodes),
        )
        return labels, np.empty(4 * capacity, dtype=np.int64)


@cache
def option_table(options: tuple[SegmentOption, ...], bands: int) -> Floats:
    """Tabulate the options for kernels, each once for every band."""
    rows = [
        (o.reach.number, o.rack_use, o.spectrum_use, o.cost, band)
        for o in options
        for band in range(bands)
    ]
    return np.array(rows, dtype=float)
