"""What the planner asks for, with every default and override resolved."""

import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from tplan.model.equipment import Mode, Transponder
from tplan.model.grooming import Grooming, Service
from tplan.model.lightpath import NOTHING, Avoid, Lightpath, Protection, Requirement, Segment
from tplan.model.line import LineSystem, Lit
from tplan.model.network import Link, Network
from tplan.model.reach import ReachRules
from tplan.model.sweep import NamedSweep
from tplan.model.years import Horizon
from tplan.util.text import counted, quoted

Method = Literal["auto", "ilp", "greedy"]
Backend = Literal["cbc", "highs"]


@dataclass(frozen=True, slots=True)
class NamedDesign:
    name: str
    transponders: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Demand:
    source: str
    target: str
    count: int = 1
    gbps: float | None = None
    protection: Protection = "none"
    id: str | None = None
    max_latency_ms: float | None = None
    avoid: Avoid = NOTHING
    year: int | None = None
    growth_percent: float | None = None
    additions: tuple[tuple[int, int], ...] = ()
    """With `years`: each year in which it gains units, and how many. `count` is their sum."""

    @property
    def requirement(self) -> Requirement:
        ends = frozenset((self.source, self.target))
        return Requirement(ends, self.gbps, self.protection, self.max_latency_ms, self.avoid)


@dataclass(frozen=True, slots=True)
class SolverSettings:
    method: Method = "auto"
    time_limit_s: float = 60
    seed: int = 0
    backend: Backend = "cbc"


class _CopiedOnRead:
    """Keep a field as bytes and give each reader its own copy, so that no edit reaches the spec."""

    def __set__(self, spec: "Spec", document: Mapping[str, Any]) -> None:
        vars(spec)["_document"] = pickle.dumps(dict(document))

    def __get__(self, spec: "Spec | None", owner: type) -> Any:
        if spec is None:
            return self
        return pickle.loads(vars(spec)["_document"])


@dataclass(frozen=True)
class Spec:
    name: str
    network: Network
    transponders: tuple[Transponder, ...]
    demands: tuple[Demand, ...]
    """All the traffic, installed or not, with a full mesh spelt out."""
    document: _CopiedOnRead = field(default=_CopiedOnRead(), repr=False, compare=False)
    """The spec as clean JSON that stands alone: no `$schema`, installed lightpaths inline.
    Each reading makes a copy, so read it outside loops."""
    description: str | None = None
    currency: str | None = None
    reach: ReachRules = field(default_factory=ReachRules)
    solver: SolverSettings = field(default_factory=SolverSettings)
    installed: tuple[Lightpath, ...] = ()
    sweeps: tuple[NamedSweep, ...] = ()
    designs: tuple[NamedDesign, ...] = ()
    """Empty for the usual ones: each type alone, and then all mixed."""
    grooming: Grooming | None = None
    installed_services: tuple[Service, ...] = ()
    """With `grooming`: what rides the `installed` lightpaths, demanded still or not."""
    unroutable: Literal["fail", "skip"] = "fail"
    line: LineSystem | None = None
    installed_lit: tuple[Lit, ...] = ()
    """What earlier plans lit. `network` includes it."""
    years: Horizon | None = None

    def __repr__(self) -> str:
        sizes = (
            counted(len(self.network.nodes), "node"),
            counted(len(self.network.links), "link"),
            counted(len(self.transponders), "type"),
            counted(len(self.demands), "demand"),
        )
        return f"<Spec {quoted(self.name)}: {', '.join(sizes)}>"

    @cached_property
    def features(self) -> frozenset[str]:
        """The keys that the spec uses, such as `demands.protection`."""
        return frozenset(_keys_in(self.document, ""))

    @cached_property
    def transponder_by_name(self) -> Mapping[str, Transponder]:
        return {transponder.name: transponder for transponder in self.transponders}

    @property
    def first_year(self) -> int | None:
        return self.years.first if self.years else None

    @property
    def has_noise(self) -> bool:
        return any(mode.receiver for kind in self.transponders for mode in kind.modes)

    @cached_property
    def has_line(self) -> bool:
        """Say whether anything may be lit, or was by an earlier plan. `line` may be empty."""
        return bool(self.installed_lit) or any(link.may_grow for link in self.network.links)

    def links_of(self, segment: Segment) -> list[Link]:
        return [self.network.link_by_id[link] for link in segment.links]

    def mode_of(self, segment: Segment) -> Mode:
        """For a valid segment."""
        modes = self.transponder_by_name[segment.transponder].modes
        return next(mode for mode in modes if mode.name == segment.mode)


def _keys_in(value: object, prefix: str) -> Iterator[str]:
    for entry in value if isinstance(value, list) else [value]:
        for key, member in entry.items() if isinstance(entry, Mapping) else ():
            yield prefix + key
            if isinstance(member, list | Mapping):
                yield from _keys_in(member, f"{prefix}{key}.")
