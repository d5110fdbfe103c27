"""Describe the slots that each link has, less those that are occupied or installed.

Slots count from 0. A fixed grid has a slot for each wavelength, and channels of width 1. A set of
slots is an int with a bit for each; a negative one is an infinite set.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cached_property

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.graph.topology import Topology
from tplan.model import Spec


class Grid:
    """The spectrum that new lightpaths may use, with channels of these widths."""

    def __init__(self, spec: Spec, topology: Topology, widths: Collection[int]) -> None:
        network, self._topology, self._widths = spec.network, topology, widths or [1]
        self.fibers = [link.fibers for link in topology.links]
        self.sizes = [link.wavelengths for link in topology.links]
        """The slots of each link: None if they have no end."""
        self._room: dict[int, Ints] = {}
        """For the links whose slots differ: how often each may be lit.

        Later slots have full room.
        """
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

    @cached_property
    def usable(self) -> list[int]:
        """The set of slots with room, for each link."""
        usable = [(1 << size) - 1 if size else -1 for size in self.sizes]
        for link, room in self._room.items():
            usable[link] &= ~set_of(np.flatnonzero(room <= 0).tolist())
        return usable

    @cached_property
    def link_capacity(self) -> Floats:
        """The most slots that channels could fill on each link, over all its fibre pairs."""
        return np.array(
            [
                self._fillable(self.room(link, size)) if size else np.inf
                for link, size in enumerate(self.sizes)
            ],
            dtype=float,
        )

    @cached_property
    def transit_capacity(self) -> Floats:
        """The slots that can pass through each node unregenerated, or inf if link rows imply it.

        Passing takes the same slot on two links. So of three fibres one is always left over, and a
        band that only one link has does not pass at all.
        """
        capacity = np.full(len(self._topology.nodes), np.inf)
        for node, exits in enumerate(self._topology.exits):
            sizes = [self.sizes[link] for _, link in exits]
            if len(exits) >= 2 and None not in sizes:
                rooms = np.array([self.room(link, max(filter(None, sizes))) for _, link in exits])
                free, own = rooms.sum(axis=0), rooms.sum(axis=1)
                passing = np.minimum(free // 2, free - rooms.max(axis=0)).sum()
                if passing < min(own.sum() / 2, own.sum() - own.max()):
                    capacity[node] = passing
        return capacity

    def _fillable(self, room: Ints) -> int:
        """Count the slots that channels can fill: not gaps that are too narrow, nor odd ends."""
        step, narrowest = math.gcd(*self._widths), min(self._widths)
        if narrowest == 1:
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
