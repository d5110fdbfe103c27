"""Where the lightpaths and services run, and with what to spare."""

from collections.abc import Callable, Sequence
from typing import Any

from tplan.analysis.margins import Margin
from tplan.analysis.reach import ReachTolerance
from tplan.analysis.spectrum import itu_m, itu_n
from tplan.model import Avoid, Lightpath, Skipped
from tplan.report.data import records
from tplan.report.data.columns import Cell, Column
from tplan.report.data.listings import Listing, percent, year
from tplan.report.data.records import OfDesign, each_design


def _state(path: Lightpath) -> str:
    return "undemanded" if path.undemanded else "installed" if path.installed else "new"


def _thinnest(heading: str, value: Callable[[Margin], Cell]) -> Column[OfDesign[ReachTolerance]]:
    return Column(heading, lambda r: value(r.item.thinnest) if r.item.thinnest else None)


def _avoided(avoid: Avoid) -> str | None:
    kinds = {"node": avoid.nodes, "link": avoid.links, "srlg": avoid.srlg}
    named = (f"{kind}: {name}" for kind, names in kinds.items() for name in sorted(names))
    return "; ".join(named) or None


_WHICH_LIGHTPATH: Sequence[Column[Any]] = [
    Column("Design", lambda r: r.design),
    Column("Lightpath", lambda r: r.number),
    Column("Demand", lambda r: r.lightpath.demand),
    Column("From", lambda r: r.lightpath.source),
    Column("To", lambda r: r.lightpath.target),
]
_JOURNEY: Sequence[Column[Any]] = [
    Column("km", lambda r: r.journey.km),
    Column("Shortest km", lambda r: r.journey.shortest_km),
    Column("Detour km", lambda r: r.journey.detour_km),
    Column("Times the shortest", lambda r: r.journey.times_shortest),
    Column("Latency ms", lambda r: r.journey.latency_ms),
    Column("Limit ms", lambda r: r.journey.limit_ms),
]


LIGHTPATHS = Listing[records.Channel](
    "Lightpaths",
    records.channels,
    [
        *_WHICH_LIGHTPATH,
        Column("Gb/s", lambda r: r.lightpath.gbps),
        Column("State", lambda r: _state(r.lightpath)),
        Column("Path", lambda r: r.role),
        Column("Segment", lambda r: r.position),
        Column("Segment from", lambda r: r.segment.route[0]),
        Column("Segment to", lambda r: r.segment.route[-1]),
        Column("Type", lambda r: r.segment.transponder),
        Column("Wavelength", lambda r: r.wavelength),
        Column("km", lambda r: r.stretch.km),
        Column("km with node penalty", lambda r: r.stretch.counted_km),
        Column("Margin km", lambda r: r.stretch.margin_km),
        Column("Route", lambda r: r.route),
        Column("Links", lambda r: r.links),
        Column("Mode", lambda r: r.segment.mode),
        Column("Centre THz", lambda r: r.thz),
        Column("Width GHz", lambda r: r.segment.ghz),
        Column("ITU n", lambda r: itu_n(r.thz) if r.thz else None),
        Column("ITU m", lambda r: itu_m(r.segment.ghz) if r.segment.ghz else None),
        Column("OSNR dB", lambda r: r.stretch.noise.osnr_db if r.stretch.noise else None),
        Column("Margin dB", lambda r: r.stretch.noise.margin_db if r.stretch.noise else None),
        Column("Year", lambda r: year(r.lightpath.year)),
    ],
)


