"""Split a spec's traffic into what is installed and what is still to plan."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tplan.model import Demand, Lightpath, Requirement, Service, Spec


@dataclass(frozen=True)
class Traffic:
    """The lightpaths of one design: those in the field, and those to build."""

    installed: tuple[Lightpath, ...]
    """Each labelled with the demand it now serves, or as undemanded."""
    wanted: tuple[Demand, ...]
    """One entry for each new lightpath, in the spec's order."""


@dataclass(frozen=True)
class Matching:
    """Which demands the installed services, or without grooming the lightpaths, now carry."""

    carried: list[dict[int, int]]
    """For each of them, its units by the index of the demand that they serve."""
    left: list[int]
    """For each demand, the units that are still to plan."""


def match_installed(spec: Spec) -> Matching:
    """Keep each installed unit on the demand it was built for, or else on one that is alike."""
    carriers: Sequence[Service | Lightpath] = spec.installed
    free = [1] * len(carriers)
    if spec.grooming:
        carriers, free = spec.installed_services, _staying_units(spec)
    left, carried = [demand.count for demand in spec.demands], [dict[int, int]() for _ in carriers]
    for by_id in (True, False) if carriers else ():
        waiting: defaultdict[tuple[Requirement, str | None], list[int]] = defaultdict(list)
        for index, demand in reversed(list(enumerate(spec.demands))):
            waiting[demand.requirement, demand.id if by_id else None].append(index)
        for number, carrier in enumerate(carriers):
            alike = waiting[carrier.requirement, carrier.demand if by_id else None]
            while alike and free[number]:
                if units := min(free[number], left[alike[-1]]):
                    carried[number][alike[-1]] = units
                    free[number] -= units
                    left[alike[-1]] -= units
                else:
                    alike.pop()
    return Matching(carried, left)


def split_traffic(spec: Spec) -> Traffic:
    """Split the traffic of a spec without grooming, where each unit has its own lightpath."""
    matching = match_installed(spec)
    installed = tuple(
        replace(lightpath, demand=spec.demands[min(served)].id)
        if served
        else replace(lightpath, demand=None, undemanded=True)
        for lightpath, served in zip(spec.installed, matching.carried, strict=True)
    )
    wanted = zip(spec.demands, matching.left, strict=True)
    return Traffic(installed, tuple(demand for demand, units in wanted for _ in range(units)))


def _staying_units(spec: Spec) -> list[int]:
    """Where fewer services of a kind are demanded than are installed, the first ones stay."""
    wanted: defaultdict[Requirement, int] = defaultdict(int)
    for demand in spec.demands:
        wanted[demand.requirement] += demand.count
    staying = []
    for service in spec.installed_services:
        staying.append(min(service.count, wanted[service.requirement]))
        wanted[service.requirement] -= staying[-1]
    return staying
