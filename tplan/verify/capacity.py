"""What lightpaths share: the spectrum of each link and the rack of each site."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple

from tplan.model import Lightpath, Link, Lit, Spec
from tplan.util.text import counted, quoted
from tplan.verify.alike import Kind
from tplan.verify.grids import Grid, channel_count, grid_of
from tplan.verify.line import bands_added
from tplan.verify.routes import entry_name


class _Channel(NamedTuple):
    lightpath: int
    place: float
    slots: range


def capacity_faults(
    spec: Spec, lightpaths: Sequence[Lightpath], kinds: Sequence[Kind], lit: Sequence[Lit] = ()
) -> Iterator[tuple[int, str]]:
    """Each fault, with the index of the lightpath that goes past the capacity."""
    # Totals tell whether anything is wrong. Only then is it traced to its lightpaths.
    grid = grid_of(spec.network, bands_added(spec, lit))
    if not _channels_fit(spec, grid, lightpaths, kinds):
        yield from _channel_faults(spec, grid, lightpaths)
    if not _racks_fit(spec, kinds):
        yield from _rack_faults(spec, lightpaths)


def regenerations(lightpath: Lightpath) -> Iterator[tuple[str, int]]:
    """Each node where the lightpath regenerates, with the transponders it has there."""
    for segments in (lightpath.segments, lightpath.backup):
        for arriving, leaving in pairwise(segments):
            if leaving.route:
                yield leaving.route[0], channel_count(arriving) + channel_count(leaving)


def _channels_fit(
    spec: Spec, grid: Grid, lightpaths: Sequence[Lightpath], kinds: Sequence[Kind]
) -> bool:
    # For each link and width, the places of its channels.
    lit: defaultdict[str, defaultdict[float | None, list[list[float]]]]
    lit = defaultdict(lambda: defaultdict(list))
    for kind in kinds:
        paths = [lightpaths[index] for index in kind.indices]
        for alike in zip(*[path.segments + path.backup for path in paths], strict=True):
            places = [place for segment in alike for place in grid.places(segment)]
            for name in alike[0].links:
                lit[name][alike[0].ghz].append(places)
    slots_at = cache(grid.slots)
    for name, by_width in lit.items():
        times_lit: defaultdict[int, int] = defaultdict(int)
        for ghz, lists in by_width.items():
            for place, times in Counter(chain.from_iterable(lists)).items():
                if (slots := slots_at(place, ghz)) is None:
                    return False
                for slot in slots:
                    times_lit[slot] += times
        if link := spec.network.link_by_id.get(name):
            pairs = grid.pairs_left(link, list(times_lit))
            if any(times > pairs[slot] for slot, times in times_lit.items()):
                return False
    return True


def _channel_faults(
    spec: Spec, grid: Grid, lightpaths: Sequence[Lightpath]
) -> Iterator[tuple[int, str]]:
    lit: defaultdict[str, list[_Channel]] = defaultdict(list)
    for index, lightpath in enumerate(lightpaths):
        for segment in lightpath.segments + lightpath.backup:
            for place in grid.places(segment):
                if (slots := grid.slots(place, segment.ghz)) is None:
                    yield index, f"{grid.name(place)} {grid.why_no_channel(place, segment.ghz)}"
                    continue
                channel = _Channel(index, place, slots)
                for name in segment.links:
                    lit[name].append(channel)
    for link in spec.network.links:
        if link.id in lit:
            yield from _link_faults(grid, link, lit[link.id], lightpaths)


def _link_faults(
    grid: Grid, link: Link, channels: list[_Channel], lightpaths: Sequence[Lightpath]
) -> Iterator[tuple[int, str]]:
    pairs = grid.pairs_left(link, [slot for channel in channels for slot in channel.slots])
    holders: defaultdict[int, list[int]] = defaultdict(list)
    for index, place, slots in channels:
        for slot in slots:
            holders[slot].append(index)
        overfull = [slot for slot in slots if len(holders[slot]) > pairs[slot]]
        if not overfull:
            continue
        slot = min(overfull, key=pairs.__getitem__)
        where = f"{grid.name(place)} on link {quoted(link.id)}"
        if not pairs[slot]:
            yield index, f"{where} {grid.why_closed(link, slot)}"
            continue
        first = holders[slot][0]
        holder = entry_name(first, lightpaths[first])
        fibers = counted(lit := grid.pairs_lit(link, slot), "fibre pair")
        if link.dark_bands or lit != link.fibers:
            fibers += " lit for it"
        if occupied := lit - pairs[slot]:
            fibers += f", {occupied:,} of them occupied there"
        yield index, f"{where} is taken by {holder}, and the link has {fibers}"


def _racks_fit(spec: Spec, kinds: Sequence[Kind]) -> bool:
    filled: Counter[str] = Counter()
    for example, indices in kinds:
        for site, transponders in regenerations(example):
            filled[site] += transponders * len(indices)
    racks = ((node.id, node.site.max_transponders) for node in spec.network.nodes)
    return all(rack is None or filled[site] <= rack for site, rack in racks)


def _rack_faults(spec: Spec, lightpaths: Sequence[Lightpath]) -> Iterator[tuple[int, str]]:
    racks = {node.id: node.site.max_transponders for node in spec.network.nodes}
    filled: Counter[str] = Counter()
    first_too_many: dict[str, int] = {}
    for index, lightpath in enumerate(lightpaths):
        for site, transponders in regenerations(lightpath):
            filled[site] += transponders
            rack = racks.get(site)
            if rack is not None and filled[site] > rack:
                first_too_many.setdefault(site, index)
    for site, index in first_too_many.items():
        yield (
            index,
            f"it overfills site {quoted(site)}, which holds {filled[site]:,} regenerating "
            f"transponders in all and has room for {racks[site]:,}",
        )
