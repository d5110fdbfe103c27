"""Give most of the processor time to the searches with the widest gaps, by stride scheduling.

Each search has a pass value, which advances faster the smaller its gap. The lowest passes run.
"""

from collections.abc import Mapping

# Even a design that is all but proven keeps this much of the time that the worst one gets.
_MIN_SHARE = 0.3


class CoreShares:
    """The pass values, and the designs whose searches are suspended, or `held`."""

    def __init__(self, cores: int) -> None:
        self._cores, self._passes = cores, dict[str, float]()
        self.held: set[str] = set()

    def advance(self, seconds: float, gaps: Mapping[str, float]) -> None:
        """Charge the running searches for these seconds, and choose which to suspend next."""
        widest, lowest = max(gaps.values(), default=0), min(self._passes.values(), default=0)
        self._passes = {name: self._passes.get(name, lowest) for name in gaps}
        for name in gaps.keys() - self.held:
            share = (gaps[name] / widest) ** 2 if widest else 1
            self._passes[name] += seconds / max(share, _MIN_SHARE)
        self.held = set(sorted(gaps, key=self._passes.__getitem__)[self._cores :])
