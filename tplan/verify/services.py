"""The rules that one service must keep on the lightpaths that it rides."""

from collections.abc import Iterator, Sequence

from tplan.model import Lightpath, Service, Spec
from tplan.util.text import counted, quoted
from tplan.verify.limits import DetourJudge, limit_faults

_STRENGTH = {"none": 0, "link": 1, "node": 2}


def follow(service: Service, lightpaths: Sequence[Lightpath]) -> tuple[list[str], str | None]:
    """The nodes where it changes lightpath, or none and why its lightpaths do not carry it."""
    here, stops = service.source, []
    for place in service.lightpaths:
        if not 0 <= place < len(lightpaths):
            size = counted(len(lightpaths), "lightpath")
            return (
                [],
                f"it rides the lightpath at place {place}, in a list of {size} counted from 0",
            )
        ends = lightpaths[place].source, lightpaths[place].target
        if here not in ends:
            return [], f"it is at {quoted(here)}, where the lightpath at place {place} has no end"
        here = ends[here == ends[0]]
        stops.append(here)
    if not stops:
        return [], "it rides no lightpath"
    if here != service.target:
        return [], f"its last lightpath ends at {quoted(here)}, not at {quoted(service.target)}"
    return stops[:-1], None


def service_faults(
    spec: Spec, services: Sequence[Service], lightpaths: Sequence[Lightpath]
) -> Iterator[tuple[int, str]]:
    """Yield each fault with the index of its service."""
    detours = DetourJudge(spec.network, spec.grooming.max_detour_km if spec.grooming else None)
    for index, service in enumerate(services):
        for fault in _faults(spec, service, lightpaths, detours):
            yield index, fault


def _faults(
    spec: Spec, service: Service, lightpaths: Sequence[Lightpath], detours: DetourJudge
) -> Iterator[str]:
    changes, broken = follow(service, lightpaths)
    if broken:
        yield broken
        return
    if service.count < 1:
        yield f"its count is {service.count}"
    for name in changes:
        node, change = spec.network.node_by_id.get(name), f"it changes lightpath at {quoted(name)}"
        if spec.grooming and spec.grooming.at == "ends":
            yield f'{change}, and grooming is at "ends"'
        elif service.protection == "node":
            yield f"{change}, and node protection calls for a single lightpath"
        elif node and node.hub is None:
            yield f"{change}, where no hub is allowed"
    yield from detours.faults([service.source, *changes, service.target])
    for place in service.lightpaths:
        if _STRENGTH[given := lightpaths[place].protection] < _STRENGTH[service.protection]:
            yield (
                f"it asks for {service.protection} protection, and the lightpath at place {place} "
                f"has {'none' if given == 'none' else f'{given} protection'}"
            )
    ridden = [lightpaths[place] for place in service.lightpaths]
    yield from limit_faults(spec.network, service, ridden)
