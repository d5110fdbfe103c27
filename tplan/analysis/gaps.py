"""Compares costs and bounds without being misled by floating-point noise."""

import math


def excess(cost: float, other: float) -> float:
    """`cost - other`, and exactly 0 where they differ only by rounding."""
    return 0.0 if math.isclose(cost, other, rel_tol=1e-12) else cost - other


def relative_gap(cost: float, bound: float | None) -> float | None:
    """How far `cost` can be above the best possible, as a share of the bound; None if unlimited."""
    if cost == 0 or (bound is not None and excess(cost, bound) <= 0):
        return 0.0
    return (cost - bound) / bound if bound is not None and bound > 0 else None
