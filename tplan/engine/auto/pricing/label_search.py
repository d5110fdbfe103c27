"""Find one commodity's cheapest chain that avoids some links, by label setting.

This is a resource-constrained shortest path on the fibre network itself. A label is a partial
chain: its price, its km, and what its last segment has used of its reach. A chain may pass a node
twice, as on the way to a site and back. A protected lightpath has two chains, its *sides* 0 and 1.

The search is A*. Its lower bounds come from two runs of Dijkstra's algorithm from the target, with
nothing banned: `estimate_stops` for transponders and stops, and `estimate_tolls` for spectrum. Both
must run before `explore`. Rack `room` is tested but left out of dominance, so with finite room the
search is a heuristic.
"""

from typing import NamedTuple

from tplan.engine.auto.compiled import callee
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.reach.budget import Budgets, room_left, uses_no_more

NO_CHAIN, NO_ROOM = -1, -2

# The columns of `Labels.real`. The heap is ordered by KEY, the A* bound, and then by JOURNEY.
KEY, JOURNEY, PRICE, KM, CONFLICTS = range(5)
# The columns of `Labels.whole`.
NODE, OPTION, PARENT, STEP, RIVAL = range(5)
STAIRS = 12
_UNBUILT = -1.0
_KM_OF_A_CONFLICT = 1e5
_TIE = 1e-14
_INF = float("inf")


class Request(NamedTuple):
    """One commodity, its network in compressed sparse rows, and the prices that it pays."""

    exit_firsts: Ints
    exit_nodes: Ints
    exit_links: Ints
    near_firsts: Ints
    near_nodes: Ints
    near_use: Floats
    budgets: Budgets
    link_km: Floats
    source: int
    target: int
    options: Floats
    """A row for each: the number of its reach, rack use, spectrum use, cost and band."""
    first_option: int
    """Where the options of a chain's first segment begin. If not at 0, they pay `first_tolls`."""
    max_km: float
    km_to_go: Floats
    stop_prices: Floats
    """A row for each chain: inf where it may not regenerate."""
    rack_prices: Floats
    room: Floats
    link_prices: Floats
    """Band × link."""
    transit_prices: Floats
    first_tolls: Floats


class Labels(NamedTuple):
    """Preallocated working space. `real`, `used` and `whole` have a row for each label."""

    real: Floats
    used: Floats
    whole: Ints
    """STEP is the link crossed, or -1 - option where a segment begins."""
    settled: Ints
    """For each node and option, its last settled label. RIVAL leads to the earlier ones."""
    heap: Ints
    sizes: Ints
    """The number of labels made, and of those in the heap."""
    onward: Floats
    """Side × option × node: the least remaining price after a segment that ends there."""
    stairs: Floats
    """Side × option × node × step: the A* estimate, as a step function of the remaining reach.

    Each step is a reach and the least remaining price. It is built when first needed, and ends with
    a step of infinite reach.
    """
    tolls: Floats
    """For each node, the least price of spectrum from there to the target."""
    reached: Floats
    contested: Ints
    """1 for each link that the other chain of a pair puts at risk. They break ties."""


@callee
def estimate_stops(
    request: Request, labels: Labels, side: int, ceiling: float, same_prices: bool
) -> float:
    """Fill in `onward` by Dijkstra's algorithm. Return a chain's least price, or NO_ROOM.

    What costs `ceiling` or more is left infinite. With `same_prices`, two chains share the ceiling.
    """
    onward, reached, options = labels.onward[side], labels.reached, request.options
    onward[:] = _INF
    labels.stairs[side, :, :, 0, 0] = _UNBUILT
    reached[:] = _INF
    labels.sizes[:] = 0
    node, reached[request.target], least = request.target, 0.0, _INF
    racks, stops = request.rack_prices, request.stop_prices[side]
    while node >= 0:
        onwards = reached[node] + options[0, 3]
        if onwards + (min(onwards, least) if same_prices else 0.0) >= ceiling:
            break
        for option in range(len(options)):
            reach, rack_use = int(options[option, 0]), options[option, 1]
            first, last = request.near_firsts[reach, node], request.near_firsts[reach, node + 1]
            if labels.sizes[0] + last - first > len(labels.heap):
                return NO_ROOM
            rack_price = rack_use * racks[node] if node != request.target else 0.0
            onward[option, node] = reached[node] + rack_price
            price = onward[option, node] + options[option, 3]
            for other in request.near_nodes[first:last]:
                if price < reached[other]:
                    total = price + rack_use * racks[other] + stops[other]
                    if other == request.source:
                        least = reached[other] = price
                    elif total < reached[other]:
                        reached[other] = total
                        _insert(labels, (int(other), 0, 0, 0), (total, 0.0, 0.0, 0.0))
        node = _nearest(labels, reached)
    return float(least)


