"""Place regenerations along known routes at least price, by dynamic programming.

A route is a walk from a commodity's source to its target. All routes lie end to end in flat arrays,
and a *position* is an index into those.
"""

from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import Kernel, callee
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints

ROW, SIDE, START, END, OPTION = range(5)
"""The columns of a segment."""
_INF = float("inf")


class Walks(NamedTuple):
    """The routes, by position."""

    nodes: Ints
    links: Ints
    """The link that leads to this node."""
    spans: Ints
    """Position × reach: how many links back a segment may begin, to fit and pass no node twice."""


class Slots(NamedTuple):
    """Where each route is kept, by commodity, side and slot. Side 1 is for backups."""

    firsts: Ints
    lengths: Ints
    partners: Ints
    """A bit for each slot of the other side that shares no risk."""
    last_used: Ints


class Prices(NamedTuple):
    """The prices, for kernels. Stop prices are in compressed sparse rows, by row owner."""

    options: Floats
    """A row for each: the number of its reach, rack use, spectrum use, cost and band."""
    stops: Floats
    """Side × node: 0, or inf where closed."""
    racks: Floats
    links: Floats
    """Band × link, with no bands if spectrum is free."""
    transits: Floats
    owner_firsts: Ints
    priced_nodes: Ints
    stop_prices: Floats


class Work(NamedTuple):
    """Working space for one route, with an entry for each end and each node where it may stop."""

    positions: Ints
    tolls: Floats
    """For each band, the price of one slot up to this node, without and with passing through."""
    arriving: Floats
    leaving: Floats
    previous: Ints
    """The entry where the last segment began, and its option."""
    best_start: Ints

    @staticmethod
    def empty(slots: Slots, prices: Prices) -> "Work":
        size, options = slots.lengths.max() + 1, len(prices.options)
        floats = np.empty((size, len(prices.links), 2)), np.empty(size), np.empty((size, options))
        starts = np.empty((size, 2), np.int64), np.empty(options, np.int64)
        return Work(np.empty(size, np.int64), *floats, *starts)


@Kernel
def place_sites(
    walks: Walks,
    slots: Slots,
    owners: Ints,
    prices: Prices,
    work: Work,
    out: tuple[Floats, Ints],
    now: int,
) -> int:
    """Choose each row's best route or pair, and fill in its price and its segments, last first.

    `owners` has a row for each commodity: the row owner of each side, or -1. Return the number of
    segments.
    """
    (totals, segments), listed, count = out, prices.stops[0] < _INF, 0
    alone, with_partner = np.empty(slots.lengths.shape[1:]), np.empty(slots.lengths.shape[1:])
    for row in range(len(owners)):
        commodity, sides = owners[row, 0], 1 + (owners[row, 1] >= 0)
        for side in range(sides):
            _set_stop_prices(prices, side, owners[row, side], 1.0)
            for slot in range(len(alone[0])):
                last = _list_positions(walks, slots, (commodity, side, slot), listed, prices, work)
                alone[side, slot] = _sweep(walks, prices, side, work, last)
        chosen = _best_pair(slots.partners[commodity, 0], alone, sides, with_partner[0])
        totals[row] = chosen[2]
        for side in range(sides):
            if totals[row] < _INF:
                route = commodity, side, chosen[1] if side else chosen[0]
                slots.last_used[route] = now
                index = _list_positions(walks, slots, route, listed, prices, work)
                _sweep(walks, prices, side, work, index)
                while index:
                    segment, start = segments[count], work.previous[index, 0]
                    segment[ROW] = row
                    segment[SIDE] = side
                    segment[OPTION] = work.previous[index, 1]
                    segment[START], segment[END] = work.positions[start], work.positions[index]
                    index, count = start, count + 1
            _set_stop_prices(prices, side, owners[row, side], 0.0)
    return count


