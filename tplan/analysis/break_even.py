"""The prices at which the recommended plan stops being the cheapest of those compared.

The plans stay as they are and one price moves. Planning again at that price may do better.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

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
    prices, shares = _movable_prices(best.spec)

    def units_of(plan: DesignFigures) -> defaultdict[_PriceKey, Fraction]:
        units = defaultdict[_PriceKey, Fraction](Fraction)
        ledger = plan.bill.ledger
        for (item, year), quantity in ledger.bought.items():
            if item in shares:
                key, times = shares[item]
                units[key] += quantity * times * ledger.prices.weight(item, year)
        return units

    ours, *theirs = map(units_of, (best, *rivals))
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


def _movable_prices(
    spec: Spec,
) -> tuple[dict[_PriceKey, float], dict[Item, tuple[_PriceKey, Fraction]]]:
    """List the prices, transponders first, and for each item which it pays and how many times.

    Sites move together with `sites.cost`, hubs with `hub_cost`, and fibre with its price for a km.
    A node's or a link's own price stays.
    """
    document, network = spec.document, spec.network
    fixed = {
        Item(kind, node["id"])
        for node in document["network"]["nodes"]
        for kind in ("site", "hub")
        if not isinstance(node, str) and "cost" in node.get(kind, {})
    }
    links = zip(network.links, document["network"]["links"], strict=True)
    fixed |= {Item("fibre", link.id) for link, entry in links if "fiber_cost" in entry}
    line, listed = document.get("line", {}), price_list(spec)
    prices, shares = dict[_PriceKey, float](), {}
    for item in sorted(listed, key=lambda item: item.kind != "transponder"):
        key = item.kind, item.name if item.kind == "transponder" else None
        price, times = listed[item], 1.0
        if item.kind == "fibre":
            price, times = line.get("fiber_cost_per_km", 0), network.link_by_id[item.name].km
        elif item.kind in ("amplifier", "degree"):
            price, times = line.get(item.kind, {}).get("cost", 0), network.cost_factors[item.name]
        if item not in fixed:
            prices[key], shares[item] = price, (key, exact(times))
    return prices, shares
