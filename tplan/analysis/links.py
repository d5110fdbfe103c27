"""The channels that a design lights on each link."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tplan.model import Design, Link, Spec


@dataclass(frozen=True, slots=True)
class LinkLoad:
    link: Link
    by_type: Mapping[str, int]
    installed: int
    highest_wavelength: int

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
        return self.channels / self.capacity if self.capacity else None


def link_loads(spec: Spec, design: Design) -> tuple[LinkLoad, ...]:
    """One for each link, in the spec's order."""
    channels: Counter[tuple[str, str]] = Counter()
    installed: Counter[str] = Counter()
    highest = dict.fromkeys(spec.network.link_by_id, 0)
    for lightpath in design.lightpaths:
        for chain in lightpath.chains:
            for segment in chain:
                count, top = len(segment.wavelengths), max(segment.wavelengths)
                for link in segment.links:
                    channels[link, segment.transponder] += count
                    if top > highest[link]:
                        highest[link] = top
                    if lightpath.installed:
                        installed[link] += count
    names = list(spec.transponder_by_name)
    return tuple(
        LinkLoad(
            link,
            {name: channels[link.id, name] for name in names if channels[link.id, name]},
            installed[link.id],
            highest[link.id],
        )
        for link in spec.network.links
    )


def busiest_first(loads: Sequence[LinkLoad]) -> list[LinkLoad]:
    """The links in use: the fullest first, then those without a limit, by channels."""
    used = (load for load in loads if load.channels)
    return sorted(used, key=lambda load: (-(load.fill or 0), -load.channels))
