"""Draws text and shapes straight onto the page, for charts and maps."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from reportlab.lib.colors import Color, HexColor, white
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from tplan.report.pdf.layout.fonts import Fonts
from tplan.report.words.wording import shorten

Align = Literal["left", "centre", "right"]
Symbol = Callable[["Pen", float, float], None]
"""Draws a legend's sample, centred on a point."""

_K = 0.5523
_CIRCLE = (
    (1, 0),
    *((1, _K), (_K, 1), (0, 1)),
    *((-_K, 1), (-1, _K), (-1, 0)),
    *((-1, -_K), (-_K, -1), (0, -1)),
    *((_K, -1), (1, -_K), (1, 0)),
)
"""The unit circle as a start and four Bézier curves."""
_CIRCLE_PATH = "{:.2f} {:.2f} m " + ("{:.2f} " * 6 + "c ") * 4 + "B"


@dataclass(frozen=True)
class Pen:
    canvas: Canvas
    fonts: Fonts

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        color: Color,
        *,
        bold: bool = False,
        align: Align = "left",
    ) -> None:
        share = {"left": 0, "centre": 0.5, "right": 1}[align]
        line = self.canvas.beginText(x - share * self.fonts.width(text, size, bold), y)
        line.setFillColor(color)
        for font, run in self.fonts.runs(text, bold):
            line.setFont(font, size)
            line.textOut(run)
        self.canvas.drawText(line)

    def line(
        self,
        points: Sequence[Sequence[float]],
        color: Color,
        width: float = 0.5,
        dash: Sequence[float] = (),
    ) -> None:
        path = self.canvas.beginPath()
        path.moveTo(*points[0])
        for point in points[1:]:
            path.lineTo(*point)
        self.canvas.setStrokeColor(color)
        self.canvas.setLineWidth(width)
        self.canvas.setDash(list(dash))
        self.canvas.drawPath(path)
        self.canvas.setDash([])

    def lines(
        self,
        lines: Iterable[Sequence[Sequence[float]]],
        color: Color,
        width: float = 0.5,
        dash: Sequence[float] = (),
    ) -> None:
        """Many in one stroke. reportlab would take ten times as long to write the numbers."""
        self.canvas.setStrokeColor(color)
        self.canvas.setLineWidth(width)
        self.canvas.setDash(list(dash))
        for points in lines:
            first, *rest = (f"{x:.2f} {y:.2f}" for x, y in points)
            self.canvas.addLiteral(f"{first} m {' l '.join(rest)} l")
        self.canvas.addLiteral("S")
        self.canvas.setDash([])

    def box(self, x: float, y: float, width: float, height: float, color: Color) -> None:
        self.canvas.setFillColor(color)
        self.canvas.rect(x, y, width, height, stroke=0, fill=1)

    def marker(
        self,
        x: float,
        y: float,
        radius: float,
        fill: Color,
        edge: Color,
        *,
        corners: int = 0,
        turn: float = 0,
        edge_width: float = 0.8,
    ) -> None:
        """A circle, or a regular polygon that points up until turned by `turn` degrees."""
        self.canvas.setFillColor(fill)
        self.canvas.setStrokeColor(edge)
        self.canvas.setLineWidth(edge_width)
        if not corners:
            # reportlab would take ten times as long to write the numbers.
            numbers = [at for dx, dy in _CIRCLE for at in (x + radius * dx, y + radius * dy)]
            self.canvas.addLiteral(_CIRCLE_PATH.format(*numbers))
            return
        path = self.canvas.beginPath()
        for corner in range(corners):
            angle = math.radians(turn + 360 * corner / corners)
            step = path.lineTo if corner else path.moveTo
            step(x + 1.3 * radius * math.sin(angle), y + 1.3 * radius * math.cos(angle))
        path.close()
        self.canvas.drawPath(path, fill=1)


class Figure(Flowable):
    """A drawing as wide as the room it is given. `paint` takes a pen and that width."""

    def __init__(self, fonts: Fonts, height: float, paint: Callable[[Pen, float], None]) -> None:
        super().__init__()
        self.height, self._fonts, self._paint = height, fonts, paint

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        self.width = aW
        return self.width, self.height

    def draw(self) -> None:
        self._paint(Pen(self.canv, self._fonts), self.width)


@dataclass(frozen=True)
class Key:
    """An entry of a legend. One without a symbol names the entries after it."""

    text: str
    symbol: Symbol | None = None
    symbol_width: float = 9


def legend(
    fonts: Fonts, groups: Sequence[Sequence[Key]], width: float, color: Color, row: float = 13
) -> Figure:
    """Flows into rows, and keeps each group on one row if it fits."""
    size, x, rows = 7.5, 0.0, 1
    placed = []
    for group in groups:
        texts = [fit(fonts, key.text, size, width - 30) for key in group]
        indents = [key.symbol_width + 3.5 if key.symbol else 0 for key in group]
        widths = [i + fonts.width(t, size) + 8 for i, t in zip(indents, texts, strict=True)]
        for number, key in enumerate(group):
            if x and x + (widths[number] if number else sum(widths)) - 8 > width:
                x, rows = 0, rows + 1
            placed.append((x, rows, indents[number], texts[number], key))
            x += widths[number]
        x += 5 * bool(group)

    def paint(pen: Pen, _: float) -> None:
        for left, line, indent, text, key in placed:
            y = (rows - line + 0.5) * row
            if key.symbol:
                key.symbol(pen, left + key.symbol_width / 2, y)
            pen.text(left + indent, y - 2.6, text, size, color)

    return Figure(fonts, rows * row, paint)


def swatch(color: Color) -> Symbol:
    return lambda pen, x, y: pen.box(x - 4, y - 4, 8, 8, color)


def fit(fonts: Fonts, text: str, size: float, width: float, bold: bool = False) -> str:
    """The text, with its middle left out if it is too wide."""
    limit = min(len(text), 300)
    while limit > 4 and fonts.width(shorten(text, limit), size, bold) > width:
        limit -= 1 + limit // 30
    return shorten(text, limit)


def wrap(
    fonts: Fonts, text: str, size: float, width: float, most: int, bold: bool = False
) -> list[str]:
    """At most `most` lines, broken at a space if there is one, else at a hyphen or the like."""
    lines: list[str] = []
    while len(lines) < most - 1 and fonts.width(text, size, bold) > width:
        fitting = 1
        while fonts.width(text[: fitting + 1], size, bold) <= width:
            fitting += 1
        space = text.rfind(" ", fitting // 2, fitting + 1)
        cut = 1 + space or 1 + max(text.rfind(mark, 1, fitting) for mark in " -_/") or fitting
        lines.append(text[:cut].rstrip())
        text = text[cut:]
    return [*lines, fit(fonts, text, size, width, bold)]


def ink_on(background: Color) -> Color:
    lightness = 0.3 * background.red + 0.59 * background.green + 0.11 * background.blue
    return white if lightness < 0.55 else HexColor("#111111")
