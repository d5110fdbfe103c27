"""A flexible grid is valid under ITU-T G.694.1, and no key speaks of the other kind of grid."""

from collections.abc import Iterator, Mapping
from math import floor
from typing import Any

from tplan.formats.json.issues import InputIssue, KeyPath, dotted
from tplan.formats.spec.rules.entries import Entries, entries_at, entries_within
from tplan.util.text import figure, quoted
from tplan.verify.grids import whole_slots

MAX_SLOTS = 10_000

_ANCHOR_THZ, _RASTER_THZ, _LEAST_STEP_GHZ = 193.1, 0.00625, 12.5
# Wider than every window of silica fibre, and well apart from the same light in GHz or nm.
_LOWEST_THZ, _HIGHEST_THZ = 150, 400
_THZ_TIMES_NM = 299_792.458
_SPECTRUM = ("network", "spectrum")


def spectrum_problems(document: Mapping[str, Any]) -> Iterator[InputIssue]:
    network = document.get("network") or {}
    links = entries_at(document, "network", "links")
    yield from _other_grid_problems(network, links)
    for path, occupied in entries_within(links, "occupied"):
        yield from _range_problems(path, occupied)
    bands = []
    for path, band in entries_at(document, *_SPECTRUM, "bands"):
        yield from (problems := list(_range_problems(path, band)))
        if not problems and band.get("from_thz") and band.get("to_thz"):
            bands.append((path, band))
    yield from _raster_problems(bands)
    yield from _overlaps(bands)
    step = (network.get("spectrum") or {}).get("step_ghz", _LEAST_STEP_GHZ)
    if step and step % _LEAST_STEP_GHZ:
        nearest = max(1, round(step / _LEAST_STEP_GHZ)) * _LEAST_STEP_GHZ
        message = f"{figure(step)} GHz is not a multiple of 12.5. The nearest is {figure(nearest)}."
        yield InputIssue((*_SPECTRUM, "step_ghz"), message)
    elif step:
        yield from _slot_problems(bands, step)


def _other_grid_problems(network: Mapping[str, Any], links: Entries) -> Iterator[InputIssue]:
    if "spectrum" in network:
        advice = 'Delete it. To narrow one link, give it "bands" or "occupied".'
        barred = {"wavelengths": f'network.spectrum takes the place of "wavelengths". {advice}'}
    else:
        barred = {
            key: f"{quoted(key)} needs network.spectrum. Add that, or delete this key."
            for key in ("bands", "occupied", "dark_bands")
        }
    holders: Entries = [(("network",), network), *links]
    for path, holder in holders:
        for key, message in barred.items():
            if key in holder:
                yield InputIssue((*path, key), message, at_key=True)


def _range_problems(path: KeyPath, entry: Mapping[str, Any]) -> Iterator[InputIssue]:
    edges = {key: entry[key] for key in ("from_thz", "to_thz") if entry.get(key)}
    strange = {key: thz for key, thz in edges.items() if not _is_light(thz)}
    for key, thz in strange.items():
        message = f"{figure(thz)} is not between {_LOWEST_THZ} and {_HIGHEST_THZ} THz."
        yield InputIssue((*path, key), f"{message} {_unit_advice(thz)}")
    if strange or len(edges) < 2:
        return
    low, high = edges.values()
    if low >= high:
        advice = "Swap them." if low > high else 'Raise "to_thz", or delete the entry.'
        message = f'{figure(high)} is not above "from_thz", which is {figure(low)}.'
        yield InputIssue((*path, "to_thz"), f"{message} {advice}")


def _is_light(thz: float) -> bool:
    return _LOWEST_THZ <= thz <= _HIGHEST_THZ


def _unit_advice(number: float) -> str:
    for unit, thz in (("GHz", number / 1e3), ("Hz", number / 1e12), ("nm", _THZ_TIMES_NM / number)):
        if _is_light(thz):
            order = " The longer wavelength is the lower frequency." if unit == "nm" else ""
            return f"If it is in {unit}, write {figure(round(thz, 5))}.{order}"
    return "The C band is about 191.3 to 196.1."


def _raster_problems(bands: Entries) -> Iterator[InputIssue]:
    for path, band in bands:
        steps = (band["from_thz"] - _ANCHOR_THZ) / _RASTER_THZ
        if abs(steps - round(steps)) > 1e-7:
            below, above = (
                round(_ANCHOR_THZ + (floor(steps) + n) * _RASTER_THZ, 5) for n in (0, 1)
            )
            yield InputIssue(
                (*path, "from_thz"),
                f"{figure(band['from_thz'])} is off the ITU raster, which is 193.1 THz plus or "
                f"minus a multiple of 0.00625. Write {figure(below)} or {figure(above)}.",
            )


def _overlaps(bands: Entries) -> Iterator[InputIssue]:
    rising = sorted(bands, key=lambda entry: entry[1]["from_thz"])
    for rank, (path, band) in enumerate(rising[1:], 1):
        other, below = max(rising[:rank], key=lambda entry: entry[1]["to_thz"])
        if band["from_thz"] < below["to_thz"] - 1e-9:
            name = f"band {quoted(below['name'])}" if below.get("name") else dotted(other)
            yield InputIssue(
                (*path, "from_thz"),
                f"it overlaps {name}, which runs from {figure(below['from_thz'])} to "
                f"{figure(below['to_thz'])} THz. Move an edge, or make them one band.",
            )


def _slot_problems(bands: Entries, step: float) -> Iterator[InputIssue]:
    total = 0
    for path, band in bands:
        total += (slots := whole_slots(band["from_thz"], band["to_thz"], step))
        if not slots:
            ghz = round((band["to_thz"] - band["from_thz"]) * 1000, 6)
            yield InputIssue(
                (*path, "to_thz"),
                f"the band is {figure(ghz)} GHz wide, less than one slot of {figure(step)} GHz. "
                "Widen it, or delete it.",
            )
    if total > MAX_SLOTS:
        yield InputIssue(
            (*_SPECTRUM, "bands"),
            f"they hold {total:,} slots of {figure(step)} GHz. The limit is {MAX_SLOTS:,}. "
            'Narrow them, or raise "step_ghz".',
        )
