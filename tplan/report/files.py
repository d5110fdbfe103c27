"""List the report files of a plan, each with the function that renders it."""

from collections.abc import Callable, Iterator
from functools import cache, partial

from tplan.analysis.comparison import Comparison
from tplan.report.data.geojson import geojson, positions
from tplan.report.data.tables import data_tables
from tplan.report.data.workbook import csv_file, workbook
from tplan.report.words.template import Template


def report_files(
    comparison: Comparison, template: Template, *, pdf: bool, html: bool, csv: bool
) -> Iterator[tuple[str, Callable[[], bytes]]]:
    """Yield each file's suffix and renderer. The slow libraries load only if they are used."""
    tables = cache(partial(data_tables, comparison))

    def render_pdf() -> bytes:
        from tplan.report.pdf import plan_pdf

        return plan_pdf(comparison, template)

    def render_html() -> bytes:
        from tplan.report.explorer import plan_html

        return plan_html(comparison, template)

    if pdf:
        yield "pdf", render_pdf
    yield "xlsx", lambda: workbook(comparison, tables(), template)
    if html:
        yield "html", render_html
    if comparison.planned and positions(comparison.spec):
        yield "geojson", partial(geojson, comparison)
    for table in tables() if csv else ():
        yield f"{table.name.lower().replace(' ', '-')}.csv", partial(csv_file, table)
