"""What is known of each design so far, and the claims that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tplan.engine.costing import costed_design, type_names
from tplan.model import MIXED, Design, Method, Spec, design_catalogues
from tplan.verify import find_faults


@dataclass
class Standing:
    best: Design | None = None
    """The search's own latest word: a plan, or a verdict without one."""
    spare: Design | None = None
    """The cheapest plan from elsewhere. It counts only if strictly cheaper, so that a search
    which ran to its end gives the same plan however the processes were timed."""
    bound: float = 0
    crash: str | None = None

    def record(self, design: Design) -> None:
        if self.best is None or _cost(design) <= _cost(self.best):
            self.best = design
        self.bound = max(self.bound, design.lower_bound or 0)

    def offer(self, design: Design) -> None:
        if _cost(design) < _cost(self.spare):
            self.spare = design

    @property
    def leader(self) -> Design | None:
        return self.spare if _cost(self.spare) < _cost(self.best) else self.best


class Standings:
    def __init__(self, spec: Spec, method: Method, starts: Sequence[Design]) -> None:
        self._spec, self._method = spec, method
        self.of = {name: Standing() for name in design_catalogues(spec)}
        if method == "auto":
            for start in starts:
                self._adopt(start)

    def designs(self, interrupted: bool) -> tuple[Design, ...]:
        if self._method == "auto" and MIXED in self.of:
            self._share_with_mixed()
        return tuple(self._conclude(name, interrupted) for name in self.of)

    def _adopt(self, start: Design) -> None:
        """Keep a plan made for another spec in each design that it is valid for."""
        new = (lightpath for lightpath in start.lightpaths if not lightpath.installed)
        used = {segment.transponder for path in new for chain in path.chains for segment in chain}
        for name, standing in self.of.items():
            if start.has_plan and used <= set(type_names(self._spec, name)):
                design = costed_design(self._spec, name, start.lightpaths)
                if _cost(design) < _cost(standing.spare) and not find_faults(self._spec, [design]):
                    standing.offer(design)

    def _share_with_mixed(self) -> None:
        """Any single-type plan is a mixed plan, so plans pass one way and bounds the other."""
        mixed = self.of[MIXED]
        for name, standing in self.of.items():
            if name != MIXED:
                standing.bound = max(standing.bound, mixed.bound)
                if leader := standing.leader:
                    types = type_names(self._spec, MIXED)
                    mixed.offer(replace(leader, name=MIXED, transponders=types))

    def _conclude(self, name: str, interrupted: bool) -> Design:
        standing = self.of[name]
        design = standing.leader
        if design is None:
            return Design(
                name,
                type_names(self._spec, name),
                "unknown",
                reason=self._advice(standing, interrupted),
                scope="shortest-routes" if self._method == "ilp" else "all-routes",
            )
        if design.cost is None:
            return design
        if standing.bound >= design.cost:
            return replace(design, status="optimal", lower_bound=design.cost)
        return replace(design, status="feasible", lower_bound=standing.bound)

    def _advice(self, standing: Standing, interrupted: bool) -> str:
        if interrupted:
            return "The search was interrupted before it found a plan. Run it again."
        if standing.crash:
            return f"The search failed ({standing.crash}). Try another seed or method."
        hint = "allow more wavelengths or rack space" if self._method == "auto" else "use auto"
        return f"No plan was found in the time allowed. Raise the time limit, or {hint}."


def _cost(design: Design | None) -> float:
    return float("inf") if design is None or design.cost is None else design.cost
