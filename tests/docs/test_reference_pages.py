import json
import re
import runpy
from pathlib import Path

import pytest

from tplan.formats.plan.designs import design_from_json
from tplan.formats.spec import parse_spec
from tplan.verify import find_faults

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["spec", "plan"])
def test_the_reference_is_current(name):
    updated_page = runpy.run_path(str(DOCS / "make_reference.py"))["updated_page"]
    assert page(name) == updated_page(name), "run python docs/make_reference.py"


def test_the_example_design_answers_the_example_spec():
    spec, design = (
        json.loads(re.search(r"```json\n(.*?)```", page(name), re.DOTALL)[1])
        for name in ("spec", "plan")
    )
    assert find_faults(parse_spec(spec), [design_from_json(design)]) == []
