"""What can be bought and at what price, and the ledger of what a design has of it.

Cost, bill, break-even, sweep and diff all read the ledger. The verifier keeps a count of its own,
so that a fault here cannot pass unseen.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeVar

from tplan.model.grooming import Service, hubs_of
from tplan.model.lightpath import Lightpath
from tplan.model.line import LinePart, Lit
from tplan.model.spec import Spec

_Key = TypeVar("_Key")

Quantity = int | Fraction
ItemKind = Literal["site", "transponder", "hub", "switching", "amplifier", "degree", "fibre"]


class Item(NamedTuple):
    kind: ItemKind
    name: str
    """A node's id, a type's name, the band of an amplifier or a degree, or a fibre pair's link."""


SWITCHING = Item("switching", "Gb/s")
"""One Gb/s that changes lightpath once."""


def exact(amount: float) -> Fraction:
    """Money is added as decimals, so that 0.1 + 0.2 is 0.3 in the plan."""
    return Fraction(str(amount))


def common_step(amounts: Iterable[Fraction]) -> Fraction:
    """Return the greatest common divisor of some fractions, or 0 of none."""
    amounts = list(amounts)
    numerator = math.gcd(*(amount.numerator for amount in amounts))
    return Fraction(numerator, math.lcm(*(amount.denominator for amount in amounts)))


def plain(amount: Quantity) -> float:
    return int(amount) if amount.denominator == 1 else float(amount)


def price_list(spec: Spec) -> dict[Item, float]:
    """Each item's unit price. A site or hub that is installed or forbidden is not for sale."""
    paid = regenerating_nodes(spec.installed)
    for_sale = (node for node in spec.network.nodes if node.site.allowed and node.id not in paid)
    paid_hubs = hubs_of(spec.installed_services, spec.installed)
    hubs = ((n.id, n.hub.cost) for n in spec.network.nodes if n.hub and n.id not in paid_hubs)
    switches = spec.grooming and spec.grooming.at == "hubs"
    return {
        **{Item("site", node.id): node.site.cost for node in for_sale},
        **{Item("transponder", kind.name): kind.cost for kind in spec.transponders},
        **{Item("hub", node): cost for node, cost in hubs},
        **({SWITCHING: spec.grooming.cost_per_gbps} if spec.grooming and switches else {}),
        **dict(_line_prices(spec)),
    }


def _line_prices(spec: Spec) -> Iterator[tuple[Item, float]]:
    if spec.line:
        parts: dict[ItemKind, LinePart] = {
            "amplifier": spec.line.amplifier,
            "degree": spec.line.degree,
        }
        for kind, part in parts.items():
            for band, factor in spec.network.cost_factors.items():
                yield Item(kind, band), plain(exact(part.cost) * exact(factor))
        for link in spec.network.links:
            if link.dark_fibers:
                yield Item("fibre", link.id), link.fiber_cost


def total_cost(prices: Mapping[Item, float], bought: Mapping[Item, Quantity]) -> float:
    """Price the quantities. An item that is not for sale makes a plan invalid, and counts as 0."""
    # Fractions are slow, and many items share a price.
    at_price: defaultdict[float, Quantity] = defaultdict(int)
    for item, quantity in bought.items():
        at_price[prices.get(item, 0)] += quantity
    return plain(sum(n * (p if isinstance(p, int) else exact(p)) for p, n in at_price.items()))


class Entry(NamedTuple):
    item: Item
    quantity: Quantity
    where: str
    """A node's id. For amplifiers and fibre, a link's."""
    installed: bool
    """Paid for before this plan."""
    regenerates: bool = False
    """It takes a place in a site's rack."""


