"""Turn services' paths into a *layout*, the lightpaths to build, and that into a design."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from tplan.engine.costing import costed_design
from tplan.engine.grooming.bin_packing import BinPacking, Cargo
from tplan.engine.grooming.services import Pair, Services, Terms, rate_figure
from tplan.engine.growth import Traffic
from tplan.model import NOTHING, Demand, Design, Lightpath, Service, Spec
from tplan.model.costs import exact


class Path(NamedTuple):
    """Some services of one group, and the nodes where their lightpaths end."""

    group: int
    units: int
    nodes: tuple[int, ...]
    terms: tuple[Terms, ...]
    """What they ask of each lightpath. A limit on latency is shared among them."""


class Ride(NamedTuple):
    """Some services of one group, and their lightpaths. Installed lightpaths are numbered first."""

    group: int
    units: int
    lightpaths: tuple[int, ...]


@dataclass(frozen=True)
class Layout:
    """The logical topology: which lightpaths to build, and who rides them."""

    new: tuple[tuple[Pair, Terms], ...]
    rides: tuple[Ride, ...]
    estimate: float
    """The cost of the new lightpaths by the cost table."""


def cargo_of(services: Services, paths: Sequence[Path]) -> dict[Pair, list[Cargo]]:
    """List what these paths put between each pair of nodes."""
    units = defaultdict[Pair, Counter[tuple[Fraction, Terms]]](Counter)
    for path in paths:
        for pair, kind in hops_of(services, path):
            units[pair][kind] += path.units
    return {
        pair: [Cargo(gbps, count, terms) for (gbps, terms), count in own.items()]
        for pair, own in units.items()
    }


def lay_out(
    spec: Spec,
    services: Services,
    paths: Sequence[Path],
    cargo: Mapping[Pair, list[Cargo]],
    packings: Mapping[Pair, BinPacking],
) -> Layout:
    """Assign each service a lightpath on every hop, from the packings of the paths' cargo."""
    new: list[tuple[Pair, Terms]] = []
    seats, estimate = defaultdict[Hashable, deque[list[int]]](deque), 0.0
    for pair, packing in packings.items():
        kinds = [(each.gbps, each.terms) for each in cargo[pair]]
        estimate += packing.cost
        numbers = [room.lightpath for room in services.spare.get(pair, ())]
        for room, load in zip(packing.bins, packing.loads[len(numbers) :], strict=True):
            numbers.append(len(spec.installed) + len(new))
            new += [(pair, room.terms)] * any(load)
        for number, load in zip(numbers, packing.loads, strict=True):
            for kind, units in zip(kinds, load, strict=True):
                seats[pair, kind].extend([[number, units]] if units else [])
    rides = (r for p in paths for r in seated(p, [seats[hop] for hop in hops_of(services, p)]))
    return Layout(tuple(new), tuple(rides), estimate)


def one_each(spec: Spec, services: Services) -> Layout:
    """Return the layout in which no service shares a lightpath."""
    units = [(n, group) for n, group in enumerate(services.groups) for _ in range(group.count)]
    rides = (Ride(n, 1, (index,)) for index, (n, _) in enumerate(units, len(spec.installed)))
    return Layout(tuple((group.pair, group.terms) for _, group in units), tuple(rides), 0)


def seated(path: Path, seats: Sequence[deque[list[int]]]) -> Iterator[Ride]:
    """Assign the path's services from the front of each hop's queue of [lightpath, free room]."""
    left = path.units
    while left:
        units = min(left, *(queue[0][1] for queue in seats))
        yield Ride(path.group, units, tuple(queue[0][0] for queue in seats))
        left -= units
        for queue in seats:
            queue[0][1] -= units
            if not queue[0][1]:
                queue.popleft()


def rates_of(spec: Spec, services: Services, layout: Layout) -> list[Fraction]:
    """Return the sum of the services' rates on each lightpath, the installed ones first."""
    gbps = [Fraction()] * (len(spec.installed) + len(layout.new))
    carried = [(exact(each.gbps) * each.count, each.lightpaths) for each in services.kept]
    carried += [(services.groups[r.group].gbps * r.units, r.lightpaths) for r in layout.rides]
    for rate, lightpaths in carried:
        for number in lightpaths:
            gbps[number] += rate
    return gbps


def traffic_of(spec: Spec, services: Services, layout: Layout) -> Traffic:
    """State the layout as traffic for `auto`."""
    gbps = rates_of(spec, services, layout)
    installed = tuple(
        without_limits(replace(path, gbps=rate_figure(rate) or path.gbps, undemanded=not rate))
        for path, rate in zip(spec.installed, gbps, strict=False)
    )
    latest_first = sorted(layout.rides, key=lambda ride: -(services.groups[ride.group].year or 0))
    years = {n: services.groups[ride.group].year for ride in latest_first for n in ride.lightpaths}
    new = enumerate(layout.new, len(installed))
    wanted = (terms.demand(spec, pair, gbps[n], years.get(n)) for n, (pair, terms) in new)
    return Traffic(installed, tuple(wanted))


def groomed_design(spec: Spec, services: Services, layout: Layout, planned: Design) -> Design:
    """Add the services to `auto`'s design for the layout's traffic."""
    riding: defaultdict[int, dict[tuple[int, ...], int]] = defaultdict(dict)
    for number, units, lightpaths in layout.rides:
        riding[number][lightpaths] = riding[number].get(lightpaths, 0) + units
    carried = list(services.kept)
    for number, group in enumerate(services.groups):
        ways = deque([index, units] for index, units in enumerate(riding[number].values()))
        routes, first_end = list(riding[number]), spec.network.nodes[group.pair[0]].id
        for demand in group.demands:
            for _, units, (index,) in seated(Path(number, demand.count, (), ()), [ways]):
                lightpaths = routes[index][:: 1 if demand.source == first_end else -1]
                carried.append(_service(demand, units, lightpaths))
    lightpaths_built = list(map(without_limits, planned.lightpaths))
    return costed_design(spec, planned.name, lightpaths_built, services=carried)


def hops_of(services: Services, path: Path) -> list[tuple[Pair, tuple[Fraction, Terms]]]:
    """List the pair of nodes of each hop, with the rate and terms of a service on it."""
    gbps = services.groups[path.group].gbps
    hops = zip(pairwise(path.nodes), path.terms, strict=True)
    return [((min(ends), max(ends)), (gbps, terms)) for ends, terms in hops]


def without_limits(lightpath: Lightpath) -> Lightpath:
    """Drop a lightpath's demand and limits, which in a groomed plan belong to its services."""
    return replace(lightpath, demand=None, max_latency_ms=None, avoid=NOTHING)


def _service(demand: Demand, count: int, lightpaths: tuple[int, ...]) -> Service:
    return Service(
        source=demand.source,
        target=demand.target,
        gbps=demand.gbps or 0,
        lightpaths=lightpaths,
        count=count,
        protection=demand.protection,
        demand=demand.id,
        max_latency_ms=demand.max_latency_ms,
        avoid=demand.avoid,
        year=demand.year,
    )