@Kernel
def price_through(
    walks: Walks,
    slots: Slots,
    owners: Ints,
    prices: Prices,
    work: Work,
    rank_of: Ints,
    through: Floats,
) -> None:
    """Lower `through`, by candidate and row, to the best price with one stop at that candidate."""
    listed, size = (prices.stops[0] < _INF) | (rank_of >= 0), len(work.positions)
    alone, others = np.empty(slots.lengths.shape[1:]), np.zeros(slots.lengths.shape[1:])
    forward = np.empty((2, len(alone[0]), size))
    for row in range(len(owners)):
        commodity, sides = owners[row, 0], 1 + (owners[row, 1] >= 0)
        for side in range(sides):
            for slot in range(len(alone[0])):
                last = _list_positions(walks, slots, (commodity, side, slot), listed, prices, work)
                alone[side, slot] = _sweep(walks, prices, side, work, last)
                for index in range(last):
                    forward[side, slot, index] = work.arriving[index]
        for side in range(sides):
            _best_partners(slots.partners[commodity, side], alone[1 - side], sides, others[side])
            for slot in range(len(alone[0]) if others[side].min() < _INF else 0):
                last = _list_positions(walks, slots, (commodity, side, slot), listed, prices, work)
                for index in range((last + 1) // 2):
                    mirror, position = last - index, work.positions[index]
                    work.positions[index], work.positions[mirror] = work.positions[mirror], position
                _sweep(walks, prices, side, work, last)
                for index in range(1, last):
                    rank = rank_of[walks.nodes[work.positions[index]]]
                    total = work.arriving[index] + forward[side, slot, last - index]
                    if rank >= 0 and total + others[side, slot] < through[rank, row]:
                        through[rank, row] = total + others[side, slot]


@callee
def _set_stop_prices(prices: Prices, side: int, owner: int, share: float) -> None:
    for entry in range(prices.owner_firsts[owner], prices.owner_firsts[owner + 1]):
        if prices.stops[side, prices.priced_nodes[entry]] < _INF:
            prices.stops[side, prices.priced_nodes[entry]] = share * prices.stop_prices[entry]


@callee
def _list_positions(
    walks: Walks,
    slots: Slots,
    route: tuple[int, int, int],
    listed: Flags,
    prices: Prices,
    work: Work,
) -> int:
    """List the route's ends and `listed` nodes in `work`. Return the last entry, or 0 if empty."""
    first, last = slots.firsts[route], slots.firsts[route] + slots.lengths[route] - 1
    if last < first:
        return 0
    work.positions[0], count = first, 1
    for position in range(first + 1, last):
        work.positions[count] = position
        count += listed[walks.nodes[position]]
    work.positions[count] = last
    for band in range(len(prices.links)):
        toll = work.tolls[0, band, 0] = work.tolls[0, band, 1] = 0.0
        for index in range(1, count + 1):
            for position in range(work.positions[index - 1] + 1, work.positions[index] + 1):
                work.tolls[index, band, 0] = toll + prices.links[band, walks.links[position]]
                toll = work.tolls[index, band, 0] + prices.transits[band, walks.nodes[position]]
            work.tolls[index, band, 1] = toll
    return count


@callee
def _sweep(walks: Walks, prices: Prices, side: int, work: Work, last: int) -> float:
    """Return the price of the cheapest chain. Each option keeps its best start while it reaches."""
    options, positions, has_tolls = prices.options, work.positions, len(prices.links) > 0
    for option in range(len(options)):
        work.leaving[0, option], work.best_start[option] = 0.0, 0
    for index in range(1, last + 1):
        here, least = positions[index], _INF
        rack_price = prices.racks[walks.nodes[here]] if index < last else 0.0
        for option in range(len(options)):
            start, reach = work.best_start[option], int(options[option, 0])
            if not _fits(walks, positions[start], here, reach):
                start = earlier = index - 1
                while earlier >= 0 and _fits(walks, positions[earlier], here, reach):
                    if work.leaving[earlier, option] < work.leaving[start, option]:
                        start = earlier
                    earlier -= 1
                work.best_start[option] = start
                if earlier == index - 1:
                    continue
            total = work.leaving[start, option] + options[option, 3]
            total += options[option, 1] * rack_price
            if has_tolls:
                total += options[option, 2] * work.tolls[index, int(options[option, 4]), 0]
            if total < least:
                least, work.previous[index, 0], work.previous[index, 1] = total, start, option
        work.arriving[index] = least
        least += prices.stops[side, walks.nodes[here]]
        for option in range(len(options)):
            leaving = least + options[option, 1] * rack_price
            if has_tolls:
                leaving -= options[option, 2] * work.tolls[index, int(options[option, 4]), 1]
            work.leaving[index, option] = leaving
            if leaving <= work.leaving[work.best_start[option], option]:
                work.best_start[option] = index
    return float(work.arriving[last]) if last else _INF


@callee
def _fits(walks: Walks, start: int, end: int, reach: int) -> bool:
    return bool(abs(end - start) <= walks.spans[max(start, end), reach])


@callee
def _best_partners(partners: Ints, other_prices: Floats, sides: int, best: Floats) -> None:
    """Find for each route the least price of a disjoint route on the other side."""
    for slot in range(len(best)):
        least = _INF if sides == 2 else 0.0
        for other in range(len(best)):
            if partners[slot] >> other & 1 and other_prices[other] < least:
                least = other_prices[other]
        best[slot] = least


@callee
def _best_pair(partners: Ints, alone: Floats, sides: int, others: Floats) -> tuple[int, int, float]:
    """Return the slots of the cheapest disjoint pair, and its price."""
    _best_partners(partners, alone[1], sides, others)
    first, second = 0, 0
    for slot in range(len(others)):
        first = slot if alone[0, slot] + others[slot] < alone[0, first] + others[first] else first
    for slot in range(len(others)):
        second = slot if partners[first] >> slot & 1 and alone[1, slot] == others[first] else second
    return first, second, alone[0, first] + others[first]
