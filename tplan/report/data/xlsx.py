"""Writes tables of text and numbers as an Excel workbook.

The libraries build an object for each cell, which takes seconds on a large plan. This writes the
few parts of the format that plain tables need. Text is never a formula, and no date is stored.
"""

import html
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice, product, repeat
from string import ascii_uppercase

from tplan.report.data.columns import Cell, Row, batches
from tplan.report.data.tables import DataTable
from tplan.util.text import printable

MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_767
_WIDEST_COLUMN = 60
_OOXML = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_OOXML}/spreadsheetml/2006/main"'
_RELATIONS = f"{_OOXML}/officeDocument/2006/relationships"
_HEADER, _DECIMAL, _WRAPPED = 1, 2, 3
_LONGEST_CELL = 80
"""Bytes of XML. Text is not in the cell, but in the shared strings."""


@dataclass(frozen=True)
class _Sheet:
    name: str
    columns: Sequence[str]
    widths: Sequence[int]
    length: int
    rows: Iterator[Row]
    prose: bool


def write_xlsx(tables: Sequence[DataTable], notes: DataTable, header_color: str) -> bytes:
    """`notes` is prose: it comes last, with wrapped text and no filter."""
    sheets = [sheet for table in (*tables, notes) for sheet in _sheets(table, prose=table is notes)]
    by_part = {f"worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1)}
    kinds = dict.fromkeys(by_part, "worksheet")
    kinds |= {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
    cells, buffer = _Cells(), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def write(name: str, pieces: Iterable[str], *, large: bool = False) -> None:
            with archive.open(name, "w", force_zip64=large) as part:
                part.write(b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n')
                for piece in pieces:
                    part.write(piece.encode())

        write("[Content_Types].xml", [_content_types({"workbook.xml": "sheet.main", **kinds})])
        write("_rels/.rels", [_relationships({"xl/workbook.xml": "officeDocument"})])
        write("xl/workbook.xml", [_workbook(sheets)])
        write("xl/_rels/workbook.xml.rels", [_relationships(kinds)])
        for name, sheet in by_part.items():
            large = sheet.length * len(sheet.columns) * _LONGEST_CELL > zipfile.ZIP64_LIMIT
            write(f"xl/{name}", _sheet_xml(sheet, cells), large=large)
        write("xl/styles.xml", [_styles(header_color)])
        write("xl/sharedStrings.xml", cells.shared_strings())
    return buffer.getvalue()


class _Cells(dict[Cell, str]):
    """The XML of each value from its attributes on, made once however often it occurs."""

    def __init__(self) -> None:
        super().__init__({None: "/>"})
        self._texts: list[str] = []

    def __missing__(self, value: str | float) -> str:
        if isinstance(value, str):
            xml = f' t="s"><v>{len(self._texts)}</v></c>'
            self._texts.append(value)
        else:
            number = round(value, 9)
            long = round(number, 2) != number and abs(number) >= 1
            style = f' s="{_DECIMAL}"' if long else ""
            xml = f"{style}><v>{number + 0:.15g}</v></c>"
        self[value] = xml
        return xml

    def shared_strings(self) -> Iterator[str]:
        yield f"<sst {_MAIN}>"
        for texts in batches(map(_xml_text, self._texts)):
            yield "".join(f'<si><t xml:space="preserve">{text}</t></si>' for text in texts)
        yield "</sst>"


def _xml_text(text: str) -> str:
    text = html.escape((text if text.isprintable() else printable(text))[:_LONGEST_TEXT], False)
    # Excel would read _x0041_ as the letter A.
    return re.sub(r"_(?=x[0-9a-fA-F]{4}_)", "_x005F_", text) if "_x" in text else text


def _sheets(table: DataTable, *, prose: bool) -> Iterator[_Sheet]:
    """As many as Excel's limit on rows takes. They share one reading, so write them in order."""
    total, rows = len(table.rows), iter(table.rows)
    widths = list(_widths(table, 110 if prose else _WIDEST_COLUMN)) if total else []
    for number, start in enumerate(range(0, total, MOST_ROWS), 1):
        name = table.name if number == 1 else f"{table.name} {number}"
        length = min(MOST_ROWS, total - start)
        yield _Sheet(name, table.columns, widths, length, islice(rows, length), prose)


def _letters(sheet: _Sheet) -> list[str]:
    """The names of its columns: A to Z, then AA, AB and so on."""
    names = ("".join(name) for size in count(1) for name in product(ascii_uppercase, repeat=size))
    return list(islice(names, len(sheet.columns)))


def _sheet_xml(sheet: _Sheet, cells: _Cells) -> Iterator[str]:
    letters = _letters(sheet)
    area = f"A1:{letters[-1]}{sheet.length + 1}"
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        for number, width in enumerate(sheet.widths, 1)
    )
    yield (
        f'<worksheet {_MAIN}><dimension ref="{area}"/>'
        '<sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{columns}</cols><sheetData>"
    )
    yield _rows_xml([sheet.columns], 1, letters, cells, f' s="{_HEADER}"')
    first = 2
    for rows in batches(sheet.rows):
        yield _rows_xml(rows, first, letters, cells, f' s="{_WRAPPED}"' if sheet.prose else "")
        first += len(rows)
    filters = "" if sheet.prose else f'<autoFilter ref="{area}"/>'
    yield f"</sheetData>{filters}</worksheet>"


def _rows_xml(
    rows: Sequence[Row], first: int, letters: Sequence[str], cells: _Cells, style: str
) -> str:
    """Built a column at a time, which keeps the loop over the cells out of the interpreter."""
    numbers = range(first, first + len(rows))
    tails = [f'{number}"{style}' for number in numbers]
    strands: list[Iterable[str]] = [[f'<row r="{number}">' for number in numbers]]
    for letter, values in zip(letters, zip(*rows, strict=True), strict=True):
        if values.count(None) < len(values):
            strands += [repeat(f'<c r="{letter}'), tails, map(cells.__getitem__, values)]
    return "".join(chain.from_iterable(zip(*strands, repeat("</row>"), strict=False)))


def _widths(table: DataTable, widest: int) -> Iterable[int]:
    for heading, cells in zip(table.columns, zip(*table.sample(), strict=True), strict=True):
        values = (cell or "" for cell in set(cells))
        longest = max(len(v if isinstance(v, str) else f"{v:,.2f}") for v in values)
        # The heading shares its cell with the filter button.
        yield min(widest, max(len(heading) + 4, longest + 2))


def _workbook(sheets: Sequence[_Sheet]) -> str:
    entries = "".join(
        f'<sheet name="{html.escape(sheet.name)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, sheet in enumerate(sheets, 1)
    )
    filters = "".join(
        f'<definedName name="_xlnm._FilterDatabase" localSheetId="{index}" hidden="1">'
        f"'{sheet.name}'!$A$1:${_letters(sheet)[-1]}${sheet.length + 1}</definedName>"
        for index, sheet in enumerate(sheets[:-1])
    )
    return (
        f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{entries}</sheets><definedNames>{filters}</definedNames></workbook>"
    )


def _styles(header_color: str) -> str:
    font = '<sz val="11"/>{}<name val="Calibri"/>'
    white = '<color rgb="FFFFFFFF"/>'
    plain = 'fontId="0" fillId="0" borderId="0"'
    return (
        f'<styleSheet {_MAIN}><fonts count="2"><font>{font.format("")}</font>'
        f"<font><b/>{font.format(white)}</font></fonts>"
        '<fills count="3"><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill><fill><patternFill patternType="solid">'
        f'<fgColor rgb="FF{header_color[1:].upper()}"/></patternFill></fill></fills>'
        '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
        f'<cellStyleXfs count="1"><xf numFmtId="0" {plain}/></cellStyleXfs>'
        f'<cellXfs count="4"><xf numFmtId="0" {plain} xfId="0"/>'
        '<xf numFmtId="0" fontId="1" fillId="2" borderId="0" xfId="0" applyFont="1" applyFill="1"/>'
        f'<xf numFmtId="2" {plain} xfId="0" applyNumberFormat="1"/>'
        f'<xf numFmtId="0" {plain} xfId="0" applyAlignment="1">'
        '<alignment vertical="top" wrapText="1"/></xf></cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
        "</styleSheet>"
    )


def _content_types(kinds: dict[str, str]) -> str:
    vendor = "application/vnd.openxmlformats"
    overrides = "".join(
        f'<Override PartName="/xl/{name}" '
        f'ContentType="{vendor}-officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{_OOXML}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{vendor}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>'
    )


def _relationships(kinds: dict[str, str]) -> str:
    entries = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_OOXML}/package/2006/relationships">{entries}</Relationships>'
