"""Transponder types and their modes."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from tplan.model.noise import Receiver


@lru_cache(4096, typed=True)
def channels_needed(gbps: float | Fraction, channel_gbps: float) -> int:
    """Divide the rates as the decimals they were typed as: in doubles, 32.1 / 10.7 exceeds 3."""
    return math.ceil(Fraction(str(gbps)) / Fraction(str(channel_gbps)))


@dataclass(frozen=True, slots=True)
class Mode:
    """One setting of a transponder."""

    name: str | None
    """None for the only mode of a type without `modes`."""
    reach_km: float | None
    gbps: float | None = None
    ghz: float | None = None
    receiver: Receiver | None = None
    """None unless both the mode and the links give an OSNR. A mode has this, a reach, or both."""

    def channels_for(self, gbps: float | Fraction | None) -> int:
        """Channels that a segment in this mode needs for a demand of that rate."""
        return channels_needed(gbps, self.gbps) if gbps and self.gbps else 1


@dataclass(frozen=True, slots=True)
class Transponder:
    name: str
    cost: float
    modes: tuple[Mode, ...]
    watts: float | None = None
    max_channels: int | None = None

    def modes_for(self, gbps: float | Fraction | None) -> list[Mode]:
        """List the modes that carry this rate within `max_channels`."""
        most = self.max_channels or math.inf
        return [mode for mode in self.modes if mode.channels_for(gbps) <= most]
