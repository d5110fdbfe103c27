"""Sets the report's content on pages, with a running head and page numbers."""

import io
from collections.abc import Sequence
from pathlib import Path

from reportlab import rl_config
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageBreak, PageTemplate

from tplan.errors import InputError
from tplan.report.pdf.layout.canvas import Pen, fit
from tplan.report.pdf.layout.styles import BOTTOM_MARGIN, SIDE_MARGIN, Kit
from tplan.util.text import printable

_LOGO_BOX = 130, 26

# ASCII85 makes every stream a quarter longer, and reportlab encodes it in slow Python.
rl_config.useA85 = 0


def load_logo(path: Path) -> ImageReader:
    try:
        logo = ImageReader(io.BytesIO(path.read_bytes()))
        logo.getRGBData()  # type: ignore[no-untyped-call]
    except Exception as error:  # Pillow has a different exception for each kind of damage.
        raise InputError(f"{path}: not a PNG or JPEG image that can be read") from error
    return logo


def render(kit: Kit, story: Sequence[Flowable], *, title: str, label: str, footer: str) -> bytes:
    width, height = kit.page_size
    right, muted = width - SIDE_MARGIN, kit.color("muted")
    logo = load_logo(kit.template.logo) if kit.template.logo else None

    def decorate(canvas: Canvas, _: BaseDocTemplate) -> None:
        pen, page = Pen(canvas, kit.fonts), canvas.getPageNumber()
        canvas.saveState()
        head = label.upper() if page == 1 else f"{label} · {title}"
        head = fit(kit.fonts, head, 8, kit.width - (_LOGO_BOX[0] + 10 if logo else 0), page == 1)
        pen.text(SIDE_MARGIN, height - 40, head, 8, muted, bold=page == 1)
        pen.line([(SIDE_MARGIN, height - 47), (right, height - 47)], kit.color("brand"), 0.9)
        if logo:
            corner = right - _LOGO_BOX[0], height - 43
            canvas.drawImage(
                logo, *corner, *_LOGO_BOX, mask="auto", preserveAspectRatio=True, anchor="se"
            )
        pen.text(SIDE_MARGIN, 30, fit(kit.fonts, footer, 7.5, kit.width - 90), 7.5, muted)
        canvas.doForm(f"page{page}")
        canvas.restoreState()

    class NumberedCanvas(Canvas):
        """Fills in each page's number last, when the count of pages is known."""

        def save(self) -> None:
            pages = self.getPageNumber() - 1
            for page in range(1, pages + 1):
                self.beginForm(f"page{page}")
                number = kit.words.say("common.page", page=page, pages=pages)
                Pen(self, kit.fonts).text(right, 30, number, 7.5, muted, align="right")
                self.endForm()
            super().save()

    frame = Frame(SIDE_MARGIN, BOTTOM_MARGIN, kit.width, kit.height, 0, 0, 0, 0)
    output = io.BytesIO()
    document = BaseDocTemplate(
        output,
        pagesize=kit.page_size,
        pageTemplates=[PageTemplate(frames=[frame], onPage=decorate)],
        title=printable(title),
        subject=printable(label),
        author="",
        creator="tplan",
        lang=kit.template.language,
        initialFontName=kit.fonts.name(),
        invariant=True,
    )
    content = list(story)
    while content and isinstance(content[-1], PageBreak):
        content.pop()
    document.build(content, canvasmaker=NumberedCanvas)
    return output.getvalue()
