"""A table as a source of records, and columns that each take one value from a record."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Generic, TypeVar

Cell = str | float | None
Row = Sequence[Cell]
Record = TypeVar("Record")
_Item = TypeVar("_Item")

MAX_KEPT_ROWS = 100_000
_BATCH = 1000


@dataclass(frozen=True)
class Column(Generic[Record]):
    heading: str
    value: Callable[[Record], Cell]


@dataclass(frozen=True)
class Rows(Generic[Record]):
    """Keeps the rows of a table, unless they are so many that each reading must make them anew."""

    records: Callable[[], Iterable[Record]]
    columns: Sequence[Column[Record]]

    def __len__(self) -> int:
        return self._survey[0] if self._kept is None else len(self._kept)

    def __iter__(self) -> Iterator[Row]:
        return self._rows_of(self.records()) if self._kept is None else iter(self._kept)

    def sample(self) -> list[Row]:
        """Pick rows spread evenly over the table."""
        if self._kept is None:
            return list(self._rows_of(self._survey[1]))
        return _count_and_sample(self._kept)[1]

    def _rows_of(self, records: Iterable[Record]) -> Iterator[Row]:
        # A column at a time keeps the loop over the cells out of the interpreter.
        return chain.from_iterable(
            zip(*(map(column.value, batch) for column in self.columns), strict=True)
            for batch in batches(records)
        )

    @cached_property
    def _kept(self) -> list[Row] | None:
        records = list(islice(self.records(), MAX_KEPT_ROWS + 1))
        return list(self._rows_of(records)) if len(records) <= MAX_KEPT_ROWS else None

    @cached_property
    def _survey(self) -> tuple[int, list[Record]]:
        return _count_and_sample(self.records())


def _count_and_sample(items: Iterable[_Item]) -> tuple[int, list[_Item]]:
    sample: list[_Item] = []
    count, step = 0, 1
    for batch in batches(items):
        sample += batch[-count % step :: step]
        count += len(batch)
        if len(sample) > _BATCH:
            sample, step = sample[::2], 2 * step
    return count, sample


def batches(items: Iterable[_Item]) -> Iterator[list[_Item]]:
    remaining = iter(items)
    while batch := list(islice(remaining, _BATCH)):
        yield batch
