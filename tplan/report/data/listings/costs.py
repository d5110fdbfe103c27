"""What the designs cost and buy."""

from collections.abc import Callable

from tplan.analysis.bill import KINDS, LINE_KINDS, NodeBill
from tplan.analysis.break_even import BreakEven
from tplan.analysis.design import DesignFigures
from tplan.analysis.gaps import relative_gap
from tplan.analysis.hubs import HubLoad
from tplan.model.costs import ItemKind
from tplan.report.data import records
from tplan.report.data.columns import Cell, Column
from tplan.report.data.listings import Listing, percent, year, yes
from tplan.report.data.records import OfDesign, each_design


def _other_settings(outcome: records.Outcome) -> str | None:
    settings = zip(outcome.sweep.keys[1:], outcome.point.values[1:], strict=True)
    return ", ".join(f"{key}={value}" for key, value in settings) or None


def _sweep_gap(outcome: records.Outcome) -> float | None:
    design = outcome.design
    if design is None or design.cost is None:
        return None
    return percent(relative_gap(design.cost, design.lower_bound))


def _of_plan(heading: str, value: Callable[[DesignFigures], Cell]) -> Column[records.Standing]:
    return Column(heading, lambda r: value(r.figures) if r.figures else None)


def _spending_on(kind: ItemKind) -> list[Column[records.Standing]]:
    unit, plural = _nouns(kind)
    return [
        _of_plan(f"New {unit}", lambda figures: figures.bill.quantity_of(kind)),
        _of_plan(f"Cost of {plural}", lambda figures: figures.bill.cost_of(kind)),
    ]


def _saving_on(kind: ItemKind) -> Column[records.Standing]:
    _, plural = _nouns(kind)
    return Column(f"Saving on {plural}", lambda r: r.saving.by_kind[kind] if r.saving else None)


def _nouns(kind: ItemKind) -> tuple[str, str]:
    """Name what is counted, and what is paid for."""
    units = {"switching": "Gb/s switched", "fibre": "fibre pairs"}
    return (units[kind], kind) if kind in units else (f"{kind}s", f"{kind}s")


_OPTICAL: tuple[ItemKind, ...] = ("site", "transponder")
_FURTHER = tuple(kind for kind in KINDS if kind not in _OPTICAL + LINE_KINDS)


COMPARISON = Listing[records.Standing](
    "Comparison",
    records.standings,
    [
        Column("Design", lambda r: r.design.name),
        Column("Recommended", lambda r: yes(r.recommended)),
        Column("Status", lambda r: r.design.status),
        Column("Scope", lambda r: r.design.scope),
        Column("Cost", lambda r: r.design.cost),
        Column("Lower bound", lambda r: r.design.lower_bound),
        Column("Gap %", lambda r: percent(r.figures.gap) if r.figures else None),
        *(column for kind in _OPTICAL for column in _spending_on(kind)),
        Column("Wavelengths used", lambda r: r.figures.highest_wavelength if r.figures else None),
        Column("Watts", lambda r: r.figures.bill.watts if r.figures else None),
        Column("Saving", lambda r: r.saving.amount if r.saving else None),
        Column("Saving %", lambda r: percent(r.saving.share) if r.saving else None),
        *map(_saving_on, _OPTICAL),
        Column("Certain saving", lambda r: r.saving.certain if r.saving else None),
        Column("Reason", lambda r: r.design.reason),
        Column("New Gb/s", lambda r: r.figures.new_gbps if r.figures else None),
        Column("Cost per Gb/s", lambda r: r.figures.cost_per_gbps if r.figures else None),
        Column("Watts per Gb/s", lambda r: r.figures.watts_per_gbps if r.figures else None),
        *(column for kind in _FURTHER for column in _spending_on(kind)),
        *map(_saving_on, _FURTHER),
        _of_plan("Services", lambda figures: figures.services or None),
        _of_plan("Lightpath fill %", lambda f: percent(f.fill.share) if f.fill else None),
        _of_plan("Thinnest margin dB", lambda figures: figures.thinnest_margin_db),
        *(column for kind in LINE_KINDS for column in _spending_on(kind)),
        *map(_saving_on, LINE_KINDS),
    ],
)


