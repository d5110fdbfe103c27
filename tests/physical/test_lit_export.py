"""An export names what the design lights, and leaves dark links out of its network."""

import json

from support.line_plan import lit_plan

from tplan import save_plan
from tplan.cli import main


def test_the_export_describes_what_is_lit(tmp_path, capsys):
    save_plan(lit_plan(), tmp_path / "plan.json")
    assert (
        main(["export", str(tmp_path / "plan.json"), "--to", "gnpy", "--out", str(tmp_path)]) == 0
    )
    said = capsys.readouterr().out
    assert "Frankfurt--Strasbourg (band L on 1 pair)" in said
    assert "It leaves out 1 link with no lit pair." in said
    elements = json.loads((tmp_path / "network.json").read_bytes())["elements"]
    fibres = " ".join(each["uid"] for each in elements if each["type"] == "Fiber")
    assert "Luxembourg--Strasbourg" in fibres
    assert "Köln--Luxembourg" not in fibres
