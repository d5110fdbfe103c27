"""Shorten a plan's routes by local search, without opening a site or raising the cost.

The objective is slots times km, and each move reroutes one lightpath.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tplan.engine.auto.clock import Clock, OutOfTime
from tplan.engine.auto.graph.arrays import Flags, Floats
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.spectrum_use import Placement
from tplan.engine.auto.pricing.auxiliary_graph import Batch, price_at
from tplan.engine.auto.pricing.lagrangian import Lagrangian
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.wavelengths.occupancy import Occupancy

_WORTHWHILE_KM = 1e-4
_TIE = 1e-9
_SPLITS = 100
_MAX_ROUNDS = 8


def shorten_chains(lagrangian: Lagrangian, itineraries: Sequence[Itinerary]) -> list[Itinerary]:
    """Move unpooled lightpaths to other sites that have room, ignoring spectrum."""
    problem, result = lagrangian.problem, list(itineraries)
    used = problem.rack_use(result)
    room = (problem.rack - used).tolist()
    closed = ((used == 0) & (problem.sites.cost > 0)) | ~problem.sites.available
    route_prices = lagrangian.routes_priced_by_km(_km_price(problem))
    paying = np.array([price_at(route_prices, itinerary) for itinerary in result])
    commodities = np.array([itinerary.commodity for itinerary in result])
    for batch in (batch for batch in lagrangian.all_batches if not batch.pooled):
        indexes = np.flatnonzero(np.isin(commodities, batch.members))
        rows = np.searchsorted(batch.members, commodities[indexes])
        lightpaths = replace(batch.select(rows), members=np.arange(len(indexes)))
        roomy = Multipliers(problem.no_prices, closed)
        ideal = lagrangian.chain_pricer.cheapest(batch, roomy, route_prices).prices[rows]
        # A move frees rack places for the next round, but the gains soon become small.
        for _ in range(_MAX_ROUNDS):
            detouring = np.flatnonzero(paying[indexes] > ideal * (1 + 1e-14))
            if not len(detouring):
                break
            current = [result[index] for index in indexes[detouring]]
            part = lightpaths.select(detouring)
            prices = _barring_full_sites(problem, part, current, np.array(room), closed)
            chains = lagrangian.chain_pricer.cheapest(part, prices, route_prices)
            gaining = np.flatnonzero(chains.prices < paying[indexes[detouring]])
            moved = False
            for row, found in zip(gaining, chains.itineraries(gaining, problem.arc), strict=True):
                old, new = current[row], found._replace(commodity=current[row].commodity)
                if _is_better(problem, new, old) and _exchange(room, old, new):
                    index, moved = indexes[detouring[row]], True
                    result[index], paying[index] = new, chains.prices[row]
            if not moved:
                break
    return result


def shorten_placements(
    problem: Problem, placements: Sequence[Placement], clock: Clock
) -> list[Placement]:
    """Reroute lightpaths one by one under every rule, until none gains or time is up."""
    occupancy = Occupancy(problem, placements, clock)
    km_price = _km_price(problem)
    link_prices = km_price * np.array(problem.topology.km)
    moved = True
    while moved:
        moved = False
        for key, placement in list(occupancy.placements.items()):
            old = placement.itinerary
            if not _may_improve(problem, old):
                continue
            stop_prices = np.where(occupancy.opening_prices(1) == 0, km_price * 1e-3, np.inf)
            for _, node, _ in old.regenerations():
                stop_prices[node] = km_price * 1e-3
            occupancy.remove(key)
            try:
                rival = occupancy.find(old.commodity, stop_prices, link_prices, _SPLITS)
            except OutOfTime:
                return [*occupancy.placements.values(), placement]
            if rival and _is_better(problem, rival.itinerary, old):
                placement, moved = rival, True
            occupancy.restore(placement)
    return list(occupancy.placements.values())


def _km_price(problem: Problem) -> float:
    """Return a price for a km so small that no saving in km outweighs a transponder."""
    return 1e-4 / (1 + sum(problem.topology.km))


def _may_improve(problem: Problem, itinerary: Itinerary) -> bool:
    commodity = problem.commodities[itinerary.commodity]
    shortest = problem.topology.distance.between(commodity.source, commodity.target)
    free_stops = len(itinerary.arcs) > 1 and not commodity.options[0].cost
    ideal = shortest * min(option.spectrum_use for option in commodity.options)
    return free_stops or problem.spectrum_km(itinerary) > ideal + _WORTHWHILE_KM


def _is_better(problem: Problem, new: Itinerary, old: Itinerary) -> bool:
    if abs(new.cost - old.cost) > _TIE:
        return new.cost < old.cost
    saved = problem.spectrum_km(old) - problem.spectrum_km(new)
    return saved > _WORTHWHILE_KM or (saved > -_TIE and len(new.arcs) < len(old.arcs))


def _barring_full_sites(
    problem: Problem, batch: Batch, current: Sequence[Itinerary], room: Floats, closed: Flags
) -> Multipliers:
    """Price stops so that each lightpath may use only its own sites and those with room."""
    full = np.flatnonzero(~closed & (room < batch.least_rack_use))
    column_of = {node: column for column, node in enumerate(full.tolist())}
    barred = np.ones((len(current), len(full)), dtype=bool)
    for row, itinerary in enumerate(current):
        for _, node, _ in itinerary.regenerations():
            if node in column_of:
                barred[row, column_of[node]] = False
    rows, columns = np.nonzero(barred)
    stop_prices = np.full(len(rows), np.inf)
    return Multipliers(problem.no_prices, closed, batch.members[rows], full[columns], stop_prices)


def _exchange(room: list[float], old: Itinerary, new: Itinerary) -> bool:
    """Give back the old lightpath's rack places and take the new one's, if they are there."""
    change = {node: rack_use for _, node, rack_use in old.regenerations()}
    for _, node, rack_use in new.regenerations():
        change[node] = change.get(node, 0) - rack_use
    if any(room[node] + rack_use < 0 for node, rack_use in change.items()):
        return False
    for node, rack_use in change.items():
        room[node] += rack_use
    return True
