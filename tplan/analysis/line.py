"""What a design lights on each link, with the equipment that this takes."""

from collections import defaultdict
from dataclasses import dataclass

from tplan.model import Design, Link, Lit, Spec, lit_in_all
from tplan.model.ledger import Entry, Ledger, line_entries


@dataclass(frozen=True, slots=True)
class LinkOrder:
    link: Link
    """As it was before."""
    lit: Lit
    ledger: Ledger

    @property
    def bands(self) -> int:
        """Count each band once for each pair that it is lit on."""
        return sum(count for _, count in self.lit.bands)


def link_orders(spec: Spec, design: Design, ledger: Ledger) -> tuple[LinkOrder, ...]:
    """List the links on which the design lights anything, the dearest first."""
    entries = defaultdict[str, list[Entry]](list)
    for lit in design.lit:
        entries[lit.link] += line_entries(spec, [lit])
    orders = (
        LinkOrder(spec.network.link_by_id[lit.link], lit, Ledger(entries[lit.link], ledger.prices))
        for lit in lit_in_all(design.lit)
    )
    return tuple(sorted(orders, key=lambda order: -order.ledger.cost))


def line_watts(spec: Spec, ledger: Ledger) -> float:
    """Add up the power of the ledger's amplifiers and degrees."""
    if spec.line is None:
        return 0
    amplifiers, degrees = ledger.of("amplifier").quantity, ledger.of("degree").quantity
    return amplifiers * spec.line.amplifier.watts + degrees * spec.line.degree.watts
