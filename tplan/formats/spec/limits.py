"""The limits on a spec's size that are enforced during parsing, and those on planning it."""

from functools import partial
from typing import Any

from tplan.errors import InputError
from tplan.formats.json.issues import InputIssue
from tplan.formats.json.long_lists import EACH, ListRefusedError, Readers, plain_entry
from tplan.formats.json.schema import load_schema
from tplan.formats.spec.rules import MAX_LIGHTPATHS
from tplan.model import Spec

MAX_SWEEP_POINTS = 1_000

# These limit planning only, because stored specs and plans beyond them must still open.
MAX_TYPES = 1_000
MAX_MODES = 10_000
MAX_NAMED_SWEEP_POINTS = 10_000


def check_plannable(spec: Spec) -> None:
    """Raise InputError if the catalogue is too large to plan with."""
    if problem := planning_problem(spec):
        raise InputError(str(problem))


def planning_problem(spec: Spec) -> InputIssue | None:
    for count, plural, limit in (
        (len(spec.transponders), "types", MAX_TYPES),
        (sum(len(kind.modes) for kind in spec.transponders), "modes in all", MAX_MODES),
    ):
        if count > limit:
            return InputIssue(
                ("transponders",),
                f"{count:,} {plural} are too many to plan with. The limit is {limit:,}. "
                "Keep those that you would buy.",
            )
    return None


def limiting_readers() -> Readers:
    """For each list that has a limit, a reader that stops at the entry that passes it."""
    keys = load_schema("spec")["properties"]
    network, installed = keys["network"]["properties"], keys["installed"]["properties"]
    return {
        "network": {
            key: partial(_AtMost, network[key]["maxItems"], key) for key in ("nodes", "links")
        },
        "demands": _Demands,
        "installed": {
            key: partial(_AtMost, installed[key]["maxItems"], key)
            for key in ("lightpaths", "services")
        },
        "sweeps": {EACH: {"set": {EACH: _SweepValues}}},
    }


class _AtMost:
    def __init__(self, limit: int, plural: str) -> None:
        self._limit, self._plural, self._count = limit, plural, 0

    def __call__(self, text: str, start: int) -> tuple[Any, int]:
        entry, end = plain_entry(text, start)
        self._count += self._weight(entry)
        if self._count > self._limit:
            raise ListRefusedError(f"too many {self._plural}. The limit is {self._limit:,}.")
        return entry, end

    def _weight(self, entry: Any) -> int:
        return 1


class _Demands(_AtMost):
    def __init__(self) -> None:
        super().__init__(MAX_LIGHTPATHS, 'lightpaths, summed over each demand\'s "count"')

    def _weight(self, entry: Any) -> int:
        count = entry.get("count") if isinstance(entry, dict) else None
        # A count that is wrong in itself gets a message of its own, later.
        return count if isinstance(count, int) and 1 <= count <= MAX_LIGHTPATHS else 1


class _SweepValues(_AtMost):
    def __init__(self) -> None:
        super().__init__(MAX_SWEEP_POINTS, "points for a sweep")
        self._seen: set[float] = set()

    def _weight(self, entry: Any) -> int:
        """A value given twice is one point."""
        if not isinstance(entry, int | float):
            return 1
        before = len(self._seen)
        self._seen.add(entry)
        return len(self._seen) - before
