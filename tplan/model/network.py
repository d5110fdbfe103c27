"""The nodes, and the links between them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

from tplan.model.grooming import HubRules
from tplan.model.lightpath import Segment
from tplan.model.line import FIXED_GRID, Lit
from tplan.model.noise import LinkNoise
from tplan.model.spectrum import FrequencyRange, Spectrum


@dataclass(frozen=True, slots=True)
class SiteRules:
    cost: float
    max_transponders: int | None = None
    allowed: bool = True
    rent: float = 0


@dataclass(frozen=True, slots=True)
class Node:
    id: str
    site: SiteRules
    lat: float | None = None
    lon: float | None = None
    hub: HubRules | None = None
    """None where no service may change lightpath."""


@dataclass(frozen=True, slots=True)
class Link:
    id: str
    source: str
    target: str
    km: float
    fibers: int = 1
    """The pairs that the spec gives as lit, in `bands`. See also `pairs`."""
    wavelengths: int | None = None
    """Channels on one fibre pair: the link's own, else the network's, else None for no limit."""
    srlg: tuple[str, ...] = ()
    estimated: bool = False
    """The length is a guess, not a survey."""
    bands: tuple[str, ...] | None = None
    """The bands that its amplifiers pass, or None for all."""
    occupied: tuple[FrequencyRange, ...] = ()
    noise: LinkNoise | None = None
    """Every link has it, or none."""
    dark_fibers: int = 0
    """The further pairs that may still be taken."""
    dark_bands: tuple[str, ...] = ()
    """The bands that may be lit: none without a line system."""
    fiber_cost: float = 0
    amplifiers: int = 0
    """For one band on one pair."""
    taken: int = 0
    """With `added`, what plans have lit since: the pairs, and each band's number of pairs."""
    added: tuple[tuple[str, int], ...] = ()
    fiber_rent: float = 0

    @property
    def pairs(self) -> int:
        """All the pairs in use."""
        return self.fibers + self.taken

    def pairs_lit(self, band: str) -> int:
        """Return the number of pairs on which this band is lit."""
        own = self.fibers if self.bands is None or band in self.bands else 0
        return own + dict(self.added).get(band, 0)

    def lightable(self, band: str) -> int:
        """Return the number of further pairs on which this band may be lit."""
        return (self.pairs + self.dark_fibers - self.pairs_lit(band)) * (band in self.dark_bands)

    @property
    def may_grow(self) -> bool:
        return any(map(self.lightable, self.dark_bands))

    def lighting(self, bands: Mapping[str, int]) -> Lit:
        """Light each band on so many more pairs, and take the fewest dark pairs that allow it."""
        needed = max(self.pairs_lit(band) + count for band, count in bands.items())
        return Lit(self.id, max(needed - self.pairs, 0), tuple(bands.items()))

    def with_lit(self, lit: Lit) -> "Link":
        return replace(
            self,
            dark_fibers=max(self.dark_fibers - lit.pairs, 0),
            taken=self.taken + lit.pairs,
            added=tuple((Counter(dict(self.added)) + Counter(dict(lit.bands))).items()),
        )


@dataclass(frozen=True)
class Network:
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    spectrum: Spectrum | None = None
    """None for a fixed grid of numbered wavelengths."""

    @cached_property
    def node_by_id(self) -> Mapping[str, Node]:
        return {node.id: node for node in self.nodes}

    @cached_property
    def link_by_id(self) -> Mapping[str, Link]:
        return {link.id: link for link in self.links}

    @cached_property
    def cost_factors(self) -> Mapping[str, float]:
        """By the name of each band, in the spec's order."""
        bands = self.spectrum.bands if self.spectrum else ()
        return {band.name: band.cost_factor for band in bands} or {FIXED_GRID: 1}

    def with_lit(self, lit: Iterable[Lit]) -> "Network":
        """Return the network as it is once this is lit."""
        links = dict(self.link_by_id)
        for each in lit:
            links[each.link] = links[each.link].with_lit(each)
        return replace(self, links=tuple(links.values()))

    def room(self, link: Link) -> list[int]:
        """For each slot of the spectrum, the link's fibre pairs on which it is ours to use."""
        assert self.spectrum
        # A difference array, so that a wide range takes no longer than a narrow one.
        changes = [0] * (self.spectrum.size + 1)
        for band, slots in self.spectrum.slots_of.items():
            if link.bands is None or band.name in link.bands:
                changes[slots.start] += link.fibers
                changes[slots.stop] -= link.fibers
        for occupied in link.occupied:
            for slots in filter(None, self.spectrum.overlapped_by(occupied)):
                changes[slots.start] -= 1
                changes[slots.stop] += 1
        room, added = [max(pairs, 0) for pairs in accumulate(changes[:-1])], dict(link.added)
        # What is occupied takes nothing from the bands that plans have lit.
        for band, slots in self.spectrum.slots_of.items():
            if more := added.get(band.name):
                room[slots.start : slots.stop] = [room[slot] + more for slot in slots]
        return room

    def width(self, ghz: float | None) -> int:
        """Return the slots that one channel takes. On a fixed grid a wavelength is one slot."""
        return self.spectrum.width(ghz) if self.spectrum and ghz else 1

    def slots_lit(self, segment: Segment) -> list[range]:
        """The slots of each channel. On a fixed grid, wavelength w is slot w - 1."""
        if self.spectrum and segment.ghz:
            return [self.spectrum.channel(thz, segment.ghz) for thz in segment.thz]
        return [range(number - 1, number) for number in segment.wavelengths]
