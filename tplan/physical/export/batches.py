"""Parts a design's channels into batches, each for one run of `gnpy-path-request`.

A channel that the amplifiers do not pass stops GNPy with no message, or blocks every request that
GNPy merges with it. So the main batch holds only what the equipment is known or likely to pass.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tplan.importers.common.messages import listed
from tplan.model import Spec
from tplan.physical.design_band import DesignBand, itu_band, shared_in
from tplan.physical.export.channels import USUAL_THZ, Channel, cells_within, thz_of

_EDGE = "edge"
_REFERENCE_SPACING_HZ = 50e9


@dataclass
class Batch:
    suffix: str
    """Of its files' names. The main batch has none."""
    cells: set[int]
    """Where its channels may be moved to."""
    band: DesignBand | None
    """For a network made from the lengths."""
    channels: list[Channel] = field(default_factory=list)


def batches_of(
    spec: Spec, channels: Sequence[Channel], notes: list[str], *, is_multiband: bool
) -> list[Batch]:
    """Return the main batch, one for each further band, and one for the edges of the main band."""
    shared, noted = shared_in(spec.description), DesignBand.noted_in(spec.description)
    ranges = _ranges_by_band(spec)
    likeliest = [itu_band((noted.f_min + noted.f_max) / 2e12)] if noted else []
    main = next((name for name in (*likeliest, "C", *ranges) if name in ranges), "C")
    together = {main, *(ranges if is_multiband else ())}
    cells: set[int] = set()
    for name in together:
        known = [each for each in shared or [USUAL_THZ] if itu_band(sum(each) / 2) == name]
        cells |= _cells(known or ranges.get(name, [USUAL_THZ]))
    batches = {"": Batch("", cells, noted)}
    for channel in channels:
        name = itu_band(thz_of(channel.n))
        if cells.issuperset(channel.cells):
            name = ""
        elif name in together or name not in ranges:
            name = _EDGE
        if name not in batches:
            own = ranges.get(name, [])
            batches[name] = Batch(f"-{name}", _cells(own), _design_band(own) if own else noted)
        batches[name].channels.append(channel)
    elsewhere = [each for each in batches[""].channels if itu_band(thz_of(each.n)) != "C"]
    if elsewhere and not shared:
        notes.append(f"services.json has channels outside the C band. {_needs(elsewhere)}")
    others = [batches[name] for name in sorted(batches) if name]
    for batch in others:
        where = (
            "beyond the usual edges of the band"
            if batch.suffix == f"-{_EDGE}"
            else "in another band"
        )
        notes.append(
            f"services{batch.suffix}.json holds what lies {where}, which the equipment may not "
            f"pass: {listed(each.name for each in batch.channels)}. {_needs(batch.channels)}"
        )
    return [batches[""], *others]


def _ranges_by_band(spec: Spec) -> dict[str, list[tuple[float, float]]]:
    """Sort the spec's bands, in THz, by the ITU's band of their middle."""
    ranges: dict[str, list[tuple[float, float]]] = {}
    for band in spec.network.spectrum.bands if spec.network.spectrum else ():
        edges = band.from_thz, band.to_thz
        ranges.setdefault(itu_band(sum(edges) / 2), []).append(edges)
    return ranges


def _cells(ranges: Sequence[tuple[float, float]]) -> set[int]:
    return {cell for each in ranges for cell in cells_within(*each)}


def _design_band(ranges: Sequence[tuple[float, float]]) -> DesignBand:
    low, high = min(ranges)[0], max(ranges)[1]
    return DesignBand(float(round(low * 1e12)), float(round(high * 1e12)), _REFERENCE_SPACING_HZ)


def _needs(channels: Sequence[Channel]) -> str:
    low = min(each.cells.start for each in channels)
    high = max(each.cells.stop for each in channels)
    return (
        f"GNPy can check that only if the amplifiers and transceivers cover {thz_of(low):.9g} to "
        f"{thz_of(high):.9g} THz. Otherwise it blocks the requests, or exits 1 with no message."
    )
