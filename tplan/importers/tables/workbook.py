"""Turns the sheets of a workbook into rows as a person sees them, within bounds."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tplan.errors import InputError
from tplan.importers.common.messages import cited, library_errors
from tplan.importers.common.options import MAX_CELLS
from tplan.importers.common.sheet import Cell, Row, Sheet
from tplan.importers.common.values import clean_text
from tplan.importers.tables.number_formats import as_shown

_MAX_SHEETS = 200
ROWS_IN_EXCEL = 1_048_576


class RawCell(NamedTuple):
    value: object
    number_format: str = "General"
    struck: bool = False


@dataclass
class RawSheet:
    title: str
    hidden: bool
    rows: Iterable[list[RawCell]]
    """From the first, blank ones included."""
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[range, range]] = field(default_factory=list)
    """The rows, from 1, and the columns, from 0, of each merged cell."""


class _CellBudget:
    def __init__(self, origin: str) -> None:
        self._origin, self._left = origin, MAX_CELLS

    def spend(self, cells: int, row: int = 0) -> None:
        self._left -= cells
        if self._left < 0 or row > ROWS_IN_EXCEL:
            raise InputError(
                f"{self._origin}: more than the limit of {MAX_CELLS:,} cells, blank ones "
                f"included, or {ROWS_IN_EXCEL:,} rows. Copy the tables to a new workbook."
            )


def read_workbook(raw_sheets: Iterable[RawSheet], origin: str) -> list[Sheet]:
    sheets = []
    budget = _CellBudget(origin)
    with library_errors(origin, "an Excel workbook"), warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it does not keep, none of which matter here.
        warnings.simplefilter("ignore")
        for raw in raw_sheets:
            rows = {}
            for number, cells in enumerate(raw.rows, start=1):
                budget.spend(len(cells) or 1, number)
                if not cells:
                    continue
                row = Row(number, list(map(_cell, cells)), hidden=number in raw.hidden_rows)
                if struck := [at for at, cell in enumerate(cells) if cell.struck and row[at] != ""]:
                    row = replace(row, struck=frozenset(struck))
                if row.filled:
                    rows[number] = row
            merged = _with_merged_cells(rows, raw.merged, budget)
            place = f"{origin}, sheet {cited(raw.title)}"
            sheets.append(Sheet(place, raw.title, merged, hidden=raw.hidden))
            if len(sheets) > _MAX_SHEETS:
                raise InputError(f"{origin}: more than the limit of {_MAX_SHEETS} sheets")
    return sheets


def _cell(cell: RawCell) -> Cell:
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        return as_shown(float(cell.value), cell.number_format)
    return clean_text(cell.value)


def _with_merged_cells(
    rows: dict[int, Row], merged: list[tuple[range, range]], budget: _CellBudget
) -> list[Row]:
    """Only rows with something of their own take a merged value: the others just add height."""
    marks: dict[int, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    last, width = max(rows, default=0), max((len(row.cells) for row in rows.values()), default=0)
    for numbers, columns in merged:
        top, left = rows.get(numbers.start), columns.start
        if top is None or top[left] == "":
            continue
        numbers, columns = numbers[: last - numbers.start + 1], columns[: width - left]
        budget.spend(len(numbers) * max(len(columns), left))
        for row in (rows[number] for number in numbers if number in rows):
            row.cells.extend([""] * (columns.stop - len(row.cells)))
            row.cells[left : columns.stop] = [top[left], *[""] * (len(columns) - 1)]
            marks[row.number]["joined"].update(columns[1:])
            if row is not top:
                marks[row.number]["inherited"].add(left)
            if left in top.struck:
                marks[row.number]["struck"].add(left)
    for number, marked in marks.items():
        rows[number] = replace(
            rows[number],
            joined=frozenset(marked["joined"]),
            inherited=frozenset(marked["inherited"]),
            struck=rows[number].struck | marked["struck"],
        )
    return list(rows.values())
