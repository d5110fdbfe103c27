"""How much reach a plan uses, and how little it could do with."""

from collections.abc import Sequence
from dataclasses import dataclass

from tplan.analysis.margins import Margin
from tplan.analysis.stretches import Stretch
from tplan.model import Mode, Segment, Spec, Transponder


@dataclass(frozen=True, slots=True)
class ReachTolerance:
    transponder: Transponder
    mode: Mode
    least_reach_km: float | None
    """The lowest `reach_km` at which every segment still fits, under the spec's reach rules."""
    longest: Segment
    thinnest: Margin | None
    """The figures in km and in dB are None where the mode does not go by them."""

    @property
    def spare_km(self) -> float | None:
        if self.mode.reach_km is None or self.least_reach_km is None:
            return None
        return max(0.0, self.mode.reach_km - self.least_reach_km)


def reach_tolerances(
    spec: Spec, stretches: Sequence[Stretch], margins: Sequence[Margin]
) -> tuple[ReachTolerance, ...]:
    """Give one for each mode in use. Backups and installed lightpaths must keep working too."""
    longest: dict[tuple[str, str | None], Stretch] = {}
    for stretch in stretches:
        key = stretch.segment.transponder, stretch.segment.mode
        if key not in longest or stretch.counted_km > longest[key].counted_km:
            longest[key] = stretch
    usable_share = 1 - spec.reach.margin_percent / 100
    thinnest = {(each.segment.transponder, each.segment.mode): each for each in reversed(margins)}
    tolerances = []
    for transponder in spec.transponders:
        for mode in transponder.modes:
            if (key := (transponder.name, mode.name)) in longest:
                counted, segment = longest[key].counted_km, longest[key].segment
                least = counted / usable_share if usable_share > 0 else 0.0
                km = None if mode.reach_km is None else least
                tolerances.append(ReachTolerance(transponder, mode, km, segment, thinnest.get(key)))
    return tuple(tolerances)
