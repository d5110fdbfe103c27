"""The channels that a design lights on each link."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tplan.analysis.bundles import Bundle
from tplan.analysis.spectrum import LinkSpectrum, link_spectra
from tplan.model import Link, Lit, Spec, lit_in_all

_HIGH_FILL = 0.8
_LOW_HEADROOM = 0.25


@dataclass(frozen=True, slots=True)
class LinkLoad:
    link: Link
    """With what the design lights."""
    lit: Lit | None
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
        return None if self.link.wavelengths is None else self.link.wavelengths * self.link.pairs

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
    spec: Spec, lit: Sequence[Lit], bundles: Sequence[Bundle], thinnest_db: Mapping[str, float]
) -> tuple[LinkLoad, ...]:
    """One for each link, in the spec's order."""
    # Segments are grouped first, so that their links can be counted a whole list at a time.
    crossed: defaultdict[tuple[str, int, bool, bool], list[str]] = defaultdict(list)
    reaching: defaultdict[int, list[str]] = defaultdict(list)
    for bundle in bundles:
        first, others = bundle[0], [path.segments + path.backup for path in bundle[1:]]
        for place, segment in enumerate(first.segments + first.backup):
            count = segment.channels * len(bundle)
            crossed[segment.transponder, count, first.installed, first.undemanded] += segment.links
            wavelengths = [*segment.wavelengths]
            for segments in others:
                wavelengths += segments[place].wavelengths
            if wavelengths:
                reaching[max(wavelengths)] += segment.links
    channels: dict[str, Counter[str]] = {name: Counter() for name in spec.transponder_by_name}
    installed: Counter[str] = Counter()
    undemanded: Counter[str] = Counter()
    for (name, count, is_installed, is_undemanded), links in crossed.items():
        crossing = {link: count * times for link, times in Counter(links).items()}
        channels[name].update(crossing)
        installed.update(crossing if is_installed else ())
        undemanded.update(crossing if is_undemanded else ())
    highest = {link: top for top in sorted(reaching) for link in reaching[top]}
    network, lit_on = spec.network.with_lit(lit), {each.link: each for each in lit_in_all(lit)}
    spectra = link_spectra(network, bundles)
    used = [(n, c) for n, c in channels.items() if c]
    return tuple(
        LinkLoad(
            link,
            lit_on.get(link.id),
            {name: counts[link.id] for name, counts in used if link.id in counts},
            installed[link.id],
            highest.get(link.id, 0),
            undemanded[link.id],
            spectra.get(link.id),
            thinnest_db.get(link.id),
        )
        for link in network.links
    )


def busiest_first(loads: Sequence[LinkLoad]) -> list[LinkLoad]:
    """The links in use: the fullest first, then those without a limit, by channels."""
    used = (load for load in loads if load.channels)
    return sorted(used, key=lambda load: (-(load.fill or 0), -load.channels))


def first_to_fill(loads: Sequence[LinkLoad]) -> LinkLoad | None:
    """If all traffic grows alike, on the same routes and in the same modes."""
    limited = (load for load in busiest_first(loads) if load.headroom is not None)
    return min(limited, key=lambda load: load.headroom or 0, default=None)
