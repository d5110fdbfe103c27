"""Find a commodity's cheapest chain, or its cheapest pair of disjoint chains.

Pairs are found by conflict-based search, a branch and bound. Each tree node, or *case*, bans some
links from each chain. If its two cheapest chains share a risk, it splits in two: one chain or the
other must avoid that risk. The cheapest open case is a lower bound at all times.

To break symmetry, the first chain of a pair is the one that leaves the source by the earlier link.
"""

from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import Kernel, callee
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.pricing.label_search import (
    NO_CHAIN,
    NO_ROOM,
    PARENT,
    PRICE,
    STEP,
    Labels,
    Request,
    estimate_stops,
    estimate_tolls,
    explore,
)

UNPROTECTED, BY_LINK, BY_NODE = range(3)

# The columns of a case. The chains of sides 0 and 1 are in columns 0 and 1.
_BEFORE, _SIDE, _RISK, _IS_OPEN = range(2, 6)
_TIE = 1e-12
_SPLITS_BETWEEN_REPAIRS = 4
_INF = float("inf")


class Rules(NamedTuple):
    """What the chains must avoid. A risk is a set of links that fail together."""

    protection: int
    banned: Ints
    risk_firsts: Ints
    risk_links: Ints
    link_risk_firsts: Ints
    link_risks: Ints
    """The risks of each link, widest kind first."""
    first_node_risk: int
    urgency: Floats
    """For each link, its priority for branching. A long way round raises the bound soonest."""


