"""Among plans of equal cost, prefer shorter routes. No site is opened and no cost rises."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tplan.engine.auto.arrays import Flags, Floats
from tplan.engine.auto.clock import Clock, OutOfTime
from tplan.engine.auto.loading import Loading
from tplan.engine.auto.planes import Batch, Tolls
from tplan.engine.auto.prices import Prices
from tplan.engine.auto.pricing import Pricing
from tplan.engine.auto.problem import Itinerary, Problem
from tplan.engine.auto.spectrum import Placement

_WORTHWHILE_KM = 1e-4
_TIE = 1e-9
_SPLITS = 30


def shorten_chains(pricing: Pricing, itineraries: Sequence[Itinerary]) -> list[Itinerary]:
    """Move unprotected lightpaths to other sites with room, all at once and blind to wavelengths."""
    problem, result = pricing.problem, list(itineraries)
    used = problem.rack_use(result)
    room, closed = (problem.rack - used).tolist(), (used == 0) & (problem.site_cost > 0)
    closed |= ~problem.can_host
    km_price = _km_price(problem)
    # The extra metre a segment keeps a free regeneration from being added for nothing.
    length = km_price * (np.nan_to_num(problem.topology.distance_km, posinf=0) + 1e-3)
    tolls = {reach: free + length for reach, free in pricing.chain_pricer.free_tolls.items()}
    for batch in pricing.all_batches:
        row_of = {member: row for row, member in enumerate(batch.members.tolist())}
        places = [
            place
            for place, itinerary in enumerate(result)
            if itinerary.commodity in row_of and _may_improve(problem, itinerary)
        ]
        while places:
            current = [result[place] for place in places]
            part = batch.select(np.array([row_of[itinerary.commodity] for itinerary in current]))
            prices = _barring_full_sites(problem, part, current, np.array(room), closed)
            by_lightpath = replace(part, members=np.arange(len(places)))
            chains = pricing.chain_pricer.cheapest(by_lightpath, prices, tolls)
            rows = np.flatnonzero(chains.prices < np.array([_price(it, tolls) for it in current]))
            moved = False
            for row, found in zip(rows, chains.itineraries(rows, problem.hop), strict=True):
                old, new = current[row], found._replace(commodity=current[row].commodity)
                if _is_better(problem, new, old) and _exchange(room, old, new):
                    result[places[row]], moved = new, True
            places = [place for place in places if moved and _may_improve(problem, result[place])]
    return result


def shorten_placements(
    problem: Problem, placements: Sequence[Placement], clock: Clock
) -> list[Placement]:
    """Reroute lightpaths one by one under every rule, until none gains or time is up."""
    loading = Loading(problem, placements, clock)
    km_price = _km_price(problem)
    link_prices = [km_price * km for km in problem.topology.km]
    moved = True
    while moved:
        moved = False
        for key, placement in list(loading.placements.items()):
            old = placement.itinerary
            if not _may_improve(problem, old):
                continue
            fees = [km_price * 1e-3 if fee == 0 else math.inf for fee in loading.opening_fees(1)]
            for _, node, _ in old.regenerations():
                fees[node] = km_price * 1e-3
            loading.remove(key)
            try:
                rival = loading.find(old.commodity, fees, link_prices, _SPLITS)
            except OutOfTime:
                return [*loading.placements.values(), placement]
            if rival and _is_better(problem, rival.itinerary, old):
                placement, moved = rival, True
            loading.restore(placement)
    return list(loading.placements.values())


def _km_price(problem: Problem) -> float:
    """Small enough that no saving in km outweighs a transponder."""
    return 1e-4 / (1 + sum(problem.topology.km))


def _price(itinerary: Itinerary, tolls: Tolls) -> float:
    return sum(
        hop.plane.cost + hop.plane.channels * tolls[hop.plane.reach].item(hop.start, hop.end)
        for hop in itinerary.hops
    )


def _may_improve(problem: Problem, itinerary: Itinerary) -> bool:
    commodity = problem.commodities[itinerary.commodity]
    shortest = problem.topology.distance_km.item(commodity.source, commodity.target)
    free_stops = len(itinerary.hops) > 1 and not commodity.planes[0].cost
    return free_stops or problem.km_of(itinerary) > shortest + _WORTHWHILE_KM


def _is_better(problem: Problem, new: Itinerary, old: Itinerary) -> bool:
    if abs(new.cost - old.cost) > _TIE:
        return new.cost < old.cost
    saved = problem.km_of(old) - problem.km_of(new)
    return saved > _WORTHWHILE_KM or (saved > -_TIE and len(new.hops) < len(old.hops))


def _barring_full_sites(
    problem: Problem, batch: Batch, current: Sequence[Itinerary], room: Floats, closed: Flags
) -> Prices:
    """Each lightpath may stay where it is, or go where there is room."""
    full = np.flatnonzero(~closed & (room < batch.fewest_slots))
    column_of = {node: column for column, node in enumerate(full.tolist())}
    barred = np.ones((len(current), len(full)), dtype=bool)
    for row, itinerary in enumerate(current):
        for _, node, _ in itinerary.regenerations():
            if node in column_of:
                barred[row, column_of[node]] = False
    rows, columns = np.nonzero(barred)
    return Prices(np.zeros(problem.size), closed, rows, full[columns], np.full(len(rows), np.inf))


def _exchange(room: list[float], old: Itinerary, new: Itinerary) -> bool:
    """Give back the old lightpath's slots and take the new one's, if they are there."""
    change = {node: slots for _, node, slots in old.regenerations()}
    for _, node, slots in new.regenerations():
        change[node] = change.get(node, 0) - slots
    if any(room[node] + slots < 0 for node, slots in change.items()):
        return False
    for node, slots in change.items():
        room[node] += slots
    return True
