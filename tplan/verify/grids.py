"""Where a channel lies and how often a link may light each slot, on either kind of grid."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from math import ceil, floor, inf
from typing import NamedTuple, Protocol

from tplan.model import FIXED_GRID, Link, Network, Segment, Spectrum
from tplan.util.text import counted, figure, quoted
from tplan.verify.line import own_pairs

# A band's edge or a width may miss a whole number of slots by this much, being a double.
_SLACK_SLOTS = 1e-6
_CENTRE_TOLERANCE_GHZ = 0.01
_DARK = "has no fibre: no pair is lit there"


class Grid(Protocol):
    """A channel's place is its wavelength's number, or its centre frequency."""

    def places(self, segment: Segment) -> Sequence[float]: ...

    def slots(self, place: float, ghz: float | None) -> range | None:
        """None if the grid has no such channel."""

    def pairs_lit(self, link: Link, slot: int) -> int:
        """Count the fibre pairs on which the slot's band is lit."""

    def pairs_left(self, link: Link, slots: Sequence[int]) -> Mapping[int, int]:
        """For each of these slots, the fibre pairs on which the link may light it."""

    def name(self, place: float) -> str: ...

    def why_no_channel(self, place: float, ghz: float | None) -> str: ...

    def why_closed(self, link: Link, slot: int) -> str: ...


def grid_of(network: Network, added: Counter[tuple[str, str]]) -> Grid:
    """`added` counts, by link and band, the pairs on which plans light it."""
    return FlexibleGrid(network.spectrum, added) if network.spectrum else FixedGrid(added)


def channel_count(segment: Segment) -> int:
    return len(segment.wavelengths) + len(segment.thz)


class FixedGrid:
    def __init__(self, added: Counter[tuple[str, str]]) -> None:
        self._added = added

    def places(self, segment: Segment) -> Sequence[float]:
        return segment.wavelengths

    def slots(self, place: float, ghz: float | None) -> range | None:
        return range(int(place), int(place) + 1) if place >= 1 and place % 1 == 0 else None

    def pairs_lit(self, link: Link, slot: int) -> int:
        return link.fibers + self._added[link.id, FIXED_GRID]

    def pairs_left(self, link: Link, slots: Sequence[int]) -> Mapping[int, int]:
        pairs = self.pairs_lit(link, 1)
        last = inf if link.wavelengths is None else link.wavelengths
        return {slot: pairs if slot <= last else 0 for slot in slots}

    def name(self, place: float) -> str:
        return f"wavelength {place}"

    def why_no_channel(self, place: float, ghz: float | None) -> str:
        return "is not a whole number from 1 up"

    def why_closed(self, link: Link, slot: int) -> str:
        if not self.pairs_lit(link, slot):
            return _DARK
        return f"is off the grid, which ends at {link.wavelengths}"


class _Run(NamedTuple):
    """The slots of one band. They are numbered on from those of the band below."""

    band: str
    low_ghz: float
    slots: range


def whole_slots(from_thz: float, to_thz: float, step_ghz: float) -> int:
    return max(0, floor((to_thz - from_thz) * 1000 / step_ghz + _SLACK_SLOTS))


class FlexibleGrid:
    def __init__(self, spectrum: Spectrum, added: Counter[tuple[str, str]] | None = None) -> None:
        self.step, self._added = spectrum.step_ghz, added or Counter()
        self._runs: list[_Run] = []
        end = 0
        for band in sorted(spectrum.bands, key=lambda band: band.from_thz):
            start, end = end, end + whole_slots(band.from_thz, band.to_thz, self.step)
            self._runs.append(_Run(band.name, band.from_thz * 1000, range(start, end)))

    @property
    def widest_band_ghz(self) -> float:
        return max(len(run.slots) for run in self._runs) * self.step

    def ghz_taken(self, ghz: float) -> float:
        """A width, rounded up to whole slots."""
        return self._width(ghz) * self.step

    def touched(self, from_thz: float, to_thz: float) -> list[range]:
        """The slots that a range overlaps, in each band."""
        found = []
        for _, low, slots in self._runs:
            below = floor((from_thz * 1000 - low) / self.step + _SLACK_SLOTS)
            up_to = ceil((to_thz * 1000 - low) / self.step - _SLACK_SLOTS)
            found.append(slots[max(0, below) : max(0, up_to)])
        return found

    def places(self, segment: Segment) -> Sequence[float]:
        return segment.thz

    def slots(self, place: float, ghz: float | None) -> range | None:
        if not ghz or not 0 < place < inf or not 0 < ghz < inf:
            return None
        width = self._width(ghz)
        edge = place * 1000 - width * self.step / 2
        for _, low, slots in self._runs:
            below = round((edge - low) / self.step)
            aligned = abs(low + below * self.step - edge) <= _CENTRE_TOLERANCE_GHZ
            if aligned and below >= 0 and below + width <= len(slots):
                return slots[below : below + width]
        return None

    def pairs_lit(self, link: Link, slot: int) -> int:
        band = self._band_of(slot)
        return own_pairs(link, band) + self._added[link.id, band]

    def pairs_left(self, link: Link, slots: Sequence[int]) -> Mapping[int, int]:
        own: list[int] = []
        added: list[int] = []
        for run in self._runs:
            own += [own_pairs(link, run.band)] * len(run.slots)
            added += [self._added[link.id, run.band]] * len(run.slots)
        ranges = (self.touched(taken.from_thz, taken.to_thz) for taken in link.occupied)
        touched = [each for by_band in ranges for each in by_band if each]
        starts, stops = sorted(r.start for r in touched), sorted(r.stop for r in touched)
        # The ranges over a slot are those that have begun, less those that have ended. They take
        # nothing from what plans light.
        return {
            slot: max(0, own[slot] - bisect_right(starts, slot) + bisect_right(stops, slot))
            + added[slot]
            for slot in set(slots)
        }

    def name(self, place: float) -> str:
        return f"the channel at {figure(place)} THz"

    def why_no_channel(self, place: float, ghz: float | None) -> str:
        if not ghz or not 0 < ghz < inf:
            return "has no width"
        slots = counted(self._width(ghz), "whole slot")
        return f"is off the grid: it is not the centre of {slots} of one band"

    def why_closed(self, link: Link, slot: int) -> str:
        if self.pairs_lit(link, slot):
            return "overlaps spectrum that is occupied"
        if not link.fibers and not any(self._added[link.id, run.band] for run in self._runs):
            return _DARK
        return f"is in band {quoted(self._band_of(slot))}, which the link does not pass"

    def _band_of(self, slot: int) -> str:
        return next(run.band for run in self._runs if slot in run.slots)

    def _width(self, ghz: float) -> int:
        return max(1, ceil(ghz / self.step - _SLACK_SLOTS))
