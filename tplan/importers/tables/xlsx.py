"""The sheets of an .xlsx workbook. openpyxl streams the cells, and their XML gives the layout."""

import io
import re
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from tplan.errors import InputError
from tplan.importers.common.counts import check_count
from tplan.importers.common.messages import cited
from tplan.importers.common.options import MAX_CELLS, MAX_XML_ELEMENTS
from tplan.importers.common.sheet import UNCALCULATED
from tplan.importers.tables.workbook import ROWS_IN_EXCEL, RawCell, RawSheet

WORKBOOK_PART = "xl/workbook.xml"
_AWAITS_CALCULATION = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")
_ROW = re.compile(rb"<(?:\w+:)?row[\s/>]")
_ROW_OR_TEXT = re.compile(rb"<(?:\w+:)?(?:row|si)[\s/>]")
_UNREAD_PART = re.compile("calcChain|pivotCache|externalLink|comments|drawings|charts")
_TRUE = ("1", "true")
_BLANK = RawCell(None)


@dataclass
class _Layout:
    """What openpyxl leaves out when it streams. Cells are named as in "B2"."""

    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[range, range]] = field(default_factory=list)
    results: dict[str, str | None] = field(default_factory=dict)
    """The stored result of each formula."""
    rich_texts: dict[str, Any] = field(default_factory=dict)


def xlsx_sheets(content: bytes, parts: Mapping[str, bytes], origin: str) -> Iterator[RawSheet]:
    import openpyxl

    if any(b"<!ENTITY" in body.replace(b"\0", b"") for body in parts.values()):
        raise InputError(f"{origin}: declares XML entities, which no spreadsheet writes")
    for name, body in parts.items():
        if not _UNREAD_PART.search(name):
            _check_part(body, f"{origin}, part {cited(name)}")
    book: Any = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False, rich_text=True
    )
    with closing(book):
        for sheet in book.worksheets:
            # Some programs state a wrong size, which would cut the sheet short.
            sheet.reset_dimensions()
            layout = _layout(parts[sheet._worksheet_path])
            # A program that writes formulas without calculating them stores nothing, or 0 for all.
            missing: set[str | None] = {None}
            if _AWAITS_CALCULATION.search(parts[WORKBOOK_PART]):
                missing |= {"0"} if {*layout.results.values()} <= {None, "0"} else set()
            uncalculated = {name for name, result in layout.results.items() if result in missing}
            rows = _rows(sheet, layout.rich_texts | dict.fromkeys(uncalculated, UNCALCULATED))
            hidden = sheet.sheet_state != "visible"
            yield RawSheet(sheet.title, hidden, rows, layout.hidden_rows, layout.merged)


def _check_part(xml: bytes, origin: str) -> None:
    """Count what openpyxl would hold. It reads rows and texts one by one, and all else whole."""
    if xml.count(b"<") <= min(MAX_XML_ELEMENTS, ROWS_IN_EXCEL):
        return
    check_count(origin, _ROW.finditer(xml), ROWS_IN_EXCEL, "rows")
    check_count(origin, _ROW_OR_TEXT.finditer(xml), MAX_CELLS, "texts")
    starts = (found.start() for found in _ROW_OR_TEXT.finditer(xml))
    for start, end in pairwise(chain([0], starts, [len(xml)])):
        elements = xml.count(b"<", start, end) - xml.count(b"</", start, end)
        check_count(origin, elements, MAX_XML_ELEMENTS, "elements")


def _rows(sheet: Any, replaced: Mapping[str, object]) -> Iterator[list[RawCell]]:
    def raw(cell: Any) -> RawCell:
        if not hasattr(cell, "coordinate"):
            return _BLANK
        value = replaced.get(cell.coordinate, cell.value) if replaced else cell.value
        struck = bool(cell.font.strike)
        if isinstance(value, list):
            value, struck = _unstruck(value, struck)
        return RawCell(value, cell.number_format or "General", struck)

    for cells in sheet.rows:
        yield list(map(raw, cells))


def _unstruck(runs: list[Any], cell_is_struck: bool) -> tuple[str, bool]:
    """In a cell that is struck out in part, the rest is the correction."""
    struck = [run.font.strike if hasattr(run, "font") else cell_is_struck for run in runs]
    rest = "".join(str(run) for run, out in zip(runs, struck, strict=True) if not out)
    return (rest, False) if rest.strip() else ("".join(map(str, runs)), True)


def _layout(xml: bytes) -> _Layout:
    from openpyxl.utils import range_boundaries

    layout, number = _Layout(), 0
    for _, element in iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            number = int(float(element.get("r", number + 1)))
            if element.get("hidden") in _TRUE:
                layout.hidden_rows.add(number)
            _note_cells(element, number, layout)
            element.clear()
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref", ""))
            if left and top and right and bottom and left <= right and top <= bottom:
                layout.merged.append((range(top, bottom + 1), range(left - 1, right)))
    return layout


def _note_cells(row: Element, number: int, layout: _Layout) -> None:
    from openpyxl.cell.rich_text import CellRichText
    from openpyxl.utils import get_column_letter

    namespace = row.tag.removesuffix("row")
    for at, cell in enumerate(row, start=1):
        name = cell.get("r") or f"{get_column_letter(at)}{number}"
        text: Any = cell.find(f"{namespace}is")
        if cell.find(f"{namespace}f") is not None:
            is_text = cell.get("t") in ("str", "inlineStr")
            layout.results[name] = cell.findtext(f"{namespace}v") or ("" if is_text else None)
        elif text is not None and text.find(f"{namespace}r") is not None:
            layout.rich_texts[name] = CellRichText.from_tree(text)
