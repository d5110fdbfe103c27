"""The full listings of a plan, as the workbook and the CSV files hold them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from tplan.analysis.comparison import Comparison
from tplan.report.data.columns import Row, Rows
from tplan.report.data.listings import Listing, costs, fibre, line, traffic, years


@dataclass(frozen=True)
class DataTable:
    name: str
    columns: Sequence[str]
    rows: Sequence[Row] | Rows[Any]

    def sample(self) -> Sequence[Row]:
        """Enough rows to tell how wide the columns must be."""
        return self.rows.sample() if isinstance(self.rows, Rows) else self.rows


_LISTINGS: Sequence[Listing[Any]] = (
    costs.COMPARISON,
    costs.BILL_OF_MATERIALS,
    costs.SITES,
    costs.NODES,
    traffic.LIGHTPATHS,
    fibre.LINKS,
    fibre.FAILURES,
    traffic.REACH_TOLERANCE,
    costs.BREAK_EVEN,
    costs.SWEEPS,
    costs.HUBS,
    traffic.SERVICES,
    traffic.ROUTES,
    traffic.SKIPPED,
    traffic.MARGINS,
    fibre.NODE_FAILURES,
    line.TO_LIGHT,
    line.LINE_EQUIPMENT,
    line.SHORTAGES,
    years.CASH_FLOW,
    years.ORDERS,
)


def data_tables(comparison: Comparison) -> list[DataTable]:
    """Always the same tables with the same columns, so that scripts can rely on them."""
    return [
        DataTable(
            listing.name,
            [column.heading for column in listing.columns],
            Rows(partial(listing.records, comparison), listing.columns),
        )
        for listing in _LISTINGS
    ]
