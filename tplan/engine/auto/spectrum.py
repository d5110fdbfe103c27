"""Which wavelengths are lit on each link. Wavelengths count from 0 here."""

from collections import Counter
from typing import NamedTuple

from tplan.engine.auto.problem import Hop, Itinerary, Problem
from tplan.engine.auto.topology import Route

Colours = tuple[int, ...]
"""A segment's wavelengths, one for each channel."""


class Placement(NamedTuple):
    itinerary: Itinerary
    colours: tuple[Colours, ...]
    """In the order of `itinerary.hops`."""


class Spectrum:
    def __init__(self, problem: Problem) -> None:
        links = problem.topology.links
        self._fibers = [link.fibers for link in links]
        self._lit: Counter[tuple[int, int]] = Counter()
        self.free = [(1 << link.wavelengths) - 1 if link.wavelengths else -1 for link in links]
        """A bit for each free wavelength. A negative number has endlessly many bits set."""
        for (link, wavelength), channels in problem.lit.items():
            self.light((link,), (wavelength,) * channels)

    def light_lowest(self, hop: Hop) -> Colours | None:
        """Light the lowest wavelengths that are free along the whole route, if there are enough."""
        colours: Colours = ()
        for _ in range(hop.plane.channels):
            common = -1
            for link in hop.route:
                common &= self.free[link]
            if not common:
                self.darken(hop.route, colours)
                return None
            colours += ((common & -common).bit_length() - 1,)
            self.light(hop.route, colours[-1:])
        return colours

    def light(self, route: Route, colours: Colours) -> None:
        for wavelength in colours:
            others = ~(1 << wavelength)
            for link in route:
                if self._fibers[link] > 1:
                    self._lit[link, wavelength] += 1
                    if self._lit[link, wavelength] < self._fibers[link]:
                        continue
                self.free[link] &= others

    def darken(self, route: Route, colours: Colours) -> None:
        for wavelength in colours:
            for link in route:
                if self._fibers[link] > 1:
                    self._lit[link, wavelength] -= 1
                self.free[link] |= 1 << wavelength
