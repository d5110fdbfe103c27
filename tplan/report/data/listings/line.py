"""What to light, the equipment that this takes, and the fibre that is missing."""

from tplan.analysis.line import LinkOrder
from tplan.model import Lit
from tplan.report.data import records
from tplan.report.data.columns import Column
from tplan.report.data.listings import Listing
from tplan.report.data.records import OfDesign, each_design


def _bands(lit: Lit) -> str | None:
    return ", ".join(f"{band}: {count}" for band, count in lit.bands if band) or None


TO_LIGHT = Listing[OfDesign[LinkOrder]](
    "To light",
    each_design(lambda figures: figures.bill.links),
    [
        Column("Design", lambda r: r.design),
        Column("Link", lambda r: r.item.link.id),
        Column("From", lambda r: r.item.link.source),
        Column("To", lambda r: r.item.link.target),
        Column("km", lambda r: r.item.link.km),
        Column("Pairs before", lambda r: r.item.link.pairs),
        Column("New pairs", lambda r: r.item.lit.pairs),
        Column("Newly lit bands", lambda r: _bands(r.item.lit)),
        Column("Amplifiers", lambda r: r.item.ledger.of("amplifier").quantity),
        Column("Degrees", lambda r: r.item.ledger.of("degree").quantity),
        Column("Cost of fibre", lambda r: r.item.ledger.of("fibre").cost),
        Column("Cost", lambda r: r.item.ledger.cost),
    ],
)


LINE_EQUIPMENT = Listing[records.LineStock](
    "Line equipment",
    records.line_stocks,
    [
        Column("Design", lambda r: r.design),
        Column("Item", lambda r: r.item.kind),
        Column("Node", lambda r: r.where if r.item.kind == "degree" else None),
        Column("Link", lambda r: r.where if r.item.kind == "amplifier" else None),
        Column("Band", lambda r: r.item.name or None),
        Column("To buy", lambda r: r.ledger.new.quantity),
        Column("Installed", lambda r: r.ledger.installed.quantity),
        Column("Cost", lambda r: r.ledger.cost),
        Column("Watts", lambda r: r.watts),
    ],
)


SHORTAGES = Listing[OfDesign[Lit]](
    "Shortages",
    records.shortages,
    [
        Column("Design", lambda r: r.design),
        Column("Link", lambda r: r.item.link),
        Column("Pairs to add", lambda r: r.item.pairs),
    ],
)
