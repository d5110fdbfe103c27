"""Reads a design's ledger as a bill of materials: by item, by transponder type and by node."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

from tplan.analysis.bundles import Bundle
from tplan.analysis.hubs import HubLoad, hub_loads
from tplan.analysis.line import LinkOrder, line_watts, link_orders
from tplan.model import Design, Node, Spec, Transponder
from tplan.model.costs import ItemKind
from tplan.model.ledger import Entry, Ledger, ledger_of

KINDS: tuple[ItemKind, ...] = get_args(ItemKind)
OTHER_KINDS = tuple(kind for kind in KINDS if kind != "transponder")
"""Reports list transponders type by type, and then these."""
LINE_KINDS: tuple[ItemKind, ...] = ("amplifier", "degree", "fibre")


@dataclass(frozen=True, slots=True)
class LineItem:
    """Something that the design buys."""

    kind: ItemKind
    name: str
    quantity: float
    unit_price: float
    cost: float


@dataclass(frozen=True, slots=True)
class Part:
    """A row of the bill that is not transponders: a whole kind, or one band's share of it."""

    kind: ItemKind
    band: str | None
    ledger: Ledger

    @property
    def price(self) -> float | None:
        """The unit price, if all that is bought has the same."""
        prices = {self.ledger.prices.listed[item] for item, _ in self.ledger.bought}
        return prices.pop() if len(prices) == 1 else None


@dataclass(frozen=True, slots=True)
class Stock:
    """Transponders of one type, at one node or in the whole network."""

    transponder: Transponder
    new_at_ends: int
    new_at_sites: int
    installed_at_ends: int
    installed_at_sites: int
    cost: float

    @property
    def new(self) -> int:
        return self.new_at_ends + self.new_at_sites

    @property
    def installed(self) -> int:
        return self.installed_at_ends + self.installed_at_sites

    @property
    def at_ends(self) -> int:
        return self.new_at_ends + self.installed_at_ends

    @property
    def at_sites(self) -> int:
        return self.new_at_sites + self.installed_at_sites

    @property
    def total(self) -> int:
        return self.new + self.installed

    @property
    def watts(self) -> float | None:
        each = self.transponder.watts
        return None if each is None else each * self.total

    @property
    def new_watts(self) -> float | None:
        each = self.transponder.watts
        return None if each is None else each * self.new


@dataclass(frozen=True, slots=True)
class NodeBill:
    """Everything at one node. It is a site if anything there regenerates."""

    node: Node
    stock: Mapping[str, Stock]
    ledger: Ledger
    degree_watts: float

    @property
    def regenerating(self) -> int:
        return sum(stock.at_sites for stock in self.stock.values())

    @property
    def new_regenerating(self) -> int:
        return sum(stock.new_at_sites for stock in self.stock.values())

    @property
    def ending(self) -> int:
        return sum(stock.at_ends for stock in self.stock.values())

    @property
    def is_new_site(self) -> bool:
        return self.ledger.of("site").new.quantity > 0

    @property
    def site_cost(self) -> float:
        return self.ledger.of("site").cost

    @property
    def rack_fill(self) -> float | None:
        limit = self.node.site.max_transponders
        return self.regenerating / limit if limit else None

    @property
    def watts(self) -> float | None:
        return _total([stock.watts for stock in self.stock.values()], self.degree_watts)


