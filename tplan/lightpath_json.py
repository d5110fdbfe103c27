"""Lightpaths to and from JSON, as plans and the `installed` key of a spec hold them."""

from collections.abc import Mapping, Sequence
from typing import Any

from tplan.model import Chain, Lightpath, Segment


def lightpath_to_json(lightpath: Lightpath) -> dict[str, Any]:
    entry: dict[str, Any] = {"from": lightpath.source, "to": lightpath.target}
    if lightpath.demand is not None:
        entry["demand"] = lightpath.demand
    if lightpath.gbps is not None:
        entry["gbps"] = lightpath.gbps
    if lightpath.protection != "none":
        entry["protection"] = lightpath.protection
    if lightpath.installed:
        entry["installed"] = True
    if lightpath.undemanded:
        entry["undemanded"] = True
    entry["segments"] = _chain_to_json(lightpath.segments)
    if lightpath.backup:
        entry["backup"] = _chain_to_json(lightpath.backup)
    return entry


def lightpath_from_json(entry: Mapping[str, Any]) -> Lightpath:
    return Lightpath(
        source=entry["from"],
        target=entry["to"],
        segments=_chain_from_json(entry["segments"]),
        backup=_chain_from_json(entry.get("backup", ())),
        gbps=entry.get("gbps"),
        protection=entry.get("protection", "none"),
        demand=entry.get("demand"),
        installed=entry.get("installed", False),
        undemanded=entry.get("undemanded", False),
    )


def _chain_to_json(chain: Chain) -> list[dict[str, Any]]:
    return [
        {
            "route": list(segment.route),
            "links": list(segment.links),
            "transponder": segment.transponder,
            "wavelengths": list(segment.wavelengths),
        }
        for segment in chain
    ]


def _chain_from_json(entries: Sequence[Mapping[str, Any]]) -> Chain:
    return tuple(
        Segment(
            route=tuple(entry["route"]),
            links=tuple(entry["links"]),
            transponder=entry["transponder"],
            wavelengths=tuple(entry["wavelengths"]),
        )
        for entry in entries
    )
