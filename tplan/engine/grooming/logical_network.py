"""Build the arrays that annealing works on: the lots to route, and each logical link's costs."""

from collections.abc import Iterable, Mapping

import numpy as np

from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.build import max_km
from tplan.engine.grooming.annealing import LogicalCosts, Lots
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.cost_table import CostTable
from tplan.engine.grooming.parameters import HUBS
from tplan.engine.grooming.services import Pair

_TIE = 1e-9


class LogicalNetwork:
    """The lots of one design, and the costs by the latest cost table."""

    def __init__(self, case: GroomingCase, cost_table: CostTable) -> None:
        self._case, groups, levels = case, case.services.groups, case.levels
        pieces = [(n, units) for n, group in enumerate(groups) for units in _lots_of(group.count)]
        self.pieces = sorted(pieces, key=lambda piece: -groups[piece[0]].gbps * piece[1])
        owners = np.array([number for number, _ in self.pieces], dtype=np.int64)
        self._largest = max(group.gbps for group in groups)
        has_large = levels.has_max_channels and self._largest > levels.cell
        classes = [
            min(group.terms.protection, 1) + 2 * (has_large and group.gbps == self._largest)
            for group in groups
        ]
        latency = [max_km(group.terms.latency_ms) for group in groups]
        ends = case.group_ends[owners]
        by_end = np.argsort(ends.ravel(), kind="stable")
        self.lots = Lots(
            ends=ends,
            gbps=np.array([float(groups[n].gbps * units) for n, units in self.pieces]),
            classes=np.array(classes, dtype=np.int64)[owners],
            groups=owners,
            may_stop=case.may_stop.copy(),
            max_km=np.column_stack([latency, case.max_hub_km])[owners],
            siblings=_circles(ends @ np.array([len(case.terminals), 1])),
            own_firsts=np.searchsorted(ends.ravel()[by_end], np.arange(len(case.terminals) + 1)),
            own=by_end // 2,
        )
        self._between = np.zeros((2, *case.km.shape))
        """Kind × terminal × terminal: the Gb/s of the services."""
        np.add.at(self._between, (self.lots.classes % 2, *self.lots.ends.T), self.lots.gbps)
        self._between += self._between.transpose(0, 2, 1)
        self._spectrum_share = HUBS.first_spectrum_share
        self._link_room = np.full(case.km.size, np.inf)
        self.reprice(cost_table)

    def reprice(self, cost_table: CostTable) -> None:
        """Rebuild the costs from this table."""
        case, self._cost_table = self._case, cost_table
        self._refine(self._between.sum(axis=0) * (self._between[1] > 0))
        by_level, covers, per_gbps = (
            part[[0, -1]].reshape(2, -1, case.km.size) for part in cost_table.capacities
        )
        # Finite, so that differences stay numbers.
        unreachable = HUBS.unreachable * (1 + covers[np.isfinite(covers)].max())
        covers = np.ascontiguousarray(np.minimum(covers, unreachable).transpose(2, 0, 1))
        cells = np.arange(covers.shape[2], dtype=np.int16)
        is_step = np.diff(covers[:, 1], append=np.inf) > _TIE
        is_step[:, 0] = True
        capacity = float(case.levels.cell) * cells[1:]
        own_gbps = self._between.sum(axis=0).reshape(-1, 1, 1) + _TIE
        self.own_per_gbps = (covers[..., 1:] / np.minimum(capacity, own_gbps)).min(axis=2).T
        """A link that ends at no hub can fill only with the services between its own ends."""
        seats = np.array(
            [rate // self._largest * self._largest for rate in case.levels.rates], float
        )
        seated = (by_level[:, seats > 0] / seats[seats > 0, None]).min(axis=1, initial=np.inf)
        backup_km = cost_table.backups.km if cost_table.backups else case.km
        scale = case.cheapest_pair or 1
        self.network = LogicalCosts(
            covers=covers,
            fullest=np.minimum.accumulate(np.where(is_step, cells, cells[-1])[:, ::-1], axis=1)[
                :, ::-1
            ].copy(),
            per_gbps=(covers[..., 1:] / capacity).min(axis=2).T.copy(),
            per_seated_gbps=np.minimum([*per_gbps[:, 0], *seated], unreachable).T.copy(),
            spare=case.spare_gbps.reshape(2, -1),
            km=np.minimum(
                [case.km, np.where(backup_km < np.inf, backup_km, case.km)], 1e12
            ).reshape(2, -1),
            cell=float(case.levels.cell),
            switching=case.switching_cost,
            km_price=HUBS.km_price * scale / float(1 + self.lots.gbps @ self._direct_km()),
            room=self._switching_room(),
            link_room=self._link_room,
            crowding=HUBS.crowding * scale / float(case.levels.mode_rates[-1]),
        )

    def prepare(self, hubs: Iterable[int]) -> None:
        """Find what protected lightpaths to these hubs cost, before they are compared."""
        wanted, chosen = np.zeros_like(self._case.km), list(hubs)
        ending = self._between.sum(axis=(0, 2)) * self._between[1].any(axis=1)
        wanted[chosen] = ending
        wanted[np.ix_(chosen, chosen)] = np.inf
        if self._refine(np.maximum(wanted, wanted.T)):
            self.reprice(self._cost_table)

    def limit_links(self, gbps: Mapping[Pair, float]) -> None:
        """Penalise more than so many Gb/s between these pairs of nodes, and no longer others."""
        self._link_room[:] = np.inf
        for pair, room in gbps.items():
            self._link_room.reshape(self._case.km.shape)[self._cost_table.cell_of(pair)] = room

    def bar_stops(self, group: int, pair: Pair) -> None:
        """Keep a group from changing lightpath at these nodes, as no lightpath there suits it."""
        self.lots.may_stop[group, list(self._cost_table.cell_of(pair))] = False

    def spread_out(self) -> None:
        """Let hubs switch less from the next `reprice` on, after lightpaths found no spectrum."""
        self._spectrum_share *= HUBS.spreading

    def _refine(self, gbps: Floats) -> bool:
        nodes, links = self._case.terminals.tolist(), np.argwhere(np.triu(gbps, 1)).tolist()
        return self._cost_table.refine(((nodes[a], nodes[b]), gbps[a, b]) for a, b in links)

    def _direct_km(self) -> Floats:
        return np.asarray(np.minimum(self._case.km[tuple(self.lots.ends.T)], 1e12))

    def _switching_room(self) -> Floats:
        """Estimate the Gb/s that each terminal can switch, from its fibres less its own traffic."""
        case = self._case
        per_slot = 1 / min(option.spectrum_use for option in case.levels.unit_options)
        slots, exits = case.problem.max_grid.link_capacity.sum(axis=0), case.problem.topology.exits
        gbps = per_slot * np.array([sum(slots[e] for _, e in exits[n]) for n in case.terminals])
        own = (self._between[0] + 2 * self._between[1]).sum(axis=1)
        return np.asarray(np.clip((gbps - own) * self._spectrum_share / 2, 0, 1e15))


def _circles(keys: Ints) -> Ints:
    """Return for each index the next one with the same key, and for the last the first."""
    order, following = np.argsort(keys, kind="stable"), np.empty_like(keys)
    firsts = np.searchsorted(keys[order], keys[order])
    is_last = np.diff(keys[order], append=-1) != 0
    following[order] = np.where(is_last, order[firsts], np.roll(order, -1))
    return following


def _lots_of(count: int) -> list[int]:
    """Split a group into a few lots of falling size, however many services it has."""
    lots: list[int] = []
    while count and len(lots) < HUBS.max_lots_per_group - 1:
        lots.append((count + 1) // 2)
        count -= lots[-1]
    return lots + [count] * bool(count)
