"""What one plan puts on each link and at each node, and which of them stand out."""

from collections.abc import Sequence

from tplan.analysis.design import DesignFigures
from tplan.analysis.failures import worst_first
from tplan.analysis.links import LinkLoad, busiest_first
from tplan.report.explorer.catalogue import Catalogue
from tplan.report.explorer.packing import Json, brief, columns
from tplan.report.shades import Shade
from tplan.report.words.wording import Wording, decimals_needed, rounded
from tplan.util.text import printable


def equipment(
    figures: DesignFigures, catalogue: Catalogue, shades: Sequence[Shade], words: Wording
) -> Json:
    def money(amount: float) -> str:
        return printable(words.money_in_words(amount))

    def amount(cost: float) -> str:
        # One node's share may need decimals that no line of the bill does.
        return words.number(cost, max(words.cost_decimals, decimals_needed(cost)))

    def down(number: float | None) -> float | None:
        return number and rounded(number, 2, "down")

    def pairs_by_band(load: LinkLoad) -> list[int] | None:
        """None where every band is lit on every pair."""
        bands = load.spectrum.grid.slots_of if load.spectrum else ()
        pairs = [load.link.pairs_lit(band.name) for band in bands]
        return pairs if any(count < load.link.pairs for count in pairs) else None

    has_line, index = figures.spec.has_line, catalogue.links
    place = {id(cut): number for number, cut in enumerate(figures.cuts + figures.node_cuts)}
    return {
        "highestWavelength": figures.highest_wavelength,
        "loads": columns(
            figures.loads,
            channels=lambda load: load.channels,
            byShade=lambda load: [shade.share_of(load.by_type) for shade in shades],
            pairs=lambda load: load.link.pairs if has_line else None,
            darkPairs=lambda load: load.link.dark_fibers if has_line else None,
            pairsByBand=pairs_by_band,
            installed=lambda load: load.installed or None,
            capacity=lambda load: load.capacity,
            spare=lambda load: load.spare,
            fill=lambda load: brief(load.fill),
            headroom=lambda load: down(load.headroom),
            marginDb=lambda load: down(load.thinnest_margin_db),
            litGhz=lambda load: load.spectrum and load.spectrum.lit_ghz,
            occupiedGhz=lambda load: load.spectrum and load.spectrum.occupied_ghz,
            freeGhz=lambda load: load.spectrum and load.spectrum.free_ghz,
            widestGapGhz=lambda load: load.spectrum and load.spectrum.widest_gap_ghz,
        ),
        "orders": columns(
            figures.bill.links,
            link=lambda order: index[order.link.id],
            pairs=lambda order: order.lit.pairs,
            bands=lambda order: printable(words.bands(order.lit)) or None,
            amplifiers=lambda order: order.ledger.of("amplifier").quantity,
            cost=lambda order: money(order.ledger.cost),
        ),
        "bills": columns(
            figures.bill.nodes,
            node=lambda bill: catalogue.nodes[bill.node.id],
            ending=lambda bill: bill.ending,
            regenerating=lambda bill: bill.regenerating,
            degrees=lambda bill: bill.ledger.of("degree").new.quantity or None,
            newSite=lambda bill: bill.is_new_site,
            siteCost=lambda bill: money(bill.site_cost) if bill.is_new_site else None,
            rackFill=lambda bill: brief(bill.rack_fill),
            power=lambda bill: None if bill.watts is None else words.kw(bill.watts),
            stock=lambda bill: [
                (catalogue.types[name], s.at_ends, s.at_sites, s.new, amount(s.cost))
                for name, s in bill.stock.items()
            ],
        ),
        "hubs": columns(
            figures.bill.hubs,
            node=lambda hub: catalogue.nodes[hub.node.id],
            services=lambda hub: hub.services,
            gbps=lambda hub: brief(hub.gbps),
            cost=lambda hub: money(hub.cost) if hub.is_new else None,
        ),
        "largestSites": [catalogue.nodes[site.node.id] for site in figures.bill.sites],
        "busiestLinks": [catalogue.links[load.link.id] for load in busiest_first(figures.loads)],
        "worstCuts": [place[id(cut)] for cut in worst_first(figures.cuts)],
        "worstNodeCuts": [place[id(cut)] for cut in worst_first(figures.node_cuts)],
        "thinnest": [catalogue.stretch_of(margin.segment) for margin in figures.margins],
    }
