"""Pack a design for sending between processes, with run-length encoding of its lightpaths."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from tplan.model import Design, Lightpath, Segment


@dataclass(frozen=True, slots=True)
class Run:
    """Consecutive lightpaths on the same routes."""

    first: Lightpath
    later_channels: "array[Any] | tuple[()]" = ()
    """The wavelengths or frequencies of the others, in a row, working segments before backup."""

    @property
    def count(self) -> int:
        channels = sum(segment.channels for chain in self.first.chains for segment in chain)
        return 1 + len(self.later_channels) // channels

    def lightpaths(self) -> Iterator[Lightpath]:
        """Yield the lightpaths, each with its own channels."""
        first, numbers = self.first, iter(self.later_channels)

        def relit(like: Segment) -> Segment:
            lit = tuple(islice(numbers, like.channels))
            fixed, flexible = ((), lit) if like.thz else (lit, ())
            return Segment(
                like.route, like.links, like.transponder, fixed, like.mode, flexible, like.ghz
            )

        yield first
        terms = first.gbps, first.protection, first.demand, False, False, first.max_latency_ms
        more = first.avoid, first.year
        for _ in range(self.count - 1 if self.later_channels else 0):
            working, backup = tuple(map(relit, first.segments)), tuple(map(relit, first.backup))
            yield Lightpath(first.source, first.target, working, backup, *terms, *more)


@dataclass(frozen=True)
class PackedDesign:
    """A design in which lightpaths that differ only in their channels are stored once."""

    summary: Design
    """Everything but the lightpaths."""
    runs: tuple[Run, ...] = ()

    @staticmethod
    def of(design: Design) -> "PackedDesign":
        return PackedDesign(replace(design, lightpaths=()), tuple(map(Run, design.lightpaths)))

    def unpacked(self) -> Design:
        lightpaths = (lightpath for run in self.runs for lightpath in run.lightpaths())
        return replace(self.summary, lightpaths=tuple(lightpaths))
