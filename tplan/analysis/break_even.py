"""The prices at which the recommended plan stops being the cheapest of those compared.

The plans stay as they are and one price moves. Planning again at that price may do better.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from tplan.analysis.bill import KINDS
from tplan.analysis.design import DesignFigures
from tplan.analysis.gaps import excess
from tplan.model import Spec
from tplan.model.costs import Item, ItemKind, exact, plain, price_list

_PriceKey = tuple[ItemKind, str | None]


@dataclass(frozen=True, slots=True)
class Crossing:
    price: float
    rival: str
    """The design whose plan is cheaper beyond that price."""


@dataclass(frozen=True, slots=True)
class BreakEven:
    kind: ItemKind
    name: str | None
    """None for a price that the kind's items share, such as `sites.cost`."""
    price: float
    below: Crossing | None
    above: Crossing | None


def break_evens(best: DesignFigures, rivals: Sequence[DesignFigures]) -> tuple[BreakEven, ...]:
    """One for each price that any of the plans pays."""
    prices, key_of = _movable_prices(best.spec)

    ours, *theirs = (
        plan.bill.ledger.new.totals(lambda entry: key_of.get(entry.item))
        for plan in (best, *rivals)
    )
    found = []
    for key, price in prices.items():
        if not rivals or not any(bought[key] for bought in (ours, *theirs)):
            continue
        above, below = [], []
        for rival, bought in zip(rivals, theirs, strict=True):
            if extra := ours[key] - bought[key]:
                lead = exact(rival.cost) - exact(best.cost) if excess(rival.cost, best.cost) else 0
                crossing = Crossing(plain(exact(price) + Fraction(lead, extra)), rival.name)
                if extra > 0:
                    above.append(crossing)
                elif crossing.price > 0:
                    below.append(crossing)
        nearest_below = max(below, key=lambda crossing: crossing.price, default=None)
        nearest_above = min(above, key=lambda crossing: crossing.price, default=None)
        found.append(BreakEven(*key, price, nearest_below, nearest_above))
    return tuple(found)


def _movable_prices(spec: Spec) -> tuple[dict[_PriceKey, float], dict[Item, _PriceKey]]:
    """List the prices, transponders first, and the one that each item pays.

    Sites move together with `sites.cost` and hubs with `hub_cost`. A node's own price stays.
    """
    fixed = {
        Item(kind, node["id"])
        for node in spec.document["network"]["nodes"]
        for kind in KINDS
        if not isinstance(node, str) and "cost" in node.get(kind, {})
    }
    listed = price_list(spec)
    key_of: dict[Item, _PriceKey] = {
        item: (item.kind, item.name if item.kind == "transponder" else None)
        for item in sorted(listed, key=lambda item: item.kind != "transponder")
        if item not in fixed
    }
    return {key: listed[item] for item, key in key_of.items()}, key_of
