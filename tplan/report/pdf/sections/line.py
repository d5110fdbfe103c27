"""The section on what to light on each link."""

from collections.abc import Callable

from reportlab.platypus import Flowable

from tplan.analysis.line import LinkOrder
from tplan.report.pdf.context import Report
from tplan.report.pdf.layout.table import text_table

_MOST_LINKS = 30


def line(report: Report) -> list[Flowable]:
    kit, words, say, best = report.kit, report.words, report.words.say, report.comparison.best
    if best is None or not (orders := best.bill.links):
        return []
    columns: dict[str, Callable[[LinkOrder], str]] = {
        say("links.link"): lambda order: words.link(order.link),
        say("links.length"): lambda order: words.km(order.link.km),
        say("line.pairs_before"): lambda order: words.number(order.link.pairs),
        say("line.pairs"): lambda order: words.number(order.lit.pairs),
        say("line.bands"): lambda order: words.bands(order.lit),
        say("common.amplifier_costs"): lambda o: words.number(o.ledger.of("amplifier").quantity),
        say("line.degrees"): lambda order: words.number(order.ledger.of("degree").quantity),
        words.cost_heading(): lambda order: words.amount(order.ledger.cost),
    }
    if not report.comparison.spec.network.spectrum:
        del columns[say("line.bands")]
    if best.years:
        columns[say("years.year")] = lambda order: ", ".join(map(str, order.ledger.years))
    rows = [[cell(order) for cell in columns.values()] for order in orders[:_MOST_LINKS]]
    content = [
        *kit.heading(say("line.title")),
        kit.intro(say("line.intro", design=report.best_name)),
        text_table(kit, list(columns), rows),
    ]
    if len(rows) < len(orders):
        content.append(kit.footnote(say("line.more", shown=len(rows), count=len(orders))))
    return kit.section(content, len(rows))
