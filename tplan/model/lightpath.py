"""A lightpath: a chain of transparent segments, and a second chain if it is protected."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from tplan.util.text import counted, quoted

Protection = Literal["none", "link", "node"]


MS_PER_KM = 0.0049
"""The latency of fibre. Equipment counts for nothing."""


@dataclass(frozen=True, slots=True)
class Avoid:
    """What neither route of a lightpath may touch."""

    nodes: frozenset[str] = frozenset()
    links: frozenset[str] = frozenset()
    srlg: frozenset[str] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.nodes or self.links or self.srlg)

    def __or__(self, other: "Avoid") -> "Avoid":
        return Avoid(self.nodes | other.nodes, self.links | other.links, self.srlg | other.srlg)


NOTHING = Avoid()


class Requirement(NamedTuple):
    """What makes one lightpath as good as another to a demand."""

    ends: frozenset[str]
    gbps: float | None
    protection: Protection
    max_latency_ms: float | None
    avoid: Avoid


@dataclass(frozen=True, slots=True)
class Segment:
    """A stretch that light crosses without regeneration, each channel at one frequency."""

    route: tuple[str, ...]
    links: tuple[str, ...]
    transponder: str
    wavelengths: tuple[int, ...]
    """On a fixed grid, the number of each channel. Empty on a flexible grid."""
    mode: str | None = None
    """None if the type has no `modes`."""
    thz: tuple[float, ...] = ()
    """On a flexible grid, the centre of each channel."""
    ghz: float | None = None
    """On a flexible grid, the width of the slots that one channel takes."""

    def __repr__(self) -> str:
        sizes = f"{counted(len(self.links), 'link')}, {counted(self.channels, 'channel')}"
        ends = " to ".join(map(quoted, self.route[:1] + self.route[-1:]))
        return f"<Segment {ends}: {quoted(self.transponder)}, {sizes}>"

    @property
    def channels(self) -> int:
        return len(self.wavelengths) + len(self.thz)


Chain = tuple[Segment, ...]


@dataclass(frozen=True, slots=True)
class Lightpath:
    source: str
    target: str
    segments: Chain
    backup: Chain = ()
    gbps: float | None = None
    protection: Protection = "none"
    demand: str | None = None
    """The id of the demand it serves, where the demand has one."""
    installed: bool = False
    """Already in the field, so it costs nothing."""
    undemanded: bool = False
    """Installed, and left in place although the spec no longer asks for it."""
    max_latency_ms: float | None = None
    avoid: Avoid = NOTHING
    year: int | None = None
    """With `years`, when it is built. None if it is installed."""

    def __repr__(self) -> str:
        route = counted(len(self.segments), "segment") + (" and a backup" if self.backup else "")
        return f"<Lightpath {quoted(self.source)} to {quoted(self.target)}: {route}>"

    @property
    def requirement(self) -> Requirement:
        ends = frozenset((self.source, self.target))
        return Requirement(ends, self.gbps, self.protection, self.max_latency_ms, self.avoid)

    @property
    def chains(self) -> tuple[Chain, ...]:
        return (self.segments, self.backup) if self.backup else (self.segments,)
