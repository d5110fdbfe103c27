"""The workbook, and its tables as CSV."""

import codecs
import io
from collections.abc import Sequence
from itertools import chain

from tplan.analysis.comparison import Comparison
from tplan.analysis.inputs import spec_hash
from tplan.report.data.columns import Cell, batches
from tplan.report.data.tables import DataTable
from tplan.report.data.xlsx import write_xlsx
from tplan.report.words.cautions import capacity_warnings, cost_scope
from tplan.report.words.description import description
from tplan.report.words.programme import approval
from tplan.report.words.template import Template
from tplan.report.words.verdict import Verdict
from tplan.report.words.wording import Wording
from tplan.util.text import printable

_FORMULA_STARTS = ("=", "+", "-", "@")


def workbook(comparison: Comparison, tables: Sequence[DataTable], template: Template) -> bytes:
    """Tables without rows are left out."""
    return write_xlsx(tables, _about(comparison, template), template.colors["brand"])


def csv_file(table: DataTable) -> bytes:
    file = io.BytesIO()
    # Without the byte-order mark, Excel reads the file in the local code page.
    file.write(codecs.BOM_UTF8)
    cell = _CsvCells().__getitem__
    for rows in batches(chain([table.columns], table.rows)):
        lines = [",".join(map(cell, row)) for row in rows]
        file.write("\r\n".join([*lines, ""]).encode(errors="replace"))
    return file.getvalue()


class _CsvCells(dict[Cell, str]):
    """Most values recur row after row, and the csv module would quote each anew."""

    def __missing__(self, value: Cell) -> str:
        text = self[value] = _csv_cell(value)
        return text


def _csv_cell(value: Cell) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return f"{round(value, 9) + 0:.15g}"
    text = value if value.isprintable() else printable(value)
    if text.lstrip().startswith(_FORMULA_STARTS):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def _about(comparison: Comparison, template: Template) -> DataTable:
    plan, spec, best = comparison.plan, comparison.spec, comparison.best
    words = Wording.for_plan(template, comparison)
    verdict = Verdict(comparison, words)
    break_even = ""
    if best and comparison.break_evens:
        break_even = words.say("tolerance.price", design=words.cited(best.name))
    rows = [
        ("Spec", spec.name),
        ("Description", description(spec, words)),
        ("Recommendation", " ".join([verdict.headline(), *verdict.grounds()])),
        ("First year", " ".join(approval(comparison, words))),
        ("Years", words.say("years.workbook", year=str(spec.years.last)) if spec.years else ""),
        ("Warning", " ".join(capacity_warnings(comparison, words))),
        ("Cost", cost_scope(comparison, words)),
        ("Certainty", " ".join(verdict.certainty())),
        ("Break-even", break_even),
        ("Currency", spec.currency),
        ("Method", plan.method),
        ("tplan version", plan.tplan_version),
        ("SHA-256 of the spec", spec_hash(spec)),
    ]
    return DataTable("About", ["Topic", "Detail"], [row for row in rows if row[1]])
