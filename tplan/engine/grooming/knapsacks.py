"""Solve the Lagrangian subproblem of each logical link: its best capacity and flows.

For each capacity that is a continuous knapsack. A flow *passes* a node that is not one of its ends.
A link (a, b) has four *states*: bit 0 lets its flows pass a, and bit 1 lets them pass b.

Most states of most links gain nothing, call after call. Those are tried ever more rarely
(exponential backoff), except in a call that must give a bound.
"""

from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import Kernel, callee
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints

_LONGEST_REST = 16
_LISTED_SHARE = 0.7


class Flows(NamedTuple):
    """By terminal and flow. A Gb/s earns `arriving` at its head less `leaving` at its tail."""

    arriving: Floats
    leaving: Floats
    gbps: Floats
    ends: Ints
    """Flow × 2."""
    own_firsts: Ints
    own: Ints
    """The flows that end at each terminal, in compressed sparse rows."""
    riders: Ints
    """For each kind of link, how many of the flows may ride it. They come first."""


class Capacity(NamedTuple):
    """The prices of capacity, by kind and pair of terminals."""

    covers: Floats
    """For each number of cells. Past the table, cost is linear."""
    per_gbps: Floats
    spare: Floats
    passing_fees: Floats
    may_pass: Flags
    cell: float


class Cuts(NamedTuple):
    """The node cuts. The last axis of each table is the cut."""

    duals: Floats
    shares: Floats
    """Kind × terminal × cells: how much of the cut a link meets. The last is past the table."""
    direct_shares: Floats
    """Kind × terminal × terminal: the most that it meets if no flow passes its far end."""
    rewards: Floats
    """`shares` at the duals."""
    parent_duals: Floats
    """Family × terminal, of the tree cuts. A link of that kind or higher meets one end's."""


class Usage(NamedTuple):
    """The solution, for the subgradient. It starts at 0."""

    entering: Floats
    """Terminal × flow."""
    exiting: Floats
    passing: Floats
    cut: Floats
    parents: Floats
    cells: Ints
    """Kind × terminal × terminal: the capacity chosen."""


@Kernel
def solve_knapsacks(
    flows: Flows, capacity: Capacity, cuts: Cuts, usage: Usage, rests: Ints, is_exact: bool
) -> float:
    """Fill in `usage`, and return the cost of all links net of what they earn.

    `rests` has, by kind, pair and state, the calls still to skip and the length of its last rest.
    """
    profits, heaps = np.empty(len(flows.gbps)), np.empty((4, len(flows.gbps)), np.int64)
    total = 0.0
    for kind in range(len(capacity.covers)):
        for a in range(len(flows.arriving)):
            for b in range(a):
                link, best = (kind, a, b), (0.0, 0, 0.0, -1, 0)
                for state in range(4):
                    rest = rests[kind, a, b, state]
                    rest[0] -= 1
                    is_barred = (state & 1 and not capacity.may_pass[a]) or (
                        state & 2 and not capacity.may_pass[b]
                    )
                    if is_barred or (rest[0] > 0 and not is_exact):
                        continue
                    value, cells, room, count = _solve_state(
                        flows, capacity, cuts, link, state, profits, heaps[state]
                    )
                    rest[:] = 1 if cells >= 0 else min(2 * rest[1], _LONGEST_REST)
                    if cells >= 0 and value < best[0]:
                        best = value, cells, room, state, count
                if best[3] >= 0:
                    total += best[0]
                    _load(flows, usage, link, heaps[best[3], : best[4]], best[2])
                    _note_end(cuts, usage, (kind, a, b), best[1], best[3] & 1, best[3] & 2)
                    _note_end(cuts, usage, (kind, b, a), best[1], best[3] >> 1, best[3] & 1)
                    for family in range(kind + 1 if best[1] else 0):
                        is_a = cuts.parent_duals[family, a] > cuts.parent_duals[family, b]
                        usage.parents[family, a if is_a else b] += 1
    return total


@callee
def _solve_state(
    flows: Flows,
    capacity: Capacity,
    cuts: Cuts,
    link: tuple[int, int, int],
    state: int,
    profits: Floats,
    heap: Ints,
) -> tuple[float, int, float, int]:
    """Return the best net cost, its cells (-1 if nothing gains), its Gb/s and the flows listed.

    Few of all the flows earn nearly what capacity costs. So only those are listed at first, and
    any room that they leave is credited with the most that the others could earn.
    """
    (kind, a, b), price = link, capacity.per_gbps[link]
    fee = capacity.passing_fees[link] * (state & 1)
    fee += capacity.passing_fees[kind, b, a] * (state >> 1)
    as_parent = 0.0
    for family in range(kind + 1):
        as_parent += max(cuts.parent_duals[family, a], cuts.parent_duals[family, b])
    caps = _cap(cuts, kind, a, b, state & 2), _cap(cuts, kind, b, a, state & 1), as_parent
    least = _LISTED_SHARE * price if state == 3 and price < np.inf else 0.0
    while True:
        count = _list_profitable(flows, link, state, least, profits, heap)
        value, cells, room, is_filled = _best_capacity(
            capacity, cuts, link, caps, heap[:count], profits, flows.gbps, (-fee, least)
        )
        if is_filled or not least:
            return value + fee, cells, room, count
        least = 0.0


