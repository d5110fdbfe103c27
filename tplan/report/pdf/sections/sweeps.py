"""A what-if study: its findings, its charts and the table of its points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import cycle

from reportlab.lib.colors import HexColor, white
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, Spacer

from tplan.analysis.gaps import relative_gap
from tplan.analysis.sweep import (
    Line,
    best_design,
    best_is_established,
    design_at,
    design_names,
    lines,
)
from tplan.model import MIXED, PointDesign, Spec, SweepPoint, SweepResult, design_catalogues
from tplan.report.pdf.figures.sweep_chart import CHANGE_DASH, Curve, SweepChart, cross, ticks
from tplan.report.pdf.layout.canvas import Key, Pen, legend
from tplan.report.pdf.layout.styles import Kit
from tplan.report.pdf.layout.table import Cell, Row, text_table
from tplan.report.shades import Shade
from tplan.report.words.sweep_findings import key_name, settings_text, sweep_findings
from tplan.report.words.wording import Wording, shorten

_SHAPES = [(4, 45), (3, 0), (4, 0), (3, 180), (5, 0), (3, 90), (3, 270)]
_NEUTRAL = ("brand", "caution", "hubs", "switching")
_MOST_ERRORS = 8
_MOST_COLUMNS = 8
_ROWS_AT_ONCE = 200
"""reportlab's time to split a table over pages grows with the square of its rows."""


