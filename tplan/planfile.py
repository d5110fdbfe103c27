"""Plans to and from their JSON file."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from tplan.jsontext import format_json
from tplan.lightpath_json import lightpath_from_json, lightpath_to_json
from tplan.model import Design, Plan, PointDesign, SweepPoint, SweepResult
from tplan.spec import parse_spec


def load_plan(path: str | PathLike[str]) -> Plan:
    document = json.loads(Path(path).read_text(encoding="utf-8"))
    return Plan(
        spec=parse_spec(document["spec"]),
        designs=tuple(design_from_json(entry) for entry in document["designs"]),
        tplan_version=document["tplan_version"],
        method=document.get("method", "auto"),
        sweeps=tuple(sweep_from_json(entry) for entry in document.get("sweeps", ())),
    )


def plan_to_text(plan: Plan) -> str:
    document: dict[str, Any] = {
        "version": 1,
        "tplan_version": plan.tplan_version,
        "method": plan.method,
        "designs": [design_to_json(design) for design in plan.designs],
    }
    if plan.sweeps:
        document["sweeps"] = [sweep_to_json(sweep) for sweep in plan.sweeps]
    document["spec"] = plan.spec.document
    return format_json(document)


def design_to_json(design: Design) -> dict[str, Any]:
    return {
        "name": design.name,
        "transponders": list(design.transponders),
        **_claims_to_json(design),
        "wavelengths_used": highest_wavelength(design),
        "sites": list(design.sites),
        "lightpaths": [lightpath_to_json(lightpath) for lightpath in design.lightpaths],
    }


def design_from_json(entry: Mapping[str, Any]) -> Design:
    return Design(
        name=entry["name"],
        transponders=tuple(entry["transponders"]),
        sites=tuple(entry.get("sites", ())),
        lightpaths=tuple(map(lightpath_from_json, entry.get("lightpaths", ()))),
        **_claims_from_json(entry),
    )


def highest_wavelength(design: Design) -> int:
    return max(
        (
            wavelength
            for lightpath in design.lightpaths
            for segment in lightpath.segments + lightpath.backup
            for wavelength in segment.wavelengths
        ),
        default=0,
    )


def sweep_to_json(sweep: SweepResult) -> dict[str, Any]:
    points = [_point_to_json(point) for point in sweep.points]
    return {"name": sweep.name, "keys": list(sweep.keys), "points": points}


def sweep_from_json(entry: Mapping[str, Any]) -> SweepResult:
    points = tuple(map(_point_from_json, entry["points"]))
    return SweepResult(entry["name"], tuple(entry["keys"]), points)


def _point_to_json(point: SweepPoint) -> dict[str, Any]:
    designs = [
        {"name": design.name, **_claims_to_json(design), "site_count": design.site_count}
        for design in point.designs
    ]
    entry: dict[str, Any] = {"values": list(point.values), "designs": designs}
    if point.error is not None:
        entry["error"] = point.error
    return entry


def _point_from_json(entry: Mapping[str, Any]) -> SweepPoint:
    designs = tuple(
        PointDesign(
            design["name"], site_count=design.get("site_count"), **_claims_from_json(design)
        )
        for design in entry["designs"]
    )
    return SweepPoint(tuple(entry["values"]), designs, entry.get("error"))


def _claims_to_json(design: Design | PointDesign) -> dict[str, Any]:
    claims: dict[str, Any] = {
        "status": design.status,
        "cost": _tidy(design.cost),
        "lower_bound": _tidy(design.lower_bound),
    }
    if design.scope != "all-routes":
        claims["scope"] = design.scope
    if design.reason is not None:
        claims["reason"] = design.reason
    return claims


def _claims_from_json(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "status": entry["status"],
        "cost": entry.get("cost"),
        "lower_bound": entry.get("lower_bound"),
        "scope": entry.get("scope", "all-routes"),
        "reason": entry.get("reason"),
    }


def _tidy(amount: float | None) -> float | None:
    """85 for 85.0, so that equal plans are equal files."""
    return int(amount) if amount is not None and amount % 1 == 0 else amount
