"""Lets every point take the cheapest plan, found at any point, that is valid there.

All points choose from the same plans. A longer reach or a lower price makes none of them invalid
or dearer, so it cannot show a higher cost, wherever a time limit stopped each search.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from tplan.analysis.gaps import excess
from tplan.model import Design, Segment, Spec, is_proven
from tplan.model.costs import Prices, Purchase, Quantity
from tplan.model.ledger import ledger_of
from tplan.sweep.relabel import with_limits_of
from tplan.sweep.task import unpack
from tplan.verify import find_faults

# Looser than the verifier's tolerance, so that the quick test never turns a valid plan away.
_SLACK = 1e-3


@dataclass(frozen=True)
class Offer:
    """Enough of a plan to price it at another point, and to rule most points out quickly."""

    packed: bytes = field(repr=False)
    position: int
    bought: Mapping[Purchase, Quantity]
    rack_use: Mapping[str, Quantity]
    tightest_segments: tuple[Segment, ...]
    units_demanded: int
    latency_limits: tuple[float | None, ...]
    """Those of the demands at the point that it comes from."""

    @property
    def new_types(self) -> set[str]:
        return {item.name for item, _ in self.bought if item.kind == "transponder"}

    def may_fit(self, spec: Spec) -> bool:
        nodes = spec.network.node_by_id
        return all(_spare(spec, each) >= -_SLACK for each in self.tightest_segments) and all(
            (limit := nodes[site].site.max_transponders) is None or used <= limit
            for site, used in self.rack_use.items()
        )


def offers_of(spec: Spec, packed: bytes) -> Iterator[Offer]:
    limits = tuple(demand.max_latency_ms for demand in spec.demands)
    for position, design in enumerate(unpack(packed)):
        if not design.has_plan:
            continue
        ledger = ledger_of(spec, design.lightpaths, design.services, lit=design.lit)
        segments = (each for path in design.lightpaths for chain in path.chains for each in chain)
        distinct = {(s.transponder, s.mode, s.links): s for s in segments}.values()
        tightest_last = sorted(distinct, key=lambda segment: -_spare(spec, segment))
        yield Offer(
            packed,
            position,
            bought=ledger.bought,
            rack_use=ledger.only(lambda entry: entry.regenerates).totals(lambda entry: entry.where),
            tightest_segments=tuple({(s.transponder, s.mode): s for s in tightest_last}.values()),
            units_demanded=sum(demand.count for demand in spec.demands),
            latency_limits=limits,
        )


def take_cheapest(spec: Spec, design: Design, offers: Iterable[Offer]) -> Design:
    """The design with the cheapest valid offer as its plan, or as it is if none is cheaper."""
    proven_anywhere = design.scope == "all-routes"
    if proven_anywhere and design.status in ("optimal", "infeasible"):
        return design
    floor = (design.lower_bound or 0) if proven_anywhere else 0
    demanded = sum(demand.count for demand in spec.demands)
    prices = Prices(spec)
    priced = [
        (prices.total(offer.bought), offer)
        for offer in offers
        if offer.units_demanded == demanded
        and len(offer.latency_limits) == len(spec.demands)
        and all(item in prices.listed for item, _ in offer.bought)
        and offer.new_types <= set(design.transponders)
    ]
    for cost, offer in sorted(priced, key=lambda pair: pair[0]):
        if design.cost is not None and excess(cost, design.cost) >= 0:
            break
        if (cost > floor or _meets(cost, floor)) and offer.may_fit(spec):
            donor = with_limits_of(spec, unpack(offer.packed)[offer.position], offer.latency_limits)
            ledger = ledger_of(spec, donor.lightpaths, donor.services, lit=donor.lit)
            taken = replace(_with_plan(design, donor, cost), years=ledger.spending)
            if not find_faults(spec, [taken]):
                return taken
    return design


def _with_plan(design: Design, donor: Design, cost: float) -> Design:
    """The donor's plan under the design's own bound: the donor's says nothing about this point."""
    bound, scope = design.lower_bound or 0, design.scope
    if design.status == "infeasible" or (cost < bound and not _meets(cost, bound)):
        # The plan leaves the shortest routes that the claim was about, so the claim is dropped.
        bound, scope = 0, "all-routes"
    proven = is_proven(cost, bound)
    return replace(
        design,
        status="optimal" if proven else "feasible",
        cost=cost,
        lower_bound=cost if proven else bound,
        sites=donor.sites,
        lightpaths=donor.lightpaths,
        hubs=donor.hubs,
        services=donor.services,
        lit=donor.lit,
        shortage=(),
        reason=None,
        scope=scope,
    )


def _meets(cost: float, bound: float) -> bool:
    return math.isclose(cost, bound, rel_tol=1e-9)


def _spare(spec: Spec, segment: Segment) -> float:
    """In km or in dB, whichever is less: negative if it does not fit."""
    mode, links = spec.mode_of(segment), spec.links_of(segment)
    return min(spec.reach.spare_km(mode, links), spec.reach.spare_db(mode, links))
