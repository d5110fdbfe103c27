"""A flexible grid: bands cut into slots, and the frequencies of channels on them (ITU-T G.694.1).

The verifier does this arithmetic again for itself.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

# In slots. Frequencies are written as decimals, and reach here as doubles.
_ROUNDING = 1e-6


@dataclass(frozen=True, slots=True)
class FrequencyRange:
    from_thz: float
    to_thz: float


@dataclass(frozen=True, slots=True)
class Band:
    name: str
    from_thz: float
    to_thz: float
    cost_factor: float = 1
    """Multiplies the prices of its amplifiers and degrees."""


@dataclass(frozen=True)
class Spectrum:
    """Slots are numbered from 0 upward in frequency. One number is left out between two bands,
    so that slots with consecutive numbers are always adjacent and in one band."""

    step_ghz: float
    bands: tuple[Band, ...]

    @cached_property
    def slots_of(self) -> dict[Band, range]:
        """The bands, lowest first."""
        slots, first = {}, 0
        for band in sorted(self.bands, key=lambda band: band.from_thz):
            slots[band] = range(
                first, first + math.floor(self._steps(band, band.to_thz) + _ROUNDING)
            )
            first = slots[band].stop + 1
        return slots

    @property
    def size(self) -> int:
        """One more than the highest slot's number."""
        return max(slots.stop for slots in self.slots_of.values())

    def width(self, ghz: float) -> int:
        """The slots that a channel takes."""
        return max(1, math.ceil(ghz / self.step_ghz - _ROUNDING))

    def centre_thz(self, first: int, width: int) -> float:
        band, slots = next(entry for entry in self.slots_of.items() if first in entry[1])
        return round(band.from_thz + (first - slots.start + width / 2) * self.step_ghz / 1000, 5)

    def channel(self, thz: float, ghz: float) -> range:
        """The slots of a valid channel."""
        band = next(band for band in self.bands if band.from_thz < thz < band.to_thz)
        width = self.width(ghz)
        first = self.slots_of[band].start + round(self._steps(band, thz) - width / 2)
        return range(first, first + width)

    def overlapped_by(self, occupied: FrequencyRange) -> Iterator[range]:
        """The slots that it touches, band by band."""
        for band, slots in self.slots_of.items():
            first = math.floor(self._steps(band, occupied.from_thz) + _ROUNDING)
            last = math.ceil(self._steps(band, occupied.to_thz) - _ROUNDING)
            yield slots[max(first, 0) : max(last, 0)]

    def _steps(self, band: Band, thz: float) -> float:
        return (thz - band.from_thz) * 1000 / self.step_ghz
