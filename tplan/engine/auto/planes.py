"""The auxiliary graphs as matrices, and chains across them as arrays."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tplan.engine.auto.arrays import CACHE_SIZED, Flags, Floats, Ints, min_plus
from tplan.engine.auto.problem import Hop, Itinerary, Plane, Problem
from tplan.engine.auto.reach_tree import ReachTree

Tolls = Mapping[float, Floats]
"""For each reach, what a channel pays between two nodes for its links: inf if out of reach."""


def free_tolls(problem: Problem) -> dict[float, Floats]:
    reaches = {plane.reach for item in problem.commodities for plane in item.planes}
    tolls = {}
    for reach in reaches:
        tolls[reach] = np.where(problem.topology.distance <= reach, 0, np.inf).astype(np.float32)
        np.fill_diagonal(tolls[reach], np.inf)
    return tolls


def arc_costs(planes: Sequence[Plane], tolls: Tolls, slot_prices: Floats | float) -> Floats:
    """The cheapest segment between each pair, given the price of a slot at its two ends."""
    cheapest: Floats | None = None
    for plane in planes:
        costs = (tolls[plane.reach] + slot_prices) * plane.channels + plane.cost
        cheapest = costs if cheapest is None else np.minimum(cheapest, costs, out=costs)
    assert cheapest is not None
    return cheapest


def price_at(tolls: Tolls, itinerary: Itinerary) -> float:
    return sum(
        hop.plane.cost + hop.plane.channels * tolls[hop.plane.reach].item(hop.start, hop.end)
        for hop in itinerary.hops
    )


@dataclass(frozen=True)
class Batch:
    """Unprotected commodities that share their planes, and so can be routed together."""

    planes: tuple[Plane, ...]
    members: Ints
    sources: Ints
    targets: Ints
    counts: Floats
    direct: Floats
    """The transponder cost between any two nodes without regeneration."""
    onward: Floats
    """The least transponder cost between any two nodes with at least one regeneration."""

    @property
    def floors(self) -> Floats:
        """The least transponder cost of one lightpath of each member."""
        pairs = self.sources, self.targets
        return np.minimum(self.direct[pairs], self.onward[pairs])

    @property
    def fewest_slots(self) -> int:
        """The least rack space that one regeneration takes."""
        return 2 * min(plane.channels for plane in self.planes)

    def select(self, rows: Ints | slice) -> "Batch":
        return replace(
            self,
            members=self.members[rows],
            sources=self.sources[rows],
            targets=self.targets[rows],
            counts=self.counts[rows],
        )


def batches_of(problem: Problem) -> list[Batch]:
    members: dict[tuple[Plane, ...], list[int]] = {}
    for index, commodity in enumerate(problem.commodities):
        if not commodity.protected:
            members.setdefault(commodity.planes, []).append(index)
    tolls, hosts = free_tolls(problem), problem.can_host
    tree, batches = ReachTree(problem.topology.distance), []
    for planes, indexes in members.items():
        direct = arc_costs(planes, tolls, np.zeros(1))
        onward = _with_regeneration(direct, planes, hosts, tree)
        chosen = np.array(indexes)
        sources, targets = problem.ends[:, chosen]
        batches.append(
            Batch(planes, chosen, sources, targets, problem.counts[chosen], direct, onward)
        )
    return batches


def _with_regeneration(
    direct: Floats, planes: Sequence[Plane], hosts: Flags, tree: ReachTree
) -> Floats:
    no_site = np.where(hosts, 0, np.inf)[:, None]
    onward = np.full_like(direct, np.inf)
    labels = direct
    while np.isfinite(labels := labels + no_site).any():
        if labels.size * len(labels) <= 8 * CACHE_SIZED:
            further = min_plus(direct, labels)
        else:
            further = np.min([tree.least_within(p.reach, labels) + p.cost for p in planes], axis=0)
        labels = np.where(further < np.minimum(direct, onward), further, np.inf)
        np.minimum(onward, further, out=onward)
    return onward


def needing_sites(batches: Sequence[Batch]) -> list[Batch]:
    """Leave out the commodities that no regeneration could make cheaper."""
    kept = []
    for batch in batches:
        pairs = batch.sources, batch.targets
        chosen = np.flatnonzero(batch.onward[pairs] < batch.direct[pairs])
        if len(chosen):
            kept.append(batch.select(chosen))
    return kept


@dataclass(frozen=True)
class Chains:
    """One chain for each commodity of a batch."""

    batch: Batch
    prices: Floats
    """What each chain costs at the prices it was found with: inf if there is none."""
    stops: Ints
    """A row for each commodity: its sites from the target back to the source, then -1."""
    tolls: Tolls
    slot_prices: Floats

    @property
    def found(self) -> Ints:
        """The rows that have a chain."""
        return np.flatnonzero(np.isfinite(self.prices))

    @cached_property
    def _legs(self) -> tuple[Ints, Ints]:
        """The nodes from target to source, padded with the source, and each leg's plane."""
        batch, regenerates = self.batch, self.stops >= 0
        filled = np.where(regenerates, self.stops, batch.sources[:, None])
        nodes = np.column_stack([batch.targets, filled, batch.sources])
        if len(batch.planes) == 1:
            return nodes, np.zeros((len(nodes), nodes.shape[1] - 1), dtype=np.intp)
        slots = np.zeros(nodes.shape)
        slots[:, 1:-1] = np.where(regenerates, self.slot_prices[filled], 0)
        pairs, at_ends = (nodes[:, :-1], nodes[:, 1:]), slots[:, :-1] + slots[:, 1:]
        costs = [
            (self.tolls[plane.reach][pairs] + at_ends) * plane.channels + plane.cost
            for plane in batch.planes
        ]
        return nodes, np.argmin(costs, axis=0)

    @cached_property
    def visits(self) -> tuple[Ints, Ints, Ints]:
        """For each regeneration: the row, the node and the rack slots one lightpath takes."""
        rows, places = np.nonzero(self.stops >= 0)
        channels = np.array([plane.channels for plane in self.batch.planes])
        if channels.min() == channels.max():
            return rows, self.stops[rows, places], np.full(len(rows), 2 * channels[0])
        taken = channels[self._legs[1]]
        return rows, self.stops[rows, places], taken[rows, places] + taken[rows, places + 1]

    def rack_use(self) -> Floats:
        rows, nodes, slots = self.visits
        taken = slots * self.batch.counts[rows]
        return np.bincount(nodes, taken, len(self.slot_prices)).astype(float)

    def itineraries(self, rows: Ints, hop: Callable[[int, int, Plane], Hop]) -> list[Itinerary]:
        """The chains of these rows, which must exist, with `hop` giving each segment its route."""
        nodes, kinds = self._legs
        planes, lengths = self.batch.planes, (self.stops[rows] >= 0).sum(axis=1)
        listed = (self.batch.members[rows], nodes[rows], kinds[rows], lengths)
        return [
            Itinerary(
                member,
                (tuple(hop(at[i + 1], at[i], planes[kind[i]]) for i in range(sites, -1, -1)),),
            )
            for member, at, kind, sites in zip(*(part.tolist() for part in listed), strict=True)
        ]
