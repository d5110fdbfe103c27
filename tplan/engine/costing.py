"""Make a design: of some lightpaths, with its sites and its exact cost, or without a plan."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tplan.model import (
    FIXED_GRID,
    Design,
    Lightpath,
    Lit,
    Scope,
    Service,
    Spec,
    Status,
    design_catalogues,
    is_proven,
)
from tplan.model.costs import ledger_of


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
    )


def least_lit(spec: Spec, lightpaths: Sequence[Lightpath]) -> list[Lit]:
    """Light each band of each link as often as its busiest slot needs."""
    network, use = spec.network, defaultdict[str, Counter[int]](Counter)
    for path in lightpaths if spec.line else ():
        for segment in path.segments + path.backup:
            slots = [slot for channel in network.slots_lit(segment) for slot in channel]
            for link_id in segment.links:
                use[link_id].update(slots)
    lit = []
    for link in (link for link in network.links if link.id in use):
        own, more = use[link.id], {FIXED_GRID: max(use[link.id].values()) - link.pairs}
        if network.spectrum:
            room = network.room(link)
            more = {
                band.name: max(
                    (own[s] - room[s] for s in network.spectrum.slots_of[band]), default=0
                )
                for band in network.spectrum.bands
            }
        if bands := {band: count for band, count in more.items() if count > 0}:
            lit.append(link.lighting(bands))
    return lit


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
