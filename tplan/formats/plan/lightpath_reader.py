"""Reads a plan's lightpaths straight into the model, since as JSON they take gigabytes."""

import re
from functools import lru_cache
from itertools import chain
from typing import Any

from tplan.formats.json.long_lists import plain_entry
from tplan.formats.json.schema import clean_part
from tplan.formats.plan.lightpaths import lightpath_from_json
from tplan.model import Lightpath, Segment

_WHOLE, _DECIMAL = r"[1-9][0-9]{0,8}", r"[1-9][0-9]{2}(?:\.[0-9]{1,17})?"
# Where a segment's channels lie. A quote inside a name is escaped, so these can only be the keys.
_CHANNEL_LIST = re.compile(
    rf'": \[((?<="wavelengths": \[){_WHOLE}(?:, {_WHOLE})*'
    rf'|(?<="thz": \[){_DECIMAL}(?:, {_DECIMAL})*)\]'
)
_MOST_REMEMBERED = 10_000
_LONGEST_LINE = 20_000


class LightpathReader:
    """Gives a Lightpath, or the entry as written if the schema has anything against it.

    tplan writes one lightpath a line. A line that repeats an earlier one but for its channels
    needs neither parsing nor checking again.
    """

    def __init__(self) -> None:
        self._known: dict[tuple[str, ...], Lightpath] = {}
        self._shared = lru_cache(maxsize=65_536)(lambda names: names)

    def __call__(self, text: str, start: int) -> tuple[Any, int]:
        line_end = text.find("\n", start, start + _LONGEST_LINE)
        line = text[start:line_end].removesuffix(",") if line_end > 0 else ""
        parts = _CHANNEL_LIST.split(line)
        form, lists = tuple(parts[::2]), parts[1::2]
        if known := self._known.get(form):
            return _retuned(known, lists), start + len(line)

        entry, end = plain_entry(text, start)
        cleaned, problems = clean_part(entry, "plan", "lightpath")
        if problems:
            return entry, end
        for segment in chain(cleaned["segments"], cleaned.get("backup", ())):
            for key in ("route", "links"):
                segment[key] = self._shared(tuple(segment[key]))
        path = lightpath_from_json(cleaned)
        in_order = next(key for key in entry if key in ("segments", "backup")) == "segments"
        segments = path.segments + path.backup
        one_list_each = all(bool(each.wavelengths) != bool(each.thz) for each in segments)
        all_found = one_list_each and len(lists) == len(segments)
        if end == start + len(line) and in_order and all_found:
            if len(self._known) == _MOST_REMEMBERED:
                self._known.clear()
            self._known[form] = path
        return path, end


def _retuned(path: Lightpath, lists: list[str]) -> Lightpath:
    # dataclasses.replace would take three times as long.
    segments = tuple(
        Segment(
            old.route,
            old.links,
            old.transponder,
            old.wavelengths and tuple(map(int, listed.split(","))),
            old.mode,
            old.thz and tuple(map(float, listed.split(","))),
            old.ghz,
        )
        for old, listed in zip(path.segments + path.backup, lists, strict=True)
    )
    working = len(path.segments)
    return Lightpath(
        path.source,
        path.target,
        segments[:working],
        segments[working:],
        path.gbps,
        path.protection,
        path.demand,
        path.installed,
        path.undemanded,
        path.max_latency_ms,
        path.avoid,
        path.year,
    )
