"""The cheapest chain of every unprotected commodity, when each pays its own price for a site.

Bellman-Ford, one regeneration a round, on arrays with a row a node and a column a commodity.
"""

from dataclasses import dataclass

import numpy as np

from tplan.engine.auto.arrays import CACHE_SIZED, Floats, Ints, min_plus
from tplan.engine.auto.planes import Batch, Chains, Tolls, arc_costs, free_tolls
from tplan.engine.auto.prices import Prices
from tplan.engine.auto.problem import Plane, Problem
from tplan.engine.auto.reach_tree import ReachTree

_LARGEST_TABLE = 1 << 22
_SINGLE_PRECISION_SLACK = 1e-6


@dataclass(frozen=True)
class _Legs:
    """Segment prices, with a row for each node that may be a site."""

    planes: tuple[Plane, ...]
    slots: Floats
    to_end: Floats
    """A column for every node, at which the chain starts or ends."""
    between: Floats
    onward: Floats
    """No more than the rest of a chain costs if it regenerates again."""
    tree: ReachTree | None

    def extend(self, labels: Floats) -> Floats:
        """The labels one segment further on."""
        if self.tree is None or labels.size * len(labels) <= 8 * CACHE_SIZED:
            return min_plus(self.between, labels)
        result = np.full_like(labels, np.inf)
        for plane in self.planes:
            at_site = plane.channels * self.slots[:, None]
            nearest = self.tree.least_within(plane.reach, labels + at_site)
            nearest += at_site + plane.cost
            np.minimum(result, nearest, out=result)
        return result


class ChainPricer:
    def __init__(self, problem: Problem) -> None:
        self._distance = problem.topology.distance
        self.free_tolls = free_tolls(problem)
        self._tree_hosts: Ints = np.empty(0, dtype=np.intp)
        self._tree = ReachTree(np.empty((0, 0)))

    def cheapest(
        self, batch: Batch, prices: Prices, tolls: Tolls | None = None, rough: bool = False
    ) -> Chains:
        """`rough` works in single precision: twice as fast, but no ground for a bound."""
        hosts = np.flatnonzero(~prices.closed)
        legs = self._legs(batch, hosts, prices.slots[hosts], tolls, rough)
        tolls = tolls or self.free_tolls
        pairs = batch.sources, batch.targets
        ends_only = {plane.reach: tolls[plane.reach][pairs] for plane in batch.planes}
        best = arc_costs(batch.planes, ends_only, np.zeros(1, legs.slots.dtype))
        stops = np.full((len(best), 0), -1)
        width = max(1, _LARGEST_TABLE // len(prices.slots))
        for first in range(0, len(best) if len(hosts) else 0, width):
            rows = slice(first, first + width)
            part = batch.select(rows)
            fees = prices.fee_table(part.members, legs.slots.dtype)
            # A chain gains nothing by regenerating at its own ends.
            columns = np.arange(len(part.members))
            fees[part.sources, columns] = fees[part.targets, columns] = np.inf
            found = _search(
                part, legs, fees if len(fees) == len(hosts) else fees[hosts], best[rows]
            )
            if (longer := found.shape[1] - stops.shape[1]) > 0:
                stops = np.hstack([stops, np.full((len(stops), longer), -1)])
            stops[rows, : found.shape[1]] = np.where(found >= 0, hosts[found], -1)
        return Chains(batch, best.astype(float), stops, tolls, prices.slots)

    def _legs(
        self, batch: Batch, hosts: Ints, slots: Floats, tolls: Tolls | None, rough: bool
    ) -> _Legs:
        dtype = np.float32 if rough else np.float64
        slots = slots.astype(dtype)
        if tolls is None and not np.array_equal(hosts, self._tree_hosts):
            self._tree_hosts, self._tree = hosts, ReachTree(self._distance[np.ix_(hosts, hosts)])
        from_hosts = {p.reach: (tolls or self.free_tolls)[p.reach][hosts] for p in batch.planes}
        among_hosts = {reach: table[:, hosts] for reach, table in from_hosts.items()}
        return _Legs(
            planes=batch.planes,
            slots=slots,
            to_end=arc_costs(batch.planes, from_hosts, slots[:, None]),
            between=arc_costs(batch.planes, among_hosts, slots[:, None] + slots),
            onward=np.asarray(batch.onward[hosts] * (1 + _SINGLE_PRECISION_SLACK * rough), dtype),
            tree=None if tolls else self._tree,
        )


def _search(batch: Batch, legs: _Legs, fees: Floats, best: Floats) -> Ints:
    """Lower `best`, the direct prices, in place. Return the stops as rows of `legs`."""
    columns = np.arange(len(best))
    sites_used = np.zeros(len(best), dtype=np.intp)
    labels = legs.to_end.take(batch.sources, axis=1)
    labels += fees
    lowest = labels
    history: list[tuple[Ints, Floats]] = []
    while True:
        history.append((columns, labels))
        targets = batch.targets[columns]
        totals = legs.to_end.take(targets, axis=1)
        totals += labels
        arrivals = totals.min(axis=0)
        better = arrivals < best[columns]
        best[columns[better]] = arrivals[better]
        sites_used[columns[better]] = len(history)
        totals = legs.onward.take(targets, axis=1)
        totals += labels
        hopeful = np.flatnonzero(totals.min(axis=0) < best[columns])
        if not len(hopeful):
            return _trace(batch, legs, history, sites_used)
        if len(hopeful) < len(columns):
            columns = columns[hopeful]
            labels, lowest, fees = (table.take(hopeful, axis=1) for table in (labels, lowest, fees))
        labels = legs.extend(labels)
        labels += fees
        # Dropping labels that improve on nothing also rules out a second stop at one site.
        np.putmask(labels, labels >= lowest, np.inf)
        lowest = np.minimum(lowest, labels)


def _trace(batch: Batch, legs: _Legs, history: list[tuple[Ints, Floats]], sites_used: Ints) -> Ints:
    """Follow each chain back from its target through the labels of each round."""
    stops = np.full((len(sites_used), sites_used.max()), -1)
    for depth in range(stops.shape[1], 0, -1):
        columns, labels = history[depth - 1]
        depths = sites_used[columns]
        for last, leg in ((True, legs.to_end), (False, legs.between)):
            local = np.flatnonzero(depths == depth if last else depths > depth)
            rows = columns[local]
            places = sites_used[rows] - depth
            following = batch.targets[rows] if last else stops[rows, places - 1]
            totals = labels.take(local, axis=1)
            totals += leg.take(following, axis=1)
            stops[rows, places] = totals.argmin(axis=0)
    return stops
