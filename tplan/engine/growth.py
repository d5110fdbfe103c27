"""Split a spec's traffic into what is installed and what is still to plan."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, groupby, product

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

    carried: list[Counter[int]]
    """For each of them, its units by the index of the demand that they serve."""
    wanted: list[Demand]
    """What is still to plan: with `years`, one entry for each demand and year, earliest first."""


def match_installed(spec: Spec) -> Matching:
    """Keep each installed unit on the demand it was built for, or else on one that is alike.

    The earliest year's traffic is served first.
    """
    carriers: Sequence[Service | Lightpath] = spec.installed
    free = [1] * len(carriers)
    if spec.grooming:
        carriers, free = spec.installed_services, _staying_units(spec)
    due = sorted(
        (year or 0, index, units)
        for index, demand in enumerate(spec.demands)
        for year, units in (demand.additions if spec.years else [(0, demand.count)])
    )
    left, carried = [units for _, _, units in due], [Counter[int]() for _ in carriers]
    years = [list(places) for _, places in groupby(range(len(due)), lambda place: due[place][0])]
    for places, by_id in product(years, (True, False)) if carriers else ():
        waiting: defaultdict[tuple[Requirement, str | None], list[int]] = defaultdict(list)
        for place in reversed(places):
            demand = spec.demands[due[place][1]]
            waiting[demand.requirement, demand.id if by_id else None].append(place)
        for number, carrier in compress(enumerate(carriers), free):
            alike = waiting[carrier.requirement, carrier.demand if by_id else None]
            while alike and free[number]:
                if units := min(free[number], left[alike[-1]]):
                    carried[number][due[alike[-1]][1]] += units
                    free[number] -= units
                    left[alike[-1]] -= units
                else:
                    alike.pop()
    wanted = [
        replace(spec.demands[index], count=units, year=year if spec.years else None, additions=())
        for (year, index, _), units in zip(due, left, strict=True)
        if units
    ]
    return Matching(carried, wanted)


def split_traffic(spec: Spec) -> Traffic:
    """Split the traffic of a spec without grooming, where each unit has its own lightpath."""
    matching = match_installed(spec)
    installed = tuple(
        replace(lightpath, demand=spec.demands[min(served)].id)
        if served
        else replace(lightpath, demand=None, undemanded=True)
        for lightpath, served in zip(spec.installed, matching.carried, strict=True)
    )
    return Traffic(installed, tuple(each for each in matching.wanted for _ in range(each.count)))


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
