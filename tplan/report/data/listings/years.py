"""Each year's cash flow, and each year's orders."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tplan.analysis.bill import KINDS
from tplan.analysis.design import DesignFigures
from tplan.analysis.years import RUNNING_KINDS, YearFigures
from tplan.model.costs import Item, ItemKind, RunningKind, plain
from tplan.report.data.columns import Cell, Column
from tplan.report.data.listings import Listing
from tplan.report.data.records import OfDesign, each_design

_Years = OfDesign[Sequence[YearFigures]]
"""One year, or for a design's total all of them."""


class _Order(NamedTuple):
    year: int
    item: Item
    where: str
    quantity: float
    price: float
    capital: float
    running: float


def _with_total(figures: DesignFigures) -> list[Sequence[YearFigures]]:
    return [*([each] for each in figures.years), *[figures.years] * (len(figures.years) > 1)]


def _summed(heading: str, value: Callable[[YearFigures], float]) -> Column[_Years]:
    return Column(heading, lambda r: sum(map(value, r.item)))


def _yearly(heading: str, value: Callable[[YearFigures], Cell]) -> Column[_Years]:
    return Column(heading, lambda r: value(r.item[0]) if len(r.item) == 1 else None)


def _capital(kind: ItemKind) -> Column[_Years]:
    noun = kind if kind in ("switching", "fibre") else f"{kind}s"
    return _summed(noun.capitalize(), lambda each: each.capital_by_kind[kind])


def _running(kind: RunningKind) -> Column[_Years]:
    return _summed(kind.capitalize(), lambda each: each.running_by_kind[kind])


def _orders(figures: DesignFigures) -> Iterator[_Order]:
    for each in figures.years:
        prices, year = each.bought.prices, each.year
        for (item, where), n in each.bought.totals(lambda e: (e.item, e.where)).items():
            price, running = prices.capital(item, year), sum(prices.running(item, year).values())
            yield _Order(year, item, where, *map(plain, (n, price, n * price, n * running)))


CASH_FLOW = Listing[_Years](
    "Cash flow",
    each_design(_with_total),
    [
        Column("Design", lambda r: r.design),
        Column("Year", lambda r: str(r.item[0].year) if len(r.item) == 1 else "Total"),
        *map(_capital, KINDS),
        _summed("Capital", lambda each: each.capital),
        *map(_running, RUNNING_KINDS),
        _summed("Running", lambda each: each.running),
        _summed("Capital and running", lambda each: each.spent),
        _yearly("Discount factor", lambda each: each.discount),
        _summed("Present cost", lambda each: each.present),
        _yearly("Present cost so far", lambda each: each.cumulative),
        _yearly("Gb/s carried", lambda each: each.gbps),
        _yearly("Watts added", lambda each: each.watts),
        _summed("CO2 tonnes", lambda each: each.co2_tonnes),
    ],
)


ORDERS = Listing[OfDesign[_Order]](
    "Orders",
    each_design(_orders),
    [
        Column("Design", lambda r: r.design),
        Column("Year", lambda r: str(r.item.year)),
        Column("Item", lambda r: r.item.item.kind),
        Column("Type", lambda r: _type_of(r.item.item)),
        Column("Node or link", lambda r: r.item.where),
        Column("Quantity", lambda r: r.item.quantity),
        Column("Unit price", lambda r: r.item.price),
        Column("Capital", lambda r: r.item.capital),
        Column("Running a year", lambda r: r.item.running),
    ],
)


def _type_of(item: Item) -> str | None:
    return item.name if item.name and item.kind in ("transponder", "amplifier", "degree") else None
