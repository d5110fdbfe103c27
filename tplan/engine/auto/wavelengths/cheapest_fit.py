"""Give slots to the lightpaths that found none, by lighting what costs least for each channel."""

import math
from collections.abc import Sequence

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.instance.grid import Grid, starts
from tplan.engine.auto.instance.itinerary import Arc, Itinerary
from tplan.engine.auto.instance.lighting import Lighting
from tplan.engine.auto.instance.spectrum_use import Colours, Placement, SpectrumUse


def cheapest_fit(
    context: Context, placed: Sequence[Placement], failed: Sequence[Itinerary]
) -> tuple[list[Placement], list[Itinerary]]:
    """Return the lightpaths that now have slots, and those for which too little may be lit."""
    problem, placed, still_failed = context.problem, list(placed), []
    if not (problem.lighting and failed):
        return placed, list(failed)
    spectrum = _GrowingSpectrum(problem.grid, problem.lighting, problem.lighting.needed_by(placed))
    for itinerary, colours in placed:
        for arc, own in zip(itinerary.arcs, colours, strict=True):
            spectrum.light(arc, own)
    for itinerary in sorted(failed, key=problem.spectrum_km, reverse=True):
        context.clock.check()
        colours = tuple(map(spectrum.light_cheapest, itinerary.arcs))
        if all(len(own) == arc.option.carriers for arc, own in zip(itinerary.arcs, colours)):  # noqa: B905
            placed.append(Placement(itinerary, colours))
        else:
            still_failed.append(itinerary)
            for arc, own in zip(itinerary.arcs, colours, strict=True):
                spectrum.darken(arc, own)
    return placed, still_failed


class _GrowingSpectrum(SpectrumUse):
    """The free slots of a network on which more is lit as it is needed."""

    def __init__(self, grid: Grid, table: Lighting, lighting: Ints) -> None:
        super().__init__(grid.with_lighting(lighting))
        self._table, self._lighting = table, lighting
        self._fibers = [2] * len(grid.fibers)  # Any link may get a second pair, so count on all.
        self._grown = [[0] * len(grid.bands) for _ in grid.fibers]
        self._band_of = {
            slot: number
            for number, band in enumerate(grid.bands)
            for slot in range(band.start, band.stop or 0)
        }

    def light_cheapest(self, arc: Arc) -> Colours:
        """Light as many of the arc's channels as can be."""
        colours: Colours = ()
        for _ in range(arc.option.carriers):
            offers = (self._offer(arc, band) for band in range(len(self._grid.bands)))
            price, _, first, band, links = min(offers)
            if math.isinf(price):
                break
            for link in links:
                self._lighting[band, link] += 1
                self._grown[link][band] += 1
                self.free[link] |= self._slots_of(band, link)
            self.light(arc, (first,))
            colours += (first,)
        return colours

    def _offer(self, arc: Arc, band: int) -> tuple[float, int, int, int, list[int]]:
        """Find a place for one channel, sparing the dearest links first.

        Return its price, the number of links to light, its first slot, the band and those links.
        """
        width, common, lit, total = arc.option.width, -1, list[int](), 0.0
        free = self._free_along(arc) & self._grid.band_set(band)
        for link in arc.route:
            common &= self._slots_of(band, link)
        prices = [] if starts(free, width) else arc.route
        ranked = sorted((self._table.next_price(self._lighting, band, e), e) for e in prices)
        for price, link in reversed(ranked):
            if starts(common & self.free[link], width):
                common &= self.free[link]
            else:
                total, lit = total + price, [*lit, link]
        firsts = starts(common if ranked else free, width)
        return (
            total if firsts else math.inf,
            len(lit),
            (firsts & -firsts).bit_length() - 1,
            band,
            lit,
        )

    def _slots_of(self, band: int, link: int) -> int:
        size = self._grid.sizes[link]
        return self._grid.band_set(band) & ((1 << size) - 1 if size else -1)

    def _room(self, link: int, slot: int) -> int:
        return super()._room(link, slot) + self._grown[link][self._band_of.get(slot, 0)]
