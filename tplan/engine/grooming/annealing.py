"""Route services over a given set of hubs, by ruin and recreate under simulated annealing.

A *terminal* is a node where a lightpath may end. A *logical link* is a pair of terminals, numbered
low × terminals + high. A move takes the services off a few logical links and puts each back on its
cheapest path, where a link costs what its lightpaths would have to grow by. Half the moves first
send all services of one pair direct, which no single service could pay for. Every cost must be
finite: a link that cannot be built is merely very dear.
"""

import math
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import Kernel, callee, random_below
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints

MAX_HOPS = 8
_MAX_RUIN = 40
_TRIES = 8
_FINE = 1 << 20


class LogicalCosts(NamedTuple):
    """What capacity costs on each logical link. Kind 0 is unprotected and kind 1 protected."""

    covers: Floats
    """Link × kind × load: the cost of that much capacity, in multiples of `cell` Gb/s."""
    fullest: Ints
    """Link × load: the most protected capacity that costs no more."""
    per_gbps: Floats
    """Kind × link."""
    per_seated_gbps: Floats
    """Link × class: the least that a Gb/s costs, as a large service must fit one lightpath."""
    spare: Floats
    """Kind × link: the Gb/s that installed lightpaths have left, which are free."""
    km: Floats
    """Kind × link: the shortest distance, and the longer of two disjoint routes."""
    cell: float
    switching: float
    km_price: float
    """For a Gb/s. It is only enough to break ties."""
    room: Floats
    """For each terminal, an estimate of the Gb/s that its fibres let it switch."""
    link_room: Floats
    """For each link, the Gb/s for which its lightpaths found room, or inf."""
    crowding: float
    """The penalty for each Gb/s beyond either."""
    smoothing: float = 0.0
    """The share of a link's cost that is charged by the Gb/s, so that spare room has a value."""


class Lots(NamedTuple):
    """The units that are routed. A lot is some services of one group, which move together."""

    ends: Ints
    gbps: Floats
    classes: Ints
    """Its kind, plus 2 if its services are large."""
    groups: Ints
    may_stop: Flags
    """Group × terminal."""
    max_km: Floats
    """Lot × 2: of its real routes, for its latency, and of the shortest ones, for its detour."""
    siblings: Ints
    """For each lot, the next one with the same ends, in a circle."""
    own_firsts: Ints
    own: Ints
    """The lots that end at each terminal, in compressed sparse rows."""


class AnnealingState(NamedTuple):
    """The routing so far. Hop h of a lot has the number lot × MAX_HOPS + h."""

    paths: Ints
    """The terminals on each lot's path, and then -1."""
    loads: Floats
    """Link × class."""
    costs: Floats
    switched: Floats
    """For each terminal, the Gb/s that change lightpath there, counted twice if protected."""
    ring: Ints
    """For each link, a circular list of the hops on it. A row holds the next and the previous.

    There is a row for each hop, and then a head for each link.
    """
    random: Ints

    @staticmethod
    def empty(paths: Ints, terminals: int, random: Ints) -> "AnnealingState":
        """Return a state for these paths, with none of their load booked yet."""
        entries, links = np.arange(len(paths) * MAX_HOPS + terminals**2), terminals**2
        loads, ring = np.zeros((links, 4)), np.column_stack([entries, entries])
        return AnnealingState(paths, loads, np.zeros(links), np.zeros(terminals), ring, random)


@Kernel
def anneal(
    network: LogicalCosts,
    lots: Lots,
    state: AnnealingState,
    hubs: Ints,
    moves: int,
    temperatures: tuple[float, float],
) -> float:
    """Route the lots that have no path, improve all paths in place, and return the objective.

    That is their cost, the hubs' own aside, if `network.smoothing` is 0. `state` must come from
    `AnnealingState.empty`.
    """
    work = np.empty((6, len(hubs) + 2))
    ruined = np.empty(_MAX_RUIN, np.int64)
    before = np.empty((_MAX_RUIN, MAX_HOPS + 1), np.int64)
    cost = 0.0
    for lot in range(len(lots.gbps)):
        cost += _book(network, lots, state, lot, 1.0)
    for lot in range(len(lots.gbps)):
        if state.paths[lot, 0] < 0:
            _route(network, lots, state, hubs, lot, 0.3, work)
            cost += _book(network, lots, state, lot, 1.0)
    for move in range(moves):
        temperature = temperatures[0] + (temperatures[1] - temperatures[0]) * move / moves
        allowed = cost - temperature * math.log((1 + random_below(state.random, _FINE)) / _FINE)
        bypass, trial = 0, cost
        if random_below(state.random, 2):
            bypass, count = _choose_bypass(lots, state, ruined)
        else:
            count = _choose_ruin(lots, state, ruined)
        for index in range(count):
            _copy(before[index], state.paths[ruined[index]])
            trial += _book(network, lots, state, ruined[index], -1.0)
        # Paying the whole of a new channel would keep the first small lot from ever opening one.
        marginal_share = (1 - network.smoothing) * (1 - (random_below(state.random, 10) / 10) ** 2)
        done = 0
        while done < count and trial <= allowed:
            stops = hubs[: 0 if done < bypass else len(hubs)]
            _route(network, lots, state, stops, ruined[done], marginal_share, work)
            trial += _book(network, lots, state, ruined[done], 1.0)
            done += 1
        if trial > allowed:
            for index in range(count):
                if index < done:
                    _book(network, lots, state, ruined[index], -1.0)
                _copy(state.paths[ruined[index]], before[index])
                _book(network, lots, state, ruined[index], 1.0)
        else:
            cost = trial
    return cost


