"""The section on what a cut would lose."""

from reportlab.platypus import Flowable, KeepTogether

from tplan.analysis.design import DesignFigures
from tplan.analysis.failures import Cut, worst_first
from tplan.report.pdf.context import Report
from tplan.report.pdf.layout.table import Cell, text_table
from tplan.report.pdf.sections.links import links_listed
from tplan.report.words.wording import shorten

_MOST_OTHER_DESIGNS = 7


def failures(report: Report) -> list[Flowable]:
    kit, words, say, comparison = report.kit, report.words, report.words.say, report.comparison
    best = comparison.best
    if best is None:
        return []
    content, name = kit.heading(say("failures.title")), report.best_name
    worst = worst_first(best.cuts)[: links_listed(report)]
    if not worst:
        content.append(kit.text(say("failures.none", design=name)))
    else:
        columns: dict[str, list[str | Cell]] = {
            "cut": [_cut_name(report, cut) for cut in worst],
            "lost": [words.number(cut.lost) for cut in worst],
        }
        if worst[0].lost_gbps is not None:
            columns["lost_gbps"] = [words.gbps(cut.lost_gbps or 0) for cut in worst]
        if any(cut.switched for cut in best.cuts):
            columns["switched"] = [words.number(cut.switched) for cut in worst]
        columns["share"] = [Cell(words.percent(c.lost_share), meter=c.lost_share) for c in worst]
        groups = any(cut.kind == "group" for cut in best.cuts)
        header = [say(f"failures.{key}") for key in columns]
        content.append(
            kit.intro(
                say("failures.intro" if groups else "failures.intro_links", design=name),
                report.last_year_note,
            )
        )
        content.append(text_table(kit, header, list(zip(*columns.values(), strict=True))))
    others = comparison.ranked[1 : 1 + _MOST_OTHER_DESIGNS]
    if any(cut.lost for figures in comparison.ranked for cut in figures.cuts) and others:
        content.append(kit.footnote(" ".join(_worst_cut(report, figures) for figures in others)))
    return [KeepTogether(content)]


def _cut_name(report: Report, cut: Cut) -> str:
    if cut.kind == "group":
        return report.words.say("failures.group", name=shorten(cut.name))
    return report.words.link(report.comparison.spec.network.link_by_id[cut.name])


def _worst_cut(report: Report, figures: DesignFigures) -> str:
    worst = next(iter(worst_first(figures.cuts)), None)
    return report.words.say(
        "failures.other",
        design=report.words.cited(figures.name),
        cut=_cut_name(report, worst) if worst else "",
        count=worst.lost if worst else 0,
    )
