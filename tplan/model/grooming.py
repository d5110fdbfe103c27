"""Services that share lightpaths, and the hubs where they change from one to another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from tplan.model.lightpath import NOTHING, Avoid, Lightpath, Protection, Requirement
from tplan.util.text import figure, quoted


@dataclass(frozen=True, slots=True)
class Grooming:
    at: Literal["ends", "hubs"]
    cost_per_gbps: float = 0
    max_detour_km: float | None = None


@dataclass(frozen=True, slots=True)
class HubRules:
    cost: float


@dataclass(frozen=True, slots=True)
class Service:
    """So many units of one demand that ride the same lightpaths."""

    source: str
    target: str
    gbps: float
    lightpaths: tuple[int, ...]
    """Places in the design's lightpaths, in order from `source` to `target`."""
    count: int = 1
    protection: Protection = "none"
    demand: str | None = None
    max_latency_ms: float | None = None
    avoid: Avoid = NOTHING
    installed: bool = False
    """Already carried this way, so its switching costs nothing new."""
    year: int | None = None
    """With `years`, when it starts. None if it is installed."""

    def __repr__(self) -> str:
        traffic = f"{self.count:,} × {figure(self.gbps)} Gb/s"
        return f"<Service {quoted(self.source)} to {quoted(self.target)}: {traffic}>"

    @property
    def requirement(self) -> Requirement:
        ends = frozenset((self.source, self.target))
        return Requirement(ends, self.gbps, self.protection, self.max_latency_ms, self.avoid)

    def hubs(self, lightpaths: Sequence[Lightpath]) -> list[str]:
        """The nodes where it changes lightpath, in order."""
        nodes = [self.source]
        for lightpath in map(lightpaths.__getitem__, self.lightpaths[:-1]):
            nodes.append(lightpath.target if lightpath.source == nodes[-1] else lightpath.source)
        return nodes[1:]


def hubs_of(services: Iterable[Service], lightpaths: Sequence[Lightpath]) -> set[str]:
    return {hub for service in services for hub in service.hubs(lightpaths)}
