"""Page one: the decision, for a reader who will read nothing else."""

from collections.abc import Sequence

from reportlab.platypus import Flowable, PageBreak, Spacer

from tplan.analysis.design import DesignFigures
from tplan.model import Design, Spec
from tplan.report.pdf.context import Report
from tplan.report.pdf.figures.cost_chart import cost_chart
from tplan.report.pdf.figures.cumulative_chart import cumulative_chart
from tplan.report.pdf.layout.canvas import Figure, Pen, ink_on, wrap
from tplan.report.pdf.layout.styles import GUTTER, Bookmark, Kit
from tplan.report.pdf.layout.table import Cell, Row, text_table
from tplan.report.pdf.sections.maps import shortage_map
from tplan.report.words.cautions import capacity_warnings, cost_scope
from tplan.report.words.description import description
from tplan.report.words.programme import approval
from tplan.report.words.wording import shorten

MOST_DESIGNS = 8
_MOST_EXPLAINED = 4
_MOST_SKIPPED = 3
_LONGEST_REASON = 300

Tile = tuple[str, str, str]
"""A label, a figure and a note."""


def summary(report: Report) -> list[Flowable]:
    page = report.kit.on_one_page(lambda: _content(report))
    return [Bookmark(report.words.say("summary.title")), page, PageBreak()]


def _content(report: Report) -> list[Flowable]:
    kit, say, comparison, verdict = report.kit, report.words.say, report.comparison, report.verdict
    ink = ink_on(kit.color("brand"))
    decision = [
        kit.text(
            say("summary.title" if comparison.best else "summary.result").upper(),
            7.5,
            ink,
            bold=True,
            after=3,
        ),
        kit.text(verdict.headline(), 18, ink, bold=True),
    ]
    if grounds := verdict.grounds():
        decision.append(kit.text(" ".join(grounds), 10.5, ink, before=5))
    content = [
        *title_block(kit, comparison.spec),
        kit.panel(decision, "brand", 13),
    ]
    if steps := approval(comparison, report.words):
        content.append(kit.text(" ".join(steps), 10.5, bold=True, before=9))
    if warnings := capacity_warnings(comparison, report.words):
        content.append(kit.text(" ".join(warnings), 10, "caution", bold=True, before=8))
    if scope := cost_scope(comparison, report.words):
        content.append(kit.text(scope, 9, before=5))
    if comparison.best:
        content += [Spacer(0, 14), _tiles(kit, _key_figures(report, comparison.best))]
        content += _comparison(report)
    content += _explanations(report)
    primer = [say("summary.primer")]
    if comparison.spec.grooming:
        primer.append(say("summary.primer_sharing"))
    if comparison.spec.has_line:
        primer.append(say("summary.primer_lighting"))
    if comparison.spec.years:
        primer.append(say("summary.primer_present"))
    if len(comparison.plan.designs) > 1:
        primer.append(say("summary.primer_choice"))
    background = [
        kit.text(say("summary.primer_title"), 9, "brand", bold=True, after=1),
        kit.text(" ".join(primer), 9),
    ]
    return [*content, Spacer(0, 14), kit.panel(background, "panel", 10)]


def title_block(kit: Kit, spec: Spec) -> list[Flowable]:
    name, about = spec.name, description(spec, kit.words)
    size = 22 if len(name) < 80 else 15
    block: list[Flowable] = [kit.text(shorten(name, 200), size, "brand", bold=True, after=2)]
    # A long description would crowd the page; the assumptions have it.
    if about and len(about) <= 260:
        block.append(kit.text(about, 9, "muted"))
    return [*block, Spacer(0, 10)]


def _key_figures(report: Report, best: DesignFigures) -> list[Tile]:
    words, say, comparison = report.words, report.words.say, report.comparison
    new = "new_" if comparison.is_growth else ""
    cost, covers = (
        words.money(best.cost),
        say("summary.covers" if words.currency else "summary.units"),
    )
    if words.currency and len(cost) > 14:  # It would have to be set too small.
        cost, covers = words.amount(best.cost), say("summary.currency", currency=words.currency)
    tiles = [(say(f"summary.{new}cost"), cost, covers)]
    if saving := next((s for s in comparison.savings.values() if s.amount), None):
        phrase = "summary.against_in_doubt" if saving.in_doubt else "summary.against"
        note = say(
            phrase, amount=words.money(saving.amount), other=words.cited(saving.against.name)
        )
        tiles.append((say("summary.saving"), words.percent(saving.share), note))
    transponders = say(f"summary.with_{new}transponders", count=best.bill.new_transponders)
    counts = [words.number(count) for count in _places(report, best).values()]
    if first := next(iter(best.years), None):
        note = say("years.tile_note", running=words.money(first.running))
        tiles.append((say("years.tile", year=str(first.year)), words.money(first.capital), note))
    else:
        tiles.append((say(f"summary.{new}sites"), " + ".join(counts), transponders))

    gap = comparison.gap
    level = "open" if gap is None else "within" if gap else "proven"
    scoped = comparison.shortest_routes_only and gap is not None
    listed = "" if comparison.widest or gap is None else "_listed"
    note = say("summary.scope_note" if scoped else f"summary.{level}_note{listed}")
    return [
        *tiles,
        (say("summary.certainty"), say(f"summary.{level}", gap=words.gap(gap or 0)), note),
    ]


