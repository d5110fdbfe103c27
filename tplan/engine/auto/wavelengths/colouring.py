"""Assign slots to itineraries: by first fit, and where that fails by ejection search.

The ejection search may also change a segment's route.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import cast

import numpy as np

from tplan.engine.auto.clock import OutOfTime
from tplan.engine.auto.context import Context
from tplan.engine.auto.instance.itinerary import Itinerary, runs_of
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.spectrum_use import Colours, Placement, SpectrumUse
from tplan.engine.auto.parameters import PACKING, SIZES
from tplan.engine.auto.wavelengths.candidates import Candidates, find_candidates
from tplan.engine.auto.wavelengths.first_fit import first_fit
from tplan.engine.auto.wavelengths.packing import SpectrumPacking


def colour(
    context: Context, itineraries: Sequence[Itinerary], stall_limit: int, any_will_do: bool = False
) -> tuple[list[Placement], list[Itinerary]]:
    """Return the lightpaths that got their slots, and those that did not.

    The ejection search gives up after `stall_limit` moves a segment without progress, and 0 skips
    it.
    """
    fitted = first_fit(context.problem, itineraries, any_will_do)
    if stall_limit and any(None in own for own in fitted):
        colours = [lit for own in fitted for lit in own]
        packing = SpectrumPacking(
            context, itineraries, colours, find_candidates(context, itineraries)
        )
        packing.run(stall_limit)
        return packing.placements()
    results = list(zip(itineraries, fitted, strict=True))
    placed = [
        Placement(path, cast(tuple[Colours], own)) for path, own in results if None not in own
    ]
    return placed, [path for path, own in results if None in own]


def packing_like(
    context: Context, itineraries: Sequence[Itinerary], earlier: Sequence[Placement], aligned: bool
) -> SpectrumPacking:
    """Start a packing from an earlier one, keeping the slots of the lightpaths that recur."""
    alike: defaultdict[Itinerary, list[Placement]] = defaultdict(list)
    for placement in earlier:
        alike[placement.itinerary.without_routes()].append(placement)
    started, colours = [], list[Colours | None]()
    for itinerary in itineraries:
        kept = found.pop() if (found := alike[itinerary.without_routes()]) else None
        started.append(kept.itinerary if kept else itinerary)
        colours += kept.colours if kept else [None] * len(itinerary.arcs)
    return SpectrumPacking(context, started, colours, find_candidates(context, started), aligned)


def packed_low(context: Context, placements: list[Placement]) -> list[Placement]:
    """Reassign slots on the same routes, so that the highest one is as low as can be found."""
    problem, itineraries = context.problem, [placement.itinerary for placement in placements]
    top, floor = highest_slot(placements) + 1, _least_top(problem, itineraries)
    if top > floor and top * sum(problem.grid.fibers) <= SIZES.max_packing_cells:
        colours = [lit for placement in placements for lit in placement.colours]
        packing = SpectrumPacking(
            context, itineraries, colours, Candidates.none(problem, itineraries)
        )
        with suppress(OutOfTime):
            while top > floor and packing.lower_to(
                top := top - 1 - (top - floor) // 4, PACKING.stall_limit_packing_low
            ):
                pass
        placements = _slid_down(problem, packing.placements()[0])
    return placements


def highest_slot(placements: Sequence[Placement]) -> int:
    """Return the highest slot in use, or -1."""
    return max(
        (
            max(colours) + arc.option.width - 1
            for itinerary, lit in placements
            for arc, colours in zip(itinerary.arcs, lit, strict=True)
        ),
        default=-1,
    )


def _least_top(problem: Problem, itineraries: Sequence[Itinerary]) -> int:
    """Return a lower bound on the slots that these routes need, from the fullest link."""
    load: defaultdict[int, int] = defaultdict(int)
    for itinerary, count in runs_of(itineraries):
        for arc in itinerary.arcs:
            for link in arc.route:
                load[link] += count * arc.option.spectrum_use
    grid, tops = problem.grid, [0]
    for link, slots in load.items():
        room = grid.room(link, grid.sizes[link] or slots + grid.installed[link])
        tops.append(int(np.searchsorted(np.cumsum(room), slots)) + 1)
    return max(tops)


def _slid_down(problem: Problem, placements: Sequence[Placement]) -> list[Placement]:
    """Move each channel, lowest first, to the lowest slots that are free. None moves up."""
    channels = sorted(
        (slot, number, index)
        for number, placement in enumerate(placements)
        for index, colours in enumerate(placement.colours)
        for slot in colours
    )
    spectrum = SpectrumUse(problem.grid)
    colours: list[list[Colours]] = [[() for _ in placement.colours] for placement in placements]
    for _, number, index in channels:
        arc = placements[number].itinerary.arcs[index]
        one_channel = arc._replace(option=arc.option._replace(carriers=1))
        colours[number][index] += spectrum.light_lowest(one_channel) or ()
    return [Placement(p.itinerary, tuple(lit)) for p, lit in zip(placements, colours, strict=True)]
