"""Commands answer a damaged spec, plan or template cleanly. TPLAN_SEEDS sets how many are tried."""

import shutil
from pathlib import Path

import pytest
from support.damage import damaged

from tplan.cli import main

FROZEN = Path(__file__).parents[1] / "formats" / "version_1"
PLANS = "plan.json", "flexible.plan.json", "groomed.plan.json", "noisy.plan.json"
TEMPLATE = """sections = ["summary", "bill"]
page.paper = "letter"
page.language = "de"
numbers.thousands = "."
numbers.decimal = ","
colors.types = ["#00695c", "#14365c"]
fonts.fallback = []
[words.summary]
title = "Empfehlung"
"""
REPORT = "report --out out"


@pytest.mark.parametrize(
    ("sample", "rounds", "command"),
    [
        ("spec.json", 20, "validate"),
        ("plan.json", 20, "verify spec.json"),
        *((plan, 5, f"diff {plan}") for plan in PLANS),
        *((plan, 5, "export --to gnpy --out out") for plan in PLANS),
        *((plan, 3, f"{REPORT} --template summary") for plan in PLANS),
        ("ours.toml", 12, f"{REPORT} plan.json --no-html --template"),
    ],
)
def test_a_damaged_file_is_read_or_refused_by_name(
    tmp_path, monkeypatch, capsys, sample, rounds, command
):
    monkeypatch.chdir(shutil.copytree(FROZEN, tmp_path / "files"))
    Path("ours.toml").write_text(TEMPLATE, encoding="utf-8")
    assert main([*command.split(), sample]) == 0, capsys.readouterr().err
    text = Path(sample).read_text(encoding="utf-8")
    for seed, content in damaged(text, command + sample, rounds):
        Path("bad").write_bytes(content)
        status = main([*command.split(), "bad"])
        error = capsys.readouterr().err
        assert status in (0, 1) or (status == 2 and "bad" in error), (seed, error)
