"""The OSNR of each segment, and how much of it is to spare."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tplan.analysis.stretches import SegmentNoise, Stretch
from tplan.model import Impairment, Segment, Spec

_BAND_WIDTHS_DB = (0.25, 0.5, 1, 2, 5, 10, 20, 50)
_MOST_BANDS = 16


@dataclass(frozen=True, slots=True)
class Margin:
    """The segments of one mode over the same links, in either direction."""

    segment: Segment
    km: float
    count: int
    noise: SegmentNoise

    @property
    def db(self) -> float:
        return self.noise.margin_db

    @property
    def most_needed_db(self) -> float:
        """The highest `osnr_db` of the mode at which they still fit."""
        return self.noise.needed_db + self.db


class MarginBand(NamedTuple):
    low_db: float
    high_db: float
    by_type: Counter[str]
    """Segments with at least the low margin, and less than the high one."""


def penalised_amount(spec: Spec, segment: Segment, impairment: Impairment) -> float | None:
    """None unless the mode has a penalty for it, since the spec need not give it otherwise."""
    receiver = spec.mode_of(segment).receiver
    if receiver and any(penalty.impairment == impairment for penalty in receiver.penalties):
        return spec.reach.amount_of(impairment, spec.links_of(segment))
    return None


def margins(stretches: Sequence[Stretch]) -> tuple[Margin, ...]:
    """List the thinnest first. Backups and installed lightpaths must work too."""
    first: dict[Hashable, tuple[Stretch, SegmentNoise]] = {}
    counts: Counter[Hashable] = Counter()
    for stretch in stretches:
        if stretch.noise:
            segment = stretch.segment
            key = segment.transponder, segment.mode, min(segment.links, segment.links[::-1])
            first.setdefault(key, (stretch, stretch.noise))
            counts[key] += stretch.count
    found = (
        Margin(each.segment, each.km, counts[key], noise) for key, (each, noise) in first.items()
    )
    return tuple(sorted(found, key=lambda margin: margin.db))


def thinnest_by_link(thinnest_first: Sequence[Margin]) -> dict[str, float]:
    """The least margin of the segments that cross each link."""
    return {link: each.db for each in reversed(thinnest_first) for link in each.segment.links}


def margin_bands(thinnest_first: Sequence[Margin]) -> list[MarginBand]:
    """Of one round width, from 0 dB to the widest margin."""
    widest = thinnest_first[-1].db
    width = next((w for w in _BAND_WIDTHS_DB if widest < w * _MOST_BANDS), _BAND_WIDTHS_DB[-1])

    def band_of(db: float) -> int:
        return math.floor(round(db / width, 6))

    bands = [MarginBand(n * width, (n + 1) * width, Counter()) for n in range(band_of(widest) + 1)]
    for margin in thinnest_first:
        bands[band_of(margin.db)].by_type[margin.segment.transponder] += margin.count
    return bands
