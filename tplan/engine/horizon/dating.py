"""Turn a plan for the last year's traffic into one for all years, by giving each thing a year."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from tplan.engine.costing import costed_design
from tplan.engine.grooming.services import rate_figure
from tplan.engine.horizon.periods import Periods
from tplan.model import Chain, Demand, Design, Lightpath, Requirement, Service, Spec
from tplan.model.costs import exact


def dated(periods: Periods, design: Design) -> Design:
    """Give the earliest units of traffic to the first lightpaths or services of their kind."""
    spec, installed = periods.spec, len(periods.installed)
    due = defaultdict[Requirement, deque[Demand]](deque)
    for demand in periods.wanted:
        due[demand.requirement].extend([demand] * demand.count)
    new = [replace(path, installed=False) for path in design.lightpaths[installed:]]
    if not spec.grooming:
        served = ((path, due[path.requirement].popleft()) for path in new)
        new = [replace(path, demand=demand.id, year=demand.year) for path, demand in served]
        return costed_design(spec, design.name, [*periods.installed, *new])
    services = [*periods.kept, *_dated_services(periods, design, due)]
    gbps, years = defaultdict[int, Fraction](Fraction), dict[int, int | None]()
    for service in sorted(services, key=lambda service: service.year or 0):
        for place in service.lightpaths:
            gbps[place] += exact(service.gbps) * service.count
            years.setdefault(place, service.year)
    lightpaths = [
        replace(path, gbps=rate_figure(gbps[place]) or own.gbps, undemanded=not gbps[place])
        for place, (path, own) in enumerate(zip(design.lightpaths, spec.installed, strict=False))
    ]
    for place, path in enumerate(new, installed):
        lightpaths.append(_trimmed(spec, path, rate_figure(gbps[place]), years[place]))
    return costed_design(spec, design.name, lightpaths, services=services)


def _dated_services(
    periods: Periods, design: Design, due: defaultdict[Requirement, deque[Demand]]
) -> Iterator[Service]:
    kept = Counter[Requirement]()
    for service in periods.kept:
        kept[service.requirement] += service.count
    for service in design.services:
        kind = service.requirement
        new, kept[kind] = service.count - kept[kind], max(kept[kind] - service.count, 0)
        for demand, count in Counter(due[kind].popleft() for _ in range(new)).items():
            way = service.lightpaths[:: 1 if demand.source == service.source else -1]
            yield replace(
                service,
                source=demand.source,
                target=demand.target,
                lightpaths=way,
                count=count,
                demand=demand.id,
                installed=False,
                year=demand.year,
            )


def _trimmed(spec: Spec, path: Lightpath, gbps: float, year: int | None) -> Lightpath:
    """Drop the channels that were kept for services which never came."""

    def trimmed(chain: Chain) -> Chain:
        needed = ((each, spec.mode_of(each).channels_for(gbps)) for each in chain)
        return tuple(replace(s, wavelengths=s.wavelengths[:n], thz=s.thz[:n]) for s, n in needed)

    segments, backup = trimmed(path.segments), trimmed(path.backup)
    return replace(path, segments=segments, backup=backup, gbps=gbps, year=year)
