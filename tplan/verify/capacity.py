"""What lightpaths share: the wavelengths of each link and the rack of each site."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from tplan.model import Lightpath, Link, Spec
from tplan.text import counted, quoted
from tplan.verify.routes import lightpath_name


def capacity_faults(spec: Spec, lightpaths: Sequence[Lightpath]) -> Iterator[tuple[int, str]]:
    """Each fault, with the index of the lightpath that goes past the capacity."""
    yield from _wavelength_faults(spec, lightpaths)
    yield from _rack_faults(spec, lightpaths)


def regenerations(lightpath: Lightpath) -> Iterator[tuple[str, int]]:
    """Each node where the lightpath regenerates, with the transponders it has there."""
    for chain in (lightpath.segments, lightpath.backup):
        for arriving, leaving in pairwise(chain):
            if leaving.route:
                yield leaving.route[0], len(arriving.wavelengths) + len(leaving.wavelengths)


def _wavelength_faults(spec: Spec, lightpaths: Sequence[Lightpath]) -> Iterator[tuple[int, str]]:
    lit: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    for index, lightpath in enumerate(lightpaths):
        for segment in lightpath.segments + lightpath.backup:
            for wavelength in segment.wavelengths:
                if not wavelength >= 1 or wavelength % 1:
                    yield index, f"wavelength {wavelength} is not a whole number from 1 up"
                    continue
                channel = (wavelength, index)
                for name in segment.links:
                    lit[name].append(channel)
    for link in spec.network.links:
        yield from _link_faults(link, lit[link.id], lightpaths)


def _link_faults(
    link: Link, channels: list[tuple[int, int]], lightpaths: Sequence[Lightpath]
) -> Iterator[tuple[int, str]]:
    times_lit = Counter(wavelength for wavelength, _ in channels)
    off_grid = link.wavelengths is not None and max(times_lit, default=0) > link.wavelengths
    if not off_grid and max(times_lit.values(), default=0) <= link.fibers:
        return
    holders: defaultdict[int, list[int]] = defaultdict(list)
    for wavelength, index in channels:
        holders[wavelength].append(index)
        where = f"wavelength {wavelength} on link {quoted(link.id)}"
        if link.wavelengths is not None and wavelength > link.wavelengths:
            yield index, f"{where} is off the grid, which ends at {link.wavelengths}"
        elif len(holders[wavelength]) > link.fibers:
            first = holders[wavelength][0]
            holder = lightpath_name(first, lightpaths[first])
            fibers = counted(link.fibers, "fibre pair")
            yield index, f"{where} is taken by {holder}, and the link has {fibers}"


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
