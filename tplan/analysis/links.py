"""The channels that a design lights on each link."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tplan.analysis.bundles import Bundle
from tplan.analysis.spectrum import LinkSpectrum, link_spectra
from tplan.model import Link, Spec

_HIGH_FILL = 0.8
_LOW_HEADROOM = 0.25


@dataclass(frozen=True, slots=True)
class LinkLoad:
    link: Link
    by_type: Mapping[str, int]
    installed: int
    highest_wavelength: int
    """0 on a flexible grid."""
    undemanded: int
    spectrum: LinkSpectrum | None
    """None on a fixed grid."""
    thinnest_margin_db: float | None
    """Of the segments that cross it and go by noise."""

    @property
    def channels(self) -> int:
        return sum(self.by_type.values())

    @property
    def capacity(self) -> int | None:
        return None if self.link.wavelengths is None else self.link.wavelengths * self.link.fibers

    @property
    def spare(self) -> int | None:
        return None if self.capacity is None else self.capacity - self.channels

    @property
    def fill(self) -> float | None:
        if self.spectrum:
            return self.spectrum.fill
        return self.channels / self.capacity if self.capacity else None

    @property
    def headroom(self) -> float | None:
        """Give the share by which its demanded channels can multiply before no more fit.

        None without a limit or without such channels. Gaps too narrow for a channel do not count.
        """
        free, growing = (
            (self.spectrum.usable_ghz, self.spectrum.demanded_ghz)
            if self.spectrum
            else (self.spare, self.channels - self.undemanded)
        )
        return free / growing if free is not None and growing else None

    @property
    def is_nearly_full(self) -> bool:
        if (headroom := self.headroom) is None:
            return False
        return headroom <= _LOW_HEADROOM or (self.fill or 0) >= _HIGH_FILL


def link_loads(
    spec: Spec, bundles: Sequence[Bundle], thinnest_db: Mapping[str, float]
) -> tuple[LinkLoad, ...]:
    """One for each link, in the spec's order."""
    channels: defaultdict[str, Counter[str]] = defaultdict(Counter)
    installed: Counter[str] = Counter()
    undemanded: Counter[str] = Counter()
    spectra = link_spectra(spec.network, bundles)
    highest = dict.fromkeys(spec.network.link_by_id, 0)
    for bundle in bundles:
        for alike in zip(*[path.segments + path.backup for path in bundle], strict=True):
            segment = alike[0]
            top = max((number for each in alike for number in each.wavelengths), default=0)
            count = segment.channels * len(bundle)
            for link in segment.links:
                channels[link][segment.transponder] += count
                if top > highest[link]:
                    highest[link] = top
                if bundle[0].installed:
                    installed[link] += count
                if bundle[0].undemanded:
                    undemanded[link] += count
    rank = {name: number for number, name in enumerate(spec.transponder_by_name)}

    def load(link: Link) -> LinkLoad:
        names = sorted(channels.get(link.id, ()), key=rank.__getitem__)
        by_type = {name: channels[link.id][name] for name in names}
        return LinkLoad(
            link,
            by_type,
            installed[link.id],
            highest[link.id],
            undemanded[link.id],
            spectra.get(link.id),
            thinnest_db.get(link.id),
        )

    return tuple(map(load, spec.network.links))


def busiest_first(loads: Sequence[LinkLoad]) -> list[LinkLoad]:
    """The links in use: the fullest first, then those without a limit, by channels."""
    used = (load for load in loads if load.channels)
    return sorted(used, key=lambda load: (-(load.fill or 0), -load.channels))


def first_to_fill(loads: Sequence[LinkLoad]) -> LinkLoad | None:
    """If all traffic grows alike, on the same routes and in the same modes."""
    limited = (load for load in busiest_first(loads) if load.headroom is not None)
    return min(limited, key=lambda load: load.headroom or 0, default=None)
