"""The columns of each table of a plan."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic

from tplan.analysis.comparison import Comparison
from tplan.report.data.columns import Column, Record


@dataclass(frozen=True)
class Listing(Generic[Record]):
    name: str
    records: Callable[[Comparison], Iterable[Record]]
    columns: Sequence[Column[Record]]


def yes(flag: bool) -> str:
    return "yes" if flag else "no"


def percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def year(value: int | None) -> str | None:
    """As text, so that no sheet writes it with a separator of thousands."""
    return None if value is None else str(value)
