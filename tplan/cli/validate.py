"""`tplan validate`: checks specs without planning."""

from __future__ import annotations

import argparse
from pathlib import Path

from tplan.cli.streams import complain
from tplan.errors import InputError
from tplan.formats.json.issues import InputIssue
from tplan.formats.json.source import Source
from tplan.formats.spec import read_spec
from tplan.formats.spec.warnings import find_warnings
from tplan.model import Spec
from tplan.util.text import counted


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        "validate",
        help="check specs without planning",
        description="Check specs without planning. Exits with 2 if any has an error.",
    )
    parser.add_argument("specs", metavar="SPEC", nargs="+", type=Path, help="a spec file")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    status = 0
    for path in args.specs:
        try:
            _validate(path)
        except InputError as error:
            complain(str(error))
            status = 2
    return status


def _validate(path: Path) -> None:
    spec, source = read_spec(path)
    if spec.sweeps:
        _check_sweeps(spec, source)
    warnings = find_warnings(spec)
    for line in source.lines(warnings, "warning: "):
        complain(line)
    print(f"{source.name}: valid{', with warnings' if warnings else ''}: {_contents(spec)}")


def _check_sweeps(spec: Spec, source: Source) -> None:
    from tplan.sweep import check_sweeps

    try:
        check_sweeps(spec)
    except InputError as error:
        problems = [InputIssue(("sweeps",), line) for line in str(error).split("\n")]
        raise source.refusal(problems) from None


def _contents(spec: Spec) -> str:
    unit = "service" if spec.grooming else "lightpath"
    parts = [
        counted(len(spec.network.nodes), "node"),
        counted(len(spec.network.links), "link"),
        counted(len(spec.transponders), "transponder type"),
        counted(sum(demand.count for demand in spec.demands), unit),
    ]
    if spec.installed:
        groomed = counted(len(spec.installed), "installed lightpath")
        parts.append(groomed if spec.grooming else f"{len(spec.installed):,} installed")
    return ", ".join(parts)
