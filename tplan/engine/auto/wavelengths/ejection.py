"""Assign a route and slots to each segment by ejection search with weighting.

A waiting segment takes the route and slots whose occupants weigh least, and ejects those. A segment
gains weight each time it is placed, so the ones that are hard to place end up staying.

A *lane* is one fibre pair of a link, and a *cell* one slot of a lane. A channel may use different
lanes at different slots: interval graphs are perfect, so a valid choice of pairs always exists.
"""

from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import Kernel, callee, random_below
from tplan.engine.auto.graph.arrays import Ints

FREE, CLOSED = -1, -2
BLOCKED = 1 << 24
"""The price of a closed cell. Sums of prices stop here."""
_HEAVIEST = 1 << 15


class Choices(NamedTuple):
    """The candidate routes of each segment.

    An array `x_firsts` holds offsets into the list of x.
    """

    first_candidate: Ints
    last_candidate: Ints
    """Exclusive. Alike segments share their candidates."""
    link_firsts: Ints
    links: Ints
    width: Ints
    band_edges: Ints
    """The lowest slot that a candidate may take, and the one above its highest."""
    stride: Ints
    """A channel begins a multiple of this above its band's edge: 1, or its width."""
    bias: Ints
    """The fixed price of one channel on a candidate, paid even where it ejects nothing."""
    channel_firsts: Ints
    segment_of: Ints
    lane_firsts: Ints
    growth: Ints
    """The weight that a segment gains each time it is placed."""


class EjectionState(NamedTuple):
    """The assignment so far."""

    candidate: Ints
    slot: Ints
    """The first of each channel, or -1."""
    weight: Ints
    """The price of ejecting a segment, for each of its cells."""
    owner: Ints
    """Lane × slot: a channel, FREE or CLOSED."""
    price: Ints
    """Link × slot: that of its cheapest lane. In 32 bits, so that more are added at once."""
    waiting: Ints
    """Entry 0 is their number, and the segments follow."""
    is_waiting: Ints
    random: Ints


@Kernel
def search(
    choices: Choices,
    state: EjectionState,
    top: int,
    moves: int,
    noise: int,
    goal: int,
    is_lit: bool,
) -> int:
    """Make moves below slot `top` until at most `goal` segments wait. Return their number.

    Unless `is_lit`, the channels that have a slot are not yet in `owner` and `price`.
    """
    _take_stock(choices, state, top, is_lit)
    sums, windows = np.empty(top, dtype=np.int32), np.empty(top, dtype=np.int32)
    for move in range(moves):
        if state.waiting[0] <= goal:
            return move
        entry = 1 + random_below(state.random, state.waiting[0])
        segment = state.waiting[entry]
        state.waiting[entry] = state.waiting[state.waiting[0]]
        state.waiting[0] -= 1
        state.is_waiting[segment] = 0
        _lift_segment(choices, state, segment)
        state.weight[segment] += choices.growth[segment]
        if state.weight[segment] > _HEAVIEST:
            _halve_weights(choices, state)
        state.candidate[segment] = _best_candidate(choices, state, segment, noise, sums, windows)
        _insert(choices, state, segment, sums, windows)
    return moves


@callee
def _take_stock(choices: Choices, state: EjectionState, top: int, is_lit: bool) -> None:
    """Queue every segment that has a channel without slots, or above `top`."""
    for channel in range(len(state.slot)):
        segment, first = choices.segment_of[channel], state.slot[channel]
        is_high = first + choices.width[state.candidate[segment]] > top
        if not is_lit and first >= 0:
            _light(choices, state, channel, first)
        if first < 0 or is_high:
            _lift(choices, state, channel)
            _make_wait(state, segment)


@callee
def _best_candidate(
    choices: Choices, state: EjectionState, segment: int, noise: int, sums: Ints, windows: Ints
) -> int:
    """Return the candidate on which the segment's channels would eject the least weight."""
    carriers = choices.channel_firsts[segment + 1] - choices.channel_firsts[segment]
    best, lowest = state.candidate[segment], 1 << 60
    for candidate in range(choices.first_candidate[segment], choices.last_candidate[segment]):
        total = int(carriers) * int(choices.bias[candidate]) + random_below(state.random, noise)
        if total >= lowest:
            continue
        starts = windows[: _price_windows(choices, state, candidate, sums, windows)]
        least = BLOCKED
        for carrier in range(carriers):
            # With no window left apart from the others, a second fibre pair may still do.
            price = _least(starts)
            if price < BLOCKED:
                least = price
            total += int(least)
            if total >= lowest or least == BLOCKED or carrier == carriers - 1:
                break
            if price == BLOCKED:
                continue
            first = _find(starts, least)
            span = choices.width[candidate] // choices.stride[candidate]
            starts[max(first - span + 1, 0) : first + span] = BLOCKED
        if total < lowest:
            best, lowest = candidate, total
    return int(best)