BILL_OF_MATERIALS = Listing[records.Purchase](
    "Bill of materials",
    records.purchases,
    [
        Column("Design", lambda r: r.design),
        Column("Item", lambda r: r.kind),
        Column("Type", lambda r: r.name),
        Column("New at ends", lambda r: r.stock.new_at_ends if r.stock else None),
        Column("New at sites", lambda r: r.stock.new_at_sites if r.stock else None),
        Column("To buy", lambda r: r.quantity),
        Column("Unit price", lambda r: r.price),
        Column("Cost", lambda r: r.cost),
        Column("Installed", lambda r: r.installed),
        Column("Watts", lambda r: r.watts),
    ],
)


SITES = Listing[OfDesign[NodeBill]](
    "Sites",
    each_design(lambda figures: figures.bill.sites),
    [
        Column("Design", lambda r: r.design),
        Column("Site", lambda r: r.item.node.id),
        Column("New", lambda r: yes(r.item.is_new_site)),
        Column("Site cost", lambda r: r.item.site_cost),
        Column("Regenerating transponders", lambda r: r.item.regenerating),
        Column("Rack limit", lambda r: r.item.node.site.max_transponders),
        Column("Rack fill %", lambda r: percent(r.item.rack_fill)),
        Column("Watts of the node", lambda r: r.item.watts),
        Column("Year", lambda r: year(r.item.ledger.of("site").first_year)),
    ],
)


NODES = Listing[records.NodeStock](
    "Nodes",
    records.node_stocks,
    [
        Column("Design", lambda r: r.design),
        Column("Node", lambda r: r.node),
        Column("Type", lambda r: r.stock.transponder.name),
        Column("New at ends", lambda r: r.stock.new_at_ends),
        Column("New regenerating", lambda r: r.stock.new_at_sites),
        Column("Installed at ends", lambda r: r.stock.installed_at_ends),
        Column("Installed regenerating", lambda r: r.stock.installed_at_sites),
        Column("Cost", lambda r: r.stock.cost),
        Column("Watts", lambda r: r.stock.watts),
    ],
)


HUBS = Listing[OfDesign[HubLoad]](
    "Hubs",
    each_design(lambda figures: figures.bill.hubs),
    [
        Column("Design", lambda r: r.design),
        Column("Hub", lambda r: r.item.node.id),
        Column("New", lambda r: yes(r.item.is_new)),
        Column("Hub cost", lambda r: r.item.cost),
        Column("Services switched", lambda r: r.item.services),
        Column("Gb/s switched", lambda r: r.item.gbps),
        Column("New Gb/s switched", lambda r: r.item.new_gbps),
        Column("Year", lambda r: year(r.item.year)),
    ],
)


BREAK_EVEN = Listing[OfDesign[BreakEven]](
    "Break-even",
    records.break_evens,
    [
        Column("Design", lambda r: r.design),
        Column("Item", lambda r: r.item.kind),
        Column("Type", lambda r: r.item.name),
        Column("Price", lambda r: r.item.price),
        Column("Not cheapest below", lambda r: r.item.below.price if r.item.below else None),
        Column("Cheaper below", lambda r: r.item.below.rival if r.item.below else None),
        Column("Not cheapest above", lambda r: r.item.above.price if r.item.above else None),
        Column("Cheaper above", lambda r: r.item.above.rival if r.item.above else None),
    ],
)


SWEEPS = Listing[records.Outcome](
    "Sweeps",
    records.outcomes,
    [
        Column("Sweep", lambda r: r.sweep.name),
        Column("Key", lambda r: r.sweep.keys[0]),
        Column("Value", lambda r: r.point.values[0]),
        Column("Other settings", _other_settings),
        Column("Design", lambda r: r.design.name if r.design else None),
        Column("Cheapest", lambda r: yes(r.cheapest) if r.design else None),
        Column("Status", lambda r: r.design.status if r.design else "failed"),
        Column("Scope", lambda r: r.design.scope if r.design else None),
        Column("Cost", lambda r: r.design.cost if r.design else None),
        Column("Lower bound", lambda r: r.design.lower_bound if r.design else None),
        Column("Gap %", _sweep_gap),
        Column("Sites", lambda r: r.design.site_count if r.design else None),
        Column("Reason", lambda r: r.design.reason if r.design else r.point.error),
    ],
)
