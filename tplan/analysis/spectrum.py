"""What lies where in each link's spectrum, on a flexible grid."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby
from operator import sub
from typing import NamedTuple

from tplan.analysis.bundles import Bundle
from tplan.model import Band, Link, Network, Spectrum

_ITU_ANCHOR_THZ, _ITU_CENTRE_STEP_THZ, _ITU_WIDTH_STEP_GHZ = 193.1, 0.00625, 12.5


class Setting(NamedTuple):
    transponder: str
    mode: str | None


class Block(NamedTuple):
    slots: range
    setting: Setting | None
    """None where the spectrum is occupied by others."""
    demanded: bool = False


@dataclass(frozen=True)
class LinkSpectrum:
    """Amounts in GHz are summed over the link's fibre pairs."""

    network: Network
    grid: Spectrum
    link: Link
    channels: Sequence[Block]

    @cached_property
    def bands(self) -> dict[Band, int]:
        """The bands that are lit, each with its number of pairs."""
        return {band: n for band in self.grid.slots_of if (n := self.link.pairs_lit(band.name))}

    @property
    def total_ghz(self) -> float:
        slots = sum(len(self.grid.slots_of[band]) * pairs for band, pairs in self.bands.items())
        return slots * self.grid.step_ghz

    @property
    def occupied_ghz(self) -> float:
        return self.total_ghz - sum(self._room) * self.grid.step_ghz

    @cached_property
    def lit_ghz(self) -> float:
        return self._ghz(block.slots for block in self.channels)

    @property
    def demanded_ghz(self) -> float:
        return self._ghz(block.slots for block in self.channels if block.demanded)

    @property
    def free_ghz(self) -> float:
        return self.total_ghz - self.occupied_ghz - self.lit_ghz

    @property
    def fill(self) -> float | None:
        return (self.occupied_ghz + self.lit_ghz) / self.total_ghz if self.total_ghz else None

    @property
    def widest_gap_ghz(self) -> float:
        """The widest channel that this link alone could still take."""
        return max(map(len, _runs(self._free)), default=0) * self.grid.step_ghz

    @cached_property
    def usable_ghz(self) -> float:
        """Add up the free gaps that could take the narrowest channel that the link carries."""
        narrowest = min((len(block.slots) for block in self.channels), default=0)
        return self._ghz(gap for gap in _layers(self._free) if len(gap) >= narrowest)

    @property
    def stranded_ghz(self) -> float:
        return self.free_ghz - self.usable_ghz

    def occupied(self) -> list[range]:
        """The slots that others have, each stretch on one fibre pair."""
        taken = [0] * self.grid.size
        for band, pairs in self.bands.items():
            for slot in self.grid.slots_of[band]:
                taken[slot] = pairs - self._room[slot]
        return list(_layers(taken))

    def pairs(self) -> list[list[Block]]:
        """One way to lay the blocks on fibre pairs, which a plan leaves open. None is empty."""
        blocks = [*(Block(slots, None) for slots in self.occupied()), *self.channels]
        pairs: list[list[Block]] = []
        # Taken from the left, intervals never need more pairs than overlap in one slot.
        for block in sorted(blocks, key=lambda block: block.slots.start):
            pair = next((p for p in pairs if p[-1].slots.stop <= block.slots.start), None)
            if pair is None:
                pairs.append([block])
            else:
                pair.append(block)
        return pairs

    @cached_property
    def _room(self) -> list[int]:
        return self.network.room(self.link)

    @cached_property
    def _free(self) -> list[int]:
        changes = [0] * (len(self._room) + 1)
        for block in self.channels:
            changes[block.slots.start] += 1
            changes[block.slots.stop] -= 1
        return list(map(sub, self._room, accumulate(changes)))

    def _ghz(self, stretches: Iterable[range]) -> float:
        return sum(map(len, stretches)) * self.grid.step_ghz


def link_spectra(network: Network, bundles: Sequence[Bundle]) -> dict[str, LinkSpectrum]:
    """By link. Empty on a fixed grid."""
    if (grid := network.spectrum) is None:
        return {}
    lit: defaultdict[str, list[Block]] = defaultdict(list)
    for path in (path for bundle in bundles for path in bundle):
        for segment in path.segments + path.backup:
            setting = Setting(segment.transponder, segment.mode)
            blocks = [Block(s, setting, not path.undemanded) for s in network.slots_lit(segment)]
            for link in segment.links:
                lit[link] += blocks
    return {link.id: LinkSpectrum(network, grid, link, lit[link.id]) for link in network.links}


def itu_n(thz: float) -> int:
    """ITU-T G.694.1: a channel's centre is 193.1 THz + n × 6.25 GHz."""
    return round((thz - _ITU_ANCHOR_THZ) / _ITU_CENTRE_STEP_THZ)


def itu_m(ghz: float) -> int:
    """ITU-T G.694.1: a channel's width is m × 12.5 GHz."""
    return round(ghz / _ITU_WIDTH_STEP_GHZ)


def _runs(counts: Sequence[int], above: int = 0) -> Iterator[range]:
    start = 0
    for inside, run in groupby(count > above for count in counts):
        stop = start + len(list(run))
        if inside:
            yield range(start, stop)
        start = stop


def _layers(counts: Sequence[int]) -> Iterator[range]:
    """Stretches of slots that together cover each slot as often as its count."""
    for level in range(max(counts, default=0)):
        yield from _runs(counts, level)
