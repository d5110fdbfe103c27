"""Split a groomed spec into the services still to carry and the installed room for them."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from tplan.engine.growth import match_installed
from tplan.model import (
    MS_PER_KM,
    NOTHING,
    Avoid,
    Demand,
    Lightpath,
    Protection,
    Requirement,
    Service,
    Spec,
)
from tplan.model.costs import exact, plain

PROTECTIONS: tuple[Protection, ...] = ("none", "link", "node")

Pair = tuple[int, int]
"""Two nodes by index, the lower first."""


def rate_figure(gbps: Fraction) -> float:
    """Write a sum of rates as a double, rounding down so that it never needs one more channel."""
    figure = plain(gbps)
    return figure if exact(figure) <= gbps else math.nextafter(figure, 0)


class Terms(NamedTuple):
    """What a service asks of a lightpath, besides room."""

    protection: int = 0
    """Its index in PROTECTIONS."""
    avoid: Avoid = NOTHING
    latency_ms: float = math.inf

    @property
    def is_timed(self) -> bool:
        return self.latency_ms < math.inf

    def joined(self, other: "Terms") -> "Terms":
        """Return the weakest terms that meet both."""
        protection = max(self.protection, other.protection)
        latency = min(self.latency_ms, other.latency_ms)
        return Terms(protection, self.avoid | other.avoid if other.avoid else self.avoid, latency)

    def suits(self, wanted: "Terms") -> bool:
        """Say whether a lightpath on these terms meets the wanted ones."""
        return self.joined(wanted) == self

    def demand(
        self, spec: Spec, pair: Pair, gbps: Fraction | None, year: int | None = None
    ) -> Demand:
        """Return a demand for one lightpath on these terms."""
        source, target = (spec.network.nodes[node].id for node in pair)
        latency = self.latency_ms if self.is_timed else None
        rate, protection = rate_figure(gbps) if gbps else None, PROTECTIONS[self.protection]
        return Demand(source, target, 1, rate, protection, None, latency, self.avoid, year)


PLAIN = Terms()
PROTECTED = Terms(protection=1)


@dataclass(frozen=True)
class Group:
    """New services that are interchangeable."""

    pair: Pair
    gbps: Fraction
    terms: Terms
    demands: tuple[Demand, ...]
    """Each with the `count` that is still wanted."""
    count: int

    @property
    def year(self) -> int | None:
        return self.demands[0].year

    @property
    def may_change(self) -> bool:
        """Whether it may ride more than one lightpath."""
        return PROTECTIONS[self.terms.protection] != "node"


@dataclass(frozen=True)
class Spare:
    """The room that is left on an installed lightpath."""

    lightpath: int
    gbps: Fraction
    terms: Terms
    """Its own protection and latency, and those things that services avoid which it avoids too."""


@dataclass(frozen=True)
class Services:
    """All that is to be carried."""

    kept: tuple[Service, ...]
    """Installed, and still in demand."""
    groups: tuple[Group, ...]
    spare: dict[Pair, list[Spare]]


def split_services(spec: Spec) -> Services:
    """Keep the installed services that are still demanded, and group the rest by their terms."""
    index = {node.id: position for position, node in enumerate(spec.network.nodes)}
    matching = match_installed(spec)
    kept = [
        replace(service, count=units, demand=spec.demands[demand].id, installed=True)
        for service, served in zip(spec.installed_services, matching.carried, strict=True)
        for demand, units in served.items()
    ]
    wanted: defaultdict[tuple[Requirement, int | None], list[Demand]] = defaultdict(list)
    for demand in matching.wanted:
        wanted[demand.requirement, demand.year].append(demand)
    groups = []
    for (requirement, _), demands in wanted.items():
        a, b = sorted(index[end] for end in requirement.ends)
        latency = math.inf if requirement.max_latency_ms is None else requirement.max_latency_ms
        terms = Terms(PROTECTIONS.index(requirement.protection), requirement.avoid, latency)
        count = sum(demand.count for demand in demands)
        groups.append(Group((a, b), exact(requirement.gbps or 0), terms, tuple(demands), count))
    carried: defaultdict[int, Fraction] = defaultdict(Fraction)
    for service in kept:
        for position in service.lightpaths:
            carried[position] += exact(service.gbps) * service.count
    avoided, spare = NOTHING, defaultdict[Pair, list[Spare]](list)
    for group in groups:
        avoided |= group.terms.avoid
    for position, lightpath in enumerate(spec.installed):
        segments = lightpath.segments + lightpath.backup
        capacity = min(s.channels * exact(spec.mode_of(s).gbps or 0) for s in segments)
        if (room := capacity - carried[position]) > 0:
            a, b = sorted((index[lightpath.source], index[lightpath.target]))
            spare[a, b].append(Spare(position, room, _terms_of(spec, lightpath, avoided)))
    return Services(tuple(kept), tuple(groups), dict(spare))


def _terms_of(spec: Spec, lightpath: Lightpath, avoided: Avoid) -> Terms:
    by_id = spec.network.link_by_id
    chains = [[by_id[link] for s in chain for link in s.links] for chain in lightpath.chains]
    links = [link for chain in chains for link in chain]
    clear = Avoid(
        avoided.nodes - {node for link in links for node in (link.source, link.target)},
        avoided.links - {link.id for link in links},
        avoided.srlg - {group for link in links for group in link.srlg},
    )
    km = max(math.fsum(link.km for link in chain) for chain in chains)
    return Terms(PROTECTIONS.index(lightpath.protection), clear, max(km * MS_PER_KM - 1e-9, 0))
