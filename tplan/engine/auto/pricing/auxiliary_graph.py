"""Represent the auxiliary graph as tables, and chains across it as arrays.

It joins two nodes if one segment can (Shen and Chan, 2012, Section III-B). Commodities with the
same options share it, and form a batch.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tplan.engine.auto.graph.arc_table import ArcTable
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.itinerary import Arc, Itinerary, SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.reach.budget import Reach

RoutePrices = Mapping[Reach, ArcTable]
"""For each reach, the price of one slot along the best route between two nodes, or inf."""


def free_routes(problem: Problem) -> RoutePrices:
    """Return route prices of 0 for every pair within reach."""
    arcs = problem.within_reach
    tables = {reach: arcs.where(problem.reach.within(reach)) for reach in problem.reaches}
    return {
        reach: table.holding(np.zeros(len(table.values), np.float32))
        for reach, table in tables.items()
    }


def arc_costs(
    options: Sequence[SegmentOption],
    prices_within: Callable[[Reach], Floats],
    rack_prices: Floats | float,
) -> Floats:
    """Return the price of the cheapest option on each arc, with the rack prices at its ends."""
    cheapest: Floats | None = None
    for option in options:
        costs = option.priced(prices_within(option.reach), rack_prices)
        cheapest = costs if cheapest is None else np.minimum(cheapest, costs, out=costs)
    assert cheapest is not None
    return cheapest


def block_costs(
    options: Sequence[SegmentOption],
    route_prices: RoutePrices,
    rows: Ints,
    columns: Ints,
    rack_prices: Floats,
) -> Floats:
    """Return `arc_costs` as a matrix between these nodes."""
    return arc_costs(options, lambda reach: route_prices[reach].block(rows, columns), rack_prices)


def price_at(route_prices: RoutePrices, itinerary: Itinerary) -> float:
    """Return an itinerary's cost plus the price of its routes."""
    return sum(
        arc.option.cost
        + arc.option.spectrum_use * route_prices[arc.option.reach].item(arc.start, arc.end)
        for arc in itinerary.arcs
    )


@dataclass(frozen=True)
class Batch:
    """Commodities that share their options, and so can be routed together."""

    options: tuple[SegmentOption, ...]
    members: Ints
    sources: Ints
    targets: Ints
    counts: Floats
    terminals: Ints
    """The nodes that tables of this batch have a column for."""
    source_columns: Ints
    target_columns: Ints
    direct: Floats
    """The transponder cost of one lightpath of each member without regeneration."""
    floors: Floats
    """The least transponder cost of one lightpath of each member, with every site open and free."""
    onward: Floats | None
    """Node × terminal: the least cost with at least one regeneration. None if pooled."""
    pooled: bool = False
    """Its members are priced singly, and keep to the routes of the pool."""

    @property
    def least_rack_use(self) -> int:
        """The least rack space that one regeneration takes."""
        return 2 * min(option.rack_use for option in self.options)

    def select(self, rows: Ints | slice) -> "Batch":
        """Return a batch of just these members."""
        return replace(
            self,
            members=self.members[rows],
            sources=self.sources[rows],
            targets=self.targets[rows],
            counts=self.counts[rows],
            source_columns=self.source_columns[rows],
            target_columns=self.target_columns[rows],
            direct=self.direct[rows],
            floors=self.floors[rows],
        )


def needing_sites(batches: Sequence[Batch]) -> list[Batch]:
    """Leave out the commodities that no regeneration could make cheaper, while spectrum is free."""
    kept = []
    for batch in batches:
        chosen = np.flatnonzero((batch.floors < batch.direct) | batch.pooled)
        if len(chosen):
            kept.append(batch.select(chosen))
    return kept


@dataclass(frozen=True)
class Chains(ABC):
    """The result of pricing a batch: one itinerary for each commodity, or *row*."""

    batch: Batch
    prices: Floats
    """What each costs at the prices it was found with: inf if there is none."""
    rack_prices: Floats

    @property
    def found(self) -> Ints:
        """The rows that have an itinerary."""
        return np.flatnonzero(np.isfinite(self.prices))

    @property
    @abstractmethod
    def visits(self) -> tuple[Ints, Ints, Ints]:
        """For each regeneration: the row, the node and the rack places one lightpath takes."""

    @property
    def row_owners(self) -> Ints:
        """For each of the `visits`, the owner of its linking row."""
        return self.batch.members[self.visits[0]]

    def rack_use(self) -> Floats:
        """Return the rack places that all the batch's lightpaths take at each node."""
        rows, nodes, rack_use = self.visits
        taken = rack_use * self.batch.counts[rows]
        return np.bincount(nodes, taken, len(self.rack_prices)).astype(float)

    @abstractmethod
    def itineraries(
        self, rows: Ints, arc: Callable[[int, int, SegmentOption], Arc]
    ) -> list[Itinerary]:
        """Build the itineraries of these rows, which must be `found`. `arc` supplies a route."""


@dataclass(frozen=True)
class AuxiliaryChains(Chains):
    """Chains across the auxiliary graph."""

    stops: Ints
    """A row for each commodity: its sites from the target back to the source, then -1."""
    route_prices: RoutePrices

    @cached_property
    def _legs(self) -> tuple[Ints, Ints]:
        """The nodes from target to source, padded with the source, and each leg's option."""
        batch, regenerates = self.batch, self.stops >= 0
        filled = np.where(regenerates, self.stops, batch.sources[:, None])
        nodes = np.column_stack([batch.targets, filled, batch.sources])
        if len(batch.options) == 1:
            return nodes, np.zeros((len(nodes), nodes.shape[1] - 1), dtype=np.intp)
        racks = np.zeros(nodes.shape)
        racks[:, 1:-1] = np.where(regenerates, self.rack_prices[filled], 0)
        pairs, at_ends = (nodes[:, :-1], nodes[:, 1:]), racks[:, :-1] + racks[:, 1:]
        costs = [
            option.priced(self.route_prices[option.reach].at(*pairs), at_ends)
            for option in batch.options
        ]
        return nodes, np.argmin(costs, axis=0)

    @cached_property
    def visits(self) -> tuple[Ints, Ints, Ints]:
        rows, indexes = np.nonzero(self.stops >= 0)
        rack_use = np.array([option.rack_use for option in self.batch.options])
        if rack_use.min() == rack_use.max():
            return rows, self.stops[rows, indexes], np.full(len(rows), 2 * rack_use[0])
        taken = rack_use[self._legs[1]]
        return rows, self.stops[rows, indexes], taken[rows, indexes] + taken[rows, indexes + 1]

    def itineraries(
        self, rows: Ints, arc: Callable[[int, int, SegmentOption], Arc]
    ) -> list[Itinerary]:
        nodes, kinds = self._legs
        options, lengths = self.batch.options, (self.stops[rows] >= 0).sum(axis=1)
        listed = (self.batch.members[rows], nodes[rows], kinds[rows], lengths)
        return [
            Itinerary(
                member,
                (tuple(arc(at[i + 1], at[i], options[kind[i]]) for i in range(sites, -1, -1)),),
            )
            for member, at, kind, sites in zip(*(part.tolist() for part in listed), strict=True)
        ]
