"""Find each demand that no design could carry even in an empty network, with the reason.

Reach alone rules out some demands, and one search for a lightpath clears most others. Each of the
rest is planned alone, until it has a plan or is proven infeasible.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.pricing.single_commodity import RoutingPrices, SingleSearch
from tplan.engine.auto.reasons.single_demand import unreachable, why_no_chain
from tplan.engine.auto.wavelengths.first_fit import first_fit
from tplan.engine.costing import fully_lit
from tplan.engine.growth import Traffic, match_installed
from tplan.engine.packed import PackedDesign
from tplan.engine.run.methods import run_task
from tplan.engine.task import DesignTask, Message
from tplan.model import Demand, Requirement, Skipped, Spec, design_catalogues

_SPLITS = 50


class _Carried(Exception):
    """Ends a search at its first plan."""


def find_unroutable(task: DesignTask, emit: Callable[[Skipped], None]) -> None:
    """Judge the demands of the task's spec. One without a verdict within its limits stays in."""
    spec, deadline = task.spec, task.deadline
    # Price is no object here, so whatever may be lit is.
    network = fully_lit(spec.network)
    empty = replace(spec, network=network, installed=(), installed_services=(), years=None)
    catalogues = design_catalogues(spec)
    names = sorted(catalogues, key=lambda name: -len(catalogues[name]))
    alike: defaultdict[Requirement, list[Demand]] = defaultdict(list)
    partly_installed = set[int]().union(*match_installed(spec).carried)
    for index, demand in enumerate(spec.demands):
        if index not in partly_installed:
            alike[demand.requirement].append(demand)
    doubtful = [replace(demands[0], count=1) for demands in alike.values()]
    for demand, reason in _out_of_reach(empty, names, doubtful):
        for each in alike.pop(demand.requirement):
            emit(Skipped(each, reason))
    doubtful = [demand for demand in doubtful if demand.requirement in alike]
    for name in names:
        doubtful = doubtful and list(_without_a_lightpath(empty, name, doubtful, deadline))
    for demand in doubtful:
        alone, reasons = replace(empty, demands=(demand,)), []
        for name in names:
            reasons.append(_why_infeasible(replace(task, spec=alone, name=name)))
            if reasons[-1] is None:
                break
        else:
            for each in alike[demand.requirement]:
                emit(Skipped(each, reasons[0] or ""))


def _out_of_reach(
    spec: Spec, names: list[str], demands: list[Demand]
) -> Iterator[tuple[Demand, str]]:
    """Yield the demands that reach alone rules out in every design."""
    # A hub can carry on a service where no site could.
    if not demands or any(node.hub for node in spec.network.nodes):
        return
    for name in reversed(names):
        problem = build_problem(spec, name, Traffic((), tuple(demands)))
        stranded = [(demands[unit], item) for item in unreachable(problem) for unit in item.units]
        demands = [demand for demand, _ in stranded]
    for demand, commodity in stranded:
        yield demand, why_no_chain(problem, commodity) or ""


def _without_a_lightpath(
    spec: Spec, name: str, demands: list[Demand], deadline: float
) -> Iterator[Demand]:
    """Yield the demands for which one search finds no lightpath that fits."""
    problem = build_problem(spec, name, Traffic((), tuple(demands)))
    search = SingleSearch(problem.reach)
    prices = RoutingPrices(problem.free_stops, problem.no_prices, problem.rack)
    for index, commodity in enumerate(problem.commodities):
        if time.monotonic() > deadline:
            return
        found = [Itinerary(index, search.cheapest(commodity, prices, _SPLITS).chains)]
        has_room = found[0].chains and (problem.rack_use(found) <= problem.rack).all()
        if not has_room or None in first_fit(problem, found)[0]:
            yield from (demands[unit] for unit in commodity.units)


def _why_infeasible(task: DesignTask) -> str | None:
    reasons = []

    def on_message(message: Message) -> None:
        if isinstance(message, PackedDesign):
            if message.summary.has_plan:
                raise _Carried
            reasons.append(message.summary.reason)

    try:
        run_task(task, on_message)
    except _Carried:
        return None
    return reasons[-1] if reasons else None