@callee
def _profit(flows: Flows, flow: int, a: int, b: int) -> float:
    forward = flows.arriving[b, flow] - flows.leaving[a, flow]
    back = flows.arriving[a, flow] - flows.leaving[b, flow]
    return float(forward if forward > back else back)


@callee
def _list_profitable(
    flows: Flows,
    link: tuple[int, int, int],
    state: int,
    least: float,
    profits: Floats,
    listed: Ints,
) -> int:
    """List the flows that the state allows and that earn over `least`. Return their number."""
    (kind, a, b), count = link, 0
    if state == 3:
        for flow in range(flows.riders[kind]):
            profits[flow] = _profit(flows, flow, a, b)
        for flow in range(flows.riders[kind]):
            if profits[flow] > least:
                listed[count] = flow
                count += 1
        return count
    end = b if state == 1 else a
    for position in range(flows.own_firsts[end], flows.own_firsts[end + 1]):
        flow = flows.own[position]
        is_direct = flows.ends[flow, 0] + flows.ends[flow, 1] == a + b
        if flow < flows.riders[kind] and (state or is_direct):
            profits[flow], listed[count] = _profit(flows, flow, a, b), flow
            count += profits[flow] > least
    return count


@callee
def _cap(cuts: Cuts, kind: int, end: int, far_end: int, passes_far_end: int) -> float:
    """Return the most that one end's cuts can pay a link."""
    if passes_far_end:
        return float(cuts.rewards[kind, end, -1])
    total = 0.0
    for cut in range(cuts.duals.shape[1]):
        total += cuts.duals[end, cut] * cuts.direct_shares[kind, end, far_end, cut]
    return total


@callee
def _best_capacity(
    capacity: Capacity,
    cuts: Cuts,
    link: tuple[int, int, int],
    caps: tuple[float, float, float],
    heap: Ints,
    profits: Floats,
    gbps: Floats,
    limits: tuple[float, float],
) -> tuple[float, int, float, bool]:
    """Return the best capacity's net cost, its cells and Gb/s, and whether the flows fill it.

    `caps` has the most that each end's node cuts pay, and what the tree cuts do.
    `limits` has the cost to beat, or else the cells are -1, and what a Gb/s of empty room earns.
    Heapsort takes out the most profitable flows, only as far as needed, to the end of `heap`.
    """
    (kind, a, b), size, past = link, len(heap), capacity.covers.shape[3]
    price, spare, max_reward = capacity.per_gbps[link], capacity.spare[link], sum(caps)
    for position in range(size // 2 - 1, -1, -1):
        _sift(heap, position, size, profits)
    best, load, gain, profit = (limits[0], -1, 0.0, True), 0.0, 0.0, 0.0
    for cells in range(past + 1):
        room = spare + min(cells, past - 1) * capacity.cell
        while size and (load < room or (cells == past and profits[heap[0]] > price)):
            size, profit = size - 1, profits[heap[0]]
            load, gain = load + gbps[heap[0]], gain + gbps[heap[0]] * profit
            heap[0], heap[size] = heap[size], heap[0]
            _sift(heap, 0, size, profits)
        room = load if cells == past and profit > price and load > room else room
        used = gain - max(load - room, 0.0) * profit + max(room - load, 0.0) * limits[1]
        linear = (room - spare) * price - max_reward - used if cells else -np.inf
        value = linear
        if cells < past:
            value = capacity.covers[kind, a, b, cells] - used - (caps[2] if cells else 0.0)
            value -= min(cuts.rewards[kind, a, cells], caps[0])
            value -= min(cuts.rewards[kind, b, cells], caps[1])
        if value < best[0]:
            best = value, cells, room, load >= room
        # From here on each further Gb/s gains less than the least it can cost.
        if linear >= best[0] and (profit <= price or (not size and load <= room)):
            break
    return best


@callee
def _load(flows: Flows, usage: Usage, link: tuple[int, int, int], heap: Ints, room: float) -> None:
    """Fill the room with the flows that heapsort took out."""
    _, a, b = link
    for position in range(len(heap) - 1, -1, -1):
        if room <= 0:
            break
        flow = heap[position]
        share, room = min(room / flows.gbps[flow], 1.0), room - flows.gbps[flow]
        is_forward = _profit(flows, flow, a, b) == flows.arriving[b, flow] - flows.leaving[a, flow]
        usage.entering[b if is_forward else a, flow] += share
        usage.exiting[a if is_forward else b, flow] += share


@callee
def _note_end(
    cuts: Cuts, usage: Usage, link: tuple[int, int, int], cells: int, passes: int, passes_far: int
) -> None:
    """Record what the link does for the rows of its first end."""
    kind, end, far_end = link
    usage.cells[link], usage.passing[link] = cells, passes
    is_capped = _cap(cuts, kind, end, far_end, passes_far) <= cuts.rewards[kind, end, cells]
    for cut in range(cuts.duals.shape[1]):
        share = cuts.shares[kind, end, cells, cut]
        if is_capped and not passes_far:
            share = min(share, cuts.direct_shares[kind, end, far_end, cut])
        usage.cut[end, cut] += share


@callee
def _sift(heap: Ints, position: int, size: int, keys: Floats) -> None:
    while 2 * position + 1 < size:
        child = 2 * position + 1
        child += child + 1 < size and keys[heap[child + 1]] > keys[heap[child]]
        if keys[heap[child]] <= keys[heap[position]]:
            return
        heap[position], heap[child], position = heap[child], heap[position], child