@Kernel
def cheapest(
    request: Request, rules: Rules, labels: Labels, steps: Ints, splits: int, ceiling: float
) -> tuple[float, float, int, int, int]:
    """Search with at most `splits` branchings, for an itinerary that costs less than `ceiling`.

    Return a lower bound, the best price, the two chains and the number of searches made. A chain is
    a position in `steps` that holds its length, followed by its steps from last to first. The
    number of searches is NO_ROOM if `labels` or `steps` proved too small.
    """
    chains, exits = 1 if rules.protection == UNPROTECTED else 2, _exits(request)
    cases = np.zeros((len(exits) + 2 * splits + 2, 6), dtype=np.int64)
    prices, banned = np.zeros((len(cases), 2)), rules.banned.copy()
    steps[0], steps[1] = 2, 0  # The first free position, and the searches made.
    labels.contested[:] = 0
    estimate_tolls(request, labels)
    same_prices = chains == 2 and _share_stop_prices(request)
    least = estimate_stops(request, labels, 0, ceiling, same_prices)
    if least >= 0 and chains == 2 and not same_prices:
        least = (
            estimate_stops(request, labels, 1, ceiling - least, False) if least < _INF else least
        )
    if least == NO_ROOM:
        return 0.0, _INF, NO_CHAIN, NO_CHAIN, NO_ROOM
    if least == _INF:
        return ceiling, _INF, NO_CHAIN, NO_CHAIN, 1
    if chains == 1:
        price, chain = _search(request, labels, steps, chains - 1, banned, ceiling)
        return min(price, ceiling), price, chain, NO_CHAIN, NO_ROOM if steps[1] < 0 else 1
    upper, first, second = ceiling, NO_CHAIN, NO_CHAIN
    made, solved = max(len(exits) - 1, 0), 0
    for case in range(made):
        cases[case, _BEFORE], cases[case, _SIDE], cases[case, _RISK] = -1, -1, case
    while True:
        for case in range(solved, made):
            for side in range(2):
                if cases[case, _SIDE] != 1 - side and prices[case, 1 - side] < _INF:
                    _ban(request, rules, cases, case, side, banned)
                    _contest(request, rules, labels, steps, cases[case, 1 - side])
                    most = upper - prices[case, 1 - side]
                    prices[case, side], cases[case, side] = _search(
                        request, labels, steps, 0 if same_prices else side, banned, most
                    )
            cases[case, _IS_OPEN] = 1
        solved, case, lower = made, -1, _INF
        for rival in range(made):  # Among equals the newest wins, as it is nearest to disjoint.
            if cases[rival, _IS_OPEN] and prices[rival, 0] + prices[rival, 1] <= lower:
                case, lower = rival, prices[rival, 0] + prices[rival, 1]
        if steps[1] < 0 or lower >= upper * (1 - _TIE):
            break
        risk = _shared_risk(request, rules, steps, cases[case, 0], cases[case, 1], banned)
        if risk < 0:
            upper, first, second = lower, cases[case, 0], cases[case, 1]
            break
        split = (made - len(exits) + 1) // 2
        if split % _SPLITS_BETWEEN_REPAIRS == 0 or upper == _INF:
            # Keep one chain and route the other around it.
            side = (split + split // _SPLITS_BETWEEN_REPAIRS) % 2
            _ban(request, rules, cases, case, side, banned)
            _ban_risks_of(request, rules, steps, cases[case, 1 - side], banned)
            labels.contested[:] = 0
            price, chain = _search(
                request,
                labels,
                steps,
                0 if same_prices else side,
                banned,
                upper - prices[case, 1 - side],
            )
            if chain >= 0:
                upper = price + prices[case, 1 - side]
                first, second = (cases[case, 0], chain) if side else (chain, cases[case, 1])
        if split >= splits:
            break
        cases[case, _IS_OPEN] = 0
        for side in range(2):
            for kept in range(2):
                cases[made, kept], prices[made, kept] = cases[case, kept], prices[case, kept]
            cases[made, _BEFORE], cases[made, _SIDE], cases[made, _RISK] = case, side, risk
            made += 1
    searches = NO_ROOM if steps[1] < 0 else steps[1]
    return min(lower, upper), upper if first >= 0 else _INF, first, second, searches


@callee
def _share_stop_prices(request: Request) -> bool:
    """Say whether both chains pay the same for their stops, and so can share their estimates."""
    stops, node = request.stop_prices, request.stop_prices.shape[1] - 1
    while node >= 0 and stops[0, node] == stops[1, node]:
        node -= 1
    return bool(node < 0)


@callee
def _search(
    request: Request, labels: Labels, steps: Ints, side: int, banned: Ints, ceiling: float
) -> tuple[float, int]:
    """Find one chain and append it to `steps`. Return its price and its position."""
    last = explore(request, labels, side, banned, ceiling) if steps[1] >= 0 else NO_ROOM
    steps[1] = NO_ROOM if last == NO_ROOM else steps[1] + 1
    if last < 0:
        return _INF, NO_CHAIN
    chain = position = steps[0]
    label = last
    while label >= 0:
        position += 1
        if position >= len(steps):
            steps[1] = NO_ROOM
            return _INF, NO_CHAIN
        steps[position], label = labels.whole[label, STEP], labels.whole[label, PARENT]
    steps[0], steps[chain] = position + 1, position - chain
    return labels.real[last, PRICE], chain


@callee
def _ban(request: Request, rules: Rules, cases: Ints, case: int, side: int, banned: Ints) -> None:
    """Mark the links that this side of a case may not use."""
    for link in range(len(banned)):
        banned[link] = rules.banned[link]
    while cases[case, _BEFORE] >= 0:
        if cases[case, _SIDE] == side:
            _ban_risk(rules, cases[case, _RISK], banned)
        case = cases[case, _BEFORE]
    # A first case fixes the exit of the first chain.
    chosen = request.exit_firsts[request.source] + cases[case, _RISK]
    for way in _exits(request):
        if way <= chosen if side else way != chosen:
            banned[request.exit_links[way]] = 1
    if side:
        _ban_risks_at(request, rules, request.exit_links[chosen], banned)


@callee
def _contest(request: Request, rules: Rules, labels: Labels, steps: Ints, chain: int) -> None:
    """Mark the other chain's risks, so that ties go to a chain that needs no split."""
    labels.contested[:] = 0
    if chain > 0:
        _ban_risks_of(request, rules, steps, chain, labels.contested)


@callee
def _shared_risk(
    request: Request, rules: Rules, steps: Ints, first: int, second: int, used: Ints
) -> int:
    """Return the most urgent risk that both chains touch, or -1. This overwrites `used`."""
    used[:] = 0
    for position in range(second + 1, second + 1 + steps[second]):
        if steps[position] >= 0:
            used[steps[position]] = 1
    chosen, urgency = -1, -_INF
    for link in steps[first + 1 : first + 1 + steps[first]]:
        if link >= 0 and rules.urgency[link] > urgency:
            risk = _risk_in_use(request, rules, link, used)
            if risk >= 0:
                chosen, urgency = risk, rules.urgency[link]
    return chosen


@callee
def _risk_in_use(request: Request, rules: Rules, link: int, used: Ints) -> int:
    for position in range(rules.link_risk_firsts[link], rules.link_risk_firsts[link + 1]):
        risk = rules.link_risks[position]
        for member in range(rules.risk_firsts[risk], rules.risk_firsts[risk + 1]):
            if used[rules.risk_links[member]] and _counts(request, rules, risk):
                return int(risk)
    return -1


@callee
def _ban_risks_of(request: Request, rules: Rules, steps: Ints, chain: int, banned: Ints) -> None:
    for position in range(chain + 1, chain + 1 + steps[chain]):
        if steps[position] >= 0:
            _ban_risks_at(request, rules, steps[position], banned)


@callee
def _ban_risks_at(request: Request, rules: Rules, link: int, banned: Ints) -> None:
    for position in range(rules.link_risk_firsts[link], rules.link_risk_firsts[link + 1]):
        if _counts(request, rules, rules.link_risks[position]):
            _ban_risk(rules, rules.link_risks[position], banned)


@callee
def _ban_risk(rules: Rules, risk: int, banned: Ints) -> None:
    for member in range(rules.risk_firsts[risk], rules.risk_firsts[risk + 1]):
        banned[rules.risk_links[member]] = 1


@callee
def _counts(request: Request, rules: Rules, risk: int) -> bool:
    """Say whether this protection minds the risk: a node only with node protection, and no end."""
    node = risk - rules.first_node_risk
    is_end = node == request.source or node == request.target
    return bool(node < 0 or (rules.protection == BY_NODE and not is_end))


@callee
def _exits(request: Request) -> range:
    return range(request.exit_firsts[request.source], request.exit_firsts[request.source + 1])
