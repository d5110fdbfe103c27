"""The spectrum that the transceivers can tune to and the amplifiers pass."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from gnpy.topology.request import find_elements_common_range
from gnpy.topology.spectrum_assignment import DEFAULT_GUARDBAND

from tplan.errors import InputError
from tplan.importers.common.messages import listed
from tplan.physical.design_band import DesignBand, itu_band
from tplan.physical.survey.library import Design, Library
from tplan.physical.survey.signals import Setting
from tplan.physical.topology import Line

Range = tuple[float, float]
"""In Hz."""

_ANCHOR_HZ, _GRID_HZ = 193.1e12, 6.25e9


def passed_by(lines: Iterable[Line], library: Library, design: Design) -> list[Range]:
    elements = [design.by_uid[element.uid] for line in lines for element in line.elements]
    bands = find_elements_common_range(elements, library.equipment)
    return [(band["f_min"], band["f_max"]) for band in bands]


def design_band(settings: Sequence[Setting], library: Library) -> DesignBand | None:
    """The reference band that the transceivers use, as far as amplifiers cover it.

    None if that is what GNPy would take by itself.
    """
    equipment = library.equipment
    tuning = [(setting.signal.f_min, setting.signal.f_max) for setting in settings]
    reference = max(
        equipment["SI"].values(), key=lambda si: _width(_within(tuning, (si.f_min, si.f_max)))
    )
    band = whole = reference.f_min, reference.f_max
    single = {name: each for name, each in equipment["Edfa"].items() if each.multi_band is None}
    roadm = equipment["Roadm"][library.roadm_variety or "default"]
    in_line = [name for name, each in single.items() if each.allowed_for_design]
    for names in (in_line, *roadm.restrictions.values()):
        covered = _within(((single[n].f_min, single[n].f_max) for n in names if n in single), band)
        band = max(covered, key=lambda part: part[1] - part[0], default=band)
    is_plain = band == whole and len(equipment["SI"]) == 1
    return None if is_plain else DesignBand(*band, reference.spacing)


def lit_ranges(passed: Iterable[Sequence[Range]]) -> list[Range]:
    """What any link passes, less the guard that GNPy keeps at the two outer edges."""
    merged: list[Range] = []
    for low, high in sorted({each for ranges in passed for each in ranges}):
        if merged and low < merged[-1][1]:
            low, high = merged[-1][0], max(high, merged.pop()[1])
        merged.append((low, high))
    if not merged:
        return []
    return _within(merged, (merged[0][0] + DEFAULT_GUARDBAND, merged[-1][1] - DEFAULT_GUARDBAND))


def shared_spectrum(
    settings: Sequence[Setting], lit: Sequence[Range], step: float, origin: str, notes: list[str]
) -> tuple[list[Setting], list[Range]]:
    """A spec's types all use all its spectrum, so one that would halve it is left out."""
    kinds = dict.fromkeys(setting.kind for setting in settings)
    tuning = {kind: _tuning([s for s in settings if s.kind == kind], step) for kind in kinds}
    kept: list[str] = []
    ranges = list(lit)
    for kind in sorted(kinds, key=lambda kind: -_width(_within(lit, tuning[kind]))):
        narrowed = _within(ranges, tuning[kind])
        if _width(narrowed) > (_width(ranges) / 2 if kept else 0):
            kept.append(kind)
            ranges = narrowed
    if not kept:
        raise InputError(
            f"{origin}: no transceiver tunes to frequencies that the amplifiers pass. "
            'Check each transceiver\'s "frequency".'
        )
    if others := [kind for kind in kinds if kind not in kept]:
        notes.append(
            f"Left out the types that tune to other frequencies than {listed(kept)}: "
            f"{listed(others)}. To plan with those, name them with --transceiver."
        )
    return [setting for setting in settings if setting.kind in kept], ranges


def _tuning(settings: Sequence[Setting], step: float) -> Range:
    """Widen a transceiver's range of centres by half the slots of its narrowest channel."""
    half = min(math.ceil(round(each.signal.spacing / step, 6)) for each in settings) * step / 2
    return settings[0].signal.f_min - half, settings[0].signal.f_max + half


def band_entries(ranges: Sequence[Range], step: float) -> list[dict[str, Any]]:
    """Make a band of each range. Slots over 12.5 GHz are centred on the ITU's fixed grid."""
    grid = (_ANCHOR_HZ - step / 2, step) if step > 2 * _GRID_HZ else (_ANCHOR_HZ, _GRID_HZ)
    entries: list[dict[str, Any]] = []
    for low, high in (part for part in _on_grid(ranges, *grid) if part[1] - part[0] >= step):
        name = itu_band((low + high) / 2e12)
        if any(entry["name"] == name for entry in entries):
            name += str(len(entries) + 1)
        entries.append({"name": name, **_edges(low, high)})
    return entries


def confine(
    link: dict[str, Any], passed: Sequence[Range], bands: Sequence[Mapping[str, Any]]
) -> bool:
    """Keep the link to what its amplifiers pass. False if they pass everything."""
    names, blocked = [], []
    for band in bands:
        low, high = _limits(band)
        if inside := _within(passed, (low, high)):
            names.append(band["name"])
            edges = [low, *(edge for each in inside for edge in each), high]
            blocked += [_edges(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
    allowed = [name for name in names if name in link.get("bands", names)]
    link.pop("bands", None)
    if "dark_bands" in link:
        link["dark_bands"] = [band["name"] for band in bands if band["name"] in link["dark_bands"]]
    if len(allowed) < len(bands):
        link["bands"] = allowed
    if blocked:
        own = [taken for taken in link.get("occupied", ()) if taken not in blocked]
        link["occupied"] = own + blocked * link.get("fibers", 1)
    return len(names) < len(bands) or bool(blocked)


def overlap(
    bands: Iterable[Mapping[str, Any]], ranges: Sequence[Range], step: float
) -> list[dict[str, Any]]:
    """Cut a spec's own bands to the slots that the equipment can use, so that none moves."""
    kept = []
    for band in bands:
        low, high = _limits(band)
        if parts := _on_grid(_within(ranges, (low, high)), low, step):
            kept.append({**band, **_edges(*max(parts, key=lambda part: part[1] - part[0]))})
    return kept


def _limits(band: Mapping[str, Any]) -> Range:
    return round(band["from_thz"] * 1e6) * 1e6, round(band["to_thz"] * 1e6) * 1e6


def _edges(low: float, high: float) -> dict[str, float]:
    return {"from_thz": round(low / 1e12, 6), "to_thz": round(high / 1e12, 6)}


def _within(ranges: Iterable[Range], limits: Range) -> list[Range]:
    clipped = ((max(low, limits[0]), min(high, limits[1])) for low, high in ranges)
    return [(low, high) for low, high in clipped if low < high]


def _width(ranges: Iterable[Range]) -> float:
    return sum(high - low for low, high in ranges)


def _on_grid(ranges: Iterable[Range], start: float, step: float) -> list[Range]:
    """Narrow each range to whole steps from `start`."""
    steps = ([round((edge - start) / step, 6) for edge in each] for each in ranges)
    whole = ((math.ceil(low), math.floor(high)) for low, high in steps)
    return [(start + low * step, start + high * step) for low, high in whole if low < high]
