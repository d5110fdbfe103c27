"""State flow conservation in a MIP, and decompose its solution into paths."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from tplan.engine.mip import Program

FlowArcs = Mapping[int, Sequence[Any]]
"""For each variable its arc, whose first two items are the tail and the head."""


def add_conservation(
    program: Program,
    arcs: FlowArcs,
    ends: Sequence[int],
    supply: Mapping[int, float],
    gates: Mapping[int, int] | Sequence[int],
    most: int,
) -> None:
    """Send as much between `ends` as the variables in `supply` add up to, and at most `most`.

    The flow may pass a node only if that node's variable in `gates` is 1.
    """
    balance = defaultdict[int, dict[int, float]](dict)
    balance[ends[0]] = {variable: -amount for variable, amount in supply.items()}
    for variable, (tail, head, *_) in arcs.items():
        balance[tail][variable], balance[head][variable] = 1, -1
    for node, terms in sorted(balance.items()):
        if node != ends[1]:
            program.add_row(terms, "=", 0)
        if node not in ends:
            leaving = {variable: 1 for variable, sign in terms.items() if sign > 0}
            program.add_row(leaving | {gates[node]: -most}, "<", 0)


def take_path(arcs: FlowArcs, flows: list[int], start: int, end: int) -> list[int]:
    """Take one unit from `start` to `end` out of `flows`, and return its variables, less loops."""
    path: list[int] = []
    while start != end:
        path.append(next(v for v, arc in arcs.items() if flows[v] and arc[0] == start))
        flows[path[-1]] -= 1
        start, tails = arcs[path[-1]][1], [arcs[variable][0] for variable in path]
        if start in tails:
            del path[tails.index(start) :]
    return path
