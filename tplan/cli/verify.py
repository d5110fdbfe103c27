"""`tplan verify`: checks a plan against a spec."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tplan.cli.streams import complain
from tplan.formats.documents import read_plan_document
from tplan.formats.json.issues import capped
from tplan.formats.plan.designs import design_from_json
from tplan.formats.plan.file import skipped_from_json
from tplan.formats.spec import load_spec
from tplan.model import Design, Spec, without_skipped
from tplan.util.text import counted, figure, printable, quoted_list
from tplan.verify import find_design_set_faults, find_faults, find_skipped_faults
from tplan.verify.claims import spectrum_claim_faults

_KEYS_THAT_SHAPE_A_PLAN = (
    "network",
    "transponders",
    "designs",
    "sites",
    "reach",
    "demands",
    "unroutable",
    "grooming",
    "line",
    "years",
    "installed",
)


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        "verify",
        help="check a plan against a spec",
        description="Check every lightpath and cost of a plan against a spec, without planning. "
        "Exits with 1 if there is a fault.",
    )
    parser.add_argument("spec", metavar="SPEC", type=Path, help="the spec file")
    parser.add_argument("plan", metavar="PLAN", type=Path, help="the plan file")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    spec = load_spec(args.spec)
    document, source = read_plan_document(args.plan)
    designs = [design_from_json(entry) for entry in document["designs"]]
    if changed := _changed_keys(spec, document):
        complain(
            f"{source.name}: warning: it was made for a spec that differs in "
            f"{quoted_list(changed)}. Its statuses and bounds speak of that spec."
        )
    skipped = [skipped_from_json(entry, spec.years) for entry in document.get("skipped", ())]
    faults = find_skipped_faults(spec, skipped) + find_design_set_faults(spec, designs)
    faults += find_faults(without_skipped(spec, skipped), designs, document.get("tplan_version"))
    for design, entry in zip(designs, document["designs"], strict=True):
        faults += spectrum_claim_faults(spec, design, entry)
    for line in capped(faults, len(faults), "fault"):
        print(f"{source.name}: {line}")
    if faults:
        return 1
    print(f"{source.name}: no faults in {counted(len(designs), 'design')}")
    for design in designs:
        print(f"  {printable(design.name)}: {_finding(design)}")
    if skipped:
        print(f"  Every design skips {counted(len(skipped), 'demand')}, claimed unroutable.")
    return 0


def _changed_keys(spec: Spec, plan: Mapping[str, Any]) -> list[str]:
    document = spec.document
    answered = plan.get("spec", document)
    return [key for key in _KEYS_THAT_SHAPE_A_PLAN if answered.get(key) != document.get(key)]


def _finding(design: Design) -> str:
    scope = " on shortest routes only" if design.scope == "shortest-routes" else ""
    claim = f"claimed {design.status}{scope}"
    if design.cost is None:
        return f"no plan, {claim}"
    size = counted(len(design.lightpaths), "lightpath")
    if services := sum(service.count for service in design.services):
        size = f"{counted(services, 'service')} on {size}"
    return f"{size}, cost {figure(design.cost)}, {claim}"
