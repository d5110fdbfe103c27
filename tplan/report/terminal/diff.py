"""A plan diff for people: the same sentences and tables, in the terminal or as Markdown."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rich.console import Console

from tplan.analysis.diff.designs import Changes, DesignDiff, LineChange, PlanDiff, YearChange
from tplan.analysis.diff.lightpaths import LightpathChanges
from tplan.analysis.diff.services import Ride, ServiceChanges
from tplan.model import Chain, Design, Lightpath, Plan, Segment, Service
from tplan.report.terminal.blocks import Block, Heading, Table, code_span, markdown, print_blocks
from tplan.report.words.template import load_template
from tplan.report.words.wording import Wording
from tplan.util.text import counted, figure, printable

# Keeps a diff readable, and short enough for a pull request comment.
MAX_LISTED = 25

_COLUMNS = ("Design", "Old cost", "New cost", "Change")
_GROWTH_COLUMNS = ("Design", "Old plan spent", "New plan adds", "Both plans")

_LINE_ITEMS = {"fibre": "Fibre pairs", "amplifier": "Amplifiers", "degree": "ROADM degrees"}

_BASIS_NOTES = {
    "growth": "The new plan is built on the old plan's {old} design, so its cost comes on top "
    "and does not replace the old one.",
    "other-installed": "The plans start from different installed equipment, "
    "so their costs cannot be compared.",
    "other-years": "The plans cover different years, so their costs cannot be compared.",
    "other-currency": "The plans are in different currencies, so their costs cannot be compared.",
}


def print_diff(diff: PlanDiff, console: Console) -> None:
    print_blocks(_Writer(diff, printable).blocks(), console)


def diff_markdown(diff: PlanDiff) -> str:
    return markdown(_Writer(diff, code_span).blocks())


@dataclass(frozen=True)
class _Writer:
    diff: PlanDiff
    literal: Callable[[str], str]
    """Makes users' text harmless in the output format."""

    def blocks(self) -> Iterator[Block]:
        old, new = self.literal(self.diff.old.spec.name), self.literal(self.diff.new.spec.name)
        yield Heading(f"Changes in {new}" if old == new else f"Changes from {old} to {new}", 2)
        # If one design is built on the old plan, all are.
        growth = any(design.cost_basis == "growth" for design in self.diff.designs)
        yield Table(
            _GROWTH_COLUMNS if growth else _COLUMNS,
            [self._summary(design) for design in self.diff.designs],
            numeric=(1, 2, 3),
        )
        yield from dict.fromkeys(note for each in self.diff.designs for note in self._notes(each))
        for side, plan in (("old", self.diff.old), ("new", self.diff.new)):
            if plan.skipped:
                skipped = counted(len(plan.skipped), "demand")
                yield f"The costs of the {side} plan leave out {skipped} that it skips."
        for design in self.diff.designs:
            yield Heading(self._title(design), 3)
            if design.changes:
                yield from _years(design.changes.years)
                yield from self._changes(design.changes)
                yield from self._line(design.changes.line)
                yield from self._grooming(design.changes)
                yield from _margins(design.changes)
            else:
                yield from self._absences(design)

    def _title(self, design: DesignDiff) -> str:
        if design.old and design.old.name != design.name:
            return f"{self.literal(design.name)}, against the old {self.literal(design.old.name)}"
        return self.literal(design.name)

    def _summary(self, design: DesignDiff) -> tuple[str, ...]:
        outcome = ""
        if design.changes and design.changes.total_cost is not None:
            outcome = figure(design.changes.total_cost)
        elif design.changes and design.changes.cost is not None:
            outcome = _signed(
                round(design.changes.cost, 2) if design.changes.years else design.changes.cost
            )
        return (
            self.literal(design.name),
            self._cost(self.diff.old, design.old),
            self._cost(self.diff.new, design.new),
            outcome,
        )

    def _cost(self, plan: Plan, design: Design | None) -> str:
        if design is None:
            return "absent"
        if design.cost is None:
            return design.status
        currency = f" {self.literal(plan.spec.currency)}" if plan.spec.currency else ""
        cost = round(design.cost, 2) if design.years else design.cost
        return f"{figure(cost)}{currency} ({design.status})"

    def _notes(self, design: DesignDiff) -> Iterator[str]:
        if design.old and design.new and design.cost_basis in _BASIS_NOTES:
            yield _BASIS_NOTES[design.cost_basis].format(old=self.literal(design.old.name))
        for side, each in (("old", design.old), ("new", design.new)):
            if each and each.scope == "shortest-routes":
                yield f"The statuses of the {side} plan hold for shortest routes only."

    def _absences(self, design: DesignDiff) -> Iterator[str]:
        for side, each in (("old", design.old), ("new", design.new)):
            if each is None:
                yield f"The {side} plan has no such design."
            elif not each.has_plan:
                reason = f": {self.literal(each.reason)}" if each.reason else "."
                yield f"The {side} design has no plan ({each.status}){reason}"

    def _changes(self, changes: Changes) -> Iterator[Block]:
        listed = list(self._lightpath_rows(changes.lightpaths))
        if not listed:
            yield "No change to sites, transponders or lightpaths."
            return
        for verb, sites in (("opened", changes.sites_opened), ("closed", changes.sites_closed)):
            yield f"Sites {verb}: {', '.join(map(self.literal, sites)) or 'none'}"
        yield Table(
            ("Transponder", "Old", "New", "To buy", "Spare"),
            [
                (self.literal(t.transponder), *map(figure, (t.old, t.new, t.to_buy, t.spare)))
                for t in changes.transponders
            ],
            numeric=(1, 2, 3, 4),
        )
        yield f"Lightpaths: {_tally(changes.lightpaths)}"
        yield from _listing("Lightpath", listed)

    def _line(self, changes: Sequence[LineChange]) -> Iterator[Block]:
        def item(change: LineChange) -> str:
            noun = _LINE_ITEMS[change.item]
            return f"{noun}, band {self.literal(change.band)}" if change.band else noun

        if not changes:
            return
        to_buy = Counter[str]()
        for change in changes:
            to_buy[item(change)] += int(change.to_buy)
        if totals := [(name, figure(count)) for name, count in to_buy.items() if count]:
            yield Table(("Line system", "To buy"), totals, numeric=(1,))
        rows = [
            (item(c), self.literal(c.where), *map(figure, (c.old, c.new, c.to_buy)))
            for c in changes[:MAX_LISTED]
        ]
        yield Table(("Added by plans", "Where", "Old", "New", "To buy"), rows, numeric=(2, 3, 4))
        yield from _unlisted(len(changes))

    def _grooming(self, changes: Changes) -> Iterator[Block]:
        if changes.services is None:
            return
        listed = list(self._service_rows(changes.services))
        if not listed:
            yield "No change to hubs or services."
            return
        for verb, hubs in (("opened", changes.hubs_opened), ("closed", changes.hubs_closed)):
            yield f"Hubs {verb}: {', '.join(map(self.literal, hubs)) or 'none'}"
        yield f"Services: {_service_tally(changes.services)}"
        yield from _listing("Service", listed)

    def _service_rows(self, changes: ServiceChanges) -> Iterator[list[tuple[str, ...]]]:
        for kind, rides in (("added", changes.added), ("removed", changes.removed)):
            for each in rides:
                yield [(kind, self._name(each.service), self._way(each))]
        for old, new in changes.moved:
            yield [
                ("moved", self._name(new.service), f"was {self._way(old)}"),
                ("", "", f"now {self._way(new)}"),
            ]

    def _way(self, ride: Ride) -> str:
        legs = []
        for start, path in zip((ride.service.source, *ride.hubs), ride.lightpaths, strict=True):
            nodes = [path.source, *(node for each in path.segments for node in each.route[1:])]
            legs.append("–".join(nodes if start == path.source else reversed(nodes)))
        return self.literal(" > ".join(legs))

    def _lightpath_rows(self, changes: LightpathChanges) -> Iterator[list[tuple[str, ...]]]:
        """One or two rows for each lightpath that changed."""
        for kind, lightpaths in (
            ("added", changes.added),
            ("removed", changes.removed),
            ("undemanded", changes.undemanded),
        ):
            for each in lightpaths:
                in_the_field = "installed: " if each.installed else ""
                yield [(kind, self._name(each), in_the_field + self._course(each))]
        for kind, pairs in (
            ("rerouted", changes.rerouted),
            ("re-equipped", changes.reequipped),
            ("retuned", changes.retuned),
        ):
            for old, new in pairs:
                yield [
                    (kind, self._name(new), f"was {self._course(old)}"),
                    ("", "", f"now {self._course(new)}"),
                ]

    def _name(self, entry: Lightpath | Service) -> str:
        parts = [f"{entry.source}–{entry.target}"]
        if entry.demand is not None:
            parts.insert(0, f"{entry.demand}:")
        if isinstance(entry, Service) and entry.count > 1:
            parts.append(f"{entry.count:,} ×")
        if entry.gbps is not None:
            parts.append(f"{figure(entry.gbps)}G")
        if entry.protection != "none":
            parts.append(f"{entry.protection}-protected")
        if entry.max_latency_ms is not None:
            parts.append(f"within {figure(entry.max_latency_ms)} ms")
        if avoided := sorted(entry.avoid.nodes | entry.avoid.links | entry.avoid.srlg):
            parts.append(f"avoiding {', '.join(avoided)}")
        return self.literal(" ".join(parts))

    def _course(self, lightpath: Lightpath) -> str:
        return "; backup ".join(self.literal(self._chain(chain)) for chain in lightpath.chains)

    def _chain(self, chain: Chain) -> str:
        texts = []
        for segment in chain:
            via = [f"via {link}" for link in segment.links if link in self.diff.parallel_links]
            texts.append(f"{'–'.join(segment.route)} ({' '.join((*_tuning(segment), *via))})")
        return " + ".join(texts)


