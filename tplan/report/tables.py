"""The full listings of a plan, as the workbook and the CSV files hold them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from tplan.analysis.comparison import Comparison
from tplan.analysis.gaps import relative_gap
from tplan.analysis.reach import segment_length
from tplan.analysis.sweep import best_design

Cell = str | float | None
Row = Sequence[Cell]


@dataclass(frozen=True)
class DataTable:
    name: str
    columns: Sequence[str]
    rows: Sequence[Row]


def data_tables(comparison: Comparison) -> list[DataTable]:
    """Always the same tables with the same columns, so that scripts can rely on them."""
    return [
        DataTable(name, columns.split(", "), list(rows(comparison)))
        for name, columns, rows in _TABLES
    ]


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _comparison(comparison: Comparison) -> Iterator[Row]:
    for design in comparison.plan.designs:
        figures, saving = comparison.planned.get(design.name), comparison.savings.get(design.name)
        row: list[Cell] = [design.name, _yes(figures is not None and figures is comparison.best)]
        row += [design.status, design.scope, design.cost, design.lower_bound]
        if figures:
            bill = figures.bill
            row += [_percent(figures.gap), bill.new_sites, bill.site_cost, bill.new_transponders]
            row += [bill.transponder_cost, figures.highest_wavelength, bill.watts]
        else:
            row += [None] * 7
        if saving:
            row += [saving.amount, _percent(saving.share), saving.on_sites, saving.on_transponders]
            row += [saving.certain]
        else:
            row += [None] * 5
        yield [*row, design.reason]


def _bill(comparison: Comparison) -> Iterator[Row]:
    for design, figures in comparison.planned.items():
        bill = figures.bill
        for name, stock in bill.types.items():
            yield (
                *(design, "transponder", name, stock.new_at_ends, stock.new_at_sites, stock.new),
                *(stock.transponder.cost, stock.cost, stock.installed, stock.watts),
            )
        if bill.sites:
            yield (
                *(design, "site", None, None, None, bill.new_sites),
                *(bill.site_price, bill.site_cost, bill.installed_sites, None),
            )


def _sites(comparison: Comparison) -> Iterator[Row]:
    for design, figures in comparison.planned.items():
        for site in figures.bill.sites:
            yield (
                *(design, site.node.id, _yes(site.is_new_site), site.site_cost, site.regenerating),
                *(site.node.site.max_transponders, _percent(site.rack_fill), site.watts),
            )


def _nodes(comparison: Comparison) -> Iterator[Row]:
    for design, figures in comparison.planned.items():
        for node in figures.bill.nodes:
            for name, stock in node.stock.items():
                yield (
                    *(design, node.node.id, name, stock.new_at_ends, stock.new_at_sites),
                    *(stock.installed_at_ends, stock.installed_at_sites, stock.cost, stock.watts),
                )


def _lightpaths(comparison: Comparison) -> Iterator[Row]:
    for design, figures in comparison.planned.items():
        for number, path in enumerate(figures.design.lightpaths, 1):
            state = "undemanded" if path.undemanded else "installed" if path.installed else "new"
            lightpath = (design, number, path.demand, path.source, path.target, path.gbps, state)
            for role, chain in zip(("working", "backup"), path.chains, strict=False):
                for position, segment in enumerate(chain, 1):
                    length = segment_length(comparison.spec, segment)
                    ends = (role, position, segment.route[0], segment.route[-1])
                    route = (" > ".join(segment.route), ", ".join(segment.links))
                    for wavelength in segment.wavelengths:
                        yield (*lightpath, *ends, segment.transponder, wavelength, *length, *route)


def _links(comparison: Comparison) -> Iterator[Row]:
    for design, figures in comparison.planned.items():
        for load in figures.loads:
            link = load.link
            by_type = ", ".join(f"{name}: {count}" for name, count in load.by_type.items())
            yield (
                *(design, link.id, link.source, link.target, link.km, _yes(link.estimated)),
                *(link.fibers, load.channels, load.installed, load.capacity, load.spare),
                *(_percent(load.fill), load.highest_wavelength or None, by_type or None),
            )


def _failures(comparison: Comparison) -> Iterator[Row]:
    for design, figures in comparison.planned.items():
        for cut in figures.cuts:
            share = _percent(cut.lost_share)
            yield design, cut.kind, cut.name, cut.lost, share, cut.lost_gbps, cut.switched


def _reach(comparison: Comparison) -> Iterator[Row]:
    for design, figures in comparison.planned.items():
        for tolerance in figures.tolerances:
            yield (
                *(design, tolerance.transponder.name, tolerance.transponder.reach_km),
                *(tolerance.least_reach_km, tolerance.spare_km),
                " > ".join(tolerance.longest.route),
            )


def _break_even(comparison: Comparison) -> Iterator[Row]:
    for item in comparison.break_evens:
        row: list[Cell] = [comparison.ranked[0].name]
        row += ["site" if item.transponder is None else "transponder", item.transponder, item.price]
        for crossing in (item.below, item.above):
            row += [crossing.price, crossing.rival] if crossing else [None, None]
        yield row


def _sweeps(comparison: Comparison) -> Iterator[Row]:
    for sweep in comparison.plan.sweeps:
        for point in sweep.points:
            settings = list(zip(sweep.keys, point.values, strict=True))
            others = ", ".join(f"{key}={value}" for key, value in settings[1:]) or None
            where = (sweep.name, *settings[0], others)
            if not point.designs:
                yield (*where, None, None, "failed", *[None] * 5, point.error)
            for d in point.designs:
                gap = None if d.cost is None else relative_gap(d.cost, d.lower_bound)
                yield (
                    *(*where, d.name, _yes(d is best_design(point)), d.status, d.scope),
                    *(d.cost, d.lower_bound, _percent(gap), d.site_count, d.reason),
                )


_TABLES: list[tuple[str, str, Callable[[Comparison], Iterator[Row]]]] = [
    (
        "Comparison",
        "Design, Recommended, Status, Scope, Cost, Lower bound, Gap %, New sites, Cost of sites, "
        "New transponders, Cost of transponders, Wavelengths used, Watts, Saving, Saving %, "
        "Saving on sites, Saving on transponders, Certain saving, Reason",
        _comparison,
    ),
    (
        "Bill of materials",
        "Design, Item, Type, New at ends, New at sites, To buy, Unit price, Cost, Installed, Watts",
        _bill,
    ),
    (
        "Sites",
        "Design, Site, New, Site cost, Regenerating transponders, Rack limit, Rack fill %, "
        "Watts of the node",
        _sites,
    ),
    (
        "Nodes",
        "Design, Node, Type, New at ends, New regenerating, Installed at ends, "
        "Installed regenerating, Cost, Watts",
        _nodes,
    ),
    (
        "Lightpaths",
        "Design, Lightpath, Demand, From, To, Gb/s, State, Path, Segment, Segment from, "
        "Segment to, Type, Wavelength, km, km with node penalty, Margin km, Route, Links",
        _lightpaths,
    ),
    (
        "Links",
        "Design, Link, From, To, km, Estimated, Fibre pairs, Channels, Installed channels, "
        "Capacity, Spare, Fill %, Highest wavelength, Channels by type",
        _links,
    ),
    (
        "Failures",
        "Design, Kind, Cut, Lightpaths lost, Lost %, Gb/s lost, Switched to backup",
        _failures,
    ),
    (
        "Reach tolerance",
        "Design, Type, Reach km, Least reach km, Spare km, Longest segment",
        _reach,
    ),
    (
        "Break-even",
        "Design, Item, Type, Price, Not cheapest below, Cheaper below, Not cheapest above, "
        "Cheaper above",
        _break_even,
    ),
    (
        "Sweeps",
        "Sweep, Key, Value, Other settings, Design, Cheapest, Status, Scope, Cost, Lower bound, "
        "Gap %, Sites, Reason",
        _sweeps,
    ),
]
