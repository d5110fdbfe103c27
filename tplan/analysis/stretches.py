"""Measures the length and noise of a design's segments, once for all that are alike."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tplan.analysis.bundles import Bundle
from tplan.model import Segment, Spec


class SegmentNoise(NamedTuple):
    osnr_db: float
    needed_db: float
    """By the receiver, before penalties and the reserve."""
    penalty_db: float
    margin_db: float
    """What is left beyond all that and `reach.margin_db`."""


@dataclass(slots=True, eq=False)
class Stretch:
    """The segments of one mode on one route, which differ only in their channels."""

    segment: Segment
    """The first of them."""
    km: float
    counted_km: float
    """With the penalty of each node passed through."""
    margin_km: float | None
    """Usable reach left over. None if the mode goes by noise alone."""
    noise: SegmentNoise | None
    """None if the mode goes by km alone."""
    count: int = 0


def stretch_key(segment: Segment) -> Hashable:
    return segment.route[0], segment.links, segment.transponder, segment.mode


def stretches_of(spec: Spec, bundles: Sequence[Bundle]) -> list[list[Stretch]]:
    """List, for each bundle, the stretches of its working segments and then of its backup."""
    rules, noisy = spec.reach, spec.has_noise
    km = {link.id: link.km for link in spec.network.links}
    weights = {link.id: rules.weight(link) for link in spec.network.links}
    limits = {
        (kind.name, mode.name): rules.limit(mode)
        for kind in spec.transponders
        for mode in kind.modes
        if mode.reach_km is not None
    }

    def measure(segment: Segment) -> Stretch:
        weight = sum(map(weights.__getitem__, segment.links))
        limit = limits.get((segment.transponder, segment.mode))
        return Stretch(
            segment,
            sum(map(km.__getitem__, segment.links)),
            # Every weight holds a penalty, but a segment passes one node fewer than it has links.
            weight - rules.node_penalty_km,
            None if limit is None else limit - weight,
            _noise(spec, segment) if noisy else None,
        )

    known: dict[Hashable, Stretch] = {}
    by_bundle: list[list[Stretch]] = []
    for bundle in bundles:
        stretches = []
        for segment in bundle[0].segments + bundle[0].backup:
            key = stretch_key(segment)
            if (stretch := known.get(key)) is None:
                stretch = known[key] = measure(segment)
            stretch.count += len(bundle)
            stretches.append(stretch)
        by_bundle.append(stretches)
    return by_bundle


def _noise(spec: Spec, segment: Segment) -> SegmentNoise | None:
    mode = spec.mode_of(segment)
    if (receiver := mode.receiver) is None:
        return None
    rules, links = spec.reach, spec.links_of(segment)
    return SegmentNoise(
        rules.osnr_db(receiver, links),
        receiver.osnr_db,
        rules.penalty_db(receiver, links),
        # A segment that fits exactly may fall short by a rounding error.
        max(0.0, rules.spare_db(mode, links)),
    )
