"""Assign slots by first fit on fixed routes, busiest routes first, in a few passes."""

from collections.abc import Sequence
from itertools import islice

from tplan.engine.auto.instance.itinerary import Arc, Itinerary, runs_of
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.spectrum_use import Colours, SpectrumUse
from tplan.engine.auto.parameters import PACKING


def first_fit(
    problem: Problem, itineraries: Sequence[Itinerary], any_will_do: bool = False
) -> list[tuple[Colours | None, ...]]:
    """Return for each itinerary the colours of each arc, or None where there is no room.

    With `any_will_do`, the first complete assignment is returned, however high it reaches.
    """
    runs = list(runs_of(itineraries))
    arcs = [(arc, count) for path, count in runs for arc in path.arcs]
    by_arc = iter(_passes(problem, arcs, any_will_do))
    return [own for path, _ in runs for own in zip(*islice(by_arc, len(path.arcs)), strict=True)]


def _passes(
    problem: Problem, arcs: Sequence[tuple[Arc, int]], any_will_do: bool
) -> list[list[Colours | None]]:
    """Keep the best of several passes. Each moves up the segments that fared worst in the last."""
    fibers = problem.grid.fibers
    load = [0.0] * len(fibers)
    for arc, count in arcs:
        for link in arc.route:
            load[link] += count * arc.option.spectrum_use / (fibers[link] or 1)
    urgency = [sum(load[link] ** 2 for link in arc.route) for arc, _ in arcs]
    best: tuple[tuple[int, int], list[list[Colours | None]]] | None = None
    for _ in range(PACKING.first_fit_passes):
        spectrum = SpectrumUse(problem.grid, keep_bands=any(arc.band for arc, _ in arcs))
        colours: list[list[Colours | None]] = [[] for _ in arcs]
        for index in sorted(range(len(arcs)), key=urgency.__getitem__, reverse=True):
            colours[index] = spectrum.light_many(*arcs[index])
        tops = [
            max(map(max, filter(None, run)), default=-1) + arc.option.width - 1
            for (arc, _), run in zip(arcs, colours, strict=True)
        ]
        score = sum(run.count(None) for run in colours), max(tops, default=-1) + 1
        if best is None or score < best[0]:
            best = score, colours
        least = max(load, default=0)
        if not score[0] and (any_will_do or score[1] < least + 1):
            break
        for index, run in enumerate(colours):
            if run[-1] is None or tops[index] >= least:
                urgency[index] *= 2
    assert best is not None
    return best[1]
