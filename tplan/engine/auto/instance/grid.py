"""Describe the slots that each link has, less those that are occupied or installed.

Slots count from 0. A fixed grid has a slot for each wavelength, and channels of width 1. A set of
slots is an int with a bit for each; a negative one is an infinite set.
"""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.graph.topology import Topology
from tplan.model import Spec


class Grid:
    """The spectrum that new lightpaths may use, with channels of these widths."""

    def __init__(
        self, spec: Spec, topology: Topology, widths: Collection[int], may_grow: bool = False
    ) -> None:
        """If it `may_grow`, each band of a link counts apart, as it can be lit alone."""
        network, self._topology, self._widths = spec.network, topology, widths or [1]
        self.fibers = [link.pairs for link in topology.links]
        self.sizes = [link.wavelengths for link in topology.links]
        """The slots of each link: None if they have no end."""
        self._room: dict[int, Ints] = {}
        """For the links whose slots differ: how often each may be lit.

        Later slots have full room.
        """
        self._may_grow, self.bands = may_grow, [slice(0, None)]
        """The slots of each band, in the spec's order."""
        if network.spectrum and may_grow:
            ranges = map(network.spectrum.slots_of.__getitem__, network.spectrum.bands)
            self.bands = [slice(band.start, band.stop) for band in ranges]
        if network.spectrum:
            self.sizes = [network.spectrum.size for _ in topology.links]
            self._room = {
                index: np.array(network.room(link), dtype=np.int16)
                for index, link in enumerate(topology.links)
            }
        lit: defaultdict[int, list[int]] = defaultdict(list)
        for lightpath in spec.installed:
            for segment in lightpath.segments + lightpath.backup:
                slots = [slot for channel in network.slots_lit(segment) for slot in channel]
                for link in segment.links:
                    lit[topology.link_index[link]] += slots
        for index, slots in lit.items():
            top = self.sizes[index] or max(slots) + 1
            self._room[index] = self.room(index, top) - np.bincount(slots, minlength=top)
        self.installed = Counter({link: len(slots) for link, slots in lit.items()})
        """The slots that installed lightpaths take on each link."""

    def with_lighting(self, lighting: Ints) -> "Grid":
        """Return the grid once each band of each link is lit on so many more pairs."""
        other = copy.copy(self)
        for derived in ("usable", "link_capacity", "transit_capacity"):
            vars(other).pop(derived, None)
        other.fibers = (self.fibers + lighting.max(axis=0)).tolist()
        other._room = {link: room.astype(np.int32) for link, room in self._room.items()}
        for link, room in other._room.items():
            for band, more in zip(self.bands, lighting[:, link], strict=True):
                room[band] += more
        return other

    def with_links_of(self, others: Sequence[tuple["Grid", int]]) -> "Grid":
        """Return a grid for packing alone, with one more link like each of these."""
        other = copy.copy(self)
        other.fibers = self.fibers + [grid.fibers[link] for grid, link in others]
        other.sizes = self.sizes + [grid.sizes[link] for grid, link in others]
        rooms = (grid.room(link, grid.sizes[link] or 0) for grid, link in others)
        other._room = self._room | dict(enumerate(rooms, len(self.sizes)))
        return other

    def band_set(self, band: int) -> int:
        """Return the set of a band's slots."""
        slots = self.bands[band]
        return int((1 << slots.stop if slots.stop else 0) - (1 << slots.start))

    def room_at(self, link: int, slot: int) -> int:
        """Return how many more times a slot of this link may be lit."""
        room = self._room.get(link)
        return self.fibers[link] if room is None or slot >= len(room) else room.item(slot)

    def room(self, link: int, top: int) -> Ints:
        """Return `room_at` for every slot below `top`."""
        room = np.zeros(top, dtype=np.int32)
        room[: self.sizes[link]] = self.fibers[link]
        if (known := self._room.get(link)) is not None:
            room[: len(known)] = known[:top]
        return room

    def free_slots(self, link: int) -> float:
        """Count a link's slots over all its pairs, whatever channels they could hold."""
        if size := self.sizes[link]:
            return float(self.room(link, size).sum())
        return math.inf if self.fibers[link] else 0

    @cached_property
    def usable(self) -> list[int]:
        """The set of slots with room, for each link."""
        usable = [(1 << size) - 1 if size else -1 for size in self.sizes]
        usable = [slots if pairs else 0 for slots, pairs in zip(usable, self.fibers, strict=True)]
        for link, room in self._room.items():
            usable[link] &= ~set_of(np.flatnonzero(room <= 0).tolist())
        return usable

    @cached_property
    def link_capacity(self) -> Floats:
        """Band × link: the most slots that channels could fill, over all fibre pairs."""
        capacity = np.empty((len(self.bands), len(self.sizes)))
        for link, size in enumerate(self.sizes):
            if size:
                room = self.room(link, size)
                capacity[:, link] = [self._fillable(room[band]) for band in self.bands]
            else:
                capacity[:, link] = np.inf if self.fibers[link] else 0
        return capacity

    @cached_property
    def capacity_of_a_pair(self) -> Floats:
        """Band × link: the slots that lighting it on one more pair adds."""
        widths = [band.stop and band.stop - band.start for band in self.bands]
        return np.array([[width or size or np.inf for size in self.sizes] for width in widths])

    @cached_property
    def transit_capacity(self) -> Floats:
        """Band × node: the slots that can pass unregenerated, or inf if link rows imply it.

        Passing takes the same slot on two links. So of three fibres one is always left over, and a
        band that only one link has does not pass at all.
        """
        capacity = np.full((len(self.bands), len(self._topology.nodes)), np.inf)
        for band, node, rooms in self.rooms_at_nodes():
            free, own = rooms.sum(axis=0), rooms.sum(axis=1)
            passing = np.minimum(free // 2, free - rooms.max(axis=0)).sum()
            if passing < min(own.sum() / 2, own.sum() - own.max()):
                capacity[band, node] = passing
        return capacity

    def rooms_at_nodes(self) -> Iterator[tuple[int, int, Ints]]:
        """Yield each band, each node between links with limits, and their room by link and slot."""
        for node, exits in enumerate(self._topology.exits):
            sizes = [self.sizes[link] for _, link in exits]
            if len(exits) >= 2 and None not in sizes:
                rooms = np.array([self.room(link, max(filter(None, sizes))) for _, link in exits])
                yield from ((band, node, rooms[:, slots]) for band, slots in enumerate(self.bands))

    def _fillable(self, room: Ints) -> int:
        """Count the slots that channels can fill: not gaps that are too narrow, nor odd ends."""
        step, narrowest = math.gcd(*self._widths), min(self._widths)
        if narrowest == 1 or self._may_grow:  # A further pair could join the gaps.
            return int(room.sum())
        edges = np.flatnonzero(np.diff(room > 0, prepend=False, append=False))
        gaps = (
            room[start:stop] for start, stop in edges.reshape(-1, 2) if stop - start >= narrowest
        )
        # Each channel covers one slot in `step` of every residue, so the scarcest residue binds.
        return sum(
            step * min(int(gap[offset::step].sum()) for offset in range(step)) for gap in gaps
        )


def starts(free: int, width: int) -> int:
    """Return the set of slots at which `width` adjacent ones are free."""
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        free, covered = free & free >> step, covered + step
    return free


def set_of(slots: list[int]) -> int:
    """Turn a list of slots into a set of bits."""
    flags: Flags = np.zeros(max(slots, default=0) + 1, dtype=bool)
    flags[slots] = True
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def lowest_of(slots: int, most: int) -> list[int]:
    """List the lowest slots of a set, at most so many."""
    size = (slots.bit_length() + most) // 8 + 1
    octets = np.frombuffer(slots.to_bytes(size, "little", signed=True), np.uint8)
    return list(np.flatnonzero(np.unpackbits(octets, bitorder="little"))[:most].tolist())
