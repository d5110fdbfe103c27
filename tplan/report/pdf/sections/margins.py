"""The section on how much OSNR the segments have to spare."""

from reportlab.platypus import Flowable, KeepTogether

from tplan.analysis.margins import Margin, margin_bands
from tplan.report.pdf.context import Report
from tplan.report.pdf.figures.margin_chart import margin_chart
from tplan.report.pdf.layout.table import Cell, text_table

_THINNEST = 6


def margins(report: Report) -> list[Flowable]:
    kit, words, say, best = report.kit, report.words, report.words.say, report.comparison.best
    if best is None or not best.margins:
        return []
    thinnest, reserve = best.margins[:_THINNEST], best.spec.reach.margin_db
    penalised = any(margin.noise.penalty_db for margin in thinnest)

    def row(margin: Margin) -> dict[str, str | Cell]:
        segment, noise = margin.segment, margin.noise
        times = say("margins.times", count=margin.count) if margin.count > 1 else ""
        return {
            "segment": Cell(words.stretch(segment.route), times),
            "type": words.setting(segment.transponder, segment.mode),
            "osnr": words.db(noise.osnr_db),
            "needed": words.db(noise.needed_db),
            **({"penalties": words.db(noise.penalty_db)} if penalised else {}),
            **({"in_reserve": words.db(reserve)} if reserve else {}),
            "margin": Cell(words.db(margin.db, "down"), bold=True),
        }

    rows = list(map(row, thinnest))
    header = [say(f"margins.{key}") for key in rows[0]]
    by_length = any(item.thinnest is None for item in best.tolerances)
    opening = [
        *kit.heading(say("margins.title")),
        kit.intro(
            say("margins.intro", design=report.best_name),
            report.last_year_note,
            say("margins.reserve", reserve=words.exact_db(reserve), count=int(reserve > 0)),
            say("margins.by_length") if by_length else "",
        ),
        *margin_chart(report, margin_bands(best.margins)),
    ]
    listing = [
        kit.subheading(say("margins.thinnest")),
        text_table(kit, header, [list(cells.values()) for cells in rows], left=(0, 1)),
        kit.footnote(say("margins.basis")),
    ]
    return [KeepTogether(opening), KeepTogether(listing)]
