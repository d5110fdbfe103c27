"""Which design to recommend, what it saves, and what is proven about that."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from tplan.analysis.bill import KINDS
from tplan.analysis.break_even import BreakEven, break_evens
from tplan.analysis.design import DesignFigures
from tplan.analysis.gaps import excess, relative_gap
from tplan.model import MIXED, Design, Plan, Spec
from tplan.model.costs import ItemKind


@dataclass(frozen=True, slots=True)
class Saving:
    """What the recommended plan saves against another. Any part may be negative."""

    against: DesignFigures
    amount: float
    by_kind: Mapping[ItemKind, float]
    certain: float
    """What is left if the other design's best possible plan is found."""

    @property
    def share(self) -> float:
        return self.amount / self.against.cost if self.amount else 0.0

    @property
    def in_doubt(self) -> bool:
        return self.amount > 0 and self.certain == 0


@dataclass(frozen=True, slots=True)
class EarlyLead:
    rival: DesignFigures
    amount: float
    ends_in: int
    """From this year on, the recommended design has cost no more in all."""


@dataclass(frozen=True, eq=False)
class Comparison:
    plan: Plan

    @property
    def spec(self) -> Spec:
        return self.plan.spec

    @cached_property
    def planned(self) -> dict[str, DesignFigures]:
        """The designs that have a plan, in the plan file's order."""
        return {d.name: DesignFigures(self.spec, d) for d in self.plan.designs if d.has_plan}

    @property
    def unplanned(self) -> list[Design]:
        return [design for design in self.plan.designs if not design.has_plan]

    @cached_property
    def best(self) -> DesignFigures | None:
        """The cheapest. A tie goes to fewer types, then to fewer sites."""
        if not self.planned:
            return None
        lowest = min(figures.cost for figures in self.planned.values())
        tied = [figures for figures in self.planned.values() if not excess(figures.cost, lowest)]
        return min(
            tied, key=lambda figures: (len(figures.design.transponders), len(figures.design.sites))
        )

    @cached_property
    def savings(self) -> dict[str, Saving]:
        """Against each other design with a plan, the closest first."""
        if self.best is None:
            return {}
        others = (other for other in self.planned.values() if other is not self.best)
        savings = (self._saving(self.best, other) for other in others)
        return {s.against.name: s for s in sorted(savings, key=lambda saving: saving.amount)}

    @property
    def ranked(self) -> list[DesignFigures]:
        """The recommended design, then the others by cost."""
        return [self.best, *(s.against for s in self.savings.values())] if self.best else []

    @cached_property
    def distinct(self) -> list[DesignFigures]:
        """The ranked designs, but for any whose plan is that of an earlier one."""
        kept: list[DesignFigures] = []
        for figures in self.ranked:
            if all(not figures.has_plan_of(other) for other in kept):
                kept.append(figures)
        return kept

    @property
    def repeated(self) -> list[DesignFigures]:
        return [figures for figures in self.ranked if figures not in self.distinct]

    @property
    def mixed(self) -> DesignFigures | None:
        """The design that tplan sets beside the single types, where the spec names none."""
        return None if self.spec.designs else self.planned.get(MIXED)

    @cached_property
    def widest(self) -> Design | None:
        """A design that may use every type. Without one, no claim covers every mix of types."""
        catalogue = set(self.spec.transponder_by_name)
        return next((d for d in self.plan.designs if catalogue <= set(d.transponders)), None)

    def including(self, design: Design) -> list[Design]:
        """The designs that may use all its types, itself among them. Their claims hold for it."""
        types = set(design.transponders)
        return [other for other in self.plan.designs if types.issubset(other.transponders)]

    def ruled_out_by(self, design: Design) -> Design | None:
        proofs = (each for each in (design, *self.including(design)) if each.status == "infeasible")
        return None if design.has_plan else next(proofs, None)

    @cached_property
    def _floors(self) -> dict[str, float | None]:
        """The best bound on each design that is not ruled out."""
        return {
            design.name: max(
                (d.lower_bound for d in self.including(design) if d.lower_bound is not None),
                default=None,
            )
            for design in self.plan.designs
            if not self.ruled_out_by(design)
        }

    @property
    def bound(self) -> float | None:
        """No plan of any design costs less."""
        known = [floor for floor in self._floors.values() if floor is not None]
        return min(known) if known and len(known) == len(self._floors) else None

    @property
    def gap(self) -> float | None:
        """How far the recommended plan can be above the best possible of any design."""
        return relative_gap(self.best.cost, self.bound) if self.best else None

    @property
    def impossible(self) -> bool:
        return not self._floors

    @property
    def shortest_routes_only(self) -> bool:
        return any(design.scope == "shortest-routes" for design in self.plan.designs)

    @property
    def short_of_fibre(self) -> Design | None:
        """Of the designs that lack fibre, the one that lacks the fewest pairs."""
        short = (design for design in self.unplanned if design.shortage)
        return min(short, key=lambda d: sum(each.pairs for each in d.shortage), default=None)

    @property
    def is_growth(self) -> bool:
        return bool(self.spec.installed)

    @cached_property
    def early_lead(self) -> EarlyLead | None:
        """The design that costs least in the first year, unless that is the recommended one."""
        if not (self.best and self.best.years):
            return None
        rival = min(self.ranked, key=lambda figures: figures.years[0].present)
        pairs = zip(self.best.years, rival.years, strict=True)
        behind = [excess(ours.cumulative, theirs.cumulative) for ours, theirs in pairs]
        if behind[0] <= 0:
            return None
        last = max(each.year for each, by in zip(rival.years, behind, strict=True) if by > 0)
        return EarlyLead(rival, behind[0], last + 1)

    @cached_property
    def break_evens(self) -> tuple[BreakEven, ...]:
        return break_evens(self.best, self.ranked[1:]) if self.best else ()

    def leading_break_evens(self, most: int) -> list[BreakEven]:
        """Those of other kinds, then of the types that the cheapest plans buy, in their order."""
        bought = (name for figures in self.ranked for name in figures.bill.new_types)
        rank = {name: number for number, name in enumerate(dict.fromkeys(bought))}

        def place(item: BreakEven) -> int:
            return rank[item.name] if item.kind == "transponder" and item.name is not None else -1

        kept = sorted(self.break_evens, key=place)[:most]
        return [item for item in self.break_evens if item in kept]

    def _saving(self, best: DesignFigures, other: DesignFigures) -> Saving:
        floor = min(other.cost, self._floors[other.name] or 0)
        return Saving(
            against=other,
            amount=excess(other.cost, best.cost),
            by_kind={k: excess(other.bill.cost_of(k), best.bill.cost_of(k)) for k in KINDS},
            certain=max(0.0, excess(floor, best.cost)),
        )