def _years(changes: Sequence[YearChange]) -> Iterator[Block]:
    def row(each: YearChange) -> list[str]:
        old, new = (each.old_capital, each.old_running), (each.new_capital, each.new_running)
        change = sum(filter(None, new)) - sum(filter(None, old))
        amounts = ("" if amount is None else figure(round(amount, 2)) for amount in old + new)
        return [str(each.year), *amounts, "" if None in old + new else _signed(round(change, 2))]

    if changes:
        header = "Year", "Old capital", "Old running", "New capital", "New running", "Change"
        yield Table(header, list(map(row, changes)), numeric=range(1, 6))


def _margins(changes: Changes) -> Iterator[str]:
    if changes.thinnest_margin_db != (None, None):
        words = Wording(load_template())
        old, new = (
            "not known" if db is None else words.db(db, "down") for db in changes.thinnest_margin_db
        )
        yield f"Thinnest OSNR margin, beyond each plan's own reserve: was {old}, now {new}"


def _listing(noun: str, listed: Sequence[list[tuple[str, ...]]]) -> Iterator[Block]:
    yield Table(("Change", noun, "Route"), [row for entry in listed[:MAX_LISTED] for row in entry])
    yield from _unlisted(len(listed))


def _unlisted(count: int) -> Iterator[str]:
    if count > MAX_LISTED:
        yield f"And {count - MAX_LISTED:,} more. The JSON form lists them all."


