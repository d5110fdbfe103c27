"""The prices at which the recommended plan stops being the cheapest of those compared.

The plans stay as they are and one price moves. Planning again at that price may do better.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from tplan.analysis.design import DesignFigures
from tplan.analysis.gaps import excess


@dataclass(frozen=True, slots=True)
class Crossing:
    price: float
    rival: str
    """The design whose plan is cheaper beyond that price."""


@dataclass(frozen=True, slots=True)
class BreakEven:
    transponder: str | None
    """None for the price of a site, `sites.cost`."""
    price: float
    below: Crossing | None
    above: Crossing | None


def break_evens(best: DesignFigures, rivals: Sequence[DesignFigures]) -> tuple[BreakEven, ...]:
    """One for each price that any of the plans pays."""
    spec = best.spec
    own_price = {
        node["id"]
        for node in spec.document["network"]["nodes"]
        if not isinstance(node, str) and "cost" in node.get("site", {})
    }

    def sites_bought(plan: DesignFigures) -> int:
        return sum(site.is_new_site and site.node.id not in own_price for site in plan.bill.sites)

    items: list[tuple[str | None, float, Callable[[DesignFigures], int]]] = [
        *((t.name, t.cost, partial(_transponders_bought, t.name)) for t in spec.transponders),
        (None, spec.document["sites"]["cost"], sites_bought),
    ]
    found = []
    for name, price, bought in items:
        if not rivals or not any(map(bought, (best, *rivals))):
            continue
        above, below = [], []
        for rival in rivals:
            if extra := bought(best) - bought(rival):
                shift = excess(rival.cost, best.cost) / extra
                if extra > 0:
                    above.append(Crossing(price + shift, rival.name))
                elif excess(price, -shift) > 0:
                    below.append(Crossing(price + shift, rival.name))
        nearest_below = max(below, key=lambda crossing: crossing.price, default=None)
        nearest_above = min(above, key=lambda crossing: crossing.price, default=None)
        found.append(BreakEven(name, price, nearest_below, nearest_above))
    return tuple(found)


def _transponders_bought(name: str, plan: DesignFigures) -> int:
    stock = plan.bill.types.get(name)
    return stock.new if stock else 0
