"""Choose among sets of hubs by successive halving, and find each service's path over the best.

Each set is annealed, and then the better half again for twice as long.
"""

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
from tplan.engine.grooming.latency_shares import hop_terms
from tplan.engine.grooming.layout import Path
from tplan.engine.grooming.logical_network import LogicalNetwork
from tplan.engine.grooming.parameters import HUBS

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
        sets = list(dict.fromkeys(sets))
        self._logical.prepare(HubSet().union(*sets))
        field = [self.anneal(hubs, start, sweeps) for hubs in sets]
        while len(field) > 1:
            field, sweeps = sorted(field, key=lambda r: r.cost)[: len(field) // 2], 2 * sweeps
            field = [self.anneal(routing.hubs, routing, sweeps) for routing in field]
        return field[0]

    def anneal(
        self, hubs: HubSet, start: Routing | None, sweeps: float, heat: float = 1
    ) -> Routing:
        """Anneal the routing over these hubs for `sweeps` moves a lot, ending unsmoothed.

        With a `heat` of 0 this is a descent.
        """
        case, lots, paths = self._case, self._logical.lots, self._paths_from(start, hubs)
        is_hub = np.isin(np.arange(len(case.terminals)), list(hubs))
        shared = (is_hub[:, None] | is_hub).ravel()
        per_gbps = np.where(shared, self._logical.network.per_gbps, self._logical.own_per_gbps)
        network, stops = self._logical.network._replace(per_gbps=per_gbps), np.flatnonzero(is_hub)
        moves = int(sweeps * len(paths))
        parts = HUBS.min_parts + moves // _MOVES_BETWEEN_CLOCK_CHECKS
        temperatures = np.linspace(HUBS.first_temperature, HUBS.last_temperature, 1 + parts)
        temperatures *= case.cheapest_pair * heat
        random = np.array([1 + case.context.new_seed() % (2**31 - 2)], dtype=np.int64)
        anneal = annealing.anneal.sized((moves * 10 + len(paths)) * 10 * (len(hubs) + 2) ** 2)
        smoothings = np.linspace(HUBS.first_smoothing * heat, 0, parts).tolist()
        for smoothing, span in zip(smoothings, pairwise(temperatures.tolist()), strict=True):
            case.clock.check()
            state = AnnealingState.empty(paths, len(is_hub), random)
            cost = anneal(
                network._replace(smoothing=smoothing), lots, state, stops, moves // parts, span
            )
        used = np.flatnonzero(state.switched > 1e-6)
        return Routing(cost + float(case.hub_prices[used].sum()), frozenset(used.tolist()), paths)

    def _paths_from(self, start: Routing | None, hubs: HubSet) -> Ints:
        """Copy the paths that a change of hubs does not affect, and clear the rest."""
        ends = self._logical.lots.ends
        if start is None:
            return np.full((len(ends), MAX_HOPS + 1), -1)
        paths = start.paths.copy()
        is_end = (paths == ends[:, :1]) | (paths == ends[:, 1:])
        lots = self._logical.lots
        is_open = np.isin(paths, list(hubs)) & lots.may_stop[lots.groups[:, None], paths]
        paths[~(is_open | is_end | (paths < 0)).all(axis=1)] = -1
        if opened := list(hubs - start.hubs):
            # A new hub draws no traffic until some is moved there at once.
            km = self._case.km
            nearest = km[list(hubs)].min(axis=0) == km[opened].min(axis=0)
            paths[nearest[ends].any(axis=1)] = -1
        return paths

    def paths_of(self, routing: Routing) -> list[Path]:
        """Convert the lots' paths to services'."""
        case, units = self._case, Counter[tuple[int, tuple[int, ...]]]()
        for (group, count), row in zip(self._logical.pieces, routing.paths.tolist(), strict=True):
            units[group, tuple(terminal for terminal in row if terminal >= 0)] += count
        km = self._logical.network.km.reshape(2, *case.km.shape)
        terms = hop_terms([(case.services.groups[g].terms, stops) for g, stops in units], km)
        return [
            Path(group, count, tuple(case.terminals[list(stops)].tolist()), own)
            for ((group, stops), count), own in zip(units.items(), terms, strict=True)
        ]
