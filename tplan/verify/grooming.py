"""Whether a groomed design's services meet the demands, and its lightpaths add up to them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from math import isclose

from tplan.model import Design, Lightpath, Service, Spec
from tplan.util.text import counted, figure
from tplan.verify.routes import entry_name
from tplan.verify.services import service_faults
from tplan.verify.terms import terms_of
from tplan.verify.traffic import count_faults, demand_id_faults, units_wanted


def grooming_faults(spec: Spec, design: Design) -> Iterator[str]:
    services, lightpaths = design.services, design.lightpaths
    for index, fault in service_faults(spec, services, lightpaths):
        yield f"{entry_name(index, services[index])}: {fault}"
    yield from count_faults(spec, ((each, each.count) for each in services), "service")
    labelled = ((index, each, each.count) for index, each in enumerate(services))
    yield from demand_id_faults(spec, labelled, "service")
    carried = gbps_carried(services)
    for index, path in enumerate(lightpaths):
        built = spec.installed[index] if index < len(spec.installed) else None
        for fault in _lightpath_faults(path, carried.get(index), built):
            yield f"{entry_name(index, path)}: {fault}"
    for index in range(len(lightpaths), len(spec.installed)):
        yield f"installed {entry_name(index, spec.installed[index])} is missing"
    yield from _installed_service_faults(spec, services)


def gbps_carried(services: Iterable[Service]) -> dict[int, float]:
    """By the place of each lightpath that carries anything. Rates add up as decimals."""
    sums: defaultdict[int, Decimal] = defaultdict(Decimal)
    for service in services:
        for place in service.lightpaths:
            sums[place] += Decimal(str(service.gbps)) * service.count
    return {place: float(gbps) for place, gbps in sums.items()}


def staying_services(spec: Spec) -> dict[int, Service]:
    """By their index, the installed services that are still demanded, and how many of each."""
    if not spec.installed_services:
        return {}
    wanted, staying = units_wanted(spec), {}
    for index, service in enumerate(spec.installed_services):
        if count := min(service.count, wanted[terms := terms_of(service)]):
            wanted[terms] -= count
            staying[index] = replace(service, count=count)
    return staying


def _lightpath_faults(
    path: Lightpath, carried: float | None, built: Lightpath | None
) -> Iterator[str]:
    if path.demand is not None or path.max_latency_ms is not None or path.avoid:
        yield "it has a demand's id or limits, which with grooming belong to its services"
    if built is None:
        if path.installed:
            yield "it is marked installed, but the spec has no installed lightpath in that place"
    elif not path.installed or _as_built(path) != _as_built(built):
        yield "it is not the installed lightpath that the spec has in that place"
    if carried is not None:
        if path.undemanded:
            yield "it is marked undemanded, but services ride it"
        if path.gbps is None or not isclose(path.gbps, carried, rel_tol=1e-12):
            rate = "missing" if path.gbps is None else figure(path.gbps)
            yield f"its gbps is {rate}, but its services come to {figure(carried)}"
    elif built is None:
        yield "no service rides it"
    elif not path.undemanded:
        yield "no service rides it, but it is not marked undemanded"
    elif path.gbps != built.gbps:
        yield "it is undemanded, but has not kept its gbps"


def _as_built(path: Lightpath) -> Hashable:
    return path.source, path.target, path.protection, path.segments, path.backup


def _placing(service: Service) -> Hashable:
    """The same whichever end it is written from."""
    return terms_of(service), service.lightpaths[:: 1 if service.source <= service.target else -1]


def _installed_service_faults(spec: Spec, services: Sequence[Service]) -> Iterator[str]:
    staying = staying_services(spec)
    unmatched: Counter[Hashable] = Counter()
    for service in staying.values():
        unmatched[_placing(service)] += service.count
    for index, service in enumerate(services):
        if service.installed:
            unmatched[placing := _placing(service)] -= service.count
            if unmatched[placing] < 0:
                yield (
                    f"{entry_name(index, service)}: it is marked installed, but the spec has "
                    "fewer such services that stay on these lightpaths"
                )
    for index, service in staying.items():
        if (missing := unmatched.pop(_placing(service), 0)) > 0:
            yield (
                f"installed {entry_name(index, service)} is still demanded, but its lightpaths "
                f"lack {counted(missing, 'such service')} marked installed"
            )
