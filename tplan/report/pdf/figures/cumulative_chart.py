"""The lines of page one: each design's present cost so far, and where they cross."""

from collections.abc import Sequence
from functools import partial

from reportlab.lib.colors import Color
from reportlab.platypus import Flowable

from tplan.analysis.design import DesignFigures
from tplan.report.pdf.context import Report
from tplan.report.pdf.layout.canvas import Figure, Key, Pen, legend
from tplan.report.pdf.layout.styles import GUTTER

_SIZE, _AXIS, _PLOT, _MOST_TICKS = 7.5, 13, 78, 6
_COLORS = ("brand", "accent", "fibre", "hubs")
_DASHES: tuple[tuple[float, ...], ...] = ((), (5, 2), (1.5, 2), (6, 2, 1.5, 2), (3, 3))


def cumulative_chart(report: Report, designs: Sequence[DesignFigures]) -> list[Flowable]:
    """Designs are often too close to tell apart, so their differences are drawn beside them."""
    kit, words, muted = report.kit, report.words, report.kit.color("muted")
    years = [each.year for each in designs[0].years]
    totals = [[each.cumulative for each in figures.years] for figures in designs]
    panels = {"years.chart": totals}
    if len(designs) > 1:
        differences = [[a - b for a, b in zip(own, totals[0], strict=True)] for own in totals]
        panels["years.chart_difference"] = differences
    looks = [(kit.color(_COLORS[n % 4]), _DASHES[n % 5]) for n in range(len(designs))]

    def panel(pen: Pen, left: float, right: float, title: str, lines: list[list[float]]) -> None:
        low, high = min(0, *map(min, lines)), max(0, *map(max, lines))
        pen.text(left, _AXIS + _PLOT + 9, words.say(title), 8.5, kit.color("text"), bold=True)
        left += max(kit.fonts.width(words.amount(each), _SIZE) for each in (low, high)) + 5
        xs = [left + (right - left - 12) * n / (len(years) - 1) for n in range(len(years))]

        def y(value: float) -> float:
            return _AXIS + _PLOT * (value - low) / (high - low or 1)

        for value in {0, *(each for each in (low, high) if abs(y(each) - y(0)) > _SIZE)}:
            pen.line([(left, y(value)), (xs[-1], y(value))], kit.color("rule"))
            pen.text(left - 4, y(value) - 2.6, words.amount(value), _SIZE, muted, align="right")
        for x, year in list(zip(xs, years, strict=True))[:: -(-len(years) // _MOST_TICKS)]:
            pen.text(x, 2, str(year), _SIZE, muted, align="centre")
        for values, (color, dash) in reversed(list(zip(lines, looks, strict=True))):
            pen.line(list(zip(xs, map(y, values), strict=True)), color, 1.4, dash=dash)

    def paint(pen: Pen, width: float) -> None:
        pitch = (width + GUTTER) / len(panels)
        for number, (title, lines) in enumerate(panels.items()):
            panel(pen, number * pitch, (number + 1) * pitch - GUTTER, title, lines)

    def stroke(color: Color, dash: Sequence[float], pen: Pen, x: float, y: float) -> None:
        pen.line([(x - 9, y), (x + 9, y)], color, 1.4, dash=dash)

    keys = [
        [Key(words.design(figures.name), partial(stroke, *look), 18)]
        for figures, look in zip(designs, looks, strict=True)
    ]
    return [Figure(kit.fonts, _AXIS + _PLOT + 18, paint), legend(kit.fonts, keys, kit.width, muted)]
