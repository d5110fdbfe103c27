"""Collect the workers' plans and bounds for each design, and draw the final claims from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from tplan.engine.costing import costed_design, scarce_things, type_names, with_bound, without_plan
from tplan.engine.packed import PackedDesign
from tplan.engine.run.reequip import reequipped
from tplan.engine.run.shortage import with_shortage
from tplan.model import Design, Lit, Method, Spec, design_catalogues, is_proven
from tplan.util.memory import ADVICE
from tplan.verify import find_faults
from tplan.workers.messages import Crashed

_MAX_PLANS_REEQUIPPED = 3


@dataclass
class DesignRecord:
    """What is known of one design."""

    best: PackedDesign | None = None
    """The latest result of the design's own search: a plan, or a verdict without one."""
    spare: PackedDesign | None = None
    """The cheapest plan from elsewhere. It counts only if strictly cheaper, so that a search
    which ran to its end gives the same plan however the processes were timed."""
    bound: float = 0
    crash: Crashed | None = None
    shortage: tuple[Lit, ...] | None = None
    """The fewest further pairs with which a plan was found."""
    stuck_in: int = 0
    """With `years`, the first for which no plan was found."""

    def note(self, design: PackedDesign) -> None:
        if self.best is None or _cost(design) <= _cost(self.best):
            self.best = design
        self.bound = max(self.bound, design.summary.lower_bound or 0)

    def offer(self, design: PackedDesign) -> None:
        if _cost(design) < _cost(self.spare):
            self.spare = design

    @property
    def leader(self) -> PackedDesign | None:
        return self.spare if _cost(self.spare) < _cost(self.best) else self.best

    @property
    def cost(self) -> float | None:
        return self.leader.summary.cost if self.leader else None


class BestSoFar:
    """A record for each design. Plans and bounds are shared between designs where that is valid."""

    def __init__(self, spec: Spec, method: Method, starts: Sequence[Design]) -> None:
        self._spec, self._method = spec, method
        self.of = {name: DesignRecord() for name in design_catalogues(spec)}
        self._types = {name: set(type_names(spec, name)) for name in self.of}
        if method == "auto":
            for start in starts:
                self._adopt(start)

    def designs(self, interrupted: bool) -> tuple[Design, ...]:
        """Return the final designs, each with the status that its cost and bound justify."""
        if self._method == "auto":
            self._share()
            for name in self.of:
                self.learn(name)
            self._share()
        return tuple(self._conclude(name, interrupted) for name in self.of)

    def has_plan(self, name: str) -> bool:
        return any(record.cost is not None for record in self._within(name))

    def shortage(self, name: str) -> tuple[Lit, ...]:
        """Return the fewest further pairs that are known to give this design a plan."""
        found = (each.shortage for each in self._within(name) if each.shortage is not None)
        return min(found, key=lambda pairs: sum(each.pairs for each in pairs), default=())

    def learn(self, name: str) -> None:
        """Re-equip the cheapest plans of the other designs for this one."""
        record = self.of[name]
        settled = record.leader and (record.cost is None or is_proven(record.cost, record.bound))
        others = [each.leader for each in self.of.values() if each is not record and each.cost]
        is_due = self._method == "auto" and not settled
        for plan in sorted(others, key=_cost)[: _MAX_PLANS_REEQUIPPED * is_due]:
            design = plan and reequipped(self._spec, name, plan, _cost(record.leader))
            if design and not find_faults(self._spec, [design]):
                record.offer(PackedDesign.of(design))

    def _within(self, name: str) -> list[DesignRecord]:
        """List the designs whose plans are also this one's, itself first."""
        names = sorted(self.of, key=name.__ne__)
        return [self.of[other] for other in names if self._types[other] <= self._types[name]]

    def _adopt(self, start: Design) -> None:
        """Keep a plan made for another spec in each design that it is valid for."""
        new = (lightpath for lightpath in start.lightpaths if not lightpath.installed)
        used = {segment.transponder for path in new for chain in path.chains for segment in chain}
        for name, record in self.of.items():
            if start.has_plan and used <= self._types[name]:
                design = costed_design(self._spec, name, start.lightpaths, services=start.services)
                packed = PackedDesign.of(design)
                if _cost(packed) < _cost(record.spare) and not find_faults(self._spec, [design]):
                    record.offer(packed)

    def _share(self) -> None:
        """Give a plan to every design with more types, and a bound to every design with fewer."""
        catalogues = {name: type_names(self._spec, name) for name in self.of}
        for narrow, wide in permutations(self.of, 2):
            if self._types[narrow] <= self._types[wide]:
                self.of[narrow].bound = max(self.of[narrow].bound, self.of[wide].bound)
                if leader := self.of[narrow].leader:
                    summary = replace(leader.summary, name=wide, transponders=catalogues[wide])
                    self.of[wide].offer(replace(leader, summary=summary))

    def _conclude(self, name: str, interrupted: bool) -> Design:
        record = self.of[name]
        if record.leader is None:
            advice = self._advice(record, interrupted)
            design = without_plan(self._spec, name, "unknown", advice, self._method)
        else:
            design = record.leader.unpacked()
        if design.has_plan:
            return with_bound(design, record.bound)
        shortage = self.shortage(name)
        return with_shortage(self._spec, design, shortage) if shortage else design

    def _advice(self, record: DesignRecord, interrupted: bool) -> str:
        if interrupted:
            return "The search was interrupted before it found a plan. Run it again."
        if record.crash and record.crash.out_of_memory:
            return f"The search ran out of memory. {ADVICE}"
        if record.crash:
            return f"The search failed ({record.crash.cause}). Try another seed or method."
        when = f" for {record.stuck_in}, the first year that fails" if record.stuck_in else ""
        opening = f"No plan was found in the time allowed{when}. Raise the time limit"
        if self._method != "auto":
            return f"{opening}, or use auto."
        limits = scarce_things(self._spec)
        return f"{opening}, or allow more {' or '.join(limits)}." if limits else f"{opening}."


def _cost(design: PackedDesign | None) -> float:
    return float("inf") if design is None or design.summary.cost is None else design.summary.cost
