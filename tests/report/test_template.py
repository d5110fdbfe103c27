"""A company's own look and language, and templates that are wrong."""

import io
import re
import shutil
from pathlib import Path

import pytest
import reportlab
from PIL import Image
from pypdf import PdfReader
from support.report_plans import greedy_plan, line_plan, line_spec, pages_of, pdf_of, without_plan

from tplan.errors import InputError
from tplan.report.pdf import SECTIONS, check_template
from tplan.report.words.template import load_template
from tplan.util.package_data import TEMPLATES

VERA = Path(reportlab.__file__).parent / "fonts" / "Vera.ttf"


@pytest.fixture
def template(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "ours.toml"
        path.write_text(text, encoding=encoding)
        return path

    return write


def test_the_summary_is_one_page():
    (page,) = pages_of(pdf_of(line_plan(), "summary"))
    assert "Build the mixed design" in page


def test_the_full_template_lists_every_section():
    assert list(load_template().sections) == list(SECTIONS)


def test_the_example_in_the_manual_changes_wording_order_and_look(template, tmp_path):
    manual = (TEMPLATES.parent / "docs" / "templates.md").read_text(encoding="utf-8")
    Image.new("RGBA", (120, 40), "#00695c").save(tmp_path / "logo.png")
    path = template(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])
    pdf = pdf_of(greedy_plan(line_spec(currency="€", sites={"cost": 2000.5})), path)
    reader = PdfReader(io.BytesIO(pdf))
    assert re.search(r"Wir empfehlen die Variante \S+ für \d\.\d{3},50 €", pages_of(pdf)[0])
    assert [entry.title for entry in reader.outline][:2] == ["Empfehlung", "Stückliste"]
    assert len(reader.pages[0].images) == 1
    assert b"0 .411765 .360784 rg" in reader.pages[0].get_contents().get_data()


def test_own_fonts_fall_back_for_the_letters_they_lack(template, tmp_path, capsys):
    shutil.copy(VERA, tmp_path)
    path = template('sections = ["summary"]\nfonts.regular = "Vera.ttf"\npage.paper = "Letter"')
    pdf = pdf_of(line_plan(name="Москва"), path)
    (page,) = PdfReader(io.BytesIO(pdf)).pages
    fonts = " ".join(
        font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values()
    )
    assert "Vera" in fonts
    assert "Roboto" in fonts
    assert "Москва" in pages_of(pdf)[0]
    assert (page.mediabox.width, page.mediabox.height) == (612, 792)
    assert capsys.readouterr().err == ""


def test_the_summary_may_come_last(template):
    pages = pages_of(pdf_of(line_plan(), template('sections = ["bill", "summary"]')))
    assert ["Build the mixed design" in page for page in pages] == [False, True]


def test_a_report_whose_sections_are_all_empty_says_why(template):
    plan = line_plan()
    for design in plan.designs:
        plan = without_plan(plan, design.name, "infeasible")
    assert "No design can carry" in pages_of(pdf_of(plan, template('sections = ["bill"]')))[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_template_reads_however_it_was_saved(template, encoding):
    path = template('[words.bill]\r\ntitle = "Stückliste"\r\n', encoding)
    assert load_template(path).words["bill.title"] == "Stückliste"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sections = [", "not a TOML template"),
        ('colours.brand = "#000000"', 'colours.brand: unknown key. Did you mean "colors.brand"?'),
        ('colors.brand = "navy"', '"navy" is not a colour'),
        ("colors.types = []", "must not be empty"),
        ("colors.brand = 3", "must be text"),
        ('sections = "summary"', "must be a list"),
        ('sections = ["map"]', 'no section "map"'),
        ('sections = ["bill", "bill"]', "twice"),
        ('page.paper = "a5"', "must be a4 or letter"),
        ('page.logo = "gone.png"', "no file"),
        ('page.logo = "ours.toml"', "not a PNG or JPEG"),
        ('fonts.fallback = ["ours.toml"]', "not a TrueType font"),
        ('words.verdict.build = "{price}"', "no placeholder {price} here"),
    ],
)
def test_a_wrong_template_is_refused_with_its_cause(template, text, message):
    with pytest.raises(InputError, match=re.escape(message)) as error:
        check_template(load_template(template(text)))
    assert "ours.toml" in str(error.value)


def test_every_phrase_of_the_template_is_used():
    folder = TEMPLATES.parent / "tplan" / "report"
    paths = [*folder.rglob("*.py"), *(TEMPLATES / "explorer").iterdir()]
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    # These are put together from a status, a method, a key or the like.
    endings = "one|none|scope|alone|note|named|listed|groomed|hubs|line|years|items|costs"
    beginnings = "status|method|new|with|kind|key|by|cut|protection"
    kinds = r"years\.(\w+s|support|energy|rent)$"
    composed = rf"keys\.|{kinds}|.*\.({beginnings})_|.*_({endings})$|unplanned\."
    unused = [
        phrase
        for phrase in load_template().words
        if not re.match(composed, phrase)
        and not re.search(rf'[."]{phrase.split(".")[1]}["}}]', source)
    ]
    assert unused == []
