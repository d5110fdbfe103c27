"""Evaluate the Lagrangian bound of a design with hubs, and its subgradient.

Flow conservation, the rows that link flows to hubs, and the node cuts are relaxed. What is left is
a knapsack for each pair of nodes and kind of lightpath, and a choice for each hub. docs/grooming.md
has the model. Services count as divisible, and sites as free.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.cost_table import CostTable
from tplan.engine.grooming.knapsacks import Capacity, Cuts, Flows, Usage, solve_knapsacks
from tplan.engine.grooming.node_cuts import NodeCuts
from tplan.engine.grooming.parameters import HUB_BOUND

_ROUNDING = 1e-11


class Rows(NamedTuple):
    """A number for each relaxed row, as views of one flat array."""

    conservation: Floats
    """Terminal × flow."""
    changing: Floats
    """Terminal × flow: a flow changes lightpath only at a hub."""
    passing: Floats
    """Kind × terminal × terminal: a link's flows pass its first end only if that is a hub."""
    cuts: Floats
    parents: Floats


class Evaluation(NamedTuple):
    """The Lagrangian at one point, less the hubs' own term."""

    value: float
    reduced_costs: Floats
    """Of the hubs."""
    usage: Usage


class HubRelaxation:
    """A *flow* is the services of one kind between two nodes. Multipliers are prices for a Gb/s."""

    def __init__(self, case: GroomingCase, table: CostTable) -> None:
        """`table` must hold lower bounds."""
        self._case, self._table, size = case, table, len(case.terminals)
        members: defaultdict[tuple[int, int, int, bool], list[int]] = defaultdict(list)
        for number, group in enumerate(groups := case.services.groups):
            key = min(group.terms.protection, 1), *table.cell_of(group.pair), group.may_change
            members[key].append(number)
        keys = sorted(members)
        volumes = np.array([float(group.gbps * group.count) for group in groups])
        kinds, sources, targets, _ = np.array(keys, dtype=np.int64).T
        self._gbps = np.array([volumes[members[key]].sum() for key in keys])
        self._may_change = np.array([case.may_stop[members[key]].any(axis=0) for key in keys]).T
        self._supply, flows = np.zeros((size, len(keys))), np.arange(len(keys))
        self._supply[sources, flows], self._supply[targets, flows] = -1, 1
        owners, own = np.nonzero(self._supply)
        self._kinds = int(kinds.max()) + 1
        riders = np.searchsorted(kinds, np.arange(self._kinds), side="right")
        own_firsts = np.searchsorted(owners, np.arange(size + 1))
        self._lists = np.column_stack([sources, targets]), own_firsts, own.copy(), riders
        between = np.zeros((self._kinds, size, size))
        np.add.at(between, (kinds, sources, targets), self._gbps)
        self._cuts = NodeCuts(case, between + between.transpose(0, 2, 1))
        self.is_hub: Flags = np.asarray(self._may_change.any(axis=1))
        per_flow = np.tile(self._gbps, (size, 1))
        passing = np.tile(1 - np.eye(size), (self._kinds, 1, 1)) * float(case.levels.mode_rates[-1])
        parents = self._cuts.needs_parent * float(case.levels.mode_rates[-1])
        parts = per_flow, per_flow * self._may_change, passing, self._cuts.weights, parents
        self._shapes = [part.shape for part in parts]
        self.weights = np.concatenate([part.ravel() for part in parts])
        """The Gb/s that each row stands for."""
        self._rests: Ints = np.ones((self._kinds, size, size, 4, 2), dtype=np.int64)
        self._read_table()
        self.start = self._shortest_paths(kinds, sources)
        self.scales = self._scales()

    def rows(self, flat: Floats) -> Rows:
        parts = np.split(flat, np.cumsum([math.prod(shape) for shape in self._shapes[:-1]]))
        return Rows(*map(np.reshape, parts, self._shapes))

    def refine(self, cells: Ints) -> None:
        """Find the true costs of the protected links, up to these capacities."""
        terminals, gbps = self._case.terminals.tolist(), cells[-1] * float(self._case.levels.cell)
        links = np.argwhere(np.triu(gbps)).tolist()
        if self._table.refine(((terminals[a], terminals[b]), gbps[a, b]) for a, b in links):
            self._read_table()

    def evaluate(self, point: Floats, may_open: Flags, is_exact: bool) -> Evaluation:
        """Solve the links' subproblems. Only if it `is_exact` does the value give a bound."""
        case, (potentials, linking, *_) = self._case, self.rows(point)
        priced = self.rows(point * self.weights)
        may_change = self._may_change & may_open[:, None]
        changing = np.where(may_change, potentials - case.switching_cost - linking, -np.inf)
        arriving = np.where(self._supply > 0, potentials, changing)
        leaving = np.where(may_change | (self._supply < 0), potentials, np.inf)
        flows = Flows(arriving, leaving, self._gbps, *self._lists)
        spare, cell = case.spare_gbps[: self._kinds], float(case.levels.cell)
        capacity = Capacity(self._covers, self._per_gbps, spare, priced.passing, may_open, cell)
        rewards = (self._cuts.shares @ priced.cuts[:, :, None])[..., 0]
        cuts = Cuts(
            priced.cuts, self._cuts.shares, self._cuts.direct_shares, rewards, priced.parents
        )
        entering, exiting, passing, cut, parents = map(np.zeros, self._shapes)
        usage = Usage(
            entering, exiting, passing, cut, parents, np.zeros(spare.shape, dtype=np.int64)
        )
        solve = solve_knapsacks.sized(3 * (potentials.size + 50 * len(may_open)) * len(may_open))
        terms = [
            solve(flows, capacity, cuts, usage, self._rests, is_exact),
            float(np.vdot(priced.conservation, self._supply)),
            float(priced.cuts.sum() + priced.parents.sum()),
        ]
        earned = priced.changing.sum(axis=1) + priced.passing.sum(axis=(0, 2))
        value = math.fsum(terms) - _ROUNDING * (sum(map(abs, terms)) + earned.sum())
        return Evaluation(value, case.hub_prices - earned, usage)

    def subgradient(self, usage: Usage, hubs: Floats) -> Floats:
        """Return the violation of each row, not yet multiplied by its weight."""
        parts = (
            self._supply - usage.entering + usage.exiting,
            (usage.entering - hubs[:, None]) * self._may_change,
            usage.passing - hubs[:, None],
            1 - usage.cut,
            1 - usage.parents,
        )
        return np.concatenate([part.ravel() for part in parts])

    def _read_table(self) -> None:
        _, covers, per_gbps = self._table.capacities
        self._covers = np.ascontiguousarray(covers.transpose(0, 2, 3, 1))
        self._per_gbps = np.ascontiguousarray(per_gbps)

    def _scales(self) -> tuple[Floats, Floats]:
        """Return for each multiplier the size of a whole step, and its least value."""
        prices = self._per_gbps[0][np.isfinite(self._per_gbps[0])] + self._case.switching_cost
        typical = float(np.median(prices)) or self._case.hub_prices.max() / self._gbps.sum()
        scales, lowest = typical * (self.weights > 0), np.zeros_like(self.weights)
        self.rows(scales).cuts[:] *= HUB_BOUND.pace_of_cuts
        self.rows(lowest).conservation[:] = -np.inf
        return scales, lowest

    def _shortest_paths(self, kinds: Ints, sources: Ints) -> Floats:
        """Start the conservation multipliers at shortest-path distances, for full channels."""
        switching, point = self._case.switching_cost, np.zeros_like(self.weights)
        hops = self._per_gbps + switching
        for via in np.flatnonzero(self.is_hub):
            hops = np.minimum(hops, hops[:, :, via, None] + hops[:, None, via])
        distances = np.nan_to_num(hops[kinds, sources].T - switching, posinf=0)
        self.rows(point).conservation[:] = distances
        return point