@callee
def _choose_bypass(lots: Lots, state: AnnealingState, ruined: Ints) -> tuple[int, int]:
    """Pick all lots of one pair, to go direct, and then some that go direct from its ends.

    Return the number of the former and of all.
    """
    lot = random_below(state.random, len(lots.gbps))
    for _ in range(3):  # Prefer a large lot that changes lightpath. The large ones come first.
        rival = random_below(state.random, len(lots.gbps))
        if state.paths[lot, 2] < 0 or (rival < lot and state.paths[rival, 2] >= 0):
            lot = rival
    ruined[0], count = lot, 1
    while lots.siblings[ruined[count - 1]] != lot and count < _MAX_RUIN // 2:
        ruined[count] = lots.siblings[ruined[count - 1]]
        count += 1
    bypass = count
    for side in range(2):
        end = lots.ends[lot, side]
        first, size = lots.own_firsts[end], lots.own_firsts[end + 1] - lots.own_firsts[end]
        for _ in range(_TRIES * random_below(state.random, 2)):
            rival = lots.own[first + random_below(state.random, size)]
            if state.paths[rival, 2] < 0:
                count = _add_riders(lots, state, ruined, count, rival * MAX_HOPS, count + _TRIES)
                break
    return bypass, count


@callee
def _add_riders(
    lots: Lots, state: AnnealingState, ruined: Ints, count: int, first: int, most: int
) -> int:
    """Add the lots on the link of one hop, up to `most` in all. Return the new count."""
    hop = first
    while count < min(most, _MAX_RUIN):
        is_new = hop < len(lots.gbps) * MAX_HOPS
        for index in range(count):
            is_new = is_new and ruined[index] != hop // MAX_HOPS
        if is_new:
            ruined[count] = hop // MAX_HOPS
            count += 1
        hop = state.ring[hop, 0]
        if hop == first:
            break
    return count


