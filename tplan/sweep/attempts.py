"""Combines the attempts at one point, and says whether another could do better."""

import math
from collections.abc import Sequence
from dataclasses import replace

from tplan.model import Design, Method, is_proven
from tplan.sweep.task import pack, skipped_in, unpack


def best_of(attempts: Sequence[bytes]) -> bytes:
    """Give each design the cheapest plan and the highest bound of any attempt."""
    if len(attempts) == 1:
        return attempts[0]
    # An attempt that had no time to find all the demands to skip answers another question.
    skipped = max(map(skipped_in, attempts), key=len)
    left_out = [each.demand for each in skipped]
    alike = (a for a in attempts if [each.demand for each in skipped_in(a)] == left_out)
    return pack(list(map(_best, zip(*map(unpack, alike), strict=True))), skipped)


def can_improve(packed: bytes, method: Method) -> bool:
    """Tell whether any design is unproven. `greedy` would only find the same plan again."""
    unproven = ("unknown",) if method == "greedy" else ("unknown", "feasible")
    return any(design.status in unproven for design in unpack(packed))


def _best(tries: Sequence[Design]) -> Design:
    best = min(tries, key=lambda d: (math.inf if d.cost is None else d.cost, d.status == "unknown"))
    if best.cost is None:
        return best
    bound = max(each.lower_bound or 0 for each in tries if each.scope == best.scope)
    if is_proven(best.cost, bound):
        return replace(best, status="optimal", lower_bound=best.cost)
    return replace(best, lower_bound=bound) if bound else best
