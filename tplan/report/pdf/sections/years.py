"""The section on each year's spending, traffic and power, and on when each thing is needed."""

from collections.abc import Sequence

from reportlab.platypus import Flowable, KeepTogether, Spacer

from tplan.analysis.bill import KINDS
from tplan.analysis.years import RUNNING_KINDS, YearFigures
from tplan.report.pdf.context import Report
from tplan.report.pdf.layout.table import Cell, Row, text_table
from tplan.report.pdf.sections.maps import year_map

_YEARS_IN_A_TABLE = 6


def years(report: Report) -> list[Flowable]:
    kit, say, best = report.kit, report.words.say, report.comparison.best
    if not (best and best.years and best.buys_anything):
        return []
    opening = [
        *kit.heading(say("years.title")),
        kit.intro(say("years.intro", design=report.best_name)),
    ]
    rows, content = _spending_rows(report, best.years), list[Flowable]()
    for start in range(0, len(best.years), _YEARS_IN_A_TABLE):
        part = slice(start, start + _YEARS_IN_A_TABLE)
        header = [report.words.currency or "", *(str(each.year) for each in best.years[part])]
        table = text_table(kit, header, [[label, *cells[part]] for label, *cells in rows])
        content.append(KeepTogether([*([Spacer(0, 10)] if start else opening), table]))
    return [*content, *_traffic(report, best.years), *year_map(report, best)]


def _spending_rows(report: Report, figures: Sequence[YearFigures]) -> list[Row]:
    words, say = report.words, report.words.say

    def row(label: str, amounts: Sequence[float], bold: bool = False) -> Row:
        return [Cell(text, bold=bold) for text in (label, *map(words.amount, amounts))]

    capital = {
        say("common.transponders" if kind == "transponder" else f"common.{kind}_costs"): [
            each.capital_by_kind[kind] for each in figures
        ]
        for kind in KINDS
    }
    running = {
        say(f"years.{k}"): [each.running_by_kind[k] for each in figures] for k in RUNNING_KINDS
    }
    return [
        *(row(label, amounts) for label, amounts in capital.items() if any(amounts)),
        row(say("years.capital"), [each.capital for each in figures], bold=True),
        *(row(label, amounts) for label, amounts in running.items() if any(amounts)),
        row(say("years.running"), [each.running for each in figures], bold=True),
        row(say("years.spent"), [each.spent for each in figures], bold=True),
        [say("years.discount"), *(words.number(each.discount, 4) for each in figures)],
        row(say("years.present"), [each.present for each in figures]),
        row(say("years.chart"), [each.cumulative for each in figures], bold=True),
    ]


def _traffic(report: Report, figures: Sequence[YearFigures]) -> list[Flowable]:
    kit, words, say, last = report.kit, report.words, report.words.say, figures[-1]
    columns = {"year": [str(each.year) for each in figures]}
    if last.gbps:
        columns["traffic"] = [words.gbps(each.gbps or 0) for each in figures]
        columns["per_gbps"] = [
            words.unit_cost(e.spent_per_gbps) if e.spent_per_gbps else "–" for e in figures
        ]
    if last.watts:
        columns["power"] = [words.kw(each.watts) for each in figures]
    if last.co2_tonnes:
        columns["co2"] = [words.number(each.co2_tonnes, 1) for each in figures]
    if len(columns) == 1:
        return []
    content = [
        kit.subheading(say("years.traffic_title")),
        *([kit.intro(say("years.traffic_intro"))] if last.watts else []),
        text_table(
            kit, [say(f"years.{key}") for key in columns], list(zip(*columns.values(), strict=True))
        ),
    ]
    return kit.section(content, len(figures))
