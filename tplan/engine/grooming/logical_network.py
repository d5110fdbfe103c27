"""Build the arrays that annealing works on: the lots to route, and each logical link's costs."""

import numpy as np

from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.build import max_km
from tplan.engine.grooming.annealing import LogicalCosts, Lots
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.cost_table import CostTable
from tplan.engine.grooming.parameters import HUBS
from tplan.engine.grooming.services import Pair


class LogicalNetwork:
    """The lots of one design, and the costs by the latest cost table."""

    def __init__(self, case: GroomingCase, cost_table: CostTable) -> None:
        self._case, terminal_of = case, cost_table.terminal_of
        groups = case.services.groups
        pieces = [(n, units) for n, group in enumerate(groups) for units in _lots_of(group.count)]
        self.pieces = sorted(pieces, key=lambda piece: -groups[piece[0]].gbps * piece[1])
        own = [groups[number] for number, _ in self.pieces]
        self.lots = Lots(
            ends=np.array([[terminal_of[end] for end in group.pair] for group in own]),
            gbps=np.array([float(groups[n].gbps * units) for n, units in self.pieces]),
            kind=np.array([min(group.terms.protection, 1) for group in own]),
            max_km=np.array(
                [
                    max_km(g.terms.latency_ms) if g.may_change and not g.terms.avoid else -1.0
                    for g in own
                ]
            ),
        )
        self.km = case.problem.topology.distance.block(case.terminals, case.terminals)
        self._backup_weights = self.backup_km = self.km
        if self.lots.kind.any():
            self._backup_weights = _detours(case) * HUBS.backup_stretch
            self.backup_km = np.maximum(self._backup_weights, self.km)
        self._spectrum_share = HUBS.first_spectrum_share
        self.reprice(cost_table)

    def reprice(self, cost_table: CostTable) -> None:
        """Rebuild the costs from this table."""
        case, size = self._case, len(self._case.terminals)
        covers = [cost_table.all_covers]
        if self.lots.kind.any():
            covers.append(
                cost_table.covers(cost_table.level_costs + self._backup_costs(cost_table))
            )
        table = np.array([covers[0], covers[-1]]).reshape(2, -1, size * size).transpose(0, 2, 1)
        cell, spare = float(case.levels.cell), [case.spare_gbps(level) for level in (0, 1)]
        # Finite, so that differences stay numbers.
        unreachable = HUBS.unreachable * (1 + table[np.isfinite(table)].max())
        table = np.ascontiguousarray(np.minimum(table, unreachable))
        capacity = cell * np.arange(1, table.shape[2])
        links = self.lots.ends @ np.array([size, 1])
        own_gbps = np.bincount(links, self.lots.gbps, size * size)[:, None] + 1e-9
        self.own_per_gbps = (table[:, :, 1:] / np.minimum(capacity, own_gbps)).min(axis=2)
        """A link that ends at no hub can fill only with the services between its own ends."""
        self.network = LogicalCosts(
            covers=table,
            per_gbps=(table[:, :, 1:] / capacity).min(axis=2),
            spare=np.array([spare[0] - spare[1], spare[1]]).reshape(2, -1),
            km=np.array([self.km, self.backup_km]).reshape(2, -1),
            cell=cell,
            switching=case.switching_cost,
            room=self._switching_room(),
            crowding=HUBS.crowding * (case.cheapest_pair or 1) / float(case.levels.mode_rates[-1]),
            hub_costs=np.array([case.hub_costs.get(node, 0.0) for node in case.terminals.tolist()]),
        )

    def spread_out(self) -> None:
        """Let hubs switch less from the next `reprice` on, after lightpaths found no spectrum."""
        self._spectrum_share *= HUBS.spreading

    def _switching_room(self) -> Floats:
        """Estimate the Gb/s that each terminal can switch, from its fibres less its own traffic."""
        case, lots = self._case, self.lots
        per_slot = max(
            float(rate) / option.spectrum_use
            for rate in case.levels.mode_rates
            for option in case.levels.options(rate)
        )
        slots, exits = case.problem.max_grid.link_capacity.sum(axis=0), case.problem.topology.exits
        gbps = per_slot * np.array([sum(slots[e] for _, e in exits[n]) for n in case.terminals])
        own = np.bincount(lots.ends.ravel(), np.repeat(lots.gbps * (1 + lots.kind), 2), len(gbps))
        return np.asarray(np.clip((gbps - own) * self._spectrum_share / 2, 0, 1e15))

    def bar_protection(self, pair: Pair) -> None:
        """Forbid protected lightpaths between a pair that has no disjoint routes."""
        a, b = (self._case.floor.terminal_of[end] for end in pair)
        self._backup_weights[a, b] = self._backup_weights[b, a] = np.inf

    def _backup_costs(self, cost_table: CostTable) -> Floats:
        """Estimate a backup's cost by level and pair: a chain of one option and likely length."""
        stops, costs = cost_table.prices.stops, []
        stop_price = (
            float(np.median(stops[np.isfinite(stops)])) if np.isfinite(stops).any() else 1e9
        )
        # What spectrum adds to the working route, it adds to the backup too.
        for rate, working, floor in zip(
            cost_table.levels.rates,
            cost_table.level_costs,
            self._case.floor.level_costs,
            strict=True,
        ):
            options = cost_table.levels.options(rate)
            weights = np.minimum(self._backup_weights, 1e12)
            reaches = [self._case.problem.reach.typical_km(option.reach) for option in options]
            segments = [np.maximum(np.ceil(weights / km), 1) for km in reaches]
            chain = np.min(
                [n * o.cost + (n - 1) * stop_price for n, o in zip(segments, options, strict=True)],
                axis=0,
            )
            premium = np.nan_to_num(working, posinf=0) - np.nan_to_num(floor, posinf=0)
            costs.append(np.where(weights < 1e12, np.maximum(chain + premium, working), np.inf))
        return np.array(costs)


def _lots_of(count: int) -> list[int]:
    """Split a group into a few lots of falling size, however many services it has."""
    lots: list[int] = []
    while count and len(lots) < HUBS.max_lots_per_group - 1:
        lots.append((count + 1) // 2)
        count -= lots[-1]
    return lots + [count] * bool(count)


def _detours(case: GroomingCase) -> Floats:
    """Return, by pair of terminals, the shortest route's length after the worst cut link."""
    topology, longest = case.problem.topology, np.zeros((len(case.terminals),) * 2)
    unusable = case.problem.reach.unusable_links
    for failed in set(range(len(topology.links))) - unusable:
        case.clock.check()
        working = topology.shortest_paths(topology.km, without=unusable | {failed})
        np.maximum(longest, working.from_each(case.terminals)[:, case.terminals], out=longest)
    return longest
