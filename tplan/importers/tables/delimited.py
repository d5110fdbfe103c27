"""Splits CSV, TSV and their kin into cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from tplan.errors import InputError
from tplan.importers.common.counts import check_count
from tplan.importers.common.options import MAX_CELLS, MAX_RECORDS, ImportOptions
from tplan.importers.common.sheet import HEADER_SEARCH_ROWS, Row, Sheet
from tplan.importers.common.values import clean_text
from tplan.importers.tables.header import header_roles

_DELIMITERS = ",;\t|"
# A cell may hold a whole line of a map.
_LONGEST_CELL = 10_000_000
_EXCEL_HINT = re.compile(r'"?sep=([,;\t|])"?[,;]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(text: str, origin: str, title: str, options: ImportOptions) -> Sheet:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    hint = _EXCEL_HINT.match(text)
    if hint:
        text, delimiter = text[hint.end() :], hint[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fitness(text, each, options))
        if _fitness(text, delimiter, options)[0] == 0 and (tabs := _spaced(text, origin, options)):
            text, delimiter = tabs, "\t"
    cells = text.count(delimiter) + max(text.count("\n"), text.count("\r"))
    check_count(origin, cells, MAX_CELLS, "cells")
    most = max(MAX_RECORDS.values())
    rows = list(islice(_rows(text, delimiter, origin), most + HEADER_SEARCH_ROWS))
    if len(rows) == most + HEADER_SEARCH_ROWS:
        raise InputError(f"{origin}: more than the limit of {most:,} rows")
    return Sheet(origin, title, rows, delimiter)


def _spaced(text: str, origin: str, options: ImportOptions) -> str | None:
    """Return the text with tabs, if blanks part its columns. If aligned, names may hold one."""
    start = re.sub(r"(?m)^\s*#.*", "", text[:200_000])
    is_bare_list = options.kind in ("links", "demands") and not re.search(r"[,;|\t]", start)
    if not is_bare_list and not _has_spaced_header(start, options):
        return None
    check_count(origin, re.finditer(r"\S+|\r\n?|\n", text), MAX_CELLS, "words and lines")
    lines = [line.strip() for line in re.sub(r" (?=[(\[])", "\u00a0", text).splitlines()]
    data = [line for line in lines[:1000] if re.search("[ \t]", line) and line[0] != "#"]
    aligned = {len(re.split(r"\t| {2,}", line)) for line in data}
    gap = re.compile(r"[ \t]{2,}|\t" if len(aligned) == 1 and aligned != {1} else r"[ \t]+")
    # Blanks between quotation marks belong to a name.
    parting = re.compile(rf'("[^"]*")|{gap.pattern}')
    return "\n".join(
        line if line.startswith("#") else parting.sub(lambda found: found[1] or "\t", line)
        for line in lines
    )


def _has_spaced_header(text: str, options: ImportOptions) -> bool:
    for line in filter(None, text.splitlines()[:HEADER_SEARCH_ROWS]):
        if not re.search("[,;|\t]", line):
            words = re.sub(r"[(\[][^)\]]*[)\]]", "", line[:500]).split()
            roles = header_roles(Row(0, list(words)), options)
            is_header = {"from", "to"} <= roles or {"lat", "lon"} <= roles
            if is_header and 2 * len(roles) > len(words):
                return True
    return False


def _rows(text: str, delimiter: str, origin: str) -> Iterator[Row]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from io.StringIO(text, newline=None)
        ended = True

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    line = 1
    unclosed = "a quotation mark is opened and never closed"
    try:
        for cells in reader:
            if ended:
                # The reader ran out of lines inside a quoted cell, which swallowed them all.
                raise InputError(f"{origin}:{line}: {unclosed}")
            row = Row(line, [clean_text(cell) for cell in cells])
            line = reader.line_num + 1
            if row.filled:
                yield row
    except csv.Error as error:
        raise InputError(f"{origin}:{line}: a cell is too long, or {unclosed}") from error


def _fitness(text: str, delimiter: str, options: ImportOptions) -> tuple[int, int]:
    """First how well it yields a header, then how many cells it parts, which suits a matrix."""
    rows: list[Row] = []
    try:
        for row in islice(_rows(text[:200_000], delimiter, ""), HEADER_SEARCH_ROWS):
            rows.append(row)
    except InputError:
        pass  # The rows so far will do: the full reading reports a real fault.
    score = max((len(header_roles(row, options)) for row in rows), default=0)
    widths = [len(row.cells) for row in rows if len(row.cells) > 1]
    return (score if score > 1 else 0), max(map(widths.count, widths), default=0)
