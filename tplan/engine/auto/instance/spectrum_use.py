"""Track the slots that new lightpaths have lit, and assign more by first fit."""

from collections import Counter
from itertools import chain, islice, repeat
from typing import NamedTuple

from tplan.engine.auto.instance.grid import Grid, lowest_of, set_of, starts
from tplan.engine.auto.instance.itinerary import Arc, Itinerary

Colours = tuple[int, ...]
"""The slots assigned to a segment: the first slot of each channel."""


class Placement(NamedTuple):
    """A lightpath with its spectrum."""

    itinerary: Itinerary
    colours: tuple[Colours, ...]
    """In the order of `itinerary.arcs`."""


class SpectrumUse:
    """The free slots of every link. It starts with only the installed lightpaths lit."""

    def __init__(self, grid: Grid, keep_bands: bool = False) -> None:
        """With `keep_bands`, an arc gets slots only in its own band."""
        self._allowed = [grid.band_set(b) if keep_bands else -1 for b in range(len(grid.bands))]
        self._grid, self._fibers = grid, grid.fibers
        self._lit: Counter[tuple[int, int]] = Counter()
        """Only for links with several fibre pairs."""
        self.free = list(grid.usable)
        """The set of slots with room, for each link."""

    def light_lowest(self, arc: Arc) -> Colours | None:
        """Light the lowest channels that are free along the whole route, if there are enough."""
        colours: Colours = ()
        width = arc.option.width
        for _ in range(arc.option.carriers):
            if not (first := starts(self._free_along(arc), width)):
                self.darken(arc, colours)
                return None
            colours += ((first & -first).bit_length() - 1,)
            self.light(arc, colours[-1:])
        return colours

    def light_many(self, arc: Arc, count: int) -> list[Colours | None]:
        """Call `light_lowest` so many times, in one sweep if channels are one slot wide."""
        if count == 1 or arc.option.width > 1:
            return [self.light_lowest(arc) for _ in range(count)]
        carriers = arc.option.carriers
        free = lowest_of(self._free_along(arc), count * carriers)
        shared = [link for link in arc.route if self._fibers[link] > 1]
        if len(shared) == len(arc.route):
            room = (min(self._room(link, slot) for link in shared) for slot in free)
            free = list(islice(chain.from_iterable(map(repeat, free, room)), count * carriers))
        del free[len(free) - len(free) % carriers :]
        for link in arc.route:
            full = free
            if link in shared:
                self._lit.update((link, slot) for slot in free)
                full = [slot for slot in free if not self._room(link, slot)]
            self.free[link] &= ~set_of(full)
        lit: list[Colours | None] = list(zip(*[iter(free)] * carriers, strict=True))
        return lit + [None] * (count - len(lit))

    def light(self, arc: Arc, colours: Colours) -> None:
        """Take these slots, which must be free, on every link of the arc."""
        width = arc.option.width
        for first in colours:
            others = ~(((1 << width) - 1) << first)
            for link in arc.route:
                if self._fibers[link] == 1:
                    self.free[link] &= others
                    continue
                for slot in range(first, first + width):
                    self._lit[link, slot] += 1
                    if not self._room(link, slot):
                        self.free[link] &= ~(1 << slot)

    def darken(self, arc: Arc, colours: Colours) -> None:
        """Give these slots back."""
        width = arc.option.width
        for first in colours:
            for link in arc.route:
                if self._fibers[link] > 1:
                    self._lit.subtract((link, slot) for slot in range(first, first + width))
                self.free[link] |= ((1 << width) - 1) << first

    def _free_along(self, arc: Arc) -> int:
        common = self._allowed[arc.band]
        for link in arc.route:
            common &= self.free[link]
        return common

    def _room(self, link: int, slot: int) -> int:
        return self._grid.room_at(link, slot) - self._lit[link, slot]