@callee
def estimate_tolls(request: Request, labels: Labels) -> None:
    """Fill in `tolls` by Dijkstra's algorithm, for the option that takes the fewest slots."""
    tolls, slots = labels.tolls, _INF
    for option in range(len(request.options)):
        slots = min(slots, request.options[option, 2])
    node = request.target if request.link_prices.any() else -1
    tolls[:] = _INF if node >= 0 else 0.0
    tolls[request.target] = 0.0
    labels.sizes[:] = 0
    while node >= 0:
        for way in range(request.exit_firsts[node], request.exit_firsts[node + 1]):
            price = _INF
            for band in range(len(request.link_prices)):
                price = min(price, request.link_prices[band, request.exit_links[way]])
            total = tolls[node] + slots * price
            if total < tolls[request.exit_nodes[way]]:
                tolls[request.exit_nodes[way]] = total
                _insert(labels, (request.exit_nodes[way], 0, 0, 0), (total, 0.0, 0.0, 0.0))
        node = _nearest(labels, tolls)


@callee
def explore(request: Request, labels: Labels, side: int, banned: Ints, ceiling: float) -> int:
    """Return the label that reaches the target for less than `ceiling`, NO_CHAIN or NO_ROOM.

    `banned` has a 1 for each link to avoid. NO_ROOM means that `labels` is too small.
    """
    real, whole, options = labels.real, labels.whole, request.options
    labels.settled[:] = -1
    labels.sizes[:] = 0
    label, node, price, km = -1, request.source, 0.0, 0.0
    while node != request.target:
        exits = range(request.exit_firsts[node], request.exit_firsts[node + 1])
        if labels.sizes[0] + len(options) + len(exits) > len(real):
            return NO_ROOM
        under_way = label >= 0 and whole[label, STEP] >= 0
        if label < 0 or (under_way and request.stop_prices[side, node] < _INF):
            first = request.first_option if label < 0 else 0
            for option in range(first, first + len(options) - request.first_option):
                launch = price + options[option, 3]
                if under_way:
                    rack_use = options[whole[label, OPTION], 1] + options[option, 1]
                    launch += request.stop_prices[side, node] + rack_use * request.rack_prices[node]
                    launch = launch if rack_use <= request.room[node] else _INF
                step = (node, option, label, -1 - option)
                _push(request, labels, side, step, (launch, km), ceiling)
        if label >= 0:
            option = whole[label, OPTION]
            slots, band = options[option, 2], int(options[option, 4])
            link_prices = request.link_prices[band]
            price += slots * request.transit_prices[band, node] if under_way else 0.0
            for way in exits:
                other, link = request.exit_nodes[way], request.exit_links[way]
                if other != request.source and not banned[link]:
                    toll = request.first_tolls[link] if 0 < request.first_option <= option else 0.0
                    further = price + slots * link_prices[link] + toll, km + request.link_km[link]
                    _push(request, labels, side, (other, option, label, link), further, ceiling)
        label = _settle_next(request, labels)
        if label < 0:
            return NO_CHAIN
        node, price, km = whole[label, NODE], real[label, PRICE], real[label, KM]
    return label


@callee
def _push(
    request: Request,
    labels: Labels,
    side: int,
    step: tuple[int, int, int, int],
    amounts: tuple[float, float],
    ceiling: float,
) -> None:
    """Queue a new label, unless it is out of reach, too long, too dear or dominated."""
    (node, option, parent, link), (price, km) = step, amounts
    label, used, journey = labels.sizes[0], labels.used, km + request.km_to_go[node]
    for resource in range(used.shape[1]):
        used[label, resource] = 0.0
        if link >= 0:
            used[label, resource] = used[parent, resource] + request.budgets.usage[link, resource]
    reach = int(request.options[option, 0])
    room = room_left(request.budgets, reach, used, label)
    if room < 0 or journey > request.max_km:
        return
    stairs, stair = labels.stairs[side, option, node], 0
    if stairs[0, 0] == _UNBUILT:
        _build_stairs(request, reach, node, labels.onward[side, option], stairs)
    while stairs[stair + 1, 0] <= room:
        stair += 1
    key = price + stairs[stair, 1] + labels.tolls[node]
    if key < ceiling and not _is_beaten(
        request, labels, label, labels.settled[node, option], amounts
    ):
        conflicts = labels.real[parent, CONFLICTS] if parent >= 0 else 0.0
        conflicts += labels.contested[link] if link >= 0 else 0
        labels.real[label, CONFLICTS] = conflicts
        _insert(labels, step, (key, journey + conflicts * _KM_OF_A_CONFLICT, price, km))


