"""Counts the parts of a text before it is parsed, since parsed they take far more memory."""

from collections.abc import Iterable
from itertools import islice

from tplan.errors import InputError
from tplan.importers.common.options import MAX_JSON_OBJECTS, MAX_JSON_VALUES


def check_count(origin: str, found: int | Iterable[object], limit: int, noun: str) -> None:
    """Refuse more than the limit. An iterable is read no further than that."""
    count = found if isinstance(found, int) else sum(1 for _ in islice(found, limit + 1))
    if count > limit:
        raise InputError(f"{origin}: more than the limit of {limit:,} {noun}")


def check_json_size(text: str, origin: str) -> None:
    check_count(origin, text.count("{"), MAX_JSON_OBJECTS, "JSON objects")
    check_count(origin, sum(map(text.count, ",[{")), MAX_JSON_VALUES, "JSON values")
