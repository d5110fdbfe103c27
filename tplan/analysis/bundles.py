"""Lightpaths that differ only in their frequencies, so that each route is worked through once."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from tplan.model import Design, Lightpath

Bundle = Sequence[Lightpath]
"""Its first lightpath stands for all in route, types, modes, channel counts, terms and state."""


def bundles_of(design: Design) -> tuple[Bundle, ...]:
    """In the order of their first lightpaths."""
    alike: defaultdict[Hashable, list[Lightpath]] = defaultdict(list)
    for path in design.lightpaths:
        key: list[Hashable] = [path.gbps, path.installed, path.undemanded, len(path.segments)]
        key += path.source, path.protection, path.max_latency_ms, path.avoid, path.year
        for segment in path.segments + path.backup:
            key += segment.route, segment.links, segment.transponder, segment.mode, segment.channels
        alike[tuple(key)].append(path)
    return tuple(alike.values())
