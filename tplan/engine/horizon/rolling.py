"""Plan period after period, each with all that the earlier ones built installed."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from tplan.engine.auto.clock import Clock
from tplan.engine.costing import fully_lit
from tplan.engine.horizon.periods import Periods
from tplan.engine.horizon.year_run import YearRun
from tplan.engine.task import DesignTask
from tplan.model import Chain, Design, Lightpath, Segment, Spec
from tplan.model.costs import Item

log = logging.getLogger(__name__)


class Rolling:
    """Each pass is a rolling-horizon heuristic."""

    def __init__(self, periods: Periods, task: DesignTask, clock: Clock) -> None:
        self._periods, self._task, self._clock = periods, task, clock
        self._passes = 0
        self.reached = 0
        """The latest period for which some pass found a plan."""

    def plan(
        self, needed_in: Mapping[Item, int], rounds: int | None, line_is_free: bool = False
    ) -> Design | None:
        """Return the last period's plan, which lists all that was built, the earliest first.

        A site or hub that is `needed_in` some year anyway costs only its rental until then.
        """
        periods, network, design = self._periods, self._periods.spec.network, None
        settings = replace(self._task.settings, seed=self._task.settings.seed + self._passes)
        task = replace(self._task, stage="heuristics only", settings=settings)
        self._passes += 1
        if line_is_free:
            links = tuple(replace(link, dark_bands=()) for link in fully_lit(network).links)
            network = replace(network, links=links)

        def until(following: int | None, item: Item) -> int | None:
            return max(needed_in[item], following) if following and item in needed_in else None

        for year in periods.years:
            spec = replace(periods.traffic_of(year), network=network)
            if design:
                built = tuple(_as_installed(spec, path) for path in design.lightpaths)
                spec = replace(spec, installed=built, installed_services=design.services)
            spec = periods.priced(spec, year, partial(until, periods.following[year]))
            (run := YearRun(replace(task, spec=spec))).advance(self._clock.deadline, rounds)
            if not run.plan:
                return None
            design, self.reached = run.plan.unpacked(), max(self.reached, year)
            network = network.with_lit(design.lit)
            log.info("%d is planned", year)
        return design


def _as_installed(spec: Spec, path: Lightpath) -> Lightpath:
    """With grooming, also run it as fast as its transponders and slots allow, to leave room."""

    def fastest(segment: Segment) -> Segment:
        links, width = spec.links_of(segment), spec.network.width
        modes = (
            mode
            for mode in spec.transponder_by_name[segment.transponder].modes
            if width(mode.ghz) == width(segment.ghz) and spec.reach.fits(mode, links)
        )
        best = max([spec.mode_of(segment), *modes], key=lambda mode: mode.gbps or 0)
        return replace(segment, mode=best.name)

    def chain(segments: Chain) -> Chain:
        return tuple(map(fastest, segments)) if spec.grooming and not path.installed else segments

    return replace(path, installed=True, segments=chain(path.segments), backup=chain(path.backup))
