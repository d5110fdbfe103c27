"""Round an LP's flows to whole lightpaths.

The whole part of each flow is kept, and a small MIP over the same columns routes the rest.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.resources import Resources
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.routing.greedy_rounding import round_greedily
from tplan.engine.mip import TOLERANCE

_MAX_NODES = 200


def round_flows(
    context: Context,
    columns: Sequence[Itinerary],
    flows: Floats,
    resources: Resources,
    greedily: bool,
) -> list[Itinerary] | None:
    """Choose an itinerary for each lightpath of the commodities that `columns` serve.

    `greedily` tries first without the solver, and may then overload links a little.
    """
    problem = context.problem
    if greedily and (rough := round_greedily(problem, columns, flows, resources)):
        return rough
    options: defaultdict[int, list[Itinerary]] = defaultdict(list)
    for column in columns:
        options[column.commodity].append(column)
    wanted = Counter({index: problem.commodities[index].count for index in options})
    whole = np.floor(flows + TOLERANCE).astype(int)
    kept: list[Itinerary] = []
    for index in np.flatnonzero(whole).tolist():
        taken = min(int(whole[index]), wanted[columns[index].commodity])
        wanted[columns[index].commodity] -= taken
        kept += [columns[index]] * taken
    first = _complete(context, kept, +wanted, options, resources)
    ideal = sum(columns[index].cost * flows[index] for index in np.flatnonzero(flows).tolist())
    if first is not None and _cost(first) < ideal + context.cost_step.step * (1 - TOLERANCE):
        return first
    # Rounding lost something, so reopen the commodities that have a choice.
    budget, still_kept = SIZES.max_columns_reopened, []
    for column in kept:
        choices = len(options[column.commodity])
        if choices > 1 and (budget := budget - choices) >= 0:
            wanted[column.commodity] += 1
        else:
            still_kept.append(column)
    second = _complete(context, still_kept, +wanted, options, resources)
    return min((plan for plan in (first, second) if plan is not None), key=_cost, default=None)


def _cost(itineraries: Sequence[Itinerary]) -> float:
    return sum(itinerary.cost for itinerary in itineraries)


def _complete(
    context: Context,
    kept: list[Itinerary],
    wanted: Counter[int],
    options: defaultdict[int, list[Itinerary]],
    resources: Resources,
) -> list[Itinerary] | None:
    """Add the `wanted` lightpaths to those `kept` by a MIP, or return None if they do not fit."""
    if not wanted:
        return kept
    room = dict(resources.limits)
    for itinerary in kept:
        for resource, amount in resources.used_by(itinerary).items():
            room[resource] -= amount
    program = context.new_program()
    columns: list[Itinerary] = []
    users: defaultdict[int, dict[int, float]] = defaultdict(dict)
    for commodity, count in wanted.items():
        choices = options[commodity]
        variables = [program.add_variable(c.cost, upper=count, integer=True) for c in choices]
        program.add_row(dict.fromkeys(variables, 1), "=", count)
        columns += choices
        for variable, choice in zip(variables, choices, strict=True):
            for resource, amount in resources.used_by(choice).items():
                users[resource][variable] = amount
    for resource, terms in users.items():
        program.add_row(terms, "<", room[resource])
    seconds = context.clock.seconds_left()
    values = program.solve(seconds, max_nodes=_MAX_NODES, step=context.cost_step.step).values
    context.clock.check()
    if values is None:
        return None
    counts = np.rint(values).astype(int).tolist()
    return kept + [column for column, n in zip(columns, counts, strict=True) for _ in range(n)]