def _service_tally(changes: ServiceChanges) -> str:
    moved = [new for _, new in changes.moved]
    kinds = {"added": changes.added, "removed": changes.removed, "moved": moved}
    counts = (f"{sum(r.service.count for r in rides):,} {kind}" for kind, rides in kinds.items())
    return f"{', '.join(counts)}, {changes.unchanged:,} unchanged"


def _tuning(segment: Segment) -> Iterator[str]:
    yield segment.transponder
    if segment.mode is not None:
        yield segment.mode
    if segment.ghz is None:
        yield f"λ{','.join(map(str, segment.wavelengths))}"
    else:
        yield f"{figure(segment.ghz)} GHz at {', '.join(map(figure, segment.thz))} THz"


def _tally(changes: LightpathChanges) -> str:
    counts: Sequence[tuple[int, str, bool]] = (
        (len(changes.added), "added", True),
        (len(changes.removed), "removed", True),
        (len(changes.rerouted), "rerouted", True),
        (len(changes.reequipped), "re-equipped on the same route", False),
        (len(changes.retuned), "retuned to other wavelengths", False),
        (changes.unchanged, "unchanged", True),
    )
    tally = ", ".join(f"{count:,} {kind}" for count, kind, always in counts if count or always)
    if changes.undemanded:
        tally += f"; {len(changes.undemanded):,} still installed but no longer demanded"
    return tally


def _signed(amount: float) -> str:
    return f"{'+' if amount > 0 else ''}{figure(amount or 0)}"
