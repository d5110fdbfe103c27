"""The years are in order and not too many, and the keys that need them appear only with them."""

from collections.abc import Iterator, Mapping
from typing import Any

from tplan.formats.json.issues import InputIssue, KeyPath
from tplan.formats.spec.rules.entries import Entries, entries_at, values_of
from tplan.model.years import MAX_YEARS, grown
from tplan.util.text import quoted

_ADD_YEARS = 'Add "years": {"first": ..., "last": ...} to the spec, or delete this key.'


def year_problems(document: Mapping[str, Any]) -> Iterator[InputIssue]:
    if "years" not in document:
        for path in _keys_that_need_years(document):
            message = f'{quoted(str(path[-1]))} needs "years". {_ADD_YEARS}'
            yield InputIssue(path, message, at_key=True)
        return
    first, last = ((document["years"] or {}).get(key) for key in ("first", "last"))
    if first is None or last is None:
        return
    if last < first:
        yield InputIssue(("years", "last"), f'{last} is before "first", which is {first}.')
        return
    if (count := last - first + 1) > MAX_YEARS:
        message = f"{first} to {last} is {count:,} years. The limit is {MAX_YEARS}."
        yield InputIssue(("years", "last"), message)
    for path, year in values_of(entries_at(document, "demands"), "year"):
        if not first <= year <= last:
            advice = (
                "For traffic that is there from the start, delete this key."
                if year < first
                else 'Raise "last", or delete the demand.'
            )
            yield InputIssue(path, f"{year} is outside the years {first} to {last}. {advice}")


def last_count(document: Mapping[str, Any], demand: Mapping[str, Any]) -> int:
    """Return a demand's `count` in the last year, as far as the document's years are sound."""
    count, years = demand.get("count") or 1, document.get("years") or {}
    first, last = years.get("first"), years.get("last")
    if first is None or last is None:
        return count
    since = first if demand.get("year") is None else max(demand["year"], first)
    percent = demand.get("growth_percent", years.get("growth_percent")) or 0
    return grown(count, percent, last - since) if 0 < last - since < MAX_YEARS else count


def _keys_that_need_years(document: Mapping[str, Any]) -> Iterator[KeyPath]:
    nodes = [each for each in entries_at(document, "network", "nodes") if isinstance(each[1], dict)]
    top: Entries = [((), document)]
    for holders, keys in (
        (entries_at(document, "demands"), ("year", "growth_percent")),
        ([*values_of(top, "sites"), *values_of(nodes, "site")], ("rent",)),
        (entries_at(document, "network", "links"), ("fiber_rent",)),
        (list(values_of(top, "line")), ("fiber_rent_per_km",)),
    ):
        yield from (path for key in keys for path, _ in values_of(holders, key))
