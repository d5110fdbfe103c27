"""Whether a spec without grooming leaves its transponders mostly empty, and what sharing saves.

These are estimates: like demands between the same ends are added up, and nothing is planned.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from tplan.analysis.design import DesignFigures
from tplan.analysis.traffic import Flow
from tplan.model import Demand, Lightpath, Mode, Segment, Spec
from tplan.model.costs import Item, Prices, exact, plain

_MOSTLY_EMPTY = Fraction(1, 2)


@dataclass(frozen=True, slots=True)
class Emptiness:
    fill: float
    alone: float
    shared: float
    """What the transponders come to, each demand with its own and with like ones sharing."""

    @property
    def saving(self) -> float:
        return self.alone - self.shared


def could_share(spec: Spec) -> bool:
    return not spec.grooming and bool(spec.demands) and all(d.gbps for d in spec.demands)


def emptiness_of_plan(figures: DesignFigures) -> Emptiness | None:
    """In money, on the plan's own routes and types. None unless they are mostly empty."""
    spec = figures.spec
    if not could_share(spec):
        return None

    @cache
    def fastest(transponder: str, links: tuple[str, ...]) -> Mode:
        # A demand may run in a slow mode only because it needs no more.
        route = [spec.network.link_by_id[link] for link in links]
        modes = spec.transponder_by_name[transponder].modes
        return max(modes, key=lambda mode: (spec.reach.fits(mode, route), mode.gbps or 0))

    def mode(segment: Segment) -> Mode:
        return fastest(segment.transponder, segment.links)

    groups: defaultdict[Hashable, list[Flow]] = defaultdict(list)
    carried = capacity = Fraction(0)
    for flow in figures.flows:
        if not flow.unit.installed:
            groups[_likeness(flow.rides[0])].append(flow)
            carried += _gbps(flow)
            widths = (s.channels * exact(mode(s).gbps or 0) for s in flow.rides[0].segments)
            capacity += flow.size * min(widths)
    if carried >= _MOSTLY_EMPTY * capacity:
        return None
    prices = Prices(spec)

    def cost(path: Lightpath, gbps: float | None) -> Fraction:
        return (
            sum(
                2
                * mode(each).channels_for(gbps)
                * prices.present(Item("transponder", each.transponder), path.year)
                for each in path.segments + path.backup
            )
            or Fraction()
        )

    alone = shared = Fraction(0)
    for flows in groups.values():
        gbps = plain(sum(map(_gbps, flows)))
        apart = sum(flow.size * cost(flow.rides[0], flow.unit.gbps) for flow in flows)
        alone += apart
        shared += min(apart, *(cost(flow.rides[0], gbps) for flow in flows))
    return Emptiness(plain(carried / capacity), plain(alone), plain(shared))


def likely_mode(spec: Spec) -> Mode:
    """Without a plan: the cheapest type at its fastest."""
    cheapest = min(spec.transponders, key=lambda transponder: transponder.cost)
    return max(cheapest.modes, key=lambda mode: mode.gbps or 0)


def emptiness_of_demands(spec: Spec) -> Emptiness | None:
    """In transponders at the ends, all in the `likely_mode`. None unless mostly empty."""
    if not could_share(spec):
        return None
    mode = likely_mode(spec)
    totals: defaultdict[tuple[Hashable, int], Fraction] = defaultdict(Fraction)
    channels = alone = 0
    for demand in spec.demands:
        ends = 2 if demand.protection == "none" else 4
        totals[_likeness(demand), ends] += demand.count * exact(demand.gbps or 0)
        channels += demand.count * mode.channels_for(demand.gbps)
        alone += ends * demand.count * mode.channels_for(demand.gbps)
    carried, capacity = sum(totals.values()), channels * exact(mode.gbps or 0)
    if carried >= _MOSTLY_EMPTY * capacity:
        return None
    shared = sum(ends * mode.channels_for(plain(gbps)) for (_, ends), gbps in totals.items())
    return Emptiness(plain(carried / capacity), alone, shared)


def _gbps(flow: Flow) -> Fraction:
    return exact(flow.unit.gbps or 0) * flow.size


def _likeness(unit: Demand | Lightpath) -> Hashable:
    return unit.requirement._replace(gbps=None)
