"""Give slots to the lightpaths of all periods at once, each within what is lit by its period.

Each earlier state of a link becomes a further link, which the lightpaths of that time cross too.
The ordinary ejection search then packs them. What it leaves out lights more, where it costs least.
"""

import copy
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.itinerary import Arc, Itinerary
from tplan.engine.auto.instance.lighting import Lighting
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.spectrum_use import Colours, Placement
from tplan.engine.auto.wavelengths.candidates import Candidates, find_candidates
from tplan.engine.auto.wavelengths.packing import SpectrumPacking

_Alternatives = list[tuple[Arc, ...]]
"""For each segment of one lightpath."""


def pack_dated(
    context: Context, itineraries: Sequence[Itinerary], schedule: Ints, stall_limit: int
) -> tuple[list[Placement] | None, int]:
    """Return a plan, if any, and how many lightpaths did not fit the lighting of each period."""
    problem, links = context.problem, len(context.problem.topology.links)
    assert problem.lighting
    itineraries = sorted(itineraries, key=lambda each: problem.period_of[each.commodity])
    stages = [context.with_lighting(lighting) for lighting in schedule]
    states = np.argwhere((schedule[:-1] != schedule[1:]).any(axis=1)).tolist()
    alternatives, segments = list[_Alternatives](), list[tuple[Arc, ...]]()
    for period, stage in enumerate(stages):
        own = [each for each in itineraries if problem.period_of[each.commodity] == period]
        candidates = find_candidates(stage, own)
        found = iter(candidates.of_segment)
        alternatives += [list(islice(found, len(each.arcs))) for each in own]
        copies = [(link, n) for n, (last, link) in enumerate(states, links) if last >= period]
        segments += _extended(candidates.of_segment, copies)
    grid = stages[-1].problem.grid.with_links_of([(stages[p].problem.grid, e) for p, e in states])
    expanded = copy.copy(context)
    expanded.problem = replace(stages[-1].problem, grid=grid)
    scarcity = np.pad(candidates.scarcity, [(0, 0), (0, len(states))])
    packing = SpectrumPacking(
        expanded, itineraries, [None] * len(segments), Candidates(segments, scarcity), aligned=True
    )
    packing.run(stall_limit)
    packed, failed = packing.placements()
    placed = [each._replace(itinerary=_within(each.itinerary, links)) for each in packed]
    spectrum = _DatedSpectrum(problem, problem.lighting, placed)
    alternatives_of = dict(zip(map(id, itineraries), alternatives, strict=True))
    for itinerary in failed:
        context.clock.check()
        if not (placement := spectrum.place(itinerary, alternatives_of[id(itinerary)])):
            return None, len(failed)
        placed.append(placement)
    return placed, len(failed)


def _extended(segments: _Alternatives, copies: Iterable[tuple[int, int]]) -> _Alternatives:
    """Let each route cross the copies of its links too."""
    copies_of: dict[int, list[int]] = {}
    for link, number in copies:
        copies_of.setdefault(link, []).append(number)

    @cache
    def extended(own: tuple[Arc, ...]) -> tuple[Arc, ...]:
        more = (tuple(n for link in arc.route for n in copies_of.get(link, ())) for arc in own)
        return tuple(arc._replace(route=arc.route + m) for arc, m in zip(own, more, strict=True))

    return list(map(extended, segments))


def _within(itinerary: Itinerary, links: int) -> Itinerary:
    def real(arc: Arc) -> Arc:
        return arc._replace(route=tuple(link for link in arc.route if link < links))

    return itinerary._replace(chains=tuple(tuple(map(real, chain)) for chain in itinerary.chains))


class _DatedSpectrum:
    """The slots in use in each period, on a network where more is lit as it is needed."""

    def __init__(self, problem: Problem, lighting: Lighting, placed: Iterable[Placement]) -> None:
        self._problem, self._lighting, grid = problem, lighting, problem.grid
        self._sizes = np.array(grid.sizes)
        rooms = np.array([grid.room(link, self._sizes.max()) for link in range(len(self._sizes))])
        self._excess: Ints = -np.tile(rooms, (len(problem.periods), 1, 1))
        """Period × link × slot: on how many more pairs it must be lit."""
        for itinerary, colours in placed:
            for arc, firsts in zip(itinerary.arcs, colours, strict=True):
                self._light(problem.period_of[itinerary.commodity], arc, firsts)

    def place(self, itinerary: Itinerary, alternatives: _Alternatives) -> Placement | None:
        """Put each segment where its first channel adds least to the present cost."""
        period, arcs, colours = self._problem.period_of[itinerary.commodity], [], []
        for own in alternatives:
            arc, firsts = min(own, key=lambda each: self._prices(period, each).min()), list[int]()
            for _ in range(arc.option.carriers):
                if math.isinf((prices := self._prices(period, arc)).min()):
                    return None
                firsts.append(int(prices.argmin()))
                self._light(period, arc, (firsts[-1],))
            arcs.append(arc)
            colours.append(tuple(firsts))
        chosen = iter(arcs)
        chains = tuple(tuple(islice(chosen, len(chain))) for chain in itinerary.chains)
        return Placement(Itinerary(itinerary.commodity, chains), tuple(colours))

    def _light(self, period: int, arc: Arc, firsts: Colours) -> None:
        for first in firsts:
            self._excess[period:, list(arc.route), first : first + arc.option.width] += 1

    def _prices(self, period: int, arc: Arc) -> Floats:
        """Return what one more channel would cost, by its first slot."""
        table, route, width = self._lighting, list(arc.route), arc.option.width
        excess, rentals = self._excess[period:, route], self._problem.rentals[period:]
        bands = self._problem.grid.bands
        lit = np.stack([excess[..., band].max(axis=2).clip(0) for band in bands], axis=1)
        taken = lit - table.spare[:, route]
        needs_a_pair = (taken >= taken.max(axis=1, keepdims=True).clip(0)) & (
            table.pair_facility[route] >= 0
        )
        next_price = rentals[:, table.band_facility[:, route]]
        next_price = next_price + needs_a_pair * rentals[:, None, table.pair_facility[route]]
        next_price = np.where(lit < table.most[:, route], next_price, np.inf)
        prices = np.full(excess.shape[2], np.inf)
        for number, band in enumerate(bands):
            if (own := excess[..., band]).shape[2] >= width:
                is_full = (
                    sliding_window_view(own, width, axis=2).max(axis=3) >= lit[:, number, :, None]
                )
                costs = np.where(is_full, next_price[:, number, :, None], 0).sum(axis=(0, 1))
                prices[band.start : band.start + len(costs)] = costs
        prices[max(self._sizes[route].min() - width + 1, 0) :] = np.inf
        return prices
