"""What changed between two plans."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from tplan.analysis.bill import LINE_KINDS
from tplan.analysis.design import DesignFigures
from tplan.analysis.diff.lightpaths import LightpathChanges, LightpathMatcher
from tplan.analysis.diff.services import ServiceChanges, compare_services, start_alike
from tplan.errors import InputError
from tplan.model import Design, Plan
from tplan.model.costs import ItemKind, exact, plain
from tplan.model.ledger import Ledger
from tplan.model.standing import standing_in
from tplan.util.text import quoted, quoted_list

CostBasis = Literal["same", "growth", "other-installed", "other-currency", "other-years"]
"""`same`: the costs are alternatives. `growth`: the new cost comes on top of the old one.
The others: the two costs pay for different things, and no difference is given."""


@dataclass(frozen=True, slots=True)
class TypeChange:
    transponder: str
    old: float
    new: float
    to_buy: float
    """Beyond those that the old plan has, wherever they stand, or that are installed."""
    spare: float


@dataclass(frozen=True, slots=True)
class NodeChange:
    node: str
    transponder: str
    old: float
    new: float


@dataclass(frozen=True, slots=True)
class LineChange:
    """Amplifiers or fibre pairs on one link, or degrees at one node."""

    item: ItemKind
    band: str | None
    where: str
    old: float
    new: float
    to_buy: float
    """Beyond those that the old plan has there, or that are installed."""


@dataclass(frozen=True, slots=True)
class YearChange:
    """What each plan pays in one year, not discounted. None outside its horizon."""

    year: int
    old_capital: float | None
    new_capital: float | None
    old_running: float | None
    new_running: float | None


@dataclass(frozen=True)
class Changes:
    cost: float | None
    """What the new design spends beyond the old one."""
    total_cost: float | None
    """What both spend together, if the new design is built on the old one."""
    sites_opened: tuple[str, ...]
    sites_closed: tuple[str, ...]
    transponders: tuple[TypeChange, ...]
    nodes: tuple[NodeChange, ...]
    line: tuple[LineChange, ...]
    lightpaths: LightpathChanges
    hubs_opened: tuple[str, ...]
    hubs_closed: tuple[str, ...]
    services: ServiceChanges | None
    """None unless one of the plans has grooming."""
    thinnest_margin_db: tuple[float | None, float | None]
    """The old and the new, each None if no segment goes by noise."""
    years: tuple[YearChange, ...]


@dataclass(frozen=True)
class DesignDiff:
    name: str
    old: Design | None
    new: Design | None
    cost_basis: CostBasis
    changes: Changes | None
    """None unless both sides have a plan: a missing plan does not tear a network down."""


@dataclass(frozen=True)
class PlanDiff:
    old: Plan
    new: Plan
    designs: tuple[DesignDiff, ...]
    parallel_links: frozenset[str]
    """The links that their ends alone do not identify."""


def diff_plans(
    old: Plan, new: Plan, *, design: str | None = None, against: str | None = None
) -> PlanDiff:
    """Compare designs of the same name, or each new design with the old one it is built on.

    `design` keeps one design only; `against` names the old design to compare with.
    """
    groomed = bool(old.spec.grooming or new.spec.grooming)
    matcher = LightpathMatcher(old.spec.network, new.spec.network, groomed=groomed)
    old_designs = {each.name: each for each in old.designs}
    new_designs = {each.name: each for each in new.designs}
    if against is not None:
        _require(against, list(old_designs), "--against: the old plan has")
    base = old_designs[against] if against is not None else _foundation(old, new, matcher)
    names = list(new_designs if base else new_designs | old_designs)
    if design is not None:
        _require(design, names, "--design: the comparison has")
        names = [design]
    return PlanDiff(
        old,
        new,
        tuple(
            _diff_design(
                name, old, base or old_designs.get(name), new, new_designs.get(name), matcher
            )
            for name in names
        ),
        matcher.parallel_links,
    )


def _require(name: str, known: Sequence[str], subject: str) -> None:
    if name not in known:
        raise InputError(f"{subject} no design {quoted(name)}, only {quoted_list(known)}.")


def _foundation(old: Plan, new: Plan, matcher: LightpathMatcher) -> Design | None:
    """The old design that the new plan takes as installed, if there is one."""
    installed = matcher.census(new.spec.installed)
    if start_alike(old.spec, new.spec, matcher):
        return None
    # `installed.year` may have taken a design as it stood before its last year.
    earlier = (standing_in(d, each.year) for d in old.designs for each in d.years[:-1])
    built = [
        design
        for design in (*old.designs, *earlier)
        if design.lightpaths and matcher.census(design.lightpaths) <= installed
    ]
    # One design's lightpaths may be a part of another's.
    return max(built, key=lambda design: len(design.lightpaths), default=None)


def _diff_design(
    name: str,
    old_plan: Plan,
    old: Design | None,
    new_plan: Plan,
    new: Design | None,
    matcher: LightpathMatcher,
) -> DesignDiff:
    basis = _cost_basis(old_plan, old, new_plan, matcher)
    if old is None or new is None or old.cost is None or new.cost is None:
        return DesignDiff(name, old, new, basis, None)
    before, after = DesignFigures(old_plan.spec, old), DesignFigures(new_plan.spec, new)
    transponders = [each.bill.ledger.of("transponder") for each in (before, after)]
    changes = Changes(
        cost={"same": plain(exact(new.cost) - exact(old.cost)), "growth": new.cost}.get(basis),
        total_cost=plain(exact(old.cost) + exact(new.cost)) if basis == "growth" else None,
        sites_opened=tuple(site for site in new.sites if site not in old.sites),
        sites_closed=tuple(site for site in old.sites if site not in new.sites),
        transponders=_type_changes(*transponders),
        nodes=_node_changes(*transponders),
        line=_line_changes(before.bill.ledger, after.bill.ledger),
        lightpaths=matcher.compare(old.lightpaths, new.lightpaths),
        hubs_opened=tuple(hub for hub in new.hubs if hub not in old.hubs),
        hubs_closed=tuple(hub for hub in old.hubs if hub not in new.hubs),
        services=compare_services(old, new, matcher) if matcher.groomed else None,
        thinnest_margin_db=(before.thinnest_margin_db, after.thinnest_margin_db),
        years=_year_changes(old, new),
    )
    return DesignDiff(name, old, new, basis, changes)


def _cost_basis(
    old_plan: Plan, old: Design | None, new_plan: Plan, matcher: LightpathMatcher
) -> CostBasis:
    currencies = {old_plan.spec.currency, new_plan.spec.currency} - {None}
    if len(currencies) > 1:
        return "other-currency"
    installed = matcher.census(new_plan.spec.installed)
    spans = {plan.spec.years and plan.spec.years.span for plan in (old_plan, new_plan)}
    if len(spans) == 1 and start_alike(old_plan.spec, new_plan.spec, matcher):
        return "same"
    if any(spans):
        return "other-years" if len(spans) > 1 else "other-installed"
    if old and old.lightpaths and installed == matcher.census(old.lightpaths):
        return "growth"
    return "other-installed"


def _year_changes(old: Design, new: Design) -> tuple[YearChange, ...]:
    sides = [{each.year: each for each in design.years} for design in (old, new)]
    return tuple(
        YearChange(
            year,
            *(side[year].capital if year in side else None for side in sides),
            *(side[year].running if year in side else None for side in sides),
        )
        for year in sorted(sides[0] | sides[1])
    )


def _type_changes(before: Ledger, after: Ledger) -> tuple[TypeChange, ...]:
    old, new, installed = (
        ledger.totals(lambda entry: entry.item.name) for ledger in (before, after, after.installed)
    )
    return tuple(
        TypeChange(
            name,
            plain(old[name]),
            plain(new[name]),
            to_buy=plain(max(0, new[name] - max(old[name], installed[name]))),
            spare=plain(max(0, old[name] - new[name])),
        )
        for name in new | old
    )


def _line_changes(before: Ledger, after: Ledger) -> tuple[LineChange, ...]:
    old, new, installed = (
        ledger.totals(lambda entry: (entry.item, entry.where))
        for ledger in (before, after, after.installed)
    )
    return tuple(
        LineChange(
            kind,
            None if kind == "fibre" else item.name or None,
            where,
            plain(old[item, where]),
            plain(new[item, where]),
            to_buy=plain(max(0, new[item, where] - max(old[item, where], installed[item, where]))),
        )
        for kind in reversed(LINE_KINDS)
        for item, where in sorted(old | new)
        if item.kind == kind and old[item, where] != new[item, where]
    )


def _node_changes(before: Ledger, after: Ledger) -> tuple[NodeChange, ...]:
    old, new = (
        ledger.totals(lambda entry: (entry.where, entry.item.name)) for ledger in (before, after)
    )
    return tuple(
        NodeChange(*place, plain(old[place]), plain(new[place]))
        for place in sorted(old | new)
        if old[place] != new[place]
    )
