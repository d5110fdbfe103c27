"""Round an LP's flows to whole lightpaths greedily, allowing a little overload on links.

Each lightpath that is split takes, in turn, the itinerary that adds least to the cost and the
squared overload. A few passes let the early ones choose again.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.resources import Resources
from tplan.engine.auto.parameters import RATIONING
from tplan.engine.mip import TOLERANCE


def round_greedily(
    problem: Problem, columns: Sequence[Itinerary], flows: Floats, resources: Resources
) -> list[Itinerary] | None:
    """Return an itinerary for each lightpath, or None if a rack overflows."""
    row_of = {resource: row for row, resource in enumerate(resources.limits)}
    excess = -np.array(list(resources.limits.values()), dtype=float)
    kept: list[Itinerary] = []
    split: defaultdict[int, list[tuple[Itinerary, Floats, float]]] = defaultdict(list)
    for index in np.flatnonzero(flows > TOLERANCE).tolist():
        column, use = columns[index], np.zeros(len(excess))
        for resource, amount in resources.used_by(column).items():
            use[row_of[resource]] = amount
        excess += flows[index] * use
        kept += [column] * (whole := int(flows[index] + TOLERANCE))
        if flows[index] - whole > TOLERANCE:
            split[column.commodity].append((column, use, flows[index] - whole))
    menus, taken = [], []
    for choices in split.values():
        itineraries, uses, shares = zip(*choices, strict=True)
        for _ in range(round(sum(shares))):
            menus.append((itineraries, np.array(uses), np.array([it.cost for it in itineraries])))
            taken.append(np.average(uses, axis=0, weights=shares))
    is_rack = np.isin(list(row_of), resources.capacity.indexes[0])
    weights = np.where(is_rack, RATIONING.weight_of_a_rack, 1)
    chosen = [itineraries[0] for itineraries, _, _ in menus]
    for _ in range(RATIONING.rounding_passes):
        for unit, (itineraries, table, costs) in enumerate(menus):
            excess -= taken[unit]
            best = int((np.maximum(excess + table, 0) ** 2 @ weights + costs).argmin())
            chosen[unit], taken[unit] = itineraries[best], table[best]
            excess += taken[unit]
    is_whole = len(kept) + len(chosen) == problem.counts.sum()
    return kept + chosen if is_whole and (excess[is_rack] < TOLERANCE).all() else None
