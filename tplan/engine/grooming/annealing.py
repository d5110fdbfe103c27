"""Route services over a given set of hubs, by ruin and recreate under simulated annealing.

A *terminal* is a node where a lightpath may end. A *logical link* is a pair of terminals, numbered
low × terminals + high. A move takes the services off a few logical links and puts each back on its
cheapest path, where a link costs what its lightpaths would have to grow by. Every cost must be
finite: a link that cannot be built is merely very dear.
"""

import math
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import Kernel, callee, random_below
from tplan.engine.auto.graph.arrays import Floats, Ints

MAX_HOPS = 8
_MAX_RUIN = 40
_FINE = 1 << 20


class LogicalCosts(NamedTuple):
    """What capacity costs on each logical link. Kind 0 is unprotected and kind 1 protected."""

    covers: Floats
    """Kind × link × load: the cost of that much capacity, in multiples of `cell` Gb/s."""
    per_gbps: Floats
    """Kind × link."""
    spare: Floats
    """Kind × link: the Gb/s that installed lightpaths have left, which are free."""
    km: Floats
    cell: float
    switching: float
    hub_costs: Floats
    room: Floats
    """For each terminal, an estimate of the Gb/s that its fibres let it switch."""
    crowding: float
    """The penalty for each Gb/s switched beyond that."""
    smoothing: float = 0.0
    """The share of a link's cost that is charged by the Gb/s, so that spare room has a value."""


class Lots(NamedTuple):
    """The units that are routed. A lot is some services of one group, which move together."""

    ends: Ints
    gbps: Floats
    kind: Ints
    max_km: Floats
    """Of its whole path. It is negative if the lot may not change lightpath."""


