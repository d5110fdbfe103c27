"""Choose among sets of hubs by successive halving, and find each service's path over the best.

Each set is annealed, and then the better half again for twice as long.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.grooming import annealing
from tplan.engine.grooming.annealing import MAX_HOPS, AnnealingState
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.hub_sets import HubSet
from tplan.engine.grooming.layout import Path
from tplan.engine.grooming.logical_network import LogicalNetwork
from tplan.engine.grooming.parameters import HUBS
from tplan.engine.grooming.services import Terms

_MOVES_BETWEEN_CLOCK_CHECKS = 10_000


@dataclass(frozen=True)
class Routing:
    """A path for each lot over some hubs, and their estimated cost."""

    cost: float
    hubs: HubSet
    paths: Ints


class HubSearch:
    """Runs the annealing kernel at the logical network's present prices."""

    def __init__(self, case: GroomingCase, logical: LogicalNetwork) -> None:
        self._case, self._logical = case, logical

    def best_of(self, sets: Iterable[HubSet], start: Routing | None, sweeps: float) -> Routing:
        """Return the best routing by successive halving, which begins with `sweeps` moves a lot."""
        field = [self.anneal(hubs, start, sweeps) for hubs in dict.fromkeys(sets)]
        while len(field) > 1:
            field, sweeps = sorted(field, key=lambda r: r.cost)[: len(field) // 2], 2 * sweeps
            field = [self.anneal(routing.hubs, routing, sweeps) for routing in field]
        return field[0]

    def anneal(self, hubs: HubSet, start: Routing | None, sweeps: float) -> Routing:
        """Anneal the routing over these hubs for `sweeps` moves a lot, ending unsmoothed."""
        case, lots, paths = self._case, self._logical.lots, self._paths_from(start, hubs)
        is_hub = np.isin(np.arange(len(case.terminals)), list(hubs))
        shared = (is_hub[:, None] | is_hub).ravel()
        per_gbps = np.where(shared, self._logical.network.per_gbps, self._logical.own_per_gbps)
        network, stops = self._logical.network._replace(per_gbps=per_gbps), np.flatnonzero(is_hub)
        moves = int(sweeps * len(paths))
        parts = HUBS.min_parts + moves // _MOVES_BETWEEN_CLOCK_CHECKS
        temperatures = np.linspace(HUBS.first_temperature, HUBS.last_temperature, 1 + parts)
        temperatures *= case.cheapest_pair
        random = np.array([1 + case.context.new_seed() % (2**31 - 2)], dtype=np.int64)
        anneal = annealing.anneal.sized((moves * 10 + len(paths)) * 10 * (len(hubs) + 2) ** 2)
        smoothings = np.linspace(HUBS.first_smoothing, 0, parts).tolist()
        for smoothing, span in zip(smoothings, pairwise(temperatures.tolist()), strict=True):
            case.clock.check()
            state = AnnealingState.empty(paths, len(is_hub), random)
            cost = anneal(
                network._replace(smoothing=smoothing), lots, state, stops, moves // parts, span
            )
        return Routing(cost, frozenset(np.flatnonzero(state.users).tolist()), paths)

    def _paths_from(self, start: Routing | None, hubs: HubSet) -> Ints:
        """Copy the paths that a change of hubs does not affect, and clear the rest."""
        ends = self._logical.lots.ends
        if start is None:
            return np.full((len(ends), MAX_HOPS + 1), -1)
        paths = start.paths.copy()
        is_end = (paths == ends[:, :1]) | (paths == ends[:, 1:])
        paths[(~np.isin(paths, [-1, *hubs]) & ~is_end).any(axis=1)] = -1
        if opened := list(hubs - start.hubs):
            # A new hub draws no traffic until some is moved there at once.
            km = self._logical.km
            nearest = km[list(hubs)].min(axis=0) == km[opened].min(axis=0)
            paths[nearest[ends].any(axis=1)] = -1
        return paths

    def paths_of(self, routing: Routing) -> list[Path]:
        """Convert lots' paths to services', sharing a latency limit among hops by their km."""
        case, units = self._case, Counter[tuple[int, tuple[int, ...]]]()
        for (group, count), row in zip(self._logical.pieces, routing.paths.tolist(), strict=True):
            units[group, tuple(terminal for terminal in row if terminal >= 0)] += count
        hops: dict[tuple[int, tuple[int, ...]], list[tuple[frozenset[int], Terms]]] = {}
        tightest: dict[tuple[frozenset[int], Terms], float] = {}
        for group, terminals in units:
            terms = case.services.groups[group].terms
            km = [
                (self._logical.km, self._logical.backup_km)[terms.protection > 0][ends] + 1e-9
                for ends in pairwise(terminals)
            ]
            kind = terms._replace(latency_ms=0) if terms.is_timed else terms
            hops[group, terminals] = [(frozenset(ends), kind) for ends in pairwise(terminals)]
            for hop, own_km in zip(hops[group, terminals], km, strict=True):
                share = own_km / sum(km) if len(km) > 1 and sum(km) < math.inf else 1 / len(km)
                tightest[hop] = min(tightest.get(hop, math.inf), terms.latency_ms * share)
        return [
            Path(
                group,
                count,
                tuple(case.terminals[list(terminals)].tolist()),
                tuple(hop[1]._replace(latency_ms=tightest[hop]) for hop in hops[group, terminals]),
            )
            for (group, terminals), count in units.items()
        ]
