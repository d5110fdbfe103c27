"""Solve the Lagrangian subproblem of each pair of terminals: its best capacity and flows.

For each capacity that is a continuous knapsack. A flow *passes* a node that is not one of its ends.
A pair (a, b) has four *states*: bit 0 lets its flows pass a, and bit 1 lets them pass b.
"""

from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import Kernel, callee
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints


class Flows(NamedTuple):
    """By terminal and flow. A Gb/s earns `arriving` at its head less `leaving` at its tail."""

    arriving: Floats
    leaving: Floats
    is_end: Flags
    gbps: Floats


class Capacity(NamedTuple):
    """The prices of capacity, by pair of terminals."""

    covers: Floats
    """For each number of cells. Past the table, cost is linear."""
    per_gbps: Floats
    spare: Floats
    passing_fees: Floats
    rewards: Floats
    """Terminal × cells: the node cuts' duals that each end earns.

    The last is for past the table.
    """
    cell: float


class Usage(NamedTuple):
    """The solution, for the subgradient. It starts at 0."""

    entering: Floats
    """Terminal × flow."""
    exiting: Floats
    built: Floats
    """Terminal × cells: the number of pairs that chose that capacity."""
    passing: Floats


@Kernel
def solve_knapsacks(flows: Flows, capacity: Capacity, usage: Usage) -> float:
    """Fill in `usage`, and return the cost of all pairs net of what they earn."""
    (arriving, leaving, is_end, gbps), total = flows, 0.0
    profits, counts = np.empty(len(gbps)), np.empty(4, np.int64)
    heaps = np.empty((4, len(gbps)), np.int64)
    for a in range(len(arriving)):
        for b in range(a):
            _set_profits(profits, arriving[a], leaving[a], arriving[b], leaving[b])
            _list_profitable(profits, is_end[a], is_end[b], heaps, counts)
            least, cells, room, chosen = np.inf, 0, 0.0, 0
            for state in range(4):
                fee = capacity.passing_fees[a, b] * (state & 1)
                fee += capacity.passing_fees[b, a] * (state >> 1)
                heap = heaps[state, : counts[state]]
                best = _best_capacity(capacity, a, b, heap, profits, gbps, least - fee)
                if best[1] >= 0:
                    least, cells, room, chosen = best[0] + fee, best[1], best[2], state
            total += least
            usage.built[a, cells] += 1
            usage.built[b, cells] += 1
            usage.passing[a, b], usage.passing[b, a] = chosen & 1, chosen >> 1
            for flow in heaps[chosen, : counts[chosen]][::-1]:
                if room <= 0:
                    break
                share, room = min(room / gbps[flow], 1.0), room - gbps[flow]
                is_forward = profits[flow] == arriving[b, flow] - leaving[a, flow]
                usage.entering[b if is_forward else a, flow] += share
                usage.exiting[a if is_forward else b, flow] += share
    return total


@callee
def _set_profits(
    profits: Floats, to_a: Floats, from_a: Floats, to_b: Floats, from_b: Floats
) -> None:
    for flow in range(len(profits)):
        forward, back = to_b[flow] - from_a[flow], to_a[flow] - from_b[flow]
        profits[flow] = forward if forward > back else back


@callee
def _list_profitable(
    profits: Floats, ends_at_a: Flags, ends_at_b: Flags, lists: Ints, counts: Ints
) -> None:
    """List, for each state, the profitable flows that it allows."""
    count = 0
    for flow in range(len(profits)):
        lists[3, count] = flow
        count += profits[flow] > 0
    counts[:3], counts[3] = 0, count
    for flow in lists[3, :count]:
        if ends_at_a[flow] | ends_at_b[flow]:
            passes = (not ends_at_a[flow]) + 2 * (not ends_at_b[flow])
            for state in range(3):
                lists[state, counts[state]] = flow
                counts[state] += not passes & ~state


@callee
def _best_capacity(
    capacity: Capacity, a: int, b: int, heap: Ints, profits: Floats, gbps: Floats, ceiling: float
) -> tuple[float, int, float]:
    """Return the best capacity's net cost, its cells (-1 if not under `ceiling`) and its Gb/s.

    Heapsort takes out the most profitable flows, only as far as needed, to the end of `heap`.
    """
    size, past, price = len(heap), capacity.covers.shape[2], capacity.per_gbps[a, b]
    max_reward = capacity.rewards[a, past] + capacity.rewards[b, past]
    for position in range(size // 2 - 1, -1, -1):
        _sift(heap, position, size, profits)
    best, load, gain, used, profit = (ceiling, -1, 0.0), 0.0, 0.0, 0.0, 0.0
    for cells in range(past + 1):
        room = capacity.spare[a, b] + min(cells, past - 1) * capacity.cell
        while size and (load < room or (cells == past and profits[heap[0]] > price)):
            size, profit = size - 1, profits[heap[0]]
            load, gain = load + gbps[heap[0]], gain + gbps[heap[0]] * profit
            heap[0], heap[size] = heap[size], heap[0]
            _sift(heap, 0, size, profits)
        room = load if cells == past and profit > price and load > room else room
        used = gain - max(load - room, 0.0) * profit
        linear = (room - capacity.spare[a, b]) * price - max_reward - used if cells else -np.inf
        value = linear
        if cells < past:
            rewards = capacity.rewards[a, cells] + capacity.rewards[b, cells]
            value = capacity.covers[a, b, cells] - rewards - used
        if value < best[0]:
            best = value, cells, room
        # From here on each further Gb/s gains less than the least it can cost.
        if linear >= best[0] and (profit <= price or (not size and load <= room)):
            break
    return best


@callee
def _sift(heap: Ints, position: int, size: int, keys: Floats) -> None:
    while 2 * position + 1 < size:
        child = 2 * position + 1
        child += child + 1 < size and keys[heap[child + 1]] > keys[heap[child]]
        if keys[heap[child]] <= keys[heap[position]]:
            return
        heap[position], heap[child], position = heap[child], heap[position], child
