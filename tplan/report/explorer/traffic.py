"""The lightpaths and services of one plan, and what each cut does to them."""

from collections.abc import Sequence

from tplan.analysis.design import DesignFigures
from tplan.analysis.failures import Cut
from tplan.analysis.fill import fill_of
from tplan.analysis.latency import Journey
from tplan.model import Lightpath
from tplan.report.explorer.catalogue import Catalogue
from tplan.report.explorer.packing import Json, brief, columns, steps


def traffic(figures: DesignFigures, catalogue: Catalogue) -> Json:
    design, network, groomed = figures.design, figures.spec.network, bool(figures.spec.grooming)
    demanded = [n for n, bundle in enumerate(figures.bundles) if not bundle[0].undemanded]

    def demand(path: Lightpath) -> int | None:
        return None if groomed or path.undemanded else catalogue.demand(path, path.demand)

    def channels(path: Lightpath) -> list[Sequence[float]]:
        return [each.wavelengths or each.thz for each in path.segments + path.backup]

    def first_slots(path: Lightpath) -> list[list[int]] | None:
        if not network.spectrum:
            return None
        lit = map(network.slots_lit, path.segments + path.backup)
        return [[slots.start for slots in segment] for segment in lit]

    return {
        "bundles": _bundles(figures, catalogue),
        "lightpaths": {
            "bundle": figures.bundle_numbers,
            **columns(design.lightpaths, channels=channels, demand=demand, slots=first_slots),
        },
        "services": columns(
            zip(design.services, figures.flows, strict=False),
            demand=lambda r: catalogue.demand(r[0], r[0].demand),
            source=lambda r: catalogue.nodes[r[0].source],
            count=lambda r: r[0].count,
            installed=lambda r: r[0].installed or None,
            rides=lambda r: r[0].lightpaths,
            hubs=lambda r: [catalogue.nodes[hub] for hub in r[0].hubs(design.lightpaths)],
            journey=lambda r: _journey(figures.odometer.of_flow(r[1])),
        ),
        # What the cuts' lists refer to: the services, or else these bundles.
        "flows": None if groomed else steps(demanded),
        "cuts": _cuts(figures.cuts + figures.node_cuts),
    }


def _bundles(figures: DesignFigures, catalogue: Catalogue) -> Json:
    paths = [bundle[0] for bundle in figures.bundles]
    numbers = {stretch: catalogue.stretch(stretch) for stretch in figures.stretches}
    stretches = [list(map(numbers.__getitem__, each)) for each in figures.bundle_stretches]
    fills = [fill_of(figures.spec, path) for path in paths]
    return columns(
        range(len(paths)),
        working=lambda n: stretches[n][: len(paths[n].segments)],
        backup=lambda n: stretches[n][len(paths[n].segments) :] or None,
        journeys=lambda n: list(map(_journey, figures.bundle_journeys[n])),
        installed=lambda n: paths[n].installed or None,
        undemanded=lambda n: paths[n].undemanded or None,
        gbps=lambda n: paths[n].gbps,
        capacityGbps=lambda n: (fill := fills[n]) and fill.capacity_gbps,
        fill=lambda n: (fill := fills[n]) and brief(fill.share),
    )


def _journey(journey: Journey) -> tuple[float, float, float]:
    return round(journey.km, 3), round(journey.latency_ms, 2), round(journey.detour_km, 3)


def _cuts(cuts: Sequence[Cut]) -> Json:
    """The links, then the groups, then the nodes."""
    return columns(
        cuts,
        lost=lambda cut: cut.lost,
        share=lambda cut: brief(cut.lost_share, 9),
        gbps=lambda cut: brief(cut.lost_gbps),
        switched=lambda cut: cut.switched,
        lightpaths=lambda cut: cut.lost_lightpaths,
        ending=lambda cut: cut.ending,
        lostFlows=lambda cut: steps(cut.lost_flows),
        switchedFlows=lambda cut: steps(cut.switched_flows),
    )