@callee
def _choose_ruin(lots: Lots, state: AnnealingState, ruined: Ints) -> int:
    """Pick lots from one link and from others that those use, roughly largest first. Count them."""
    count, lot = 0, random_below(state.random, len(lots.gbps))
    for _ in range(1 + random_below(state.random, 3)):
        hops = 1
        while hops < MAX_HOPS and state.paths[lot, hops + 1] >= 0:
            hops += 1
        hop = lot * MAX_HOPS + random_below(state.random, hops)
        most = count + 2 + random_below(state.random, _MAX_RUIN // 2)
        count = _add_riders(lots, state, ruined, count, hop, most)
        lot = ruined[random_below(state.random, count)]
    by_size = random_below(state.random, 2)
    for index in range(count):
        other = index + random_below(state.random, count - index)
        for rival in range(index, count if by_size else index):
            other = rival if lots.gbps[ruined[rival]] > lots.gbps[ruined[other]] else other
        ruined[index], ruined[other] = ruined[other], ruined[index]
    return count


@callee
def _route(
    network: LogicalCosts,
    lots: Lots,
    state: AnnealingState,
    hubs: Ints,
    lot: int,
    marginal_share: float,
    work: Floats,
) -> None:
    """Find a lot's path by Dijkstra's algorithm, over its source (0), target (1) and the hubs.

    A link's price is `marginal_share` of what its cost would rise by, and the rest by the Gb/s.
    """
    price, previous, hops, km, shortest, stops = (
        work[0],
        work[1],
        work[2],
        work[3],
        work[4],
        work[5],
    )
    gbps, kind, size = lots.gbps[lot], lots.classes[lot] % 2, len(state.switched)
    stops[0], stops[1], count, here = lots.ends[lot, 0], lots.ends[lot, 1], 2, 0
    for hub in hubs:
        if lots.may_stop[lots.groups[lot], hub]:
            stops[count] = hub
            count += 1
    for stop in range(count):
        price[stop], previous[stop], hops[stop], km[stop], shortest[stop] = np.inf, 0, 0, 0, 0
    paid, price[0], hops[1] = 0.0, -1.0, 1
    while here != 1:
        start, nearest = int(stops[here]), 1
        for stop in range(1, count):
            if price[stop] < 0:
                continue
            end = int(stops[stop])
            link = min(start, end) * size + max(start, end)
            total = paid + (1 - marginal_share) * gbps * network.per_gbps[kind, link]
            total += gbps * network.km_price * network.km[0, link]
            if stop > 1:
                total += _switching_cost(network, state, end, kind, gbps)
            if total < min(price[stop], price[1]):
                further = km[here] + network.km[kind, link], shortest[here] + network.km[0, link]
                to_go = network.km[0, end * size + lots.ends[lot, 1]]
                if here + stop == 1 or (
                    hops[here] + (stop > 1) < MAX_HOPS
                    and further[0] + to_go <= lots.max_km[lot, 0]
                    and further[1] + to_go <= lots.max_km[lot, 1]
                ):
                    rise = _link_cost(network, state, link, lots.classes[lot], gbps)
                    total += marginal_share * max(rise - state.costs[link], 0)
                    if total < price[stop]:
                        price[stop], previous[stop], hops[stop] = total, here, hops[here] + 1
                        km[stop], shortest[stop] = further
            nearest = stop if price[stop] < price[nearest] else nearest
        here, paid = nearest, price[nearest]
        price[here] = -1.0
    state.paths[lot] = -1
    for hop in range(int(hops[1]), -1, -1):
        state.paths[lot, hop], here = int(stops[here]), int(previous[here])


@callee
def _book(network: LogicalCosts, lots: Lots, state: AnnealingState, lot: int, sign: float) -> float:
    """Add a lot's load to its path, or with a negative sign remove it.

    Return the change in cost.
    """
    change, gbps, size = 0.0, sign * lots.gbps[lot], len(state.switched)
    kind = lots.classes[lot] % 2
    for index in range(MAX_HOPS):
        start, end = state.paths[lot, index], state.paths[lot, index + 1]
        if end < 0:
            break
        link, hop = min(start, end) * size + max(start, end), lot * MAX_HOPS + index
        cost = _link_cost(network, state, link, lots.classes[lot], gbps)
        linear = gbps * network.per_gbps[kind, link]
        change += network.smoothing * linear + (1 - network.smoothing) * (cost - state.costs[link])
        change += gbps * network.km_price * network.km[0, link]
        state.costs[link] = cost
        state.loads[link, lots.classes[lot]] += gbps
        if index:
            change += _switching_cost(network, state, start, kind, gbps)
            state.switched[start] += gbps * (1 + kind)
        following, earlier = state.ring[hop, 0], state.ring[hop, 1]
        if sign > 0:
            earlier = len(lots.gbps) * MAX_HOPS + link
            following = state.ring[earlier, 0]
            state.ring[hop, 0], state.ring[hop, 1] = following, earlier
        state.ring[earlier, 0] = hop if sign > 0 else following
        state.ring[following, 1] = hop if sign > 0 else earlier
    return change


@callee
def _switching_cost(
    network: LogicalCosts, state: AnnealingState, terminal: int, kind: int, gbps: float
) -> float:
    excess = state.switched[terminal] - network.room[terminal]
    more = max(excess + gbps * (1 + kind), 0.0) - max(excess, 0.0)
    return float(gbps * network.switching + more * network.crowding)


@callee
def _link_cost(
    network: LogicalCosts, state: AnnealingState, link: int, added: int, more: float
) -> float:
    """Return a link's cost with `more` Gb/s of one class."""
    plain = state.loads[link, 0] + state.loads[link, 2] + (0 if added % 2 else more)
    protected = state.loads[link, 1] + state.loads[link, 3] + (more if added % 2 else 0)
    crowding = network.crowding * max(plain + protected - network.link_room[link], 0.0)
    protected -= network.spare[1, link]
    cells = _cells(network, plain - network.spare[0, link] + protected)
    if protected <= 1e-6:
        cost = _cover(network, link, 0, cells)
    else:
        # Unprotected traffic rides what the protected leaves, one step more, or only protected.
        first = _fullest(network, link, _cells(network, protected))
        cost = _cover(network, link, 1, first) + _cover(network, link, 0, cells - first)
        if first < cells:
            second = _fullest(network, link, first + 1)
            more_protected = _cover(network, link, 1, second)
            cost = min(cost, more_protected + _cover(network, link, 0, cells - second))
            cost = min(cost, _cover(network, link, 1, cells))
    if added > 1 or state.loads[link, 2] + state.loads[link, 3] > 1e-6:
        seated = more * network.per_seated_gbps[link, added]
        for each in range(4):
            load = state.loads[link, each] - (network.spare[each - 2, link] if each > 1 else 0.0)
            seated += load * network.per_seated_gbps[link, each]
        cost = max(cost, seated)
    return float(cost + crowding)


@callee
def _cells(network: LogicalCosts, gbps: float) -> int:
    return math.ceil(gbps / network.cell - 1e-6)


@callee
def _fullest(network: LogicalCosts, link: int, cells: int) -> int:
    last = network.fullest.shape[1] - 1
    if cells <= last:
        return int(network.fullest[link, cells])
    return int(cells - cells % last + network.fullest[link, cells % last])


@callee
def _cover(network: LogicalCosts, link: int, kind: int, cells: int) -> float:
    """Look up the cost of so much capacity, repeating the table beyond its end."""
    last = network.covers.shape[2] - 1
    if cells <= last:
        return float(network.covers[link, kind, max(cells, 0)])
    whole = cells // last * network.covers[link, kind, last]
    return float(whole + network.covers[link, kind, cells % last])


@callee
def _copy(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
