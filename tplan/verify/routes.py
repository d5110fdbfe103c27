"""The rules that one lightpath must keep, whatever else the network carries."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import ceil, isfinite

from tplan.model import Chain, Lightpath, Segment, Service, Spec
from tplan.util.text import counted, figure, quoted, quoted_list
from tplan.verify.grids import FlexibleGrid, channel_count
from tplan.verify.limits import limit_faults
from tplan.verify.reach import reach_faults


def entry_name(index: int, entry: Lightpath | Service) -> str:
    noun = "service" if isinstance(entry, Service) else "lightpath"
    demand = "" if entry.demand is None else f", demand {quoted(entry.demand)}"
    return f"{noun} {index + 1} ({quoted(entry.source)} to {quoted(entry.target)}{demand})"


def _equipment(segment: Segment) -> str:
    mode = "" if segment.mode is None else f" in mode {quoted(segment.mode)}"
    return quoted(segment.transponder) + mode


@lru_cache(4096)
def _channels(gbps: float, channel_gbps: float) -> int:
    """Rates are exact decimals."""
    return -(Fraction(str(gbps)) // -Fraction(str(channel_gbps)))


class RouteJudge:
    """Checks lightpaths one at a time. Many share a stretch, so each stretch is judged once."""

    def __init__(self, spec: Spec, written_by: str | None = None) -> None:
        self._spec, self._written_by = spec, written_by
        self._nodes = spec.network.node_by_id
        self._links = spec.network.link_by_id
        self._stretches: dict[Hashable, tuple[str, ...]] = {}
        self._modes = {
            (kind.name, mode.name): mode for kind in spec.transponders for mode in kind.modes
        }
        self._flexible = FlexibleGrid(spec.network.spectrum) if spec.network.spectrum else None

    def faults(self, lightpath: Lightpath) -> Iterator[str]:
        if lightpath.source == lightpath.target:
            yield "it starts and ends at the same node"
        yield from self._chain_faults(lightpath, lightpath.segments, "segment")
        if lightpath.backup:
            yield from self._chain_faults(lightpath, lightpath.backup, "backup segment")
        if lightpath.protection == "none":
            if lightpath.backup:
                yield "it has a backup but no protection"
        elif lightpath.backup:
            yield from self._shared_risks(lightpath)
        else:
            yield f"it has {lightpath.protection} protection but no backup"
        yield from limit_faults(self._spec.network, lightpath, [lightpath])

    def _chain_faults(self, lightpath: Lightpath, chain: Chain, label: str) -> Iterator[str]:
        if not chain:
            yield "it has no segments"
            return
        reached = lightpath.source
        for number, segment in enumerate(chain, 1):
            if segment.route:
                start = segment.route[0]
                if start != reached:
                    yield f"{label} {number} starts at {quoted(start)}, not at {quoted(reached)}"
                if number > 1 and start in self._nodes and not self._nodes[start].site.allowed:
                    yield f"it regenerates at {quoted(start)}, where no site is allowed"
                reached = segment.route[-1]
            stretch = (segment.route, segment.links, segment.transponder, segment.mode)
            if stretch not in self._stretches:
                self._stretches[stretch] = tuple(self._stretch_faults(segment))
            for fault in self._stretches[stretch]:
                yield f"{label} {number}: {fault}"
            if wrong := self._grid_fault(segment) or self._channel_fault(segment, lightpath):
                yield f"{label} {number}: {wrong}"
        if reached != lightpath.target:
            yield f"its last {label} ends at {quoted(reached)}, not at {quoted(lightpath.target)}"

    def _stretch_faults(self, segment: Segment) -> Iterator[str]:
        mode = self._modes.get((segment.transponder, segment.mode))
        if mode is None:
            yield self._why_no_mode(segment)
        broken = list(self._route_faults(segment))
        yield from broken
        if mode and not broken:
            links = [self._links[link] for link in segment.links]
            yield from reach_faults(self._spec.reach, mode, links, _equipment(segment))

    def _why_no_mode(self, segment: Segment) -> str:
        name = quoted(segment.transponder)
        transponder = self._spec.transponder_by_name.get(segment.transponder)
        if transponder is None:
            return f"the spec has no transponder type {name}"
        modes = quoted_list([mode.name for mode in transponder.modes if mode.name is not None])
        if segment.mode is None:
            return f"it names no mode, and {name} has {modes}"
        return f"{name} has no mode {quoted(segment.mode)}" + (modes and f", only {modes}")

    def _route_faults(self, segment: Segment) -> Iterator[str]:
        route, links = segment.route, segment.links
        for node in route:
            if node not in self._nodes:
                yield f"the spec has no node {quoted(node)}"
        if len(set(route)) < len(route):
            yield "its route visits a node twice"
        if not links or len(links) != len(route) - 1:
            yield f"its route has {counted(len(route), 'node')} and {counted(len(links), 'link')}"
            return
        for (a, b), name in zip(pairwise(route), links, strict=True):
            link = self._links.get(name)
            if link is None:
                yield f"the spec has no link {quoted(name)}"
            elif (link.source, link.target) not in ((a, b), (b, a)):
                yield f"link {quoted(name)} does not join {quoted(a)} and {quoted(b)}"

    def _grid_fault(self, segment: Segment) -> str | None:
        if self._flexible is None:
            if segment.thz or segment.ghz is not None:
                return 'it has "thz" and "ghz", and a fixed grid calls for "wavelengths"'
            return None
        if segment.wavelengths or segment.ghz is None:
            return 'a flexible grid calls for "thz" and "ghz" in place of "wavelengths"'
        mode = self._modes.get((segment.transponder, segment.mode))
        if mode and mode.ghz and segment.ghz != (taken := self._flexible.ghz_taken(mode.ghz)):
            return (
                f"its channels are {figure(segment.ghz)} GHz wide, and {_equipment(segment)} "
                f"takes {figure(taken)} GHz in slots of {figure(self._flexible.step)}"
            )
        return None

    def _channel_fault(self, segment: Segment, lightpath: Lightpath) -> str | None:
        mode = self._modes.get((segment.transponder, segment.mode))
        if mode is None:
            return None
        most = self._spec.transponder_by_name[segment.transponder].max_channels
        if most is not None and channel_count(segment) > most:
            return (
                f"it has {channel_count(segment):,} channels side by side, "
                f'and {quoted(segment.transponder)} has a "max_channels" of {most:,}'
            )
        needed = 1
        if (gbps := lightpath.gbps) is not None:
            if not mode.gbps:
                return f"it carries {figure(gbps)} Gb/s, and {_equipment(segment)} has no gbps"
            share = gbps / mode.gbps
            if not (isfinite(share) and share > 0):
                return f"{figure(gbps)} Gb/s is not a rate"
            needed = _channels(gbps, mode.gbps)
            # That version rounded up a quotient of doubles. What it built and wrote stays valid.
            is_old = lightpath.installed or self._written_by == "0.1.0"
            if is_old and channel_count(segment) == ceil(share):
                return None
        # Channels in the field stay lit when services leave them.
        spare = channel_count(segment) - needed
        if spare == 0 or (spare > 0 and lightpath.installed and self._spec.grooming):
            return None
        noun = "channel" if self._flexible else "wavelength"
        return (
            f"it has {counted(channel_count(segment), noun)}, "
            f"and needs {needed:,} with {_equipment(segment)}"
        )

    def _shared_risks(self, lightpath: Lightpath) -> Iterator[str]:
        working, backup = self._risks(lightpath.segments), self._risks(lightpath.backup)
        for kind, name in sorted(working & backup):
            is_end = name in (lightpath.source, lightpath.target)
            if kind != "node" or (lightpath.protection == "node" and not is_end):
                yield f"its working and backup routes share {kind} {quoted(name)}"

    def _risks(self, chain: Chain) -> set[tuple[str, str]]:
        """Everything whose failure cuts the chain."""
        links = {link for segment in chain for link in segment.links if link in self._links}
        return (
            {("link", link) for link in links}
            | {("risk group", group) for link in links for group in self._links[link].srlg}
            | {("node", node) for segment in chain for node in segment.route}
        )
