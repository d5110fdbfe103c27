"""Drive the ejection search: convert to and from its arrays, and keep its best state."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.instance.grid import Grid
from tplan.engine.auto.instance.itinerary import Arc, Itinerary
from tplan.engine.auto.instance.spectrum_use import Colours, Placement
from tplan.engine.auto.parameters import PACKING
from tplan.engine.auto.wavelengths import ejection
from tplan.engine.auto.wavelengths.candidates import Candidates
from tplan.engine.auto.wavelengths.ejection import BLOCKED, CLOSED, FREE, Choices, EjectionState

# Weights are whole numbers, in this many parts of one link.
_UNIT = 20
_STEPS_BETWEEN_CLOCK_CHECKS = 50_000_000


class SpectrumPacking:
    """A resumable ejection search, which remembers the state with the fewest segments waiting."""

    def __init__(
        self,
        context: Context,
        itineraries: Sequence[Itinerary],
        colours: Sequence[Colours | None],
        candidates: Candidates,
        aligned: bool = False,
    ) -> None:
        """Start from `colours`, which has valid slots or None for each arc of the itineraries.

        `aligned` channels begin at multiples of their width. That rules out some packings, but one
        then ejects fewer others and leaves no slivers, which pays where many links are nearly full.
        """
        self._clock, self._itineraries = context.clock, itineraries
        grid, arcs = context.problem.grid, [arc for each in itineraries for arc in each.arcs]
        self._arcs, self._choices = _choices(grid, candidates, aligned)
        self.top = _top(grid, arcs, colours)
        """Only the slots below this are used."""
        room = np.array([grid.room(link, self.top) for link in range(len(grid.sizes))])
        pairs = np.diff(self._choices.lane_firsts)
        lanes = np.concatenate([np.arange(count) for count in pairs])
        is_open = np.repeat(room, pairs, axis=0) > lanes[:, None]
        slots = [
            slot
            for arc, lit in zip(arcs, colours, strict=True)
            for slot in lit or (-1,) * arc.option.carriers
        ]
        self._state = EjectionState(
            candidate=self._choices.first_candidate.copy(),
            slot=_ints(slots),
            weight=_ints([max(1, _UNIT * len(arc.route)) for arc in arcs]),
            owner=_ints(np.where(is_open, FREE, CLOSED)),
            price=np.where(room > 0, 0, BLOCKED).astype(np.int32),
            waiting=np.zeros(len(arcs) + 1, dtype=np.int64),
            is_waiting=np.zeros(len(arcs), dtype=np.int64),
            random=np.array([1 + context.new_seed() % (2**31 - 2)], dtype=np.int64),
        )
        cells = np.diff(self._choices.link_firsts) + self._choices.width
        sharing = np.mean(self._choices.last_candidate - self._choices.first_candidate)
        self._steps_per_move = int(sharing * cells.mean() * (self.top + 10))
        self._search(0, 0, is_lit=False)
        self.min_waiting = int(self._state.waiting[0])
        self._best = self._state.candidate.copy(), self._state.slot.copy()

    @property
    def segments(self) -> int:
        return len(self._state.candidate)

    def carries(self, itineraries: Sequence[Itinerary]) -> bool:
        """Say whether it holds these itineraries, routes and order aside."""
        own, other = (
            map(Itinerary.without_routes, each) for each in (self._itineraries, itineraries)
        )
        return Counter(own) == Counter(other)

    def run(self, stall_limit: int) -> bool:
        """Search until all are placed, or `stall_limit` moves a segment bring no gain.

        Say which.
        """
        moves = left = stall_limit * (self.segments + PACKING.moves_of_a_small_network)
        at_once = max(1, _STEPS_BETWEEN_CLOCK_CHECKS // self._steps_per_move)
        while self.min_waiting and left > 0:
            self._clock.check()
            left -= self._search(min(left, at_once, 20 + moves - left), self.min_waiting - 1)
            if self._state.waiting[0] < self.min_waiting:
                self.min_waiting, left = int(self._state.waiting[0]), moves
                self._best = self._state.candidate.copy(), self._state.slot.copy()
        return not self.min_waiting

    def lower_to(self, top: int, stall_limit: int) -> bool:
        """Try to fit everything below slot `top`. If that fails, the best state stays as it was."""
        best, self.top = self._best, top
        self._search(0, 0)
        self.min_waiting = int(self._state.waiting[0])
        try:
            return self.run(stall_limit)
        finally:
            self._best = best if self.min_waiting else self._best

    def placements(self) -> tuple[list[Placement], list[Itinerary]]:
        """Return the lightpaths that have all their slots, and those that do not."""
        candidates, slots = (iter(part.tolist()) for part in self._best)
        placed, failed = [], []
        for itinerary in self._itineraries:
            chains = (islice(candidates, len(chain)) for chain in itinerary.chains)
            moved = itinerary._replace(
                chains=tuple(tuple(self._arcs[c] for c in chain) for chain in chains)
            )
            colours = tuple(tuple(islice(slots, arc.option.carriers)) for arc in moved.arcs)
            if min(map(min, colours)) >= 0:
                placed.append(Placement(moved, colours))
            else:
                failed.append(itinerary)
        return placed, failed

    def _search(self, moves: int, goal: int, is_lit: bool = True) -> int:
        search = ejection.search.sized(moves * self._steps_per_move + 20 * self.segments)
        noise = 1 + int(_UNIT * PACKING.noise)
        return search(self._choices, self._state, self.top, moves, noise, goal, is_lit)


def _choices(grid: Grid, candidates: Candidates, aligned: bool) -> tuple[list[Arc], Choices]:
    """List every candidate once, and build the arrays that index them."""
    arcs: list[Arc] = []
    first_of: dict[int, int] = {}
    for own in candidates.of_segment:
        if id(own) not in first_of:
            first_of[id(own)] = len(arcs)
            arcs += own
    firsts = _ints([first_of[id(own)] for own in candidates.of_segment])
    link_firsts, links = _firsts([len(a.route) for a in arcs]), [e for a in arcs for e in a.route]
    widths = _ints([arc.option.width for arc in arcs])
    link_prices = _UNIT * (PACKING.bias + PACKING.scarcity_bias * candidates.scarcity)
    bands = _ints([arc.band for arc in arcs])
    paid = link_prices[np.repeat(bands, np.diff(link_firsts)), links]
    edges = _ints([(band.start, band.stop or BLOCKED) for band in grid.bands])
    carriers = [own[0].option.carriers for own in candidates.of_segment]
    # A link needs no more lanes than there are channels that could cross it.
    shared = np.diff([*first_of.values(), len(arcs)])
    uses = np.repeat(np.bincount(firsts, carriers)[np.unique(firsts)], shared)
    users = np.bincount(links, np.repeat(uses, np.diff(link_firsts)), len(grid.fibers)).astype(int)
    return arcs, Choices(
        first_candidate=firsts,
        last_candidate=firsts + _ints([len(own) for own in candidates.of_segment]),
        link_firsts=link_firsts,
        links=_ints(links),
        width=widths,
        band_edges=edges[bands],
        stride=widths if aligned else np.ones_like(widths),
        bias=_ints(widths * np.add.reduceat(paid, link_firsts[:-1])),
        channel_firsts=_firsts(carriers),
        segment_of=_ints(np.repeat(np.arange(len(carriers)), carriers)),
        lane_firsts=_firsts(np.maximum(np.minimum(users, grid.fibers), 1).tolist()),
        growth=_ints(np.ceil(_UNIT * PACKING.growth * np.diff(link_firsts)[firsts])),
    )


def _top(grid: Grid, arcs: Sequence[Arc], colours: Sequence[Colours | None]) -> int:
    top = max(size or 0 for size in grid.sizes)
    if all(grid.sizes):
        return top
    # Links without a limit get room for every channel that could cross them.
    lit = max((max(slots) + 1 for slots in colours if slots), default=0)
    return max(top, lit) + sum(
        a.option.carriers for a, s in zip(arcs, colours, strict=True) if not s
    )


def _firsts(counts: Sequence[int]) -> Ints:
    return _ints(np.append(0, np.cumsum(counts)))


def _ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int64)
