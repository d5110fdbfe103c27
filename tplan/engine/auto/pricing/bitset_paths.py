"""Price a large batch whose routes are free, by A* search on the auxiliary graph as bit sets.

All arcs of one option cost the same, so the first stop that reaches a node is also the cheapest
that does. Each node is therefore visited once for each option. A stop finds its unvisited
neighbours by the AND of two bit sets.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import Kernel, callee
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.itinerary import SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.pricing.auxiliary_graph import Batch
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.reach.budget import Reach

_BITS = 62
# Powers of two leave different remainders by 67, which tells a lone bit's index.
_INDEX_OF_BIT = np.zeros(67, dtype=np.int64)
_INDEX_OF_BIT[[2**position % 67 for position in range(_BITS)]] = range(_BITS)
_INF = float("inf")


class _Graph(NamedTuple):
    within: Ints
    """Option × node × word: the nodes within reach."""
    costs: Floats
    rack_use: Floats
    racks: Floats
    wanted: Ints
    """The nodes worth visiting."""
    stop_prices: Floats
    """Those of the commodity being priced."""


class _Work(NamedTuple):
    unvisited: Ints
    """Option × word."""
    labels: Floats
    """For each node, the price of a stop there."""
    before: Ints
    keys: Floats
    """With `leaving`, a heap of (node, option) pairs that have yet to be expanded."""
    leaving: Ints
    regenerated: Floats
    """For each node, the price of arriving after at least one stop."""


class BitsetPaths:
    """The auxiliary graph of one problem, as sets of bits."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._within = problem, cache(self._bits_within)

    def cheapest(self, batch: Batch, prices: Multipliers, best: Floats) -> Ints:
        """Lower `best` in place, from the prices without regeneration. Return each row's stops."""
        assert batch.onward is not None
        graph = self._graph(
            batch.options, prices.racks, ~prices.closed, np.zeros(len(prices.racks))
        )
        order = np.argsort(prices.row_owners, kind="stable")
        owners = prices.row_owners[order]
        spans = np.searchsorted(owners, batch.members), np.searchsorted(owners, batch.members + 1)
        rows = np.column_stack([batch.sources, batch.targets, batch.target_columns, *spans])
        priced = prices.nodes[order].astype(np.int64), prices.stop_prices[order].astype(float)
        onward = np.ascontiguousarray(batch.onward.T, dtype=float)
        return self._run(graph, rows, priced, onward, best)

    def with_regeneration(self, options: tuple[SegmentOption, ...], terminals: Ints) -> Floats:
        """Return, by node and terminal, the least cost with at least one regeneration."""
        size, nothing = self._problem.size, np.zeros_like(terminals)
        graph = self._graph(options, np.zeros(size), np.ones(size, bool), self._problem.free_stops)
        rows = np.column_stack([terminals, nothing - 1, range(len(terminals)), nothing, nothing])
        onward, unpriced = np.zeros((len(rows), size)), (np.empty(0, np.int64), np.empty(0))
        self._run(graph, rows, unpriced, onward, np.full(len(rows), np.inf))
        return onward.T

    def _run(
        self, graph: _Graph, rows: Ints, priced: tuple[Ints, Floats], onward: Floats, best: Floats
    ) -> Ints:
        size, options = self._problem.size, len(graph.costs)
        # A node's label may fall once for each option.
        heap = (size + 1) * options**2
        unvisited, before = np.empty_like(graph.within[:, 0]), np.empty(size, np.int64)
        lists = np.empty(size), before, np.empty(heap), np.empty(heap, np.int64), np.empty(size)
        search = _search_all.sized(np.inf)
        return search(graph, _Work(unvisited, *lists), rows.astype(np.int64), priced, onward, best)

    def _graph(
        self, options: tuple[SegmentOption, ...], racks: Floats, wanted: Flags, stops: Floats
    ) -> _Graph:
        costs, rack_use = np.array([(o.cost, o.rack_use) for o in options], dtype=float).T.copy()
        within = np.array([self._within(option.reach) for option in options])
        nodes = np.flatnonzero(wanted)
        bits = self._as_bits(np.zeros_like(nodes), nodes, rows=1)[0]
        return _Graph(within, costs, rack_use, racks.astype(float), bits, stops.astype(float))

    def _bits_within(self, reach: Reach) -> Ints:
        arcs = self._problem.within_reach.where(self._problem.reach.within(reach))
        return self._as_bits(arcs.tails, arcs.heads, self._problem.size)

    def _as_bits(self, owners: Ints, nodes: Ints, rows: int) -> Ints:
        bits = np.zeros((rows, self._problem.size // _BITS + 1), dtype=np.int64)
        np.add.at(bits, (owners, nodes // _BITS), 1 << (nodes.astype(np.int64) % _BITS))
        return bits


@Kernel
def _search_all(
    graph: _Graph,
    work: _Work,
    rows: Ints,
    priced: tuple[Ints, Floats],
    onward: Floats,
    best: Floats,
) -> Ints:
    """Search once for each row, and return the stops of each from last to first.

    A row holds a source, a target, its row of `onward`, and the range of its entries in `priced`.
    With no target, a search fills in that row of `onward` in place of reading it.
    """
    stops, most = np.full((len(rows), 4), -1), 0
    for row in range(len(rows)):
        source, target, to_go = rows[row, 0], rows[row, 1], onward[rows[row, 2]]
        for entry in range(rows[row, 3], rows[row, 4]):
            graph.stop_prices[priced[0][entry]] = priced[1][entry]
        ceiling = _greedy(graph, source, target, to_go) * (1 + 1e-12) + 1e-300
        price, node = _search(graph, work, source, target, to_go, min(best[row], ceiling))
        best[row], count = price if node != source else best[row], 0
        while node != source:
            if count == stops.shape[1]:
                stops = np.concatenate((stops, np.full(stops.shape, -1)), axis=1)
            stops[row, count], node, count = node, work.before[node], count + 1
        most = max(most, count)
        for entry in range(rows[row, 3], rows[row, 4]):
            graph.stop_prices[priced[0][entry]] = 0.0
        for other in range(len(to_go) if target < 0 else 0):
            to_go[other] = work.regenerated[other]
    return stops[:, :most]


@callee
def _greedy(graph: _Graph, source: int, target: int, to_go: Floats) -> float:
    """Return an upper bound, or inf, by always moving to the stop with the best estimate."""
    node, label, price = source, 0.0, _INF
    while target >= 0 and price == _INF:
        start, start_label, least = node, label, _INF
        for option in range(len(graph.costs)):
            arriving = _setting_out(graph, option, start, start_label, source)
            for word in range(len(graph.wanted)):
                bits = graph.within[option, start, word] & graph.wanted[word]
                while bits:
                    bit = bits & -bits
                    other, bits = word * _BITS + _INDEX_OF_BIT[bit % 67], bits ^ bit
                    stopped = _stopping(graph, option, other, arriving)
                    price = min(price, _finishing(graph, (other, word, bit), stopped, target))
                    if stopped + to_go[other] < least and to_go[other] < to_go[start]:
                        node, label, least = other, stopped, stopped + to_go[other]
        if node == start:
            break
    return price


@callee
def _search(
    graph: _Graph, work: _Work, source: int, target: int, to_go: Floats, best: float
) -> tuple[float, int]:
    """Return the least price under `best` and its last stop, or the source if there is none."""
    options, last, size = len(graph.costs), source, 0
    work.labels[:] = _INF
    work.labels[source] = 0.0
    if target < 0:
        work.regenerated[:] = _INF
    else:
        work.labels[target] = 0.0
    for option in range(options):
        size = _push(work, size, graph.costs[option], source * options + option)
        for word in range(len(graph.wanted)):
            work.unvisited[option, word] = graph.wanted[word]
    while size and work.keys[0] < best:
        arriving, (node, option) = work.keys[0], divmod(work.leaving[0], options)
        size = _pop(work, size)
        if work.labels[node] + to_go[node] >= best:
            continue
        for word in range(len(graph.wanted)):
            bits = graph.within[option, node, word] & work.unvisited[option, word]
            if target >= 0 or node != source:
                work.unvisited[option, word] ^= bits
            while bits:
                bit = bits & -bits
                other, bits = word * _BITS + _INDEX_OF_BIT[bit % 67], bits ^ bit
                if target < 0 and node != source:
                    work.regenerated[other] = min(work.regenerated[other], arriving)
                label = _stopping(graph, option, other, arriving)
                if label >= min(work.labels[other], best):
                    continue
                work.labels[other], work.before[other] = label, node
                total = (
                    _finishing(graph, (other, word, bit), label, target) if target >= 0 else _INF
                )
                if total < best:
                    best, last = total, other
                for onwards in range(options if label + to_go[other] < best else 0):
                    key = _setting_out(graph, onwards, other, label, source)
                    size = _push(work, size, key, other * options + onwards)
    return best, last


@callee
def _setting_out(graph: _Graph, option: int, node: int, label: float, source: int) -> float:
    rack_price = graph.racks[node] if node != source else 0.0
    return float(label + graph.costs[option] + graph.rack_use[option] * rack_price)


@callee
def _stopping(graph: _Graph, option: int, node: int, arriving: float) -> float:
    return float(arriving + graph.rack_use[option] * graph.racks[node] + graph.stop_prices[node])


@callee
def _finishing(graph: _Graph, stop: tuple[int, int, int], label: float, target: int) -> float:
    """Add the price of a last segment to the target. The stop is a node, its word and its bit."""
    (node, word, bit), total = stop, _INF
    for option in range(len(graph.costs)):
        if graph.within[option, target, word] & bit:
            total = min(total, _setting_out(graph, option, node, label, -1))
    return total


@callee
def _push(work: _Work, size: int, key: float, entry: int) -> int:
    position = size
    while position and key < work.keys[(position - 1) >> 1]:
        parent = (position - 1) >> 1
        work.keys[position] = work.keys[parent]
        work.leaving[position] = work.leaving[parent]
        position = parent
    work.keys[position], work.leaving[position] = key, entry
    return size + 1


@callee
def _pop(work: _Work, size: int) -> int:
    size, position, child = size - 1, 0, 1
    while child < size:
        child += child + 1 < size and work.keys[child + 1] < work.keys[child]
        if work.keys[child] >= work.keys[size]:
            break
        work.keys[position], work.leaving[position] = work.keys[child], work.leaving[child]
        position, child = child, 2 * child + 1
    work.keys[position], work.leaving[position] = work.keys[size], work.leaving[size]
    return size