class AnnealingState(NamedTuple):
    """The routing so far. Hop h of a lot has the number lot × MAX_HOPS + h."""

    paths: Ints
    """The terminals on each lot's path, and then -1."""
    loads: Floats
    """Kind × link."""
    costs: Floats
    users: Ints
    """For each terminal, the number of lots that change lightpath there."""
    switched: Floats
    """For each terminal, the Gb/s of those lots, counted twice if protected."""
    ring: Ints
    """For each link, a circular list of the hops on it. A row holds the next and the previous.

    There is a row for each hop, and then a head for each link.
    """
    random: Ints

    @staticmethod
    def empty(paths: Ints, terminals: int, random: Ints) -> "AnnealingState":
        """Return a state for these paths, with none of their load booked yet."""
        entries, links = np.arange(len(paths) * MAX_HOPS + terminals**2), terminals**2
        loads, users = np.zeros((2, links)), np.zeros(terminals, dtype=np.int64)
        ring = np.column_stack([entries, entries])
        return AnnealingState(
            paths, loads, np.zeros(links), users, np.zeros(terminals), ring, random
        )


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

    That is their cost if `network.smoothing` is 0. `state` must come from `AnnealingState.empty`.
    """
    work = np.empty((4, len(hubs) + 2))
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
        count, trial = _choose_ruin(lots, state, ruined), cost
        for index in range(count):
            _copy(before[index], state.paths[ruined[index]])
            trial += _book(network, lots, state, ruined[index], -1.0)
        # Paying the whole of a new channel would keep the first small lot from ever opening one.
        marginal_share = (1 - network.smoothing) * (1 - (random_below(state.random, 10) / 10) ** 2)
        done = 0
        while done < count and trial <= allowed:
            _route(network, lots, state, hubs, ruined[done], marginal_share, work)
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
def _choose_ruin(lots: Lots, state: AnnealingState, ruined: Ints) -> int:
    """Pick lots from one link and from others that those use, roughly largest first. Count them."""
    count, lot = 0, random_below(state.random, len(lots.gbps))
    for _ in range(1 + random_below(state.random, 3)):
        hops = 1
        while hops < MAX_HOPS and state.paths[lot, hops + 1] >= 0:
            hops += 1
        hop = lot * MAX_HOPS + random_below(state.random, hops)
        first = hop
        most = min(count + 2 + random_below(state.random, _MAX_RUIN // 2), _MAX_RUIN)
        while count < most:
            is_new = hop < len(lots.gbps) * MAX_HOPS
            for index in range(count):
                is_new = is_new and ruined[index] != hop // MAX_HOPS
            if is_new:
                ruined[count] = hop // MAX_HOPS
                count += 1
            hop = state.ring[hop, 0]
            if hop == first:
                break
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
    price, previous, hops, km = work[0], work[1], work[2], work[3]
    gbps, kind, size = lots.gbps[lot], lots.kind[lot], len(state.users)
    stops, here = 2 if lots.max_km[lot] < 0 else len(price), 0
    for stop in range(stops):
        price[stop], previous[stop], hops[stop], km[stop] = np.inf, 0, 0, 0
    paid, price[0], hops[1] = 0.0, -1.0, 1
    while here != 1:
        start, nearest = _terminal_at(lots, hubs, lot, here), 1
        for stop in range(1, stops):
            end = _terminal_at(lots, hubs, lot, stop)
            if price[stop] < 0 or (stop > 1 and end in (lots.ends[lot, 0], lots.ends[lot, 1])):
                continue
            link = min(start, end) * size + max(start, end)
            further = km[here] + network.km[kind, link]
            if hops[here] + (stop > 1) < MAX_HOPS and (
                further <= lots.max_km[lot] or here + stop == 1
            ):
                total = paid + (1 - marginal_share) * gbps * network.per_gbps[kind, link]
                if stop > 1:
                    total += _switching_cost(network, state, end, kind, gbps)
                    total += 0 if state.users[end] else marginal_share * network.hub_costs[end] / 8
                if total < price[stop]:
                    rise = _link_cost(network, state, link, kind, gbps) - state.costs[link]
                    total += marginal_share * max(rise, 0)
                if total < price[stop]:
                    price[stop], previous[stop] = total, here
                    hops[stop], km[stop] = hops[here] + 1, further
            nearest = stop if price[stop] < price[nearest] else nearest
        here, paid = nearest, price[nearest]
        price[here] = -1.0
    state.paths[lot] = -1
    for hop in range(int(hops[1]), -1, -1):
        state.paths[lot, hop], here = _terminal_at(lots, hubs, lot, here), int(previous[here])


@callee
def _terminal_at(lots: Lots, hubs: Ints, lot: int, stop: int) -> int:
    return int(lots.ends[lot, stop] if stop < 2 else hubs[stop - 2])


@callee
def _book(network: LogicalCosts, lots: Lots, state: AnnealingState, lot: int, sign: float) -> float:
    """Add a lot's load to its path, or with a negative sign remove it.

    Return the change in cost.
    """
    change, gbps, size = 0.0, sign * lots.gbps[lot], len(state.users)
    for index in range(MAX_HOPS):
        start, end = state.paths[lot, index], state.paths[lot, index + 1]
        if end < 0:
            break
        link, hop = min(start, end) * size + max(start, end), lot * MAX_HOPS + index
        cost = _link_cost(network, state, link, lots.kind[lot], gbps)
        linear = gbps * network.per_gbps[lots.kind[lot], link]
        change += network.smoothing * linear + (1 - network.smoothing) * (cost - state.costs[link])
        state.costs[link] = cost
        state.loads[lots.kind[lot], link] += gbps
        if index:
            change += _switching_cost(network, state, start, lots.kind[lot], gbps)
            change -= network.hub_costs[start] if state.users[start] else 0
            state.switched[start] += gbps * (1 + lots.kind[lot])
            state.users[start] += int(sign)
            change += network.hub_costs[start] if state.users[start] else 0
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
    network: LogicalCosts, state: AnnealingState, link: int, kind: int, more: float
) -> float:
    """Return a link's cost with `more` Gb/s. Unprotected traffic may ride protected lightpaths."""
    plain = state.loads[0, link] + (0 if kind else more) - network.spare[0, link]
    protected = state.loads[1, link] + (more if kind else 0) - network.spare[1, link]
    if protected <= 1e-6:
        return _cover(network, 0, link, plain + protected)
    filled = math.ceil(protected / network.cell - 1e-9) * network.cell
    apart = _cover(network, 1, link, protected)
    apart += _cover(network, 0, link, plain + protected - filled)
    return min(apart, _cover(network, 1, link, protected + max(plain, 0)))


@callee
def _cover(network: LogicalCosts, kind: int, link: int, gbps: float) -> float:
    """Look up the cost of enough capacity for this load, repeating the table beyond its end."""
    cells, last = max(math.ceil(gbps / network.cell - 1e-6), 0), network.covers.shape[2] - 1
    if cells <= last:
        return float(network.covers[kind, link, cells])
    whole = cells // last * network.covers[kind, link, last]
    return float(whole + network.covers[kind, link, cells % last])


@callee
def _copy(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
