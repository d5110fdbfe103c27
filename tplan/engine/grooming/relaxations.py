"""Give lower bounds and infeasibility tests that hold for any way to share lightpaths."""

import math
from dataclasses import replace

import numpy as np

from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.reasons.single_demand import why_not_carried, why_unreachable
from tplan.engine.grooming.bin_packing import gbps_of
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.services import Group, Terms
from tplan.engine.growth import Traffic


def single_channels(case: GroomingCase) -> Traffic:
    """Return traffic that every plan without hubs carries, so `auto`'s bounds for it are valid.

    A lightpath splits into single-channel chains, at least as many as its rate needs in the fastest
    mode.
    """
    fastest, wanted = case.levels.mode_rates[-1], []
    for pair, cargo in case.cargo.items():
        spare, counted = case.services.spare.get(pair, ()), 0
        for level in (2, 1, 0):
            gbps = gbps_of(c for c in cargo if c.terms.protection >= level)
            gbps -= sum(room.gbps for room in spare if room.terms.protection >= level)
            count = max(math.ceil(gbps / fastest) - counted, 0)
            wanted += [Terms(level).demand(case.spec, pair, None)] * count
            counted += count
    return Traffic((), tuple(wanted))


def ends_alone(case: GroomingCase) -> float:
    """Bound the cost by the transponders that each node needs for the traffic that ends there."""
    problem, ending = case.problem, np.zeros(case.problem.size)
    for group in case.services.groups:
        ending[list(group.pair)] += float(group.gbps) * group.count
    for pair, rooms in case.services.spare.items():
        ending[list(pair)] -= float(sum(room.gbps for room in rooms))
    per_gbps = case.levels.unit_options[0].cost
    least = np.maximum(ending * per_gbps, float(min(problem.pair_prices) / problem.money))
    return float(least[ending > 1e-6].sum() / 2)


def why_stranded(case: GroomingCase) -> str | None:
    """Return the reason, if no lightpaths could carry some service even in an empty network."""
    for group, may_stop in zip(case.services.groups, case.may_stop, strict=True):
        if not _may_be_carried(case, group, case.terminals[may_stop].tolist()):
            demand = replace(group.demands[0], count=1)
            problem = build_problem(case.spec, case.name, Traffic((), (demand,)))
            return why_unreachable(problem) or why_not_carried(
                problem, problem.commodities[0], True
            )
    return None


def _may_be_carried(case: GroomingCase, group: Group, hubs: list[int]) -> bool:
    """Test for a path over hubs. Each hop may take the whole latency, so a no is certain."""
    source, target = group.pair
    stops, waiting = [target, *hubs], [source]
    while waiting:
        here = waiting.pop()
        for stop in list(stops):
            pair = min(here, stop), max(here, stop)
            rooms = case.services.spare.get(pair, ())
            if any(room.terms.suits(group.terms) for room in rooms) or (
                case.floor.cost(pair, group.terms, case.levels.at(group.gbps)) < math.inf
            ):
                if stop == target:
                    return True
                stops.remove(stop)
                waiting.append(stop)
    return False
