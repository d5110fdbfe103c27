"""Lightpaths to and from JSON, as plans and the `installed` key of a spec hold them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from tplan.formats.json.writer import inline
from tplan.formats.plan.terms import terms_from_json, terms_to_json
from tplan.model import Chain, Lightpath, Segment

_MOST_REMEMBERED = 50_000


def lightpath_to_json(lightpath: Lightpath) -> dict[str, Any]:
    entry = _head_to_json(lightpath)
    entry["segments"] = _chain_to_json(lightpath.segments)
    if lightpath.backup:
        entry["backup"] = _chain_to_json(lightpath.backup)
    return entry


class LightpathWriter:
    """Writes `lightpath_to_json` as one line. What lightpaths share is encoded only once."""

    def __init__(self) -> None:
        self._texts: dict[Hashable, str] = {}

    def __call__(self, path: Lightpath) -> str:
        if len(self._texts) > _MOST_REMEMBERED:
            self._texts.clear()
        # repr keeps 100 and 100.0 apart.
        terms = repr(path.gbps), path.protection, repr(path.max_latency_ms), path.avoid, path.year
        key = path.source, path.target, path.demand, path.installed, path.undemanded, terms
        if (head := self._texts.get(key)) is None:
            head = self._texts[key] = inline(_head_to_json(path))[:-1]
        line = f'{head}, "segments": [{", ".join(map(self._segment, path.segments))}]'
        if path.backup:
            line += f', "backup": [{", ".join(map(self._segment, path.backup))}]'
        return line + "}"

    def _segment(self, segment: Segment) -> str:
        key = segment.route, segment.links, segment.transponder, segment.mode
        if (head := self._texts.get(key)) is None:
            head = self._texts[key] = inline(_stretch_to_json(segment))[:-1]
        if segment.ghz is None:
            return f'{head}, "wavelengths": [{", ".join(map(str, segment.wavelengths))}]}}'
        centres = ", ".join(map(str, segment.thz))
        return f'{head}, "thz": [{centres}], "ghz": {_width(segment.ghz)}}}'


def lightpath_from_json(entry: Mapping[str, Any]) -> Lightpath:
    return Lightpath(
        segments=_chain_from_json(entry["segments"]),
        backup=_chain_from_json(entry.get("backup", ())),
        demand=entry.get("demand"),
        installed=entry.get("installed", False),
        undemanded=entry.get("undemanded", False),
        **terms_from_json(entry),
    )


def _head_to_json(lightpath: Lightpath) -> dict[str, Any]:
    entry: dict[str, Any] = {"from": lightpath.source, "to": lightpath.target}
    if lightpath.demand is not None:
        entry["demand"] = lightpath.demand
    entry |= terms_to_json(lightpath)
    if lightpath.installed:
        entry["installed"] = True
    if lightpath.undemanded:
        entry["undemanded"] = True
    return entry


def _chain_to_json(chain: Chain) -> list[dict[str, Any]]:
    return list(map(_segment_to_json, chain))


def _segment_to_json(segment: Segment) -> dict[str, Any]:
    entry = _stretch_to_json(segment)
    if segment.ghz is None:
        return entry | {"wavelengths": list(segment.wavelengths)}
    return entry | {"thz": list(segment.thz), "ghz": _width(segment.ghz)}


def _stretch_to_json(segment: Segment) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "route": list(segment.route),
        "links": list(segment.links),
        "transponder": segment.transponder,
    }
    if segment.mode is not None:
        entry["mode"] = segment.mode
    return entry


def _width(ghz: float) -> float:
    """Give 75 for 75.0, so that equal plans are equal files."""
    return int(ghz) if ghz % 1 == 0 else ghz


def _chain_from_json(entries: Sequence[Mapping[str, Any]]) -> Chain:
    return tuple(
        Segment(
            route=tuple(entry["route"]),
            links=tuple(entry["links"]),
            transponder=entry["transponder"],
            wavelengths=tuple(entry.get("wavelengths", ())),
            mode=entry.get("mode"),
            thz=tuple(entry.get("thz", ())),
            ghz=entry.get("ghz"),
        )
        for entry in entries
    )
