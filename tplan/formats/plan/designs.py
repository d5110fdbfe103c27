"""Designs to and from JSON."""

from collections.abc import Iterator, Mapping
from typing import Any

from tplan.formats.json.writer import Lines, inline
from tplan.formats.plan.lightpaths import lightpath_from_json, lightpath_to_json
from tplan.formats.plan.lit import lit_from_json, lit_to_json
from tplan.formats.plan.services import service_from_json, service_to_json
from tplan.model import Design, Lightpath, PointDesign, Segment, Spectrum, Spending


def design_to_json(design: Design, spectrum: Spectrum | None = None) -> dict[str, Any]:
    lightpaths = list(map(lightpath_to_json, design.lightpaths))
    entry = {**head_to_json(design, spectrum), "lightpaths": lightpaths}
    if design.services:
        entry |= {
            "hubs": list(design.hubs),
            "services": list(map(service_to_json, design.services)),
        }
    return entry


def grooming_to_json(design: Design) -> dict[str, Any]:
    lines = (inline(service_to_json(service)) for service in design.services)
    return {"hubs": list(design.hubs), "services": Lines(lines)}


def head_to_json(design: Design, spectrum: Spectrum | None) -> dict[str, Any]:
    return {
        "name": design.name,
        "transponders": list(design.transponders),
        **claims_to_json(design),
        **_spectrum_used(design, spectrum),
        **({"years": [each._asdict() for each in design.years]} if design.years else {}),
        "sites": list(design.sites),
        **({"lit": list(map(lit_to_json, design.lit))} if design.lit else {}),
        **({"shortage": list(map(lit_to_json, design.shortage))} if design.shortage else {}),
    }


def design_from_json(entry: Mapping[str, Any]) -> Design:
    """From plain JSON, or from `read_plan_document`, which has made the lightpaths already."""
    return Design(
        name=entry["name"],
        transponders=tuple(entry["transponders"]),
        sites=tuple(entry.get("sites", ())),
        lightpaths=tuple(
            path if isinstance(path, Lightpath) else lightpath_from_json(path)
            for path in entry.get("lightpaths", ())
        ),
        hubs=tuple(entry.get("hubs", ())),
        services=tuple(map(service_from_json, entry.get("services", ()))),
        lit=tuple(map(lit_from_json, entry.get("lit", ()))),
        shortage=tuple(map(lit_from_json, entry.get("shortage", ()))),
        years=tuple(Spending(**each) for each in entry.get("years", ())),
        **claims_from_json(entry),
    )


def highest_wavelength(design: Design) -> int:
    return max((number for each in _segments(design) for number in each.wavelengths), default=0)


def _segments(design: Design) -> Iterator[Segment]:
    return (each for path in design.lightpaths for each in path.segments + path.backup)


def _spectrum_used(design: Design, spectrum: Spectrum | None) -> dict[str, float | None]:
    if spectrum is None:
        return {"wavelengths_used": highest_wavelength(design)}
    channels = {(thz, each.ghz) for each in _segments(design) if each.ghz for thz in each.thz}
    top = max((spectrum.channel(*channel).stop for channel in channels), default=0)
    below = sum(len(range(band.start, min(band.stop, top))) for band in spectrum.slots_of.values())
    return {"ghz_used": _tidy(below * spectrum.step_ghz)}


def claims_to_json(design: Design | PointDesign) -> dict[str, Any]:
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


def claims_from_json(entry: Mapping[str, Any]) -> dict[str, Any]:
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