@dataclass(frozen=True)
class Bill:
    spec: Spec
    ledger: Ledger
    types: Mapping[str, Stock]
    """The types in use, in the catalogue's order."""
    nodes: tuple[NodeBill, ...]
    """The nodes with any transponder or degree, in the spec's order."""
    hubs: tuple[HubLoad, ...]
    links: tuple[LinkOrder, ...]

    @cached_property
    def sites(self) -> tuple[NodeBill, ...]:
        """Largest first."""
        sites = (node for node in self.nodes if node.regenerating)
        return tuple(sorted(sites, key=lambda site: -site.regenerating))

    @cached_property
    def lines(self) -> tuple[LineItem, ...]:
        """All the new spending."""
        return tuple(
            LineItem(*item, part.quantity, part.prices.listed[item], part.cost)
            for item, part in self.ledger.new.by(lambda entry: entry.item).items()
        )

    @cached_property
    def other_parts(self) -> tuple[Part, ...]:
        def row(entry: Entry) -> tuple[ItemKind, str | None]:
            kind, name = entry.item
            return kind, name if kind in ("amplifier", "degree") and name else None

        return tuple(
            Part(*key, part)
            for kind in OTHER_KINDS
            for key, part in self.ledger.of(kind).by(row).items()
        )

    def lines_of(self, kind: ItemKind) -> list[LineItem]:
        return [line for line in self.lines if line.kind == kind]

    def quantity_of(self, kind: ItemKind) -> float:
        return self.ledger.of(kind).new.quantity

    def cost_of(self, kind: ItemKind) -> float:
        return self.ledger.of(kind).cost

    def installed_of(self, kind: ItemKind) -> float:
        return self.ledger.of(kind).installed.quantity

    @property
    def new_hubs(self) -> int:
        return len(self.lines_of("hub"))

    @property
    def new_pairs(self) -> int:
        return sum(order.lit.pairs for order in self.links)

    @property
    def new_bands(self) -> int:
        return sum(order.bands for order in self.links)

    @property
    def new_sites(self) -> int:
        return len(self.lines_of("site"))

    @property
    def installed_sites(self) -> int:
        return int(self.installed_of("site"))

    @property
    def new_types(self) -> tuple[str, ...]:
        return tuple(name for name, stock in self.types.items() if stock.new)

    @property
    def new_transponders(self) -> int:
        return int(self.quantity_of("transponder"))

    @property
    def installed_transponders(self) -> int:
        return int(self.installed_of("transponder"))

    @property
    def transponders(self) -> int:
        return self.new_transponders + self.installed_transponders

    @property
    def cost(self) -> float:
        return self.ledger.cost

    @property
    def watts(self) -> float | None:
        line = line_watts(self.spec, self.ledger)
        return _total([stock.watts for stock in self.types.values()], line)

    @property
    def new_watts(self) -> float | None:
        line = line_watts(self.spec, self.ledger.new)
        return _total([stock.new_watts for stock in self.types.values() if stock.new], line)

    @property
    def installed_watts(self) -> float:
        return (self.watts or 0) - (self.new_watts or 0)


def bill_of_bundles(spec: Spec, design: Design, bundles: Sequence[Bundle]) -> Bill:
    counted = ((bundle[0], len(bundle)) for bundle in bundles)
    ledger = ledger_of(spec, design.lightpaths, design.services, counted, design.lit)
    at_nodes = ledger.only(lambda entry: entry.item.kind not in ("amplifier", "fibre"))
    at = at_nodes.by(lambda entry: entry.where)
    equipped = ((node, at[node.id]) for node in spec.network.nodes if node.id in at)
    nodes = tuple(
        NodeBill(n, _stocks(spec, own), own, line_watts(spec, own)) for n, own in equipped
    )
    hubs, links = hub_loads(spec, design, ledger), link_orders(spec, design, ledger)
    return Bill(spec, ledger, _stocks(spec, ledger), nodes, hubs, links)


def _stocks(spec: Spec, ledger: Ledger) -> dict[str, Stock]:
    of_type = ledger.of("transponder").by(lambda entry: entry.item.name)
    return {name: _stock(spec.transponder_by_name[name], part) for name, part in of_type.items()}


def _stock(transponder: Transponder, ledger: Ledger) -> Stock:
    count = ledger.totals(lambda entry: (entry.installed, entry.regenerates))
    return Stock(
        transponder,
        new_at_ends=int(count[False, False]),
        new_at_sites=int(count[False, True]),
        installed_at_ends=int(count[True, False]),
        installed_at_sites=int(count[True, True]),
        cost=ledger.cost,
    )


def _total(ratings: list[float | None], line: float) -> float | None:
    """None unless every type has a rating, because a partial sum would pass for the whole."""
    if not (ratings or line) or None in ratings:
        return None
    return line + sum(rating or 0 for rating in ratings)
