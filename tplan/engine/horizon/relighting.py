"""Choose anew a plan's routes, modes, slots and years of lighting, for all its years at once.

The plan's sites stay, and with grooming so do its lightpaths' ends, rates and services.
"""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.context import Context
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.spectrum_use import Placement
from tplan.engine.auto.instance.translation import to_design
from tplan.engine.auto.parameters import SIZING
from tplan.engine.auto.routing.facility_search import Sized
from tplan.engine.costing import costed_design
from tplan.engine.grooming.layout import without_limits
from tplan.engine.growth import Traffic
from tplan.engine.horizon.dated_master import DatedMaster
from tplan.engine.horizon.dated_packing import pack_dated
from tplan.engine.horizon.parameters import RELIGHTING
from tplan.engine.task import DesignTask
from tplan.model import MS_PER_KM, Demand, Design, Spec
from tplan.model.ledger import ledger_of

# A search adds about this much to each limit, and along several lightpaths that would add up.
_SEARCH_TOLERANCE_MS = 4.999e-7

log = logging.getLogger(__name__)


def has_new_lightpaths(design: Design) -> bool:
    return not all(path.installed for path in design.lightpaths)


def can_relight(problem: Problem) -> bool:
    return bool(problem.lighting) and all(problem.grid.sizes)


class Relighting:
    """Keeps its LP and its best facilities from round to round."""

    def __init__(self, task: DesignTask, clock: Clock, guide: Design) -> None:
        spec, self.guide = task.spec, guide
        problem = build_problem(
            spec, task.name, _traffic_of(spec, guide) if spec.grooming else None
        )
        assert problem.lighting
        self._context, self._lighting = Context(problem, task, clock), problem.lighting
        self._stops = np.tile(np.where(problem.sites.free, 0, np.inf), (len(problem.periods), 1))
        years = np.array([year for year, _ in problem.periods])
        for item, year in ledger_of(spec, guide.lightpaths).of("site").bought:
            self._stops[years >= year, problem.topology.node_index[item.name]] = 0
        is_flexible = any(o.width > 1 for item in problem.commodities for o in item.options)
        self._reserve = RELIGHTING.first_reserve * is_flexible
        self._master = DatedMaster(self._context, self._lighting, self._stops, 1 - self._reserve)
        self._sizings = 0
        self._change = 0.0
        """Of the reserve, before the next plan."""
        self._best: Sized | None = None
        self.cost = math.inf
        """Of its cheapest plan."""

    def plans(self) -> Iterator[Design]:
        """Choose facilities, pack the lightpaths into them, and adjust the reserve."""
        if self._change:
            self._change_reserve()
        problem, best = self._context.problem, self._size()
        if not best:
            self._change = -self._reserve / 2
            return
        if not self._master.solve(
            FacilityChoice.exactly(best.counts), SIZING.root_rounds, math.inf
        ):
            return
        by_period = best.counts.reshape(len(problem.periods), -1)
        schedule = np.array(list(map(self._lighting.of_counts, by_period)))
        if not (itineraries := self._master.itineraries()):
            return
        for attempt in range(RELIGHTING.packings):
            stall_limit = RELIGHTING.stall_limit * 3**attempt
            placed, left_out = pack_dated(self._context, itineraries, schedule, stall_limit)
            log.info("a reserve of %.1f%% leaves %d lightpaths out", 100 * self._reserve, left_out)
            if placed:
                self.cost = min(self.cost, (design := self._design_of(placed)).cost or 0)
                yield design
            if not 0 < left_out <= RELIGHTING.share_left_out * len(itineraries):
                break
        if left_out or not attempt:
            self._change = RELIGHTING.reserve_step * (1 if left_out else -0.5)

    def _size(self) -> Sized | None:
        """Dive hastily for a first plan, then with care, and from then on make moves."""
        search, best = self._master.search, self._best
        self._sizings += 1
        if best and self._sizings > 2:
            self._best = search.improved(best, RELIGHTING.moves)
        elif found := search.dive(search.any_choice, is_hasty=self._sizings == 1):
            self._best = min(found, best or found, key=lambda each: each.cost)
        return self._best

    def _change_reserve(self) -> None:
        """State the LP again, and add to the best facilities what the new reserve needs."""
        columns, self._reserve = self._master.used_columns, max(self._reserve + self._change, 0)
        self._change = 0
        self._master = DatedMaster(self._context, self._lighting, self._stops, 1 - self._reserve)
        self._master.add_columns(columns)
        best, self._best = self._best, None
        if best and self._sizings > 1:
            search, every = self._master.search, np.arange(len(best.counts))
            self._best = search.dive(search.any_choice.at_least(every, best.counts))

    def _design_of(self, placed: list[Placement]) -> Design:
        spec, design = (
            self._context.problem.spec,
            to_design(self._context.problem, placed).unpacked(),
        )
        if not spec.grooming:
            return design
        lightpaths = list(map(without_limits, design.lightpaths))
        return costed_design(spec, design.name, lightpaths, services=self.guide.services)


def _traffic_of(spec: Spec, design: Design) -> Traffic:
    """Ask for each new lightpath of a groomed design again, on terms that suit its services."""
    demands = [
        Demand(path.source, path.target, 1, path.gbps, path.protection, year=path.year)
        for path in design.lightpaths
    ]
    latency, limits = list(_latencies(spec, design)), [math.inf] * len(demands)
    for service in design.services:
        own = (latency[place] for place in service.lightpaths)
        most = math.inf if service.max_latency_ms is None else service.max_latency_ms
        spare = (most - sum(own)) / len(service.lightpaths) - _SEARCH_TOLERANCE_MS
        for place in service.lightpaths:
            limits[place] = min(limits[place], latency[place] + spare)
            demands[place] = replace(
                demands[place],
                avoid=demands[place].avoid | service.avoid,
                max_latency_ms=limits[place] if limits[place] < math.inf else None,
            )
    installed = len(spec.installed)
    return Traffic(design.lightpaths[:installed], tuple(demands[installed:]))


def _latencies(spec: Spec, design: Design) -> Iterator[float]:
    """Yield that of each lightpath's longer chain."""
    for path in design.lightpaths:
        km = (sum(link.km for s in chain for link in spec.links_of(s)) for chain in path.chains)
        yield max(km) * MS_PER_KM
