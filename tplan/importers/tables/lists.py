"""Makes a table of a list: its rows of data, the columns to read, and no doubt left open."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import Any

from tplan.importers.common.counts import check_count
from tplan.importers.common.draft import Draft, check_size
from tplan.importers.common.messages import Problems, cited, listed
from tplan.importers.common.options import MAX_CELLS, ImportOptions, TableKind
from tplan.importers.common.roles import NAME_ROLES, ROLES
from tplan.importers.common.sheet import HEADER_SEARCH_ROWS, Cell, Formatted, Row, Sheet
from tplan.importers.common.values import clean_text
from tplan.importers.tables.captions import is_aside
from tplan.importers.tables.columns import (
    best_end,
    columns_of,
    pair_kind,
    read_columns,
    unclear_kind,
)
from tplan.importers.tables.header import header_meanings
from tplan.importers.tables.rows import HEADING, Body, body_of
from tplan.importers.tables.selection import (
    check_selection,
    chosen_rows,
    settle_struck_cells,
    visible_rows,
)
from tplan.importers.tables.table import Table
from tplan.importers.tables.unread_columns import check_unread_columns

Record = tuple[str, Mapping[str, Any]]
"""Where it stands in its file, and its values by name."""


def roles_of(kind: TableKind) -> set[str]:
    return {name for name, role in ROLES.items() if kind in role.kinds}


def sheet_table(
    sheet: Sheet, header: Row, of_nodes: bool, options: ImportOptions, draft: Draft
) -> tuple[TableKind, Table] | None:
    """None for a list of pairs, such as one of outages, that is of no concern."""
    found = header_meanings(header, options)
    ends = [] if of_nodes else [best_end(found, end)[0] for end in ("from", "to")]
    keys = ends or [at for at, each in enumerate(found) if each.role in NAME_ROLES][:1] or [0]
    body = body_of(sheet, header, ends, options)
    body.rows = visible_rows(sheet, body.rows, keys, options, draft)
    kind: TableKind | None = "nodes"
    if not of_nodes:
        columns = columns_of(body.header, body.rows, options)
        kind = pair_kind(sheet, columns, options)
        if kind is None and not (is_aside(sheet) and not sheet.delimiter):
            raise unclear_kind(sheet.where(header), columns)
    if kind is None:
        return None
    check_size(sheet.origin, kind, len(sheet.rows) - HEADER_SEARCH_ROWS)
    if body.skipped:
        rows = (f"{row.number} ({cited(row.filled[0])})" for row in body.skipped)
        draft.notes.append(f"Skipped rows that are not data: {listed(rows)}.")
    roles = roles_of(kind)
    if "loss" in roles and not options.has_equipment:
        roles.remove("loss")
        if any(each.role == "loss" for each in found):
            draft.notes.append("To plan by the links' loss, add GNPy's equipment file.")
    table = _checked_table(sheet, body, roles, options, draft)
    # A record may be merged over two rows just to make room for its remarks.
    table.rows = [
        row
        for row in table.rows
        if not row.inherited
        or any(row[each.index] != "" and each.index not in row.inherited for each in table.read)
    ]
    return kind, table


def record_table(
    records: Sequence[Record], roles: Collection[str], options: ImportOptions, draft: Draft
) -> Table:
    """Attributes are read as columns are. The number of each row is its place in `records`."""
    names = list(dict.fromkeys(chain.from_iterable(values for _, values in records)))
    check_count(draft.origin, len(names) * len(records), MAX_CELLS, "attributes")
    header = Row(-1, [clean_text(name) for name in names], place=draft.origin)
    rows = [
        Row(at, [_cell(values.get(name)) for name in names], place=where)
        for at, (where, values) in enumerate(records)
    ]
    sheet = Sheet(draft.origin, "", rows, delimiter=",")
    return _checked_table(sheet, Body(header, rows), roles, options, draft)


def _cell(value: object) -> Cell:
    if isinstance(value, dict):
        value = value.get("name", value.get("id", "{…}" if value else None))
    if isinstance(value, list):
        return ";".join(clean_text(each) for each in value if not isinstance(each, dict | list))
    if isinstance(value, float):
        return "" if value != value else value
    text = clean_text(value)
    # Programs write decimal points, even between quotation marks.
    whole, point, fraction = text.removeprefix("-").partition(".")
    is_decimal = point and text.isascii() and whole.isdigit() and fraction.isdigit()
    return Formatted(float(text), text) if is_decimal else text


def _checked_table(
    sheet: Sheet, body: Body, roles: Collection[str], options: ImportOptions, draft: Draft
) -> Table:
    columns = columns_of(body.header, body.rows, options)
    draft.headers += [column.header for column in columns]
    rows = chosen_rows(sheet, body.rows, columns, options, draft)
    if len(rows) < len(body.rows):
        columns = columns_of(body.header, rows, options)
    read = read_columns(sheet.where(body.header), columns, roles)
    table = Table(sheet, body.header, read, rows, options, body.captions)
    problems = Problems()
    with problems.gathering():
        settle_struck_cells(table, draft)
    with problems.gathering():
        check_selection(table, columns, draft)
    with problems.gathering():
        check_unread_columns(table, columns, roles, draft)
    problems.raise_any()
    used = {column.index for column in read}
    ignored = [c.header for c in columns if c.index not in used and c.header != HEADING]
    if ignored and "id" in roles:
        draft.notes.append(
            f"Ignored columns: {listed(map(cited, ignored))}. --column ROLE=HEADER puts one to use."
        )
    return table