@callee
def _insert(
    choices: Choices, state: EjectionState, segment: int, sums: Ints, windows: Ints
) -> None:
    """Give each channel of the segment its cheapest slots, and eject their occupants."""
    first, last = choices.channel_firsts[segment], choices.channel_firsts[segment + 1]
    weight, candidate = state.weight[segment], state.candidate[segment]
    lowest, stride = choices.band_edges[candidate, 0], choices.stride[candidate]
    for channel in range(first, last):
        starts = windows[: _price_windows(choices, state, candidate, sums, windows)]
        least = _least(starts)
        if least >= BLOCKED:
            _make_wait(state, segment)
            break
        # Until its last channel is lit, the segment must not eject itself.
        state.weight[segment] = BLOCKED
        _light(choices, state, channel, lowest + stride * _find(starts, least))
    state.weight[segment] = weight
    for channel in range(first, last):
        _reprice(choices, state, channel, state.slot[channel])


@callee
def _price_windows(
    choices: Choices, state: EjectionState, candidate: int, sums: Ints, windows: Ints
) -> int:
    """Put in `windows` the price of a channel at each start in its band. Return their number."""
    width, low = choices.width[candidate], choices.band_edges[candidate, 0]
    size = max(min(choices.band_edges[candidate, 1], len(sums)) - low, 0)
    totals = (windows if width == 1 else sums)[:size]
    totals[:] = 0
    for entry in range(choices.link_firsts[candidate], choices.link_firsts[candidate + 1]):
        _add(totals, state.price[choices.links[entry], low:])
    count = max(size - width + 1, 0)
    if choices.stride[candidate] > 1:
        count = size // width
        for start in range(count):
            total = 0
            for slot in range(start * width, (start + 1) * width):
                total += int(sums[slot])
            windows[start] = min(total, BLOCKED)
    elif width > 1:
        windows[:count] = 0
        for offset in range(width):
            _add(windows[:count], sums[offset:])
    return int(count)


@callee
def _add(totals: Ints, prices: Ints) -> None:
    for slot in range(len(totals)):
        totals[slot] = min(np.int32(totals[slot] + prices[slot]), np.int32(BLOCKED))


@callee
def _least(prices: Ints) -> int:
    least = np.int32(BLOCKED)
    for slot in range(len(prices)):
        least = min(least, prices[slot])
    return int(np.int64(least))


@callee
def _find(prices: Ints, price: int) -> int:
    slot = 0
    while prices[slot] != price:
        slot += 1
    return slot


@callee
def _light(choices: Choices, state: EjectionState, channel: int, first: int) -> None:
    """Put a channel at `first`, ejecting the lightest occupant wherever no lane is free."""
    candidate = state.candidate[choices.segment_of[channel]]
    for entry in range(choices.link_firsts[candidate], choices.link_firsts[candidate + 1]):
        for slot in range(first, first + choices.width[candidate]):
            lane, _ = _cheapest_lane(choices, state, choices.links[entry], slot)
            occupant = state.owner[lane, slot]
            if occupant >= 0:
                _lift(choices, state, occupant)
                _make_wait(state, choices.segment_of[occupant])
            state.owner[lane, slot] = channel
    state.slot[channel] = first
    _reprice(choices, state, channel, first)


@callee
def _lift(choices: Choices, state: EjectionState, channel: int) -> None:
    """Take a channel out of its cells."""
    candidate, first = state.candidate[choices.segment_of[channel]], state.slot[channel]
    if first < 0:
        return
    for entry in range(choices.link_firsts[candidate], choices.link_firsts[candidate + 1]):
        link = choices.links[entry]
        for slot in range(first, first + choices.width[candidate]):
            state.price[link, slot] = 0
            for lane in range(choices.lane_firsts[link], choices.lane_firsts[link + 1]):
                if state.owner[lane, slot] == channel:
                    state.owner[lane, slot] = FREE
    state.slot[channel] = -1


@callee
def _lift_segment(choices: Choices, state: EjectionState, segment: int) -> None:
    for channel in range(choices.channel_firsts[segment], choices.channel_firsts[segment + 1]):
        _lift(choices, state, channel)


@callee
def _reprice(choices: Choices, state: EjectionState, channel: int, first: int) -> None:
    candidate = state.candidate[choices.segment_of[channel]]
    if first < 0:
        return
    for entry in range(choices.link_firsts[candidate], choices.link_firsts[candidate + 1]):
        link = choices.links[entry]
        for slot in range(first, first + choices.width[candidate]):
            state.price[link, slot] = _cheapest_lane(choices, state, link, slot)[1]


@callee
def _cheapest_lane(choices: Choices, state: EjectionState, link: int, slot: int) -> tuple[int, int]:
    best, lowest = int(choices.lane_firsts[link]), BLOCKED
    for lane in range(choices.lane_firsts[link], choices.lane_firsts[link + 1]):
        occupant = state.owner[lane, slot]
        if occupant == FREE:
            return lane, 0
        if occupant != CLOSED and state.weight[choices.segment_of[occupant]] < lowest:
            best, lowest = lane, int(state.weight[choices.segment_of[occupant]])
    return best, lowest


@callee
def _make_wait(state: EjectionState, segment: int) -> None:
    if not state.is_waiting[segment]:
        state.is_waiting[segment] = 1
        state.waiting[0] += 1
        state.waiting[state.waiting[0]] = segment


@callee
def _halve_weights(choices: Choices, state: EjectionState) -> None:
    for segment in range(len(state.weight)):
        state.weight[segment] = (state.weight[segment] + 1) // 2
    for channel in range(len(state.slot)):
        _reprice(choices, state, channel, state.slot[channel])
