"""The verifier refuses a plan whose years or present cost are wrong."""

import json

import pytest
from support.sample_plan import DELETE, edited, write_json
from support.years_plan import years_plan

from tplan.cli import main
from tplan.formats.plan.file import plan_to_text

SLOW = "designs.0"


@pytest.mark.parametrize(
    ("edits", "said"),
    [
        ({f"{SLOW}.lightpaths.1.year": DELETE}, "it has no year"),
        ({f"{SLOW}.lightpaths.1.year": 2030}, "its year 2030 is outside 2027 to 2029"),
        ({f"{SLOW}.lightpaths.0.year": 2028}, "in 2027 it adds 0 lightpaths"),
        ({"spec.demands.1.year": 2028, f"{SLOW}.lightpaths.1.year": 2028}, "in 2028, lightpath"),
        ({f"{SLOW}.years.2.running": 21}, 'its "running" for 2029 is 21'),
        ({"spec.years.discount_percent": 24}, "cost"),
    ],
)
def test_a_fault_is_named(edits, said, tmp_path, capsys):
    plan = edited(json.loads(plan_to_text(years_plan())), edits)
    write_json(tmp_path / "spec.json", plan["spec"])
    write_json(tmp_path / "plan.json", plan)
    assert main(["verify", str(tmp_path / "spec.json"), str(tmp_path / "plan.json")]) == 1
    assert said in "".join(capsys.readouterr())
