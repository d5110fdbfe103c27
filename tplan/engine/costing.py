"""Make a design: of some lightpaths, with its sites and its exact cost, or without a plan."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from tplan.model import (
    FIXED_GRID,
    Design,
    Lightpath,
    Link,
    Lit,
    Network,
    Scope,
    Service,
    Spec,
    Status,
    design_catalogues,
    is_proven,
)
from tplan.model.ledger import ledger_of


def costed_design(
    spec: Spec,
    name: str,
    lightpaths: Sequence[Lightpath],
    counts: Iterable[int] | None = None,
    services: Sequence[Service] = (),
    lit: Sequence[Lit] | None = None,
) -> Design:
    """Make the design of these lightpaths, claiming no more than that it is a plan.

    With `counts`, each lightpath is paid for that many times. Without `lit`, it lights the least
    that holds the lightpaths' channels.
    """
    counted = None if counts is None else zip(lightpaths, counts, strict=True)
    lit = least_lit(spec, lightpaths) if lit is None else lit
    ledger = ledger_of(spec, lightpaths, services, counted, lit)
    return Design(
        name=name,
        transponders=type_names(spec, name),
        status="feasible",
        cost=ledger.cost,
        lower_bound=0,
        sites=tuple(entry.where for entry in ledger.of("site").entries),
        lightpaths=tuple(lightpaths),
        hubs=tuple(entry.where for entry in ledger.of("hub").entries),
        services=tuple(services),
        lit=tuple(lit),
        years=ledger.spending,
    )


def least_lit(spec: Spec, lightpaths: Sequence[Lightpath]) -> list[Lit]:
    """Light each band of each link as often as its busiest slot needs, and no sooner."""
    network, use, lit = spec.network, defaultdict[str, Counter[int]](Counter), list[Lit]()
    in_order = sorted(lightpaths if spec.line else (), key=lambda path: path.year or 0)
    for year, paths in groupby(in_order, lambda path: path.year):
        for segment in (segment for path in paths for segment in path.segments + path.backup):
            slots = [slot for channel in network.slots_lit(segment) for slot in channel]
            for link_id in segment.links:
                use[link_id].update(slots)
        added = [
            replace(link.lighting(bands), year=year)
            for link in network.links
            if link.id in use and (bands := _bands_lacking(network, link, use[link.id]))
        ]
        network, lit = network.with_lit(added), lit + added
    return lit


def _bands_lacking(network: Network, link: Link, use: Counter[int]) -> dict[str, int]:
    more = {FIXED_GRID: max(use.values()) - link.pairs}
    if network.spectrum:
        room = network.room(link)
        more = {
            band.name: max((use[slot] - room[slot] for slot in slots), default=0)
            for band, slots in network.spectrum.slots_of.items()
        }
    return {band: count for band, count in more.items() if count > 0}


def fully_lit(network: Network) -> Network:
    """Take every dark pair, and light every band that may be lit."""

    def everything(link: Link) -> Lit:
        bands = tuple((band, link.lightable(band)) for band in link.dark_bands)
        return Lit(link.id, link.dark_fibers, bands)

    return network.with_lit(everything(link) for link in network.links if link.dark_bands)


def with_bound(design: Design, bound: float) -> Design:
    """Give a plan its lower bound, and call it optimal if its cost meets that."""
    if is_proven(design.cost or 0, bound):
        return replace(design, status="optimal", lower_bound=design.cost)
    return replace(design, status="feasible", lower_bound=bound)


def without_plan(spec: Spec, name: str, status: Status, why: str, method: str = "auto") -> Design:
    scope: Scope = "shortest-routes" if method == "ilp" else "all-routes"
    return Design(name, type_names(spec, name), status, reason=why, scope=scope)


def scarce_things(spec: Spec) -> list[str]:
    """Name the kinds of capacity that the spec limits."""
    nodes, links = spec.network.nodes, spec.network.links
    is_limited = {
        "spectrum": spec.network.spectrum,
        "wavelengths": any(link.wavelengths for link in links),
        "rack space": any(n.site.allowed and n.site.max_transponders is not None for n in nodes),
    }
    return [name for name, limited in is_limited.items() if limited]


def type_names(spec: Spec, name: str) -> tuple[str, ...]:
    return tuple(transponder.name for transponder in design_catalogues(spec)[name])
