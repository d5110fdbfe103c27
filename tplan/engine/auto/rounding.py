"""From the relaxation's flows on whole sites to whole lightpaths, by small integer programs."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.grain import Grain
from tplan.engine.auto.master import TOLERANCE, Master, Relaxed
from tplan.engine.auto.pricing import Pricing
from tplan.engine.auto.problem import Itinerary
from tplan.engine.auto.resources import Resources
from tplan.engine.solver import Program
from tplan.model import SolverSettings

_MOST_NODES = 200
_MOST_COLUMNS_REOPENED = 2500


def round_flows(
    pricing: Pricing,
    master: Master,
    relaxed: Relaxed,
    grain: Grain,
    settings: SolverSettings,
    clock: Clock,
) -> list[Itinerary] | None:
    """An itinerary for every lightpath, on the sites that the relaxation opens at all."""
    assert relaxed.flows is not None and relaxed.openness is not None
    problem = pricing.problem
    is_open = (relaxed.openness > TOLERANCE).tolist()
    resources = Resources(problem, master.with_links)
    options: defaultdict[int, list[Itinerary]] = defaultdict(list)
    for column in master.columns:
        if all(is_open[node] for _, node, _ in column.regenerations()):
            options[column.commodity].append(column)
    whole = np.floor(relaxed.flows + TOLERANCE).astype(int)
    left = problem.counts.astype(int)
    kept = []
    for index in np.flatnonzero(whole).tolist():
        column = master.columns[index]
        taken = min(whole[index], left[column.commodity])
        left[column.commodity] -= taken
        kept += [column] * taken
    wanted = Counter({k: int(left[k]) for k in np.flatnonzero(left * master.in_play).tolist()})
    settled = [] if master.with_links else pricing.uncontested
    first = _complete(kept, wanted, options, resources, Program(settings.backend), clock)
    if first is not None and grain.reaches(
        grain.round_up(relaxed.objective - TOLERANCE), problem.cost_of(settled + first)
    ):
        return settled + first
    # Rounding lost something, so reopen the commodities that have a choice.
    budget, still_kept = _MOST_COLUMNS_REOPENED, []
    for column in kept:
        choices = len(options[column.commodity])
        if choices > 1 and (budget := budget - choices) >= 0:
            wanted[column.commodity] += 1
        else:
            still_kept.append(column)
    second = _complete(still_kept, wanted, options, resources, Program(settings.backend), clock)
    plans = [settled + plan for plan in (first, second) if plan is not None]
    return min(plans, key=problem.cost_of, default=None)


def _complete(
    kept: list[Itinerary],
    wanted: Counter[int],
    options: defaultdict[int, list[Itinerary]],
    resources: Resources,
    program: Program,
    clock: Clock,
) -> list[Itinerary] | None:
    if not wanted:
        return kept
    room = dict(resources.limits)
    for itinerary in kept:
        for resource, amount in resources.used_by(itinerary).items():
            room[resource] -= amount
    columns: list[Itinerary] = []
    users: defaultdict[int, dict[int, float]] = defaultdict(dict)
    for commodity, count in wanted.items():
        choices: Sequence[Itinerary] = options[commodity]
        if not choices:
            return None
        variables = [program.add_variable(c.cost, upper=count, integer=True) for c in choices]
        program.add_row(dict.fromkeys(variables, 1), "=", count)
        columns += choices
        for variable, choice in zip(variables, choices, strict=True):
            for resource, amount in resources.used_by(choice).items():
                users[resource][variable] = amount
    for resource, terms in users.items():
        program.add_row(terms, "<", room[resource])
    values = program.solve(clock.seconds_left(), max_nodes=_MOST_NODES).values
    clock.check()
    if values is None:
        return None
    counts = np.rint(values).astype(int).tolist()
    return kept + [column for column, n in zip(columns, counts, strict=True) for _ in range(n)]
