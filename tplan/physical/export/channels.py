"""A design's channels on the grid of ITU-T G.694.1, and the request for each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from tplan.importers.common.messages import listed
from tplan.model import Design, Link, Network, Segment, Spec

_ANCHOR_THZ, _CELL_THZ, _SLOT_GHZ = 193.1, 0.00625, 12.5
_FIXED_GRID_GHZ = 50
USUAL_THZ = 191.3, 196.1
"""Where GNPy can place channels, with amplifiers that state no band of their own."""
_FIXED_GRID = range(-284, 480)
"""The cells from 191.325 to 196.1 THz."""

Hop = tuple[str, Literal["STRICT", "LOOSE"]]


@dataclass(eq=False)
class Channel:
    name: str
    segment: Segment
    n: int
    """Its centre is 193.1 THz + n × 6.25 GHz."""
    m: int
    """Its width is m × 12.5 GHz."""

    @property
    def cells(self) -> range:
        """Of 6.25 GHz, numbered as `n` is."""
        return range(self.n - self.m, self.n + self.m)


def channels_of(spec: Spec, design: Design, notes: list[str]) -> list[Channel]:
    segments = dict(_named_segments(design))
    if spec.network.spectrum:
        return [
            Channel(f"{name}-c{at}", each, _cell(thz), round((each.ghz or 0) / _SLOT_GHZ))
            for name, each in segments.items()
            for at, thz in enumerate(each.thz, 1)
        ]
    widest = max([_FIXED_GRID_GHZ, *(spec.mode_of(each).ghz or 0 for each in segments.values())])
    m = math.ceil(widest / _SLOT_GHZ)
    fitting = max(len(_FIXED_GRID) // (2 * m), 1)
    notes.append(
        f"The plan numbers its wavelengths, so assumed a grid of {m * _SLOT_GHZ:g} GHz from "
        f"191.325 THz up. {fitting} of them fit in GNPy's usual band."
    )
    centres = range(_FIXED_GRID.start + m, _FIXED_GRID.start + 2 * m * fitting, 2 * m)
    channels, beyond = [], []
    for name, each in segments.items():
        for at, wavelength in enumerate(each.wavelengths, 1):
            channels.append(Channel(f"{name}-c{at}", each, centres[(wavelength - 1) % fitting], m))
            if wavelength > fitting:
                beyond.append(channels[-1].name)
    if beyond:
        notes.append(
            "Higher wavelengths start again from the lowest frequency, so GNPy can check the noise "
            f"of these but not that they fit: {listed(beyond)}."
        )
    return channels


def _named_segments(design: Design) -> Iterator[tuple[str, Segment]]:
    for number, lightpath in enumerate(design.lightpaths, 1):
        for letter, chain in zip("sb", lightpath.chains, strict=False):
            for at, segment in enumerate(chain, 1):
                yield f"lp{number}-{letter}{at}", segment


def usable_cells(network: Network, link: Link) -> set[int]:
    if not (spectrum := network.spectrum):
        return set(_FIXED_GRID)
    half = round(spectrum.step_ghz / _SLOT_GHZ)
    free = (slot for slot, pairs in enumerate(network.room(link)) if pairs)
    centres = (_cell(spectrum.centre_thz(slot, 1)) for slot in free)
    return {cell for centre in centres for cell in range(centre - half, centre + half)}


def cells_within(from_thz: float, to_thz: float) -> range:
    return range(_cell(from_thz), _cell(to_thz))


def thz_of(cell: int) -> float:
    return round(_ANCHOR_THZ + cell * _CELL_THZ, 5)


def _cell(thz: float) -> int:
    return round((thz - _ANCHOR_THZ) / _CELL_THZ)


def request_for(
    spec: Spec, channel: Channel, ends: Sequence[str], hops: Sequence[Hop], *, two_way: bool = True
) -> dict[str, Any]:
    """`ends` are the uids of two transceivers."""
    mode = spec.mode_of(channel.segment)
    bandwidth = {
        "technology": "flexi-grid",
        "trx_type": channel.segment.transponder,
        "trx_mode": mode.name,
        "effective-freq-slot": [{"N": channel.n, "M": channel.m}],
        "spacing": float(round((mode.ghz or channel.m * _SLOT_GHZ) * 1e9)),
        "path_bandwidth": float(round((mode.gbps or 1) * 1e9)),
    }
    route = [
        {
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {"node-id": uid, "link-tp-id": uid, "hop-type": strictness},
        }
        for index, (uid, strictness) in enumerate(hops)
    ]
    return {
        "request-id": channel.name,
        "source": ends[0],
        "destination": ends[1],
        "src-tp-id": ends[0],
        "dst-tp-id": ends[1],
        "bidirectional": two_way,
        "path-constraints": {"te-bandwidth": bandwidth},
        "explicit-route-objects": {"route-object-include-exclude": route},
    }
