import pytest
from support.sample_plan import DELETE, edited, sample_growth, sample_plan, sample_spec, write_json

from tplan.cli import main
from tplan.errors import InputError
from tplan.formats.plan.designs import design_from_json
from tplan.formats.plan.file import load_plan, plan_to_text
from tplan.formats.spec import load_spec, parse_spec
from tplan.model import Plan

LAST_YEAR = {"plan": "plans/2026.plan.json", "design": "mixed"}


@pytest.fixture
def growth(tmp_path):
    """Writes next year's spec, with changes, beside last year's plan."""
    (tmp_path / "plans").mkdir()

    def growth(changes=None, old_plan_changes=None):
        write_json(tmp_path / LAST_YEAR["plan"], edited(sample_plan(), old_plan_changes or {}))
        spec = sample_growth()[0] | {"installed": dict(LAST_YEAR)}
        return write_json(tmp_path / "2027.json", edited(spec, changes or {}))

    return growth


@pytest.mark.parametrize("path", [LAST_YEAR["plan"], "plans\\2026.plan.json"])
def test_the_earlier_plan_is_found_from_the_spec_and_written_into_it(growth, path):
    spec = load_spec(growth({"installed.plan": path}))
    assert spec.document == sample_growth()[0]
    assert [lightpath.installed for lightpath in spec.installed] == [True] * 4


def test_a_spec_in_memory_finds_it_from_a_given_folder(growth):
    folder = growth().parent
    assert len(parse_spec(sample_spec() | {"installed": LAST_YEAR}, folder=folder).installed) == 4


def test_a_growth_plan_verifies_stands_alone_and_is_next_years_installed(growth, tmp_path):
    path = growth()
    designs = tuple(map(design_from_json, sample_growth()[1]["designs"]))
    plan, plan_path = Plan(load_spec(path), designs, "1"), tmp_path / "2027.plan.json"
    plan_path.write_text(plan_to_text(plan), encoding="utf-8")
    assert main(["verify", str(path), str(plan_path)]) == 0

    next_year = growth({"installed.plan": plan_path.name})
    (tmp_path / LAST_YEAR["plan"]).unlink()
    assert load_plan(plan_path) == plan
    spec = load_spec(next_year)
    assert [path.segments for path in spec.installed] == [
        path.segments for path in designs[-1].lightpaths
    ]
    assert not any("undemanded" in entry for entry in spec.document["installed"]["lightpaths"])


FAST = 'lightpath 1 ("A" to "D", demand "fast") no longer fits: '
SAFE = 'lightpath 2 ("A" to "D", demand "safe") no longer fits: '


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (
            {"network.links.4": DELETE, "network.links.3": DELETE, "network.nodes.4": DELETE},
            SAFE + 'segment 1: the spec has no node "Umeå"',
        ),
        ({"network.links.2": DELETE}, FAST + 'segment 2: the spec has no link "D--C"'),
        ({"transponders.0.name": "new"}, FAST + 'segment 1: the spec has no transponder type "s'),
        ({"network.links.0.km": 761}, FAST + "segment 1: it is 761 km"),
        ({"transponders.1.gbps": 100}, FAST + "segment 2: it has 2 wavelengths, and needs 4"),
        (
            {"demands.0": DELETE, "transponders.0.gbps": DELETE},
            FAST + 'segment 1: it carries 400 Gb/s, and "short" has no gbps',
        ),
        ({"network.links.2.wavelengths": 2}, SAFE + 'wavelength 3 on link "D--C" is off the grid'),
        ({"network.nodes.1.site.max_transponders": 4}, SAFE + 'it overfills site "B"'),
        ({"network.nodes.1.site.allowed": False}, FAST + 'it regenerates at "B", where no site'),
        ({"network.links.1.srlg": ["river"]}, SAFE + "its working and backup routes share risk"),
        ({"installed.plan": "gone.json"}, "gone.json: cannot read: no such file"),
        ({"installed.plan": "a\n\x1b"}, "a \\x1b: cannot read"),
        ({"installed.plan": "plans"}, "it is a folder"),
        ({"installed.plan": "a\0b"}, "not a valid file name"),
        ({"installed.plan": "2027.json"}, "this is a spec, not a plan"),
        ({"installed.design": "Mixed"}, 'no design "Mixed". Did you mean "mixed"?'),
        ({"installed.design": "best"}, 'It has "short-only", "long-only", "mixed".'),
        ({"installed.design": "short-only"}, "is infeasible, so nothing was built"),
        ({"installed.design": DELETE}, '"plan" needs "design"'),
        ({"installed": {}}, "it is empty"),
        ({"installed.lightpaths": []}, "give either"),
    ],
)
def test_what_no_longer_fits_is_named(growth, changes, expected):
    with pytest.raises(InputError, match=r"2027\.json:\d+:\d+: installed") as caught:
        load_spec(growth(changes))
    assert expected in str(caught.value)


@pytest.mark.parametrize(
    ("wavelength", "expected"),
    [(4, 'link "B--C" is taken by lightpath 3'), (10**12, "over the limit of 10,000")],
)
def test_installed_wavelengths_are_checked_where_there_is_no_grid(growth, wavelength, expected):
    old_plan = {"designs.2.lightpaths.3.segments.0.wavelengths": [wavelength]}
    with pytest.raises(InputError, match=expected):
        load_spec(growth({"network.wavelengths": DELETE}, old_plan))


def test_an_inline_lightpath_is_located_by_its_index():
    with pytest.raises(InputError, match=r"^installed\.lightpaths\[3\]: lightpath 4 "):
        parse_spec(edited(sample_growth()[0], {"network.wavelengths": 4}))
