"""What one row of each of a plan's tables is about."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from tplan.analysis.bill import Stock
from tplan.analysis.break_even import BreakEven
from tplan.analysis.comparison import Comparison, Saving
from tplan.analysis.design import DesignFigures
from tplan.analysis.fill import Fill, fill_of
from tplan.analysis.latency import Journey
from tplan.analysis.line import line_watts
from tplan.analysis.margins import Margin, penalised_amount
from tplan.analysis.stretches import Stretch
from tplan.analysis.sweep import best_design
from tplan.model import (
    IMPAIRMENTS,
    Design,
    Impairment,
    Lightpath,
    Lit,
    PointDesign,
    Segment,
    Service,
    SweepPoint,
    SweepResult,
)
from tplan.model.costs import Item as CostItem
from tplan.model.costs import ItemKind
from tplan.model.ledger import Ledger

Item = TypeVar("Item")


@dataclass(slots=True)
class OfDesign(Generic[Item]):
    design: str
    item: Item


def each_design(
    items: Callable[[DesignFigures], Iterable[Item]],
) -> Callable[[Comparison], Iterator[OfDesign[Item]]]:
    """The records of a table that lists these items for each design with a plan."""
    return lambda comparison: (
        OfDesign(name, item)
        for name, figures in comparison.planned.items()
        for item in items(figures)
    )


@dataclass(slots=True)
class Standing:
    design: Design
    recommended: bool
    figures: DesignFigures | None
    saving: Saving | None


def standings(comparison: Comparison) -> Iterator[Standing]:
    for design in comparison.plan.designs:
        figures = comparison.planned.get(design.name)
        recommended = figures is not None and figures is comparison.best
        yield Standing(design, recommended, figures, comparison.savings.get(design.name))


@dataclass(slots=True)
class Purchase:
    design: str
    kind: ItemKind
    stock: Stock | None
    """Only transponders have one."""
    quantity: float
    price: float | None
    cost: float
    installed: float
    name: str | None
    """The transponders' type, or the band."""
    watts: float | None


def purchases(comparison: Comparison) -> Iterator[Purchase]:
    for design, figures in comparison.planned.items():
        bill = figures.bill
        for stock in bill.types.values():
            kind = stock.transponder
            figures_of_type = stock.new, kind.cost, stock.cost, stock.installed
            yield Purchase(design, "transponder", stock, *figures_of_type, kind.name, stock.watts)
        for part in bill.other_parts:
            own, watts = part.ledger, line_watts(figures.spec, part.ledger) or None
            amounts = own.new.quantity, part.price, own.cost, own.installed.quantity
            yield Purchase(design, part.kind, None, *amounts, part.band, watts)


@dataclass(slots=True)
class LineStock:
    """Amplifiers of one band on one link, or degrees of one band at one node."""

    design: str
    item: CostItem
    where: str
    ledger: Ledger
    watts: float


def line_stocks(comparison: Comparison) -> Iterator[LineStock]:
    for design, figures in comparison.planned.items():
        for kind in ("amplifier", "degree"):
            places = figures.bill.ledger.of(kind).by(lambda entry: (entry.item, entry.where))
            for (item, where), own in places.items():
                yield LineStock(design, item, where, own, line_watts(figures.spec, own))


def shortages(comparison: Comparison) -> Iterator[OfDesign[Lit]]:
    return (OfDesign(d.name, each) for d in comparison.unplanned for each in d.shortage)


@dataclass(slots=True)
class NodeStock:
    design: str
    node: str
    stock: Stock


def node_stocks(comparison: Comparison) -> Iterator[NodeStock]:
    for design, figures in comparison.planned.items():
        for node in figures.bill.nodes:
            for stock in node.stock.values():
                yield NodeStock(design, node.node.id, stock)


@dataclass(slots=True)
class Channel:
    design: str
    number: int
    lightpath: Lightpath
    role: str
    position: int
    segment: Segment
    stretch: Stretch
    route: str
    links: str
    wavelength: int | None
    thz: float | None
    """A channel has one of the two."""


def channels(comparison: Comparison) -> Iterator[Channel]:
    for design, figures in comparison.planned.items():
        names = {
            stretch: (" > ".join(stretch.segment.route), ", ".join(stretch.segment.links))
            for stretch in figures.stretches
        }
        paths = zip(figures.design.lightpaths, figures.bundle_numbers, strict=True)
        for number, (path, bundle) in enumerate(paths, 1):
            stretches = iter(figures.bundle_stretches[bundle])
            for role, chain in (("working", path.segments), ("backup", path.backup)):
                for position, segment in enumerate(chain, 1):
                    stretch = next(stretches)
                    row = design, number, path, role, position, segment, stretch, *names[stretch]
                    for wavelength in segment.wavelengths:
                        yield Channel(*row, wavelength, None)
                    for thz in segment.thz:
                        yield Channel(*row, None, thz)


@dataclass(slots=True)
class NoiseBudget:
    design: str
    margin: Margin
    reserve_db: float
    amounts: dict[Impairment, float | None]


def noise_budgets(comparison: Comparison) -> Iterator[NoiseBudget]:
    spec = comparison.spec
    for design, figures in comparison.planned.items():
        for margin in figures.margins:
            amounts = {each: penalised_amount(spec, margin.segment, each) for each in IMPAIRMENTS}
            yield NoiseBudget(design, margin, spec.reach.margin_db, amounts)


@dataclass(slots=True)
class Route:
    design: str
    number: int
    lightpath: Lightpath
    role: str
    journey: Journey
    fill: Fill | None


def routes(comparison: Comparison) -> Iterator[Route]:
    for design, figures in comparison.planned.items():
        fills = [fill_of(comparison.spec, bundle[0]) for bundle in figures.bundles]
        paths = zip(figures.design.lightpaths, figures.bundle_numbers, strict=True)
        for number, (path, bundle) in enumerate(paths, 1):
            journeys = figures.bundle_journeys[bundle]
            for role, journey in zip(("working", "backup"), journeys, strict=False):
                yield Route(design, number, path, role, journey, fills[bundle])


@dataclass(slots=True)
class Trip:
    design: str
    service: Service
    hubs: list[str]
    journey: Journey


def trips(comparison: Comparison) -> Iterator[Trip]:
    for design, figures in comparison.planned.items():
        for service, flow in zip(figures.design.services, figures.flows, strict=False):
            hubs = service.hubs(figures.design.lightpaths)
            yield Trip(design, service, hubs, figures.odometer.of_flow(flow))


def break_evens(comparison: Comparison) -> Iterator[OfDesign[BreakEven]]:
    if best := comparison.best:
        yield from (OfDesign(best.name, item) for item in comparison.break_evens)


@dataclass(slots=True)
class Outcome:
    sweep: SweepResult
    point: SweepPoint
    design: PointDesign | None
    """None at a point that failed."""
    cheapest: bool = False


def outcomes(comparison: Comparison) -> Iterator[Outcome]:
    for sweep in comparison.plan.sweeps:
        for point in sweep.points:
            if not point.designs:
                yield Outcome(sweep, point, None)
            best = best_design(point)
            for design in point.designs:
                yield Outcome(sweep, point, design, design is best)