def _places(report: Report, figures: DesignFigures) -> dict[str, int]:
    """The nodes to equip, by the phrase that names their kind."""
    grooming, places = report.comparison.spec.grooming, {"sites": figures.bill.new_sites}
    if grooming and grooming.at == "hubs":
        places["hub_column"] = figures.bill.new_hubs
    return places


def _tiles(kit: Kit, tiles: Sequence[Tile]) -> Figure:
    fonts, muted = kit.fonts, kit.color("muted")
    room = (kit.width + GUTTER) / len(tiles) - GUTTER
    size = min(
        20, *(20 * room / max(1, fonts.width(value, 20, bold=True)) for _, value, _ in tiles)
    )
    notes = [wrap(fonts, note, 8, room, 3) for _, _, note in tiles]
    height = 36 + 10 * max(map(len, notes))

    def paint(pen: Pen, width: float) -> None:
        for number, ((label, value, _), note) in enumerate(zip(tiles, notes, strict=True)):
            x = number * (width + GUTTER) / len(tiles)
            if number:
                pen.line([(x - GUTTER / 2, 0), (x - GUTTER / 2, height)], kit.color("rule"))
            heading = wrap(fonts, label, 8, room, 1, bold=True)[0]
            pen.text(x, height - 8, heading, 8, muted, bold=True)
            pen.text(x, height - 30, value, size, kit.color("brand"), bold=True)
            for row, line in enumerate(note):
                pen.text(x, height - 43 - 10 * row, line, 8, muted)

    return Figure(fonts, height, paint)


def _comparison(report: Report) -> list[Flowable]:
    kit, say, comparison = report.kit, report.words.say, report.comparison
    designs = [*(figures.design for figures in comparison.ranked), *comparison.unplanned]
    charted = comparison.ranked[:MOST_DESIGNS]
    content: list[Flowable] = []
    if any(figures.cost for figures in charted):
        phrase = "summary.chart_growth" if comparison.is_growth else "summary.chart"
        content += [
            kit.subheading(say(phrase, count=len(charted)), 20),
            *cost_chart(report, charted),
        ]
        if len(charted[0].years) > 1:
            content += [Spacer(0, 12), *cumulative_chart(report, charted)]
    content += [Spacer(0, 10), comparison_table(report, designs[:MOST_DESIGNS])]
    if len(designs) > MOST_DESIGNS:
        content.append(kit.footnote(say("summary.more", count=len(designs) - MOST_DESIGNS)))
    return content


def comparison_table(report: Report, designs: Sequence[Design]) -> Flowable:
    """The recommended design must come first."""
    words, say, comparison = report.words, report.words.say, report.comparison
    new = "new_" if comparison.is_growth else ""
    counted = ["transponders", *_places(report, comparison.ranked[0])]
    header = [say("common.design"), *(say(f"common.{new}{key}") for key in counted)]
    header += [words.cost_heading(), say("summary.saving_column"), say("summary.status_column")]
    rows: list[Row] = []
    for design in designs:
        cells: list[str | Cell] = ["–"] * (len(header) - 2)
        status = (
            Cell(say(f"summary.status_{design.status}"), color="caution")
            if not design.has_plan
            else ""
        )
        if figures := comparison.planned.get(design.name):
            counts = figures.bill.new_transponders, *_places(report, figures).values()
            cells = [
                *map(words.number, counts),
                words.amount(figures.cost),
                _saving(report, design),
            ]
            level = "open" if figures.gap is None else "gap" if figures.gap else "optimal"
            status = say(f"summary.status_{level}", gap=words.gap(figures.gap or 0))
        rows.append([words.design(design.name), *cells, status])
    if not comparison.savings:
        header, rows = [*header[:-2], header[-1]], [[*row[:-2], row[-1]] for row in rows]
    if comparison.shortest_routes_only:
        header[-1] = say("summary.status_column_scope")
    return text_table(report.kit, header, rows, strong=0)


def _saving(report: Report, design: Design) -> Cell:
    words, saving = report.words, report.comparison.savings.get(design.name)
    if saving is None:
        return Cell(words.say("summary.recommended"))
    if not saving.amount:
        return Cell(words.say("summary.same"))
    note = words.say("summary.doubt") if saving.in_doubt else ""
    return Cell(f"{words.amount(saving.amount)} ({words.percent(saving.share)})", note)


def _explanations(report: Report) -> list[Flowable]:
    kit, comparison, verdict = report.kit, report.comparison, report.verdict

    def block(title: str, sentences: Sequence[str]) -> list[Flowable]:
        lines = [kit.text(sentence, after=4) for sentence in sentences]
        return [kit.subheading(report.words.say(title)), *lines] if lines else []

    savings = [saving for saving in comparison.savings.values() if saving.amount]
    sources = block("source.title", [verdict.source(s) for s in savings[:_MOST_EXPLAINED]])
    certainty = block("certainty.title", verdict.certainty())
    content = [kit.columns([sources, certainty], 18)] if sources and certainty else certainty
    reasons = [
        verdict.why_unplanned(design, brief=True) for design in comparison.unplanned[:MOST_DESIGNS]
    ]
    unplanned = block("unplanned.title", reasons)
    unplanned += shortage_map(report)
    unplanned += block("skipped.title", verdict.skipped_lines(_MOST_SKIPPED, _LONGEST_REASON))
    return [*content, *unplanned] if comparison.best else [*unplanned, *content]
