"""The nodes, and the links between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from tplan.model.grooming import HubRules
from tplan.model.lightpath import Segment
from tplan.model.noise import LinkNoise
from tplan.model.spectrum import FrequencyRange, Spectrum


@dataclass(frozen=True, slots=True)
class SiteRules:
    cost: float
    max_transponders: int | None = None
    allowed: bool = True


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
        return [max(pairs, 0) for pairs in accumulate(changes[:-1])]

    def width(self, ghz: float | None) -> int:
        """Return the slots that one channel takes. On a fixed grid a wavelength is one slot."""
        return self.spectrum.width(ghz) if self.spectrum and ghz else 1

    def slots_lit(self, segment: Segment) -> list[range]:
        """The slots of each channel. On a fixed grid, wavelength w is slot w - 1."""
        if self.spectrum and segment.ghz:
            return [self.spectrum.channel(thz, segment.ghz) for thz in segment.thz]
        return [range(number - 1, number) for number in segment.wavelengths]
