"""What the reports say beside the recommendation, and what they must not leave unsaid."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest
from support.groomed_plan import groomed_spec
from support.report_plans import line_plan, line_spec, pages_of, pdf_of, printed, reach_sweep

from tplan.analysis.comparison import Comparison
from tplan.cli import main
from tplan.formats.spec import parse_spec
from tplan.importers.assembly.starter import STARTER_SITE_NOTE, starter_spec
from tplan.report.data.workbook import workbook
from tplan.report.explorer.content import page_content
from tplan.report.pdf.layout.styles import Kit
from tplan.report.pdf.sections.sweeps import Study
from tplan.report.shades import type_shades
from tplan.report.words.description import description
from tplan.report.words.template import load_template
from tplan.report.words.wording import Wording
from tplan.util.package_data import TEMPLATES

WORDS = Wording(load_template())


def openings(plan):
    """The text beside the recommendation in the PDF, terminal, explorer and workbook."""
    comparison = Comparison(plan)
    content = page_content(comparison, WORDS)
    about = openpyxl.load_workbook(io.BytesIO(workbook(comparison, [], WORDS.template)))["About"]
    return [
        pages_of(pdf_of(plan, "summary"))[0],
        " ".join(printed(plan).split()),
        " ".join(content[key] or "" for key in ("warning", "costScope", "description")),
        " ".join(detail for _, detail in about.values),
    ]


def with_wavelengths(count):
    return line_plan(network={**line_spec()["network"], "wavelengths": count})


def test_every_output_warns_of_a_full_link_and_says_what_the_cost_leaves_out():
    for text in openings(with_wavelengths(2)):
        assert "One link is nearly full. A – B is 100% full, with no room for another" in text
        assert "Fibre, amplifiers, switching and running costs are left out." in text
    assert not any("nearly full" in text for text in openings(with_wavelengths(3)))


@pytest.mark.parametrize("highest", [96, 97])
def test_a_plan_that_needs_more_than_a_c_band_of_an_unlimited_link_says_so(highest):
    plan = line_plan()
    far, near = plan.designs[-1].lightpaths
    near = replace(near, segments=(replace(near.segments[0], wavelengths=(highest,)),))
    plan = replace(plan, designs=(replace(plan.designs[-1], lightpaths=(far, near)),))
    assert (f"a fibre pair carries {highest}." in printed(plan)) == (highest > 96)


def imported(**changes):
    network = {key: line_spec()[key] for key in ("network", "demands")}
    return starter_spec("north") | network | changes


@pytest.mark.parametrize("starter", ["starter.json", "coherent.json", None])
def test_a_starters_remark_lasts_as_long_as_its_prices(starter):
    document = json.loads((TEMPLATES / starter).read_text()) if starter else imported()
    assert description(parse_spec(document), WORDS) == document["description"]
    for kind in document["transponders"]:
        kind["cost"] += 1
    if "line" in document:
        assert "sites and the line system are still" in description(parse_spec(document), WORDS)
        document["line"]["degree"]["cost"] += 1
    assert "The prices of sites are still placeholders." in description(parse_spec(document), WORDS)
    document["sites"]["cost"] += 1
    left = description(parse_spec(document), WORDS) or ""
    assert not any(word in left for word in ("placeholder", "illustrative"))


def test_no_output_calls_a_real_site_cost_a_placeholder():
    written = f"{STARTER_SITE_NOTE}\nSurveyed in May."
    assert "placeholder" in openings(line_plan(description=written))[0]
    pdf, _, explorer, about = openings(line_plan(description=written, sites={"cost": 45_000}))
    for text in (pdf, explorer, about):
        assert "Surveyed in May." in text
        assert "placeholder" not in text


def test_a_types_colour_means_nothing_else():
    template = WORDS.template
    assert not set(template.type_colors) & set(template.colors.values())
    designs = [
        {"name": "short-only", "transponders": ["short", "long"]},
        {"name": "long-only", "transponders": ["long"]},
        {"name": "mixed", "transponders": ["short"]},
    ]
    spec = line_plan().spec
    spec = parse_spec({**spec.document, "designs": designs})
    study = Study(Kit(WORDS), spec, reach_sweep(), type_shades(spec, (), WORDS))
    colors = [f"#{curve.color.hexval()[2:]}" for curve in study._curves()]
    assert colors == [template.colors["brand"], template.type_colors[1], template.type_colors[0]]


@pytest.mark.parametrize("unused_types", [22, 26, 34])
def test_the_glossary_never_stands_alone_on_the_last_page(unused_types, tmp_path):
    template = tmp_path / "closing.toml"
    template.write_text('sections = ["assumptions", "glossary"]')
    plan = line_plan()
    spare = [replace(plan.spec.transponders[0], name=f"t{n}") for n in range(unused_types)]
    plan = replace(plan, spec=replace(plan.spec, transponders=(*plan.spec.transponders, *spare)))
    pages = pages_of(pdf_of(plan, template))
    assert len(pages) == 2
    assert "SHA-256 of the spec" in pages[-1]
    assert "Glossary" in pages[-1]


def test_validate_calls_services_services(tmp_path, capsys):
    document = groomed_spec()
    (tmp_path / "spec.json").write_text(json.dumps(document))
    assert main(["validate", str(tmp_path / "spec.json")]) == 0
    count = sum(demand.get("count", 1) for demand in document["demands"])
    assert capsys.readouterr().out.endswith(f", {count} services, 1 installed lightpath\n")


def test_what_rounds_to_zero_has_no_sign():
    written = [WORDS.db(-0.004), WORDS.db(-0.0, "down"), WORDS.exact_db(-0.0)]
    assert written == ["0.00 dB", "0.00 dB", "0 dB"]