@dataclass(frozen=True)
class Study:
    kit: Kit
    spec: Spec
    result: SweepResult
    shades: Sequence[Shade]

    @cached_property
    def _costs(self) -> list[float]:
        return [d.cost for point in self.result.points for d in point.designs if d.cost is not None]

    @cached_property
    def words(self) -> Wording:
        return Wording.for_costs(self.kit.template, self.spec, self._costs)

    @cached_property
    def _lines(self) -> tuple[Line, ...]:
        return lines(self.result)

    @property
    def shortest_routes_only(self) -> bool:
        return any(d.scope == "shortest-routes" for p in self.result.points for d in p.designs)

    def content(self, most_charts: int, most_points: int | None = None) -> list[Flowable]:
        kit, say, first = self.kit, self.words.say, self._lines[0]
        others = self.words.join([key_name(self.words, key) for key, _ in first.held])
        intro = say(
            "sweeps.intro_grid" if others else "sweeps.intro",
            key=key_name(self.words, first.key),
            others=others,
        )
        findings = [
            kit.text(finding, after=2)
            for finding in sweep_findings(self.words, self.result, self._lines)
        ]
        opening = [
            *kit.heading(say("sweeps.title", name=shorten(self.result.name, 200))),
            kit.intro(intro, say("certainty.scope") if self.shortest_routes_only else ""),
            kit.panel(findings, "panel", 7),
            Spacer(0, 8),
        ]
        charts = self._charts(most_charts) if self._costs else []
        return [KeepTogether([*opening, *charts[:2]]), *charts[2:], *self._table(most_points)]

    def _curves(self) -> list[Curve]:
        """Give a design of one type that type's colour, and any other a colour of no type."""
        own = {shade.types: HexColor(shade.color) for shade in self.shades if not shade.types[1:]}
        catalogues, neutral = design_catalogues(self.spec), cycle(map(self.kit.color, _NEUTRAL))
        curves = []
        for name, shape in zip(design_names(self.result), cycle(_SHAPES)):
            color = own.get(tuple(kind.name for kind in catalogues.get(name, ())))
            if name == MIXED and not self.spec.designs:
                curves.append(Curve(name, self.kit.color("accent"), 0, 0))
            else:
                curves.append(Curve(name, next(neutral) if color is None else color, *shape))
        return curves

    def _charts(self, most: int) -> list[Flowable]:
        kit, curves, count = self.kit, self._curves(), len(self._lines)
        levels = ticks(min(self._costs), max(self._costs))
        key = legend(kit.fonts, self._legend(curves), kit.width, kit.color("muted"))
        if count == 1:
            return [SweepChart(kit, self._lines[0], curves, levels).figure(170), key]
        shown = min(most, count)
        spread = [self._lines[round(n * (count - 1) / (shown - 1))] for n in range(shown)]
        panels: list[list[Flowable]] = [
            [
                kit.text(settings_text(self.words, line.held), 8.5, bold=True, after=3),
                SweepChart(kit, line, curves, levels).figure(105),
            ]
            for line in spread
        ]
        content: list[Flowable] = [key]
        content += [kit.columns([*panels, []][n : n + 2], 8) for n in range(0, shown, 2)]
        if shown < count:
            content.append(
                kit.footnote(self.words.say("sweeps.more_charts", shown=shown, count=count))
            )
        return content

    def _legend(self, curves: Sequence[Curve]) -> list[list[Key]]:
        say, muted = self.words.say, self.kit.color("muted")

        def sample(curve: Curve, pen: Pen, x: float, y: float) -> None:
            pen.line([(x - 8, y), (x + 8, y)], curve.color, 1.4)
            curve.mark(pen, x, y)

        def dashes(pen: Pen, x: float, y: float) -> None:
            pen.line([(x, y - 4), (x, y + 4)], self.kit.color("text"), 0.7, CHANGE_DASH)

        def query(pen: Pen, x: float, y: float) -> None:
            pen.text(x, y - 3, "?", 8.5, muted, bold=True, align="centre")

        keys = [Key(self.words.design(c.design), partial(sample, c), 16) for c in curves]
        statuses = {design.status for point in self.result.points for design in point.designs}
        if "feasible" in statuses:
            hollow = partial(Pen.marker, radius=2.6, fill=white, edge=muted)
            keys.append(Key(say("sweeps.legend_open"), hollow))
        if "infeasible" in statuses:
            keys.append(Key(say("sweeps.legend_infeasible"), partial(cross, color=muted)))
        if "unknown" in statuses:
            keys.append(Key(say("sweeps.legend_unknown"), query))
        if any(line.best_changes for line in self._lines):
            keys.append(Key(say("sweeps.legend_change"), dashes, 4))
        return [[key] for key in keys]

    def _table(self, most: int | None) -> list[Flowable]:
        kit, words, result = self.kit, self.words, self.result
        points, names = result.points[:most], design_names(result)
        header = [key_name(words, key) for key in result.keys]
        rows: list[Row] = []
        columns = len(header) + len(names) + 1
        pieces = (piece for name in names for piece in words.design(name).split())
        # As a heading, a name whose word outgrows its column would be broken.
        whole = all(kit.fonts.width(p, 7.5, bold=True) < kit.width / columns for p in pieces)
        if columns <= _MOST_COLUMNS and whole:
            header += [*map(words.design, names), words.say("sweeps.best")]
            for point in points:
                costs = [self._cost(point, design_at(point, name)) for name in names]
                rows.append([*map(words.exact, point.values), *costs, self._winner(point)])
        else:
            header += [words.say("common.design"), words.cost_heading()]
            for point in points:
                values = list(map(words.exact, point.values))
                rows += [
                    [*values, words.design(d.name), self._cost(point, d)] for d in point.designs
                ]
                rows += [[*values, "", self._winner(point)]] * (not point.designs)
        left = range(len(result.keys))
        content: list[Flowable] = [CondPageBreak(110), Spacer(0, 8)]
        content += [
            text_table(kit, header, rows[start : start + _ROWS_AT_ONCE], left=left)
            for start in range(0, len(rows), _ROWS_AT_ONCE)
        ]
        content.append(kit.footnote(words.say("sweeps.key", cost=words.cost_heading())))
        if len(points) < len(result.points):
            more = words.say("sweeps.more_points", shown=len(points), count=len(result.points))
            content.append(kit.footnote(more))
        for point in [p for p in points if not p.designs or p.caveat][:_MOST_ERRORS]:
            where = settings_text(words, list(zip(result.keys, point.values, strict=True)))
            key = "sweeps.caveat" if point.designs else "sweeps.error"
            text = shorten(point.error or point.caveat or "", 400)
            content.append(kit.footnote(words.say(key, values=where, error=text, caveat=text)))
        return content

    def _winner(self, point: SweepPoint) -> Cell:
        if not point.designs:
            return Cell(self.words.say("sweeps.failed_mark"), color="caution")
        best = best_design(point)
        if best is None:
            return Cell("–")
        note = "" if best_is_established(point) else self.words.say("sweeps.open")
        return Cell(self.words.design(best.name), note)

    def _cost(self, point: SweepPoint, design: PointDesign | None) -> Cell:
        words = self.words
        if design is None:
            return Cell("–")
        if design.cost is None:
            return Cell(words.say(f"sweeps.{design.status}"), color="caution")
        gap = relative_gap(design.cost, design.lower_bound)
        level = "open" if gap is None else "gap" if gap else "optimal"
        note = words.say(f"sweeps.{level}", gap=words.gap(gap or 0))
        return Cell(words.amount(design.cost), note, bold=design is best_design(point))