REACH_TOLERANCE = Listing[OfDesign[ReachTolerance]](
    "Reach tolerance",
    each_design(lambda figures: figures.tolerances),
    [
        Column("Design", lambda r: r.design),
        Column("Type", lambda r: r.item.transponder.name),
        Column("Reach km", lambda r: r.item.mode.reach_km),
        Column("Least reach km", lambda r: r.item.least_reach_km),
        Column("Spare km", lambda r: r.item.spare_km),
        Column("Longest segment", lambda r: " > ".join(r.item.longest.route)),
        Column("Mode", lambda r: r.item.mode.name),
        _thinnest("OSNR needed dB", lambda margin: margin.noise.needed_db),
        _thinnest("Most OSNR needed dB", lambda margin: margin.most_needed_db),
        _thinnest("Spare dB", lambda margin: margin.db),
        _thinnest("Thinnest segment", lambda margin: " > ".join(margin.segment.route)),
    ],
)


MARGINS = Listing[records.NoiseBudget](
    "Margins",
    records.noise_budgets,
    [
        Column("Design", lambda r: r.design),
        Column("Route", lambda r: " > ".join(r.margin.segment.route)),
        Column("Type", lambda r: r.margin.segment.transponder),
        Column("Mode", lambda r: r.margin.segment.mode),
        Column("Segments", lambda r: r.margin.count),
        Column("km", lambda r: r.margin.km),
        Column("OSNR dB", lambda r: r.margin.noise.osnr_db),
        Column("OSNR needed dB", lambda r: r.margin.noise.needed_db),
        Column("Penalties dB", lambda r: r.margin.noise.penalty_db),
        Column("Reserve dB", lambda r: r.reserve_db),
        Column("Margin dB", lambda r: r.margin.db),
        Column("Dispersion ps/nm", lambda r: r.amounts["dispersion_ps_nm"]),
        Column("PMD ps", lambda r: r.amounts["pmd_ps"]),
        Column("PDL dB", lambda r: r.amounts["pdl_db"]),
        Column("Links", lambda r: ", ".join(r.margin.segment.links)),
    ],
)


SERVICES = Listing[records.Trip](
    "Services",
    records.trips,
    [
        Column("Design", lambda r: r.design),
        Column("Demand", lambda r: r.service.demand),
        Column("From", lambda r: r.service.source),
        Column("To", lambda r: r.service.target),
        Column("Gb/s", lambda r: r.service.gbps),
        Column("Count", lambda r: r.service.count),
        Column("Protection", lambda r: r.service.protection),
        Column("State", lambda r: "installed" if r.service.installed else "new"),
        # Numbered from 1, as on the other sheets.
        Column("Lightpaths", lambda r: " > ".join(str(at + 1) for at in r.service.lightpaths)),
        Column("Hubs", lambda r: " > ".join(r.hubs) or None),
        *_JOURNEY,
        Column("Avoids", lambda r: _avoided(r.service.avoid)),
        Column("Year", lambda r: year(r.service.year)),
    ],
)


ROUTES = Listing[records.Route](
    "Routes",
    records.routes,
    [
        *_WHICH_LIGHTPATH,
        Column("State", lambda r: _state(r.lightpath)),
        Column("Path", lambda r: r.role),
        *_JOURNEY,
        Column("Avoids", lambda r: _avoided(r.lightpath.avoid) if r.lightpath.avoid else None),
        Column("Gb/s", lambda r: r.lightpath.gbps),
        Column("Capacity Gb/s", lambda r: r.fill.capacity_gbps if r.fill else None),
        Column("Fill %", lambda r: percent(r.fill.share) if r.fill else None),
        Column("Year", lambda r: year(r.lightpath.year)),
    ],
)


SKIPPED = Listing[Skipped](
    "Skipped",
    lambda comparison: comparison.plan.skipped,
    [
        Column("Demand", lambda r: r.demand.id),
        Column("From", lambda r: r.demand.source),
        Column("To", lambda r: r.demand.target),
        Column("Gb/s", lambda r: r.demand.gbps),
        Column("Count", lambda r: r.demand.count),
        Column("Protection", lambda r: r.demand.protection),
        Column("Limit ms", lambda r: r.demand.max_latency_ms),
        Column("Avoids", lambda r: _avoided(r.demand.avoid)),
        Column("Reason", lambda r: r.reason),
    ],
)
