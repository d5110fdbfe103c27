"""Evaluate the Lagrangian bound of a design with hubs, and its subgradient.

Flow conservation, the rows that link flows to hubs, and rounded node cuts are relaxed. What is left
is a knapsack for each pair of nodes and a choice for each hub. docs/grooming.md has the model.

Services count as divisible and sites as free. Racks, spectrum and limits are left out. A protected
service pays for its backup as a second flow, in a layer of its own.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.knapsacks import Capacity, Flows, Usage, solve_knapsacks
from tplan.engine.grooming.parameters import HUB_BOUND
from tplan.engine.grooming.services import Pair

_ROUNDING = 1e-11


class Evaluation(NamedTuple):
    """The Lagrangian at one point."""

    value: float
    subgradient: Floats
    """Not yet multiplied by the rows' weights."""
    is_open: Flags


class _Layer:
    """The flows of all services, or of the protected ones' backups.

    Its multipliers have a row for each terminal. The columns are, in order: conservation by flow,
    changing at a hub by flow, passing a hub by the link's other terminal, and the node cuts.
    """

    def __init__(self, case: GroomingCase, least_protection: int) -> None:
        terminal_of, volumes = case.floor.terminal_of, defaultdict[tuple[Pair, bool], float](float)
        for group in case.services.groups:
            if group.terms.protection >= least_protection:
                volumes[group.pair, group.may_change] += float(group.gbps * group.count)
        self.gbps = np.array(list(volumes.values()))
        size, flows = len(case.terminals), np.arange(len(volumes))
        self._sources, targets = np.array(
            [(terminal_of[a], terminal_of[b]) for (a, b), _ in volumes]
        ).T
        self.supply = np.zeros((size, len(volumes)))
        self.supply[self._sources, flows], self.supply[targets, flows] = -1, 1
        self.may_change = np.array([may for _, may in volumes]) & (self.supply == 0)
        self.switching = case.switching_cost * (least_protection == 0)
        self.spare = case.spare_gbps(least_protection)
        cuts = self._add_cuts(case, np.abs(self.supply) @ self.gbps - self.spare.sum(axis=1))
        per_flow = np.tile(self.gbps, (size, 1))
        passing = (1 - np.eye(size)) * float(case.levels.mode_rates[-1])
        self.weights = np.hstack([per_flow, per_flow * self.may_change, passing, cuts])
        """The Gb/s that each row stands for, so that all multipliers are prices for one."""

    def parts(self, multipliers: Floats) -> list[Floats]:
        size, flows = self.supply.shape
        return np.hsplit(multipliers, [flows, 2 * flows, 2 * flows + size])

    def start(self, case: GroomingCase, is_hub: Flags) -> Floats:
        """Start the conservation multipliers at shortest-path distances, for full channels."""
        hops, point = case.floor.per_gbps + self.switching, np.zeros_like(self.weights)
        for via in np.flatnonzero(is_hub):
            hops = np.minimum(hops, hops[:, via, None] + hops[via])
        self.parts(point)[0][:] = np.nan_to_num(hops[:, self._sources] - self.switching, posinf=0)
        return point

    def _add_cuts(self, case: GroomingCase, ending: Floats) -> Floats:
        """Tabulate the rounded cuts on the traffic that ends at each node. Return their weights."""
        rates = np.array(case.levels.mode_rates, dtype=float)[: HUB_BOUND.max_cuts]
        capacity = np.arange(len(case.floor.all_covers)) * float(case.levels.cell)
        needed = np.ceil(np.maximum(ending, 0)[:, None] / rates - 1e-9)
        channels = np.append(np.ceil(capacity / rates[:, None] - 1e-9).T, [rates * np.inf], 0).T
        self.cut_shares: Floats = np.minimum(channels / np.maximum(needed, 1)[:, :, None], 1)
        """Terminal × cut × cells: the share of the cut that a link of that capacity meets."""
        return np.asarray(needed * rates * HUB_BOUND.cut_weight)


class HubRelaxation:
    """The multipliers of all layers stand side by side in one table."""

    def __init__(self, case: GroomingCase) -> None:
        self._case, self.is_hub = case, np.isin(case.terminals, list(case.hub_costs))
        highest = max(group.terms.protection for group in case.services.groups)
        self._layers = [_Layer(case, level) for level in range(1 + bool(highest))]
        self._covers = np.ascontiguousarray(case.floor.all_covers.transpose(1, 2, 0))
        self._hub_costs = np.array(
            [case.hub_costs.get(node, 0) for node in case.terminals.tolist()]
        )
        self.weights = np.hstack([layer.weights for layer in self._layers])
        self.start = np.hstack([layer.start(case, self.is_hub) for layer in self._layers])
        self.lowest = np.zeros_like(self.start)
        """Only the multipliers of conservation may be negative."""
        for layer, lowest in self._split(self.lowest):
            layer.parts(lowest)[0][:] = -np.inf

    def evaluate(self, point: Floats, may_open: Flags, must_open: Flags) -> Evaluation:
        """Solve the subproblems, with the hubs restricted to a branch."""
        reduced, priced = self._hub_costs.copy(), point * self.weights
        for layer, own in self._split(priced):
            reduced -= sum(part.sum(axis=1) for part in layer.parts(own)[1:3])
        is_open, gradient = must_open | (may_open & (reduced < 0)), np.zeros_like(point)
        terms = [float(reduced @ is_open)]
        for (layer, own), (_, slope) in zip(self._split(point), self._split(gradient), strict=True):
            terms += self._solve(layer, own, may_open, is_open, slope)
        value = math.fsum(terms) - _ROUNDING * sum(map(abs, terms))
        return Evaluation(value, gradient * (self.weights > 0), is_open)

    def _split(self, table: Floats) -> list[tuple[_Layer, Floats]]:
        widths = np.cumsum([layer.weights.shape[1] for layer in self._layers])
        return list(zip(self._layers, np.hsplit(table, widths[:-1]), strict=True))

    def _solve(
        self, layer: _Layer, point: Floats, may_open: Flags, is_open: Flags, gradient: Floats
    ) -> list[float]:
        """Return the layer's terms of the Lagrangian, and fill in its part of `gradient`."""
        case, (potentials, linking, *_) = self._case, layer.parts(point)
        *_, fees, cuts = layer.parts(point * layer.weights)
        may_change = layer.may_change & may_open[:, None]
        changing = np.where(may_change, potentials - layer.switching - linking, -np.inf)
        flows = Flows(
            arriving=np.where(layer.supply > 0, potentials, changing),
            leaving=np.where(may_change | (layer.supply < 0), potentials, np.inf),
            is_end=layer.supply != 0,
            gbps=layer.gbps,
        )
        rewards = np.einsum("pu,puc->pc", cuts, layer.cut_shares)
        prices = self._covers, case.floor.per_gbps, layer.spare, fees.copy(), rewards
        usage = Usage(*(np.zeros(like.shape) for like in (potentials, potentials, rewards, fees)))
        solve = solve_knapsacks.sized(3 * (potentials.size + 50 * len(fees)) * len(fees))
        pairs = solve(flows, Capacity(*prices, float(case.levels.cell)), usage)
        slopes = (
            layer.supply - usage.entering + usage.exiting,
            usage.entering - is_open[:, None],
            usage.passing - is_open[:, None],
            1 - np.einsum("pc,puc->pu", usage.built, layer.cut_shares),
        )
        gradient[:] = np.hstack(slopes)
        supplied = float((potentials * layer.supply).sum(axis=0) @ layer.gbps)
        return [pairs, supplied, float(cuts.sum())]