@dataclass(frozen=True, slots=True)
class Ledger:
    """Everything that a design has, or a selection of it, in the order of the price list."""

    entries: Sequence[Entry]
    prices: Mapping[Item, float]

    def only(self, wanted: Callable[[Entry], bool]) -> "Ledger":
        return Ledger(list(filter(wanted, self.entries)), self.prices)

    def of(self, kind: ItemKind) -> "Ledger":
        return self.only(lambda entry: entry.item.kind == kind)

    @property
    def new(self) -> "Ledger":
        return self.only(lambda entry: not entry.installed)

    @property
    def installed(self) -> "Ledger":
        return self.only(lambda entry: entry.installed)

    def by(self, key: Callable[[Entry], _Key]) -> dict[_Key, "Ledger"]:
        """Split the entries into groups, in the order of each group's first."""
        groups: defaultdict[_Key, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            groups[key(entry)].append(entry)
        return {name: Ledger(entries, self.prices) for name, entries in groups.items()}

    def totals(self, key: Callable[[Entry], _Key]) -> defaultdict[_Key, Quantity]:
        """Add up the quantities of each group."""
        totals: defaultdict[_Key, Quantity] = defaultdict(int)
        for entry in self.entries:
            totals[key(entry)] += entry.quantity
        return totals

    @property
    def quantity(self) -> float:
        return plain(sum(entry.quantity for entry in self.entries))

    @property
    def bought(self) -> Mapping[Item, Quantity]:
        return self.new.totals(lambda entry: entry.item)

    @property
    def cost(self) -> float:
        return total_cost(self.prices, self.bought)


def ledger_of(
    spec: Spec,
    lightpaths: Sequence[Lightpath],
    services: Sequence[Service] = (),
    counted: Iterable[tuple[Lightpath, int]] | None = None,
    lit: Sequence[Lit] = (),
) -> Ledger:
    """List what these lightpaths and their services need, and what is `lit` for them.

    `counted` saves work where many lightpaths are alike: it gives one of each, and how many.
    """
    transponders = list(_transponders(spec, counted or ((path, 1) for path in lightpaths)))
    switching = list(_switching(services, lightpaths))
    sites = {entry.where for entry in transponders if entry.regenerates}
    hubs = {entry.where for entry in switching}
    entries = [
        *_one_at_each(spec, "site", sites, paid=regenerating_nodes(spec.installed)),
        *transponders,
        *_one_at_each(spec, "hub", hubs, paid=hubs_of(spec.installed_services, spec.installed)),
        *switching,
        *line_entries(spec, spec.installed_lit, installed=True),
        *line_entries(spec, lit),
    ]
    return Ledger(entries, price_list(spec))


def line_entries(spec: Spec, lit: Iterable[Lit], installed: bool = False) -> Iterator[Entry]:
    """Count the pairs, and for each band on each the link's amplifiers and a degree at each end."""
    for each in lit:
        link = spec.network.link_by_id[each.link]
        for band, count in each.bands:
            if link.amplifiers:
                yield Entry(Item("amplifier", band), count * link.amplifiers, link.id, installed)
            for node in (link.source, link.target):
                yield Entry(Item("degree", band), count, node, installed)
        if each.pairs:
            yield Entry(Item("fibre", link.id), each.pairs, link.id, installed)


def _transponders(spec: Spec, counted: Iterable[tuple[Lightpath, int]]) -> Iterator[Entry]:
    """Count one at each end of each channel of each segment."""
    counts: defaultdict[str, Counter[tuple[str, bool, bool]]] = defaultdict(Counter)
    for path, copies in counted:
        for chain in path.chains:
            for index, segment in enumerate(chain):
                of_type, channels = counts[segment.transponder], segment.channels * copies
                of_type[segment.route[0], path.installed, index > 0] += channels
                of_type[segment.route[-1], path.installed, index < len(chain) - 1] += channels
    for name in filter(counts.__contains__, spec.transponder_by_name):
        for (node, installed, regenerates), count in counts[name].items():
            yield Entry(Item("transponder", name), count, node, installed, regenerates)


def _switching(services: Iterable[Service], lightpaths: Sequence[Lightpath]) -> Iterator[Entry]:
    counts: Counter[tuple[str, bool, float]] = Counter()
    for service in services:
        for hub in service.hubs(lightpaths):
            counts[hub, service.installed, service.gbps] += service.count
    for (hub, installed, gbps), count in counts.items():
        yield Entry(SWITCHING, exact(gbps) * count, hub, installed)


def _one_at_each(spec: Spec, kind: ItemKind, nodes: set[str], paid: set[str]) -> Iterator[Entry]:
    for node in spec.network.nodes:
        if node.id in nodes:
            yield Entry(Item(kind, node.id), 1, node.id, installed=node.id in paid)


def regenerating_nodes(lightpaths: Iterable[Lightpath]) -> set[str]:
    return {
        segment.route[0]
        for lightpath in lightpaths
        for chain in lightpath.chains
        for segment in chain[1:]
    }