@callee
def _build_stairs(request: Request, reach: int, node: int, onward: Floats, stairs: Floats) -> None:
    """Build one step function. Steps that do not fit are merged, which only lowers the estimate."""
    stair, stairs[0, 0], stairs[0, 1] = 0, 0.0, _INF
    for near in range(request.near_firsts[reach, node], request.near_firsts[reach, node + 1]):
        if onward[request.near_nodes[near]] < stairs[stair, 1]:
            if stair + 2 < len(stairs):
                stair += 1
                stairs[stair, 0] = request.near_use[near]
            stairs[stair, 1] = onward[request.near_nodes[near]]
    stairs[stair + 1, 0] = _INF


@callee
def _settle_next(request: Request, labels: Labels) -> int:
    """Pop and return the first label that no settled one dominates, or -1."""
    while labels.sizes[1]:
        label = _pop(labels)
        node, option = labels.whole[label, NODE], labels.whole[label, OPTION]
        amounts = labels.real[label, PRICE], labels.real[label, KM]
        if not _is_beaten(request, labels, label, labels.settled[node, option], amounts):
            labels.whole[label, RIVAL] = labels.settled[node, option]
            labels.settled[node, option] = label
            return label
    return -1


@callee
def _is_beaten(
    request: Request, labels: Labels, label: int, rival: int, amounts: tuple[float, float]
) -> bool:
    """Say whether `rival`, or a label settled before it at this node, dominates this one."""
    price, km = amounts
    while rival >= 0 and not (
        labels.real[rival, PRICE] <= price
        and (request.max_km == _INF or labels.real[rival, KM] <= km)
        and uses_no_more(labels.used, rival, label)
    ):
        rival = labels.whole[rival, RIVAL]
    return bool(rival >= 0)


@callee
def _nearest(labels: Labels, distances: Floats) -> int:
    """Pop the next node for Dijkstra's algorithm, or return -1."""
    while labels.sizes[1]:
        label = _pop(labels)
        if labels.real[label, KEY] == distances[labels.whole[label, NODE]]:
            return int(labels.whole[label, NODE])
    return -1


@callee
def _insert(
    labels: Labels,
    step: tuple[int, int, int, int],
    amounts: tuple[float, float, float, float],
) -> None:
    label, position = labels.sizes[0], labels.sizes[1]
    labels.sizes[0], labels.sizes[1] = label + 1, position + 1
    real, whole = labels.real[label], labels.whole[label]
    real[KEY], real[JOURNEY], real[PRICE], real[KM] = amounts
    whole[NODE], whole[OPTION], whole[PARENT], whole[STEP] = step
    while position and _precedes(labels.real, label, labels.heap[(position - 1) // 2]):
        labels.heap[position] = labels.heap[(position - 1) // 2]
        position = (position - 1) // 2
    labels.heap[position] = label


@callee
def _pop(labels: Labels) -> int:
    labels.sizes[1] -= 1
    heap, size, position = labels.heap, labels.sizes[1], 0
    label = heap[0]
    while 2 * position + 1 < size:
        child = 2 * position + 1
        if child + 1 < size and _precedes(labels.real, heap[child + 1], heap[child]):
            child += 1
        if not _precedes(labels.real, heap[child], heap[size]):
            break
        heap[position], position = heap[child], child
    heap[position] = heap[size]
    return int(label)


@callee
def _precedes(real: Floats, label: int, other: int) -> bool:
    if abs(real[label, KEY] - real[other, KEY]) > _TIE * real[label, KEY]:
        return bool(real[label, KEY] < real[other, KEY])
    return bool(real[label, JOURNEY] < real[other, JOURNEY])
