"""Plans to and from their JSON file."""

import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from tplan.formats.documents import read_plan_document
from tplan.formats.json.issues import InputIssue
from tplan.formats.json.writer import Lines, json_pieces
from tplan.formats.plan.designs import (
    claims_from_json,
    claims_to_json,
    design_from_json,
    grooming_to_json,
    head_to_json,
)
from tplan.formats.plan.lightpaths import LightpathWriter
from tplan.formats.plan.terms import demand_from_json, demand_to_json
from tplan.formats.spec import check_spec
from tplan.model import (
    Horizon,
    Plan,
    PointDesign,
    Skipped,
    SweepPoint,
    SweepResult,
    without_skipped,
)
from tplan.util.collector import collector_paused
from tplan.util.text import quoted
from tplan.verify import find_design_set_faults, find_faults, find_skipped_faults


@collector_paused()
def load_plan(path: str | PathLike[str]) -> Plan:
    """Read a plan file. Raises InputError unless it is valid for the spec it holds."""
    document, source = read_plan_document(Path(path))
    if "spec" not in document:
        message = "the plan does not hold its spec, so only `tplan verify SPEC PLAN` can use it."
        raise source.refusal([InputIssue((), message)])
    spec, problems = check_spec(document["spec"], folder=None)
    if spec is None:
        raise source.refusal([replace(each, path=("spec", *each.path)) for each in problems])
    skipped = tuple(skipped_from_json(each, spec.years) for each in document.get("skipped", ()))
    plan = Plan(
        spec=without_skipped(spec, skipped),
        designs=tuple(map(design_from_json, document["designs"])),
        tplan_version=document.get("tplan_version", "unknown"),
        method=document.get("method", "auto"),
        sweeps=tuple(map(sweep_from_json, document.get("sweeps", ()))),
        skipped=skipped,
    )
    # Reports are written from a plan file alone, so an edited one must not get that far.
    faults = find_design_set_faults(spec, plan.designs)
    faults += find_faults(plan.spec, plan.designs, plan.tplan_version)
    problems = [InputIssue(("skipped",), f"{each}.") for each in find_skipped_faults(spec, skipped)]
    problems += [InputIssue(("designs",), f"{fault}.") for fault in faults]
    problems += _sweep_problems(plan.sweeps)
    if problems:
        raise source.refusal(problems)
    return plan


def _sweep_problems(sweeps: Sequence[SweepResult]) -> Iterator[InputIssue]:
    for sweep_index, sweep in enumerate(sweeps):
        for index, point in enumerate(sweep.points):
            path = ("sweeps", sweep_index, "points", index)
            if len(point.values) != len(sweep.keys):
                yield InputIssue(path, "it does not have one value for each of the sweep's keys.")
            for design in point.designs:
                if (design.status in ("optimal", "feasible")) != (design.cost is not None):
                    yield InputIssue(
                        path, f"the status and cost of {quoted(design.name)} disagree."
                    )


def plan_to_text(plan: Plan) -> str:
    return plan_to_bytes(plan).decode()


def plan_to_bytes(plan: Plan) -> bytes:
    """The file's content, in no more memory than it fills."""
    file = io.BytesIO()
    file.writelines(piece.encode() for piece in json_pieces(_plan_document(plan)))
    return file.getvalue()


def _plan_document(plan: Plan) -> dict[str, Any]:
    write = LightpathWriter()
    document: dict[str, Any] = {
        "version": 1,
        "tplan_version": plan.tplan_version,
        "method": plan.method,
        "designs": [
            {
                **head_to_json(design, plan.spec.network.spectrum),
                "lightpaths": Lines(map(write, design.lightpaths)),
                **(grooming_to_json(design) if plan.spec.grooming else {}),
            }
            for design in plan.designs
        ],
    }
    if plan.skipped:
        document["skipped"] = list(map(skipped_to_json, plan.skipped))
    if plan.sweeps:
        document["sweeps"] = [sweep_to_json(sweep) for sweep in plan.sweeps]
    document["spec"] = plan.spec.document
    return document


def skipped_to_json(skipped: Skipped) -> dict[str, Any]:
    return demand_to_json(skipped.demand) | {"reason": skipped.reason}


def skipped_from_json(entry: Mapping[str, Any], horizon: Horizon | None = None) -> Skipped:
    return Skipped(demand_from_json(entry, horizon), entry["reason"])


def sweep_to_json(sweep: SweepResult) -> dict[str, Any]:
    points = [_point_to_json(point) for point in sweep.points]
    return {"name": sweep.name, "keys": list(sweep.keys), "points": points}


def sweep_from_json(entry: Mapping[str, Any]) -> SweepResult:
    points = tuple(map(_point_from_json, entry["points"]))
    return SweepResult(entry["name"], tuple(entry["keys"]), points)


def _point_to_json(point: SweepPoint) -> dict[str, Any]:
    designs = [
        {"name": design.name, **claims_to_json(design), "site_count": design.site_count}
        for design in point.designs
    ]
    entry: dict[str, Any] = {"values": list(point.values), "designs": designs}
    if point.error is not None:
        entry["error"] = point.error
    return entry


def _point_from_json(entry: Mapping[str, Any]) -> SweepPoint:
    designs = tuple(
        PointDesign(design["name"], site_count=design.get("site_count"), **claims_from_json(design))
        for design in entry["designs"]
    )
    return SweepPoint(tuple(entry["values"]), designs, entry.get("error"))
