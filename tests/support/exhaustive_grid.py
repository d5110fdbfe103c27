"""Every way to place channels, for the exhaustive search. It too imports nothing of tplan.

A set of slots is a bit mask. A link's room is a tuple of masks: the slots with at least one fibre
pair left, those with at least two, and so on. A wavelength is a slot, and no limit is the mask -1.
"""

import math
from collections import Counter
from fractions import Fraction


class Grid:
    def __init__(self, network, links):
        spectrum = network.get("spectrum", {})
        self.step = Fraction(str(spectrum.get("step_ghz", 12.5)))
        # Each slot's band and lower edge in GHz. None keeps channels from spanning two bands.
        self.slots = []
        for band in spectrum.get("bands", []):
            low, high = _ghz(band["from_thz"]), _ghz(band["to_thz"])
            count = (high - low) // self.step
            self.slots += [(band["name"], low + n * self.step) for n in range(count)] + [None]
        self.dark = {band["name"] for band in spectrum.get("bands", []) if band.get("lit") is False}
        self.room = {name: self._room(link) for name, link in links.items()}
        # The room with all lit that may be, before any lightpath is there.
        self.empty = dict(self.room)

    def passes(self, link, band):
        return band in link["bands"] if "bands" in link else band not in self.dark

    def lit(self, room, link, bands):
        """The room once each band is lit on so many more pairs."""
        for name, count in bands.items():
            mask = self._mask(lambda band, _, name=name: band == name) or _wavelengths(link)
            for _ in range(count):
                room = tuple(a | b & mask for a, b in zip((*room, 0), (-1, *room), strict=True))
        return room

    def _room(self, link):
        if not self.slots:
            return (_wavelengths(link),) * link["fibers"] or (0,)
        room = (self._mask(lambda band, _: self.passes(link, band)),) * link["fibers"] or (0,)
        for taken in link.get("occupied", []):
            room = without(room, self._overlapped(_ghz(taken["from_thz"]), _ghz(taken["to_thz"])))
        return room

    def _mask(self, holds):
        return sum(1 << n for n, slot in enumerate(self.slots) if slot and holds(*slot))

    def _overlapped(self, low, high):
        return self._mask(lambda _, edge: edge < high and low < edge + self.step)

    def width(self, mode):
        return math.ceil(Fraction(str(mode["ghz"])) / self.step) if self.slots else 1

    def install(self, segment):
        """Takes the segment's slots for good, and returns how many channels it has."""
        half = Fraction(str(segment.get("ghz", 0))) / 2
        masks = [1 << (number - 1) for number in segment.get("wavelengths", [])]
        masks += [self._overlapped(_ghz(f) - half, _ghz(f) + half) for f in segment.get("thz", [])]
        for mask in masks:
            self.room |= {link: without(self.room[link], mask) for link in segment["links"]}
        return len(masks)

    def places(self, links, width):
        """How many a channel has to choose from before any lightpath is there."""
        return _count(starts(self.empty, links, width))

    def as_json(self, firsts, width):
        if not self.slots:
            return {"wavelengths": [first + 1 for first in firsts]}
        centres = (self.slots[first][1] + width * self.step / 2 for first in firsts)
        return {"thz": [float(ghz / 1000) for ghz in centres], "ghz": float(width * self.step)}

    def place(self, channels, room):
        """The first slot of each (links, width), or None if there is no way."""
        # Channels without a limit come last, where they always find a wavelength.
        order = sorted(range(len(channels)), key=lambda index: self.places(*channels[index]))
        firsts, dead_ends = [0] * len(channels), set()

        def place_from(rank, room, floors):
            if rank == len(order):
                return True
            waiting = Counter(channels[index] for index in order[rank:])
            state = rank, *room.values(), *(floors.get(channel) for channel in waiting)
            if state in dead_ends or not _may_hold(room, waiting, floors):
                return False
            dead_ends.add(state)
            links, width = channel = channels[order[rank]]
            # Equal channels can swap places, so they are tried in rising order only.
            firsts_left = starts(room, links, width) & (-1 << floors.get(channel, 0))
            while firsts_left:
                firsts[order[rank]] = first = (firsts_left & -firsts_left).bit_length() - 1
                firsts_left &= firsts_left - 1
                mask = (2**width - 1) << first
                left = room | {link: without(room[link], mask) for link in links}
                if place_from(rank + 1, left, floors | {channel: first}):
                    return True
            return False

        return firsts if place_from(0, room, {}) else None


def capacity(room):
    return sum(map(_count, room))


def _wavelengths(link):
    return -1 if link["wavelengths"] == math.inf else 2 ** link["wavelengths"] - 1


def _ghz(thz):
    return Fraction(str(thz)) * 1000


def _count(mask):
    return math.inf if mask < 0 else mask.bit_count()


def without(room, mask):
    """One fibre pair fewer on these slots, as far as there are any."""
    return tuple(a & ~mask | b & mask for a, b in zip(room, (*room[1:], 0), strict=True))


def _may_hold(room, waiting, floors):
    """Whether each link has as many slots as its channels need, among those that they can reach."""
    needed, reached = Counter(), Counter()
    for (links, width), count in waiting.items():
        slots = starts(room, links, width) & (-1 << floors.get((links, width), 0))
        if not slots:
            return False
        for _ in range(width - 1):
            slots |= slots << 1
        for link in links:
            needed[link] += count * width
            reached[link] |= slots
    return all(
        needed[link] <= sum(_count(slots & reached[link]) for slots in room[link])
        for link in needed
    )


def starts(room, links, width):
    free = -1
    for link in links:
        free &= room[link][0]
    for _ in range(width - 1):
        free &= free >> 1
    return free
