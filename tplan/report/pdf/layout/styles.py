"""The report's paragraphs, headings and panels, in the template's look."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from reportlab.lib.colors import Color, HexColor
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import (
    CondPageBreak,
    Flowable,
    KeepTogether,
    PageBreak,
    Paragraph,
    Table,
    TableStyle,
)

from tplan.report.pdf.layout.canvas import Figure, Pen
from tplan.report.pdf.layout.fonts import Fonts
from tplan.report.words.template import Template
from tplan.report.words.wording import Wording
from tplan.util.text import printable

SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 50, 58, 52
GUTTER = 16
_CARRIED_OVER = 120
"""The least height of a long table that goes on to a new page with what must follow it."""


class Bookmark(Flowable):
    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = printable(title)

    def draw(self) -> None:
        _, y = self.canv.absolutePosition(0, 0)
        key = f"{self.canv.getPageNumber()} {y:.0f} {self._title}"
        self.canv.bookmarkHorizontal(key, 0, 10)
        self.canv.addOutlineEntry(self._title, key)


@dataclass(frozen=True)
class Kit:
    words: Wording

    @property
    def template(self) -> Template:
        return self.words.template

    @cached_property
    def fonts(self) -> Fonts:
        return Fonts(self.template)

    @property
    def page_size(self) -> tuple[float, float]:
        return LETTER if self.template.paper == "letter" else A4

    @property
    def width(self) -> float:
        return self.page_size[0] - 2 * SIDE_MARGIN

    @property
    def height(self) -> float:
        return self.page_size[1] - TOP_MARGIN - BOTTOM_MARGIN

    def color(self, name: str) -> Color:
        return HexColor(self.template.colors[name])

    def text(
        self,
        text: str,
        size: float = 9.5,
        color: str | Color = "text",
        *,
        bold: bool = False,
        right: bool = False,
        before: float = 0,
        after: float = 0,
        lead_in: str = "",
        note: str = "",
    ) -> Paragraph:
        """Plain text, with an optional `lead_in` in bold before it and a grey `note` after."""
        markup = self.fonts.markup(self._unbroken(text), bold)
        if lead_in:
            strong = self.fonts.markup(lead_in, bold=True)
            markup = f'<font name="{self.fonts.name(bold=True)}">{strong}</font> {markup}'
        if note:
            look = f'name="{self.fonts.name()}" size="7" color="{self.template.colors["muted"]}"'
            markup += f" <font {look}>{self.fonts.markup(note)}</font>"
        style = ParagraphStyle(
            "text",
            fontName=self.fonts.name(bold),
            fontSize=size,
            leading=size * (1.38 if size < 12 else 1.22),
            textColor=self.color(color) if isinstance(color, str) else color,
            alignment=TA_RIGHT if right else TA_LEFT,
            spaceBefore=before,
            spaceAfter=after,
        )
        return Paragraph(markup, style)

    def heading(self, title: str) -> list[Flowable]:
        bookmark = Bookmark(title)
        bookmark.spaceBefore = 20
        return [bookmark, self.text(title, 14, "brand", bold=True, after=5)]

    def subheading(self, title: str, before: float = 12) -> Paragraph:
        return self.text(title, 10.5, "brand", bold=True, before=before, after=3)

    def intro(self, *sentences: str) -> Paragraph:
        return self.text(" ".join(filter(None, sentences)), after=6)

    def footnote(self, text: str) -> Paragraph:
        return self.text(text, 8, "muted", before=4)

    def section(self, content: list[Flowable], rows: int) -> list[Flowable]:
        """Keeps a short table on one page. A long one may break, but not right at its start."""
        return [KeepTogether(content)] if rows <= 12 else [CondPageBreak(170), *content]

    def joined(self, story: list[Flowable], closing: list[Flowable]) -> list[Flowable]:
        """Add `closing` so that, if it needs a new page, the end of the story moves with it."""
        kept, moved = story[:-1], story[-1:]
        if not story or isinstance(story[-1], PageBreak):
            return [*story, KeepTogether(closing)]
        if isinstance(moved[0], Paragraph) and kept:  # A footnote stays with its table.
            moved.insert(0, kept.pop())
        first = moved[0]
        if isinstance(first, KeepTogether):
            moved[:1] = first._content  # type: ignore[attr-defined]
        elif isinstance(first, Table) and not first.repeatRows:
            _, height = first.wrap(self.width, math.inf)
            if len(parts := first.split(self.width, height - _CARRIED_OVER)) == 2:
                kept.append(parts[0])
                moved[0] = parts[1]
        return [*kept, KeepTogether([*moved, *closing])]

    def on_one_page(self, content: Callable[[], Sequence[Flowable]]) -> Figure:
        """Set smaller if it must be. Tables keep their first widths, so each try starts anew."""
        zoom = 1.0
        while True:
            stack = self.columns([content()])
            _, height = stack.wrap(self.width / zoom, math.inf)
            if height * zoom < self.height:
                break
            zoom *= min(0.98, math.sqrt(self.height / (height * zoom)))

        def paint(pen: Pen, _: float) -> None:
            pen.canvas.scale(zoom, zoom)
            stack.drawOn(pen.canvas, 0, 0)

        return Figure(self.fonts, height * zoom, paint)

    def panel(self, content: Sequence[Flowable], color: str, padding: float = 10) -> Table:
        style = self._frame(padding + 2, padding)
        style.add("BACKGROUND", (0, 0), (-1, -1), self.color(color))
        return Table([[list(content)]], colWidths=["100%"], style=style)

    def columns(self, columns: Sequence[Sequence[Flowable]], before: float = 0) -> Table:
        """Side by side, in equal widths."""
        gutter = 100 * GUTTER / self.width
        share = (100 + gutter) / len(columns) - gutter
        cells = [cell for column in columns for cell in (list(column), [])][:-1]
        widths = ([f"{share}%", f"{gutter}%"] * len(columns))[:-1]
        return Table([cells], colWidths=widths, style=self._frame(0, 0), spaceBefore=before)

    def _frame(self, sides: float, ends: float) -> TableStyle:
        everywhere = (0, 0), (-1, -1)
        return TableStyle(
            [
                ("FONTNAME", *everywhere, self.fonts.name()),
                ("VALIGN", *everywhere, "TOP"),
                ("LEFTPADDING", *everywhere, sides),
                ("RIGHTPADDING", *everywhere, sides),
                ("TOPPADDING", *everywhere, ends),
                ("BOTTOMPADDING", *everywhere, ends),
            ]
        )

    def _unbroken(self, text: str) -> str:
        """Keeps a number on the line of its currency or unit."""
        if currency := self.words.currency:
            text = re.sub(rf"(?<={re.escape(currency)}) (?=\d)", "\xa0", text)
        return re.sub(r"(?<=\d) (?=km\b|dB\b|Gb/s|[GT]Hz)", "\xa0", text)
