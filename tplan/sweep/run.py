"""Runs a sweep: plans the points that are not saved or not proven, then shares the plans."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from dataclasses import replace
from typing import Any, Literal, Protocol

from tplan.engine import check_settings
from tplan.errors import InputError
from tplan.formats.spec.convert import to_spec
from tplan.model import (
    Design,
    Plan,
    PointDesign,
    Skipped,
    SolverSettings,
    Spec,
    SweepPoint,
    SweepResult,
    without_skipped,
)
from tplan.sweep.attempts import best_of, can_improve
from tplan.sweep.grid import Grid, Point
from tplan.sweep.seeding import seed_sources
from tplan.sweep.sharing import Offer, offers_of, take_cheapest
from tplan.sweep.store import PointStore, point_key
from tplan.sweep.task import Answer, Failure, PointTask, failure_from, pack, skipped_in, unpack
from tplan.util.text import counted, quoted_list

Origin = Literal["saved", "unproven", "planned", "continued", "failed"]
"""An `unproven` point is saved but not finished: it comes again as `continued` or `failed`."""
OnPoint = Callable[[Point, Origin, str | None], None]
"""Told of each point, with the cause if it failed, or with what it skips."""
_Offers = defaultdict[Hashable, list[Offer]]

# The engine counts seeds up from the one it is given, so attempts start far apart.
_SEED_SPACING = 1_000
_SEED_RANGE = 2**30


class Runner(Protocol):
    def submit(self, task: PointTask) -> Future[Answer]: ...


def check_method(grid: Grid, settings: SolverSettings) -> None:
    """Raise InputError if the engine would refuse any point."""
    for point in grid.points:
        try:
            check_settings(to_spec(point.document), point.settings(settings))
        except InputError as error:
            raise InputError(f"with {point.label}: {error}") from error


def run_sweep(
    grid: Grid,
    settings: SolverSettings,
    runner: Runner,
    store: PointStore,
    *,
    repeatable: bool = False,
    built: Plan | None = None,
    on_point: OnPoint = lambda point, origin, message: None,
) -> SweepResult:
    """Plan every point of the grid.

    Seeds can decide between plans of equal cost, so a `repeatable` sweep takes a saved point only
    if it had the same seeds. The designs of `built` are offered to every point at the end.
    """
    planning = _Planning(grid, settings, runner, store, repeatable, on_point)
    answers = planning.finish()

    offers: _Offers = defaultdict(list)
    if built:
        spec, circle = _circle(built.spec.document, settings, built.skipped)
        offers[circle] += offers_of(spec, pack(built.designs))
    for position, point in enumerate(grid.points):
        # A plan that its own point has bettered may still be the cheapest at another.
        for packed in planning.attempts[position]:
            spec, circle = _circle(point.document, point.settings(settings), skipped_in(packed))
            offers[circle] += offers_of(spec, packed)
    points = (
        _conclude(point, answer, settings, offers)
        for point, answer in zip(grid.points, answers, strict=True)
    )
    return SweepResult(grid.name, grid.keys, tuple(points))


class _Planning:
    """Hands each point to the runner as soon as the points that seed it have an answer.

    Saved points that are unproven go last, so that a resumed sweep first fills its gaps.
    """

    def __init__(
        self,
        grid: Grid,
        settings: SolverSettings,
        runner: Runner,
        store: PointStore,
        repeatable: bool,
        on_point: OnPoint,
    ) -> None:
        self.points, self.settings = grid.points, settings
        self.runner, self.store = runner, store
        self.repeatable, self.on_point = repeatable, on_point
        self.sources = seed_sources(grid)
        self.keys: dict[int, str] = {}
        self.attempts: dict[int, list[bytes]] = {}
        self.answers: dict[int, Answer] = {}
        self.unproven: list[int] = []
        self.running: dict[Future[Answer], int] = {}

    def finish(self) -> list[Answer]:
        while len(self.answers) < len(self.points) or self.unproven or self.running:
            for position, sources in enumerate(self.sources):
                if position not in self.keys and all(each in self.answers for each in sources):
                    self._start(position)
            while self.unproven and len(self.keys) == len(self.points):
                self._submit(self.unproven.pop(0))
            if self.running:
                # The timeout lets Ctrl-C through on Windows.
                self._collect(timeout_s=0.5)
        return [self.answers[position] for position in range(len(self.points))]

    def _seeds(self, position: int) -> dict[str, bytes]:
        return {
            self.keys[source]: packed
            for source in self.sources[position]
            if isinstance(packed := self.answers[source], bytes)
        }

    def _start(self, position: int) -> None:
        point = self.points[position]
        settings = point.settings(self.settings)
        seed_keys = list(self._seeds(position)) if self.repeatable else None
        key = self.keys[position] = point_key(point.document, settings, seed_keys)
        saved = self.attempts[position] = self.store.load(key, point.document)
        if not saved:
            self._submit(position)
        elif can_improve(best := best_of(saved), settings.method):
            self.unproven.append(position)
            self._record(position, best, "unproven")
        else:
            self._record(position, best, "saved")

    def _submit(self, position: int) -> None:
        point, earlier = self.points[position], self.attempts[position]
        settings, seeds = point.settings(self.settings), tuple(self._seeds(position).values())
        # A study of solver settings must show what each achieves by itself, so it starts afresh.
        if earlier and not point.swept_settings:
            seeds = (best_of(earlier), *seeds)
            seed = (settings.seed + _SEED_SPACING * len(earlier)) % _SEED_RANGE
            settings = replace(settings, seed=seed)
        try:
            self.running[self.runner.submit(PointTask(point.document, settings, seeds))] = position
        except Exception as error:
            self._fail(position, failure_from(error))

    def _collect(self, timeout_s: float) -> None:
        for future in wait(self.running, timeout_s, FIRST_COMPLETED).done:
            position = self.running.pop(future)
            try:
                answer = future.result()
            except CancelledError:
                answer = Failure("the cluster dropped the point. Is its scheduler still running?")
            except Exception as error:
                answer = failure_from(error)
            if isinstance(answer, Failure):
                self._fail(position, answer)
                continue
            attempts = self.attempts[position]
            self.store.save(self.keys[position], len(attempts), answer)
            attempts.append(answer)
            self._record(position, best_of(attempts), "continued" if attempts[1:] else "planned")

    def _record(self, position: int, packed: bytes, origin: Origin) -> None:
        self.answers[position] = packed
        self.on_point(self.points[position], origin, _notice(skipped_in(packed)))

    def _fail(self, position: int, failure: Failure) -> None:
        kept = " (its saved result is kept)" if position in self.answers else ""
        self.answers.setdefault(position, failure)
        self.on_point(self.points[position], "failed", failure.message + kept)


def _circle(
    document: Mapping[str, Any], settings: SolverSettings, skipped: Sequence[Skipped]
) -> tuple[Spec, Hashable]:
    """The spec that a point's designs answer, and what the points that share with it have alike.

    Skipped demands go by their places, since a sweep may change their numbers.
    """
    spec, left_out = to_spec(document), {each.demand for each in skipped}
    places = tuple(place for place, demand in enumerate(spec.demands) if demand in left_out)
    return without_skipped(spec, skipped), (settings, places)


def _notice(skipped: Sequence[Skipped]) -> str | None:
    names = [s.demand.id or f"{s.demand.source}--{s.demand.target}" for s in skipped]
    return f"Skips {counted(len(names), 'demand')}: {quoted_list(names, 5)}." if names else None


def _conclude(
    point: Point, answer: Answer, settings: SolverSettings, offers: _Offers
) -> SweepPoint:
    if isinstance(answer, Failure):
        return SweepPoint(point.values, error=answer.message)
    skipped = skipped_in(answer)
    spec, circle = _circle(point.document, point.settings(settings), skipped)
    designs = (take_cheapest(spec, design, offers[circle]) for design in unpack(answer))
    return SweepPoint(point.values, tuple(_summary(each, _notice(skipped)) for each in designs))


def _summary(design: Design, notice: str | None) -> PointDesign:
    return PointDesign(
        name=design.name,
        status=design.status,
        cost=design.cost,
        lower_bound=design.lower_bound,
        site_count=len(design.sites) if design.has_plan else None,
        reason=" ".join(filter(None, (design.reason, notice))) or None,
        scope=design.scope,
    )
