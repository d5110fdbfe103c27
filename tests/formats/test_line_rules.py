"""Bad input for the line system is located and explained, and lit fibre is carried forward."""

import pytest
from support.line_plan import fixed_line_spec, line_spec
from support.sample_plan import DELETE, edited, write_json

import tplan
from tplan.errors import InputError
from tplan.formats.spec import parse_spec, spec_warnings
from tplan.model import Lit

BC = "network.links.1"


def lit_before(**entry):
    return {"installed": {"lightpaths": [], "lit": [{"link": "A--B", "pairs": 1} | entry]}}


@pytest.mark.parametrize(
    ("edits", "said"),
    [
        ({"line": DELETE}, 'network.links[1].dark_fibers: "dark_fibers" needs "line"'),
        ({"line": DELETE}, 'network.links[1].fibers: a link with no lit pair needs "line"'),
        ({"line": DELETE}, 'network.spectrum.bands[1].lit: "lit" needs "line"'),
        ({f"{BC}.dark_bands": ["S"]}, 'network.links[1].dark_bands[0]: no band "S"'),
        ({f"{BC}.dark_bands": ["C", "C"]}, '"C" is listed twice'),
        ({f"{BC}.fiber_cost": -1}, "network.links[1].fiber_cost: "),
        ({"line.degree.cost": -1}, "line.degree.cost: "),
        ({"line.dark_fibers": 1001}, "1,000"),
        (lit_before(link="A--Z", bands={}), 'lit link "A--Z", which the spec does not have'),
        (lit_before(bands={"S": 1}), 'in band "S", which the spec does not have'),
        (lit_before(), 'without "bands"'),
        (lit_before(bands={"C": 2}), "on more pairs than lack it"),
        ({"installed": {"plan": "p", "design": "d", "lit": []}}, "installed.lit: they go with"),
    ],
)
def test_each_fault_is_named(edits, said):
    with pytest.raises(InputError) as refusal:
        parse_spec(edited(line_spec(), edits))
    assert said in str(refusal.value)


def test_dark_bands_need_a_spectrum():
    with pytest.raises(InputError, match=r'"dark_bands" needs network\.spectrum'):
        parse_spec(edited(fixed_line_spec(), {f"{BC}.dark_bands": []}))


def test_a_link_that_can_never_be_lit_is_warned_of():
    spec = parse_spec(edited(line_spec(), {f"{BC}.dark_fibers": 0}))
    assert any("has no pair, lit or dark" in warning for warning in spec_warnings(spec))


def test_each_year_keeps_what_all_earlier_years_lit(tmp_path):
    document = edited(fixed_line_spec(), {"line.dark_fibers": 2})
    for year, count in enumerate((3, 5, 6, 7)):
        write_json(tmp_path / "spec.json", edited(document, {"demands.0.count": count}))
        plan = tplan.build(tplan.load_spec(tmp_path / "spec.json"))
        tplan.save_plan(plan, tmp_path / f"{year}.json")
        document["installed"] = {"plan": f"{year}.json", "design": "ZR-only"}
    first, second, third, last = (
        tplan.load_plan(tmp_path / f"{n}.json").designs[0] for n in range(4)
    )
    assert first.lit == (Lit("A--B", 1, (("", 1),)), Lit("B--C", 1, (("", 1),)))
    assert (second.lit, second.cost) == (first.lit[:1], 4 + 16.8 + 3.2)
    assert (third.lit, third.cost) == ((), 2)
    # Both dark pairs are taken by now.
    assert (last.status, last.shortage) == ("infeasible", first.lit[:1])
