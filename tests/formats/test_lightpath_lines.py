"""Lines that differ only in their wavelengths share the work of writing and reading them."""

import json
from dataclasses import fields, replace

import pytest
from support.report_plans import chain, lightpath

from tplan.errors import InputError
from tplan.formats.documents import read_plan_document
from tplan.formats.json.writer import Lines, format_json, json_pieces
from tplan.formats.plan import lightpaths as lightpath_json
from tplan.formats.plan.lightpaths import LightpathWriter, lightpath_to_json
from tplan.model import Avoid, Lightpath, Segment

BASE = lightpath("AB:short BCD:long", gbps=100)
OTHER_PATH = {
    "max_latency_ms": 2.5,
    "avoid": Avoid(nodes=frozenset("XY"), srlg=frozenset(["duct"])),
    "source": "X",
    "target": "Y",
    "segments": chain("AB:short"),
    "backup": chain("AD:long"),
    "gbps": 100.0,
    "protection": "link",
    "demand": '"wavelengths": [1]',
    "installed": True,
    "undemanded": True,
    "year": 2028,
}
OTHER_SEGMENT = {"route": ("Å", "B"), "links": ("x",), "transponder": "t", "wavelengths": (7, 9)}
OTHER_SEGMENT |= {"mode": '"thz": [193.1]'}
FLEXIBLE = {"wavelengths": (), "thz": (193.1,), "ghz": 75}
OTHER_FLEXIBLE = {"thz": (191.33125, 192.0), "ghz": 87.5}


def with_first_segment(**changes):
    return replace(BASE, segments=(replace(BASE.segments[0], **changes), BASE.segments[1]))


def varied():
    """A new field of the model fails here until the forms tell its values apart."""
    paths = [BASE, replace(BASE, segments=BASE.segments[:1], backup=BASE.segments[1:])]
    paths += [replace(BASE, **{f.name: OTHER_PATH[f.name]}) for f in fields(Lightpath)]
    assert {*OTHER_SEGMENT, *OTHER_FLEXIBLE} == {f.name for f in fields(Segment)}
    paths += [with_first_segment(**{key: value}) for key, value in OTHER_SEGMENT.items()]
    paths.append(with_first_segment(**FLEXIBLE))
    paths += [with_first_segment(**FLEXIBLE | {k: v}) for k, v in OTHER_FLEXIBLE.items()]
    return [with_first_segment(wavelengths=()), *paths, *paths]


def lightpath_lines(lightpaths):
    return map(LightpathWriter(), lightpaths)


def test_each_line_is_the_lightpaths_own_json():
    expected = [json.dumps(lightpath_to_json(path), ensure_ascii=False) for path in varied()]
    assert list(lightpath_lines(varied())) == expected


def test_one_route_is_encoded_once(monkeypatch):
    encoded = []
    monkeypatch.setattr(lightpath_json, "inline", lambda e: encoded.append(e) or json.dumps(e))
    lines = list(lightpath_lines(with_first_segment(wavelengths=(n,)) for n in range(1, 51)))
    assert (len(set(lines)), len(encoded)) == (50, 2 + len(BASE.segments[1:] + BASE.backup))


def test_a_long_list_comes_in_pieces():
    pieces = list(json_pieces({"points": Lines(map(str, range(5000)))}))
    assert "".join(pieces) == format_json({"points": list(range(5000))})
    assert json.loads("".join(pieces)) == {"points": list(range(5000))}
    assert max(map(len, pieces)) < sum(map(len, pieces)) / 4


def read(tmp_path, lines, separator=",\n"):
    design = '"name": "d", "transponders": ["t"], "status": "unknown"'
    text = (
        f'{{"version": 1, "designs": [{{{design}, "lightpaths": [\n{separator.join(lines)}\n]}}]}}'
    )
    (tmp_path / "p.json").write_text(text, encoding="utf-8")
    return read_plan_document(tmp_path / "p.json")[0]["designs"][0]["lightpaths"]


@pytest.mark.parametrize("separator", [",\n", ", ", "\n,"])
def test_lines_are_read_back_as_they_were(tmp_path, separator):
    assert read(tmp_path, lightpath_lines(varied()), separator) == varied()


def test_lightpaths_on_one_route_share_it_in_memory(tmp_path):
    first, *others = read(tmp_path, lightpath_lines([BASE, BASE, replace(BASE, demand="d")]))
    assert all(path.segments[1].route is first.segments[1].route for path in others)


def test_a_backup_written_first_keeps_its_own_wavelengths(tmp_path):
    path = replace(with_first_segment(wavelengths=(5,)), backup=chain("AD:long"))
    assert read(tmp_path, [json.dumps(lightpath_to_json(path), sort_keys=True)] * 2) == [path] * 2


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("[1.5]", r"4:\d+: designs\[0\].lightpaths\[2\].segments\[0\].wavelengths\[0\]: expected"),
        ("[01]", "expected a comma"),
        ('[1], "wavelengths": [2]', "is given twice"),
    ],
)
def test_a_fault_in_a_repeated_line_is_found(tmp_path, written, expected):
    [line] = lightpath_lines([BASE])
    with pytest.raises(InputError, match=expected):
        read(tmp_path, [line, line, line.replace("[1]", written, 1)])
