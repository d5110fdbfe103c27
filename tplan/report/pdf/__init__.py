"""The PDF of a plan, and of a sweep."""

import sys
from collections.abc import Callable, Sequence

from reportlab.platypus import Flowable, PageBreak

from tplan.analysis.comparison import Comparison
from tplan.analysis.inputs import spec_hash
from tplan.model import Spec, SweepResult
from tplan.report.pdf.context import Report
from tplan.report.pdf.layout.document import load_logo, render
from tplan.report.pdf.layout.fonts import Fonts
from tplan.report.pdf.layout.styles import Kit
from tplan.report.pdf.sections import appendix, equipment
from tplan.report.pdf.sections.failures import failures
from tplan.report.pdf.sections.line import line
from tplan.report.pdf.sections.links import links
from tplan.report.pdf.sections.maps import maps
from tplan.report.pdf.sections.margins import margins
from tplan.report.pdf.sections.services import latency, services
from tplan.report.pdf.sections.summary import summary, title_block
from tplan.report.pdf.sections.sweeps import Study
from tplan.report.pdf.sections.tolerance import tolerance
from tplan.report.pdf.sections.years import years
from tplan.report.shades import type_shades
from tplan.report.words.template import Template
from tplan.report.words.wording import Wording, shorten
from tplan.version import __version__


def _sweeps(report: Report) -> list[Flowable]:
    plan = report.comparison.plan
    results = (result for result in plan.sweeps if result.points)
    studies = (Study(report.kit, plan.spec, result, report.shades) for result in results)
    return [part for study in studies for part in study.content(most_charts=4, most_points=25)]


SECTIONS: dict[str, Callable[[Report], list[Flowable]]] = {
    "summary": summary,
    "years": years,
    "maps": maps,
    "bill": equipment.bill,
    "sites": equipment.sites,
    "line": line,
    "growth": equipment.growth,
    "services": services,
    "links": links,
    "latency": latency,
    "failures": failures,
    "margins": margins,
    "tolerance": tolerance,
    "sweeps": _sweeps,
    "assumptions": appendix.assumptions,
    "glossary": appendix.glossary,
}


def plan_pdf(comparison: Comparison, template: Template) -> bytes:
    """Warns on standard error of any letters that the fonts lack."""
    kit = Kit(Wording.for_plan(template, comparison))
    report, spec = Report(comparison, kit), comparison.spec
    story: list[Flowable] = []
    for section in template.sections:
        if section == "summary" and story:
            story.append(PageBreak())
        content = SECTIONS[section](report)
        story = kit.joined(story, content) if section == "glossary" else story + content
    if not story:  # Every section asked for is empty, as "bill" is when no design has a plan.
        story = summary(report)
    elif template.sections[0] != "summary":
        story[:0] = title_block(kit, spec)
    version, scoped = comparison.plan.tplan_version, comparison.shortest_routes_only
    return _publish(kit, story, spec, "common.label", version, scoped)


def sweep_pdf(spec: Spec, result: SweepResult, template: Template) -> bytes:
    kit = Kit(Wording.for_costs(template, spec, ()))
    study = Study(kit, spec, result, type_shades(spec, (), kit.words))
    story = title_block(kit, spec)
    if result.points:
        story += study.content(most_charts=24)
    return _publish(kit, story, spec, "sweeps.label", __version__, study.shortest_routes_only)


def check_template(template: Template) -> None:
    """Raise InputError if a font or the logo cannot be used."""
    Fonts(template)
    if template.logo:
        load_logo(template.logo)


def _publish(
    kit: Kit, story: Sequence[Flowable], spec: Spec, label: str, version: str, scoped: bool
) -> bytes:
    say = kit.words.say
    footer = say("common.footer", version=shorten(version, 30), hash=spec_hash(spec)[:12])
    if scoped:
        footer += f" · {say('common.footer_scope')}"
    pdf = render(kit, story, title=shorten(spec.name, 200), label=say(label), footer=footer)
    for warning in kit.fonts.warnings():
        print(f"warning: {warning}", file=sys.stderr)
    return pdf
