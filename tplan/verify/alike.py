"""Sorts lightpaths into kinds, so that what holds for a whole kind is judged once."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from tplan.model import Lightpath


class Kind(NamedTuple):
    """Lightpaths that are equal but for their demand's id and where their channels lie."""

    example: Lightpath
    indices: Sequence[int]


def kinds_of(lightpaths: Sequence[Lightpath]) -> list[Kind]:
    """In the order of their first lightpaths."""
    alike: defaultdict[Hashable, list[int]] = defaultdict(list)
    for index, path in enumerate(lightpaths):
        key: list[Hashable] = [path.source, path.target, path.gbps, path.protection, path.year]
        key += path.installed, path.undemanded, len(path.segments), path.max_latency_ms, path.avoid
        for segment in path.segments + path.backup:
            key += segment.route, segment.links, segment.transponder, segment.mode
            key += segment.ghz, len(segment.wavelengths), len(segment.thz)
        alike[tuple(key)].append(index)
    return [Kind(lightpaths[indices[0]], indices) for indices in alike.values()]
