"""The sections on what to buy: the bill of materials, the sites, and new against installed."""

from collections.abc import Sequence

from reportlab.platypus import Flowable, KeepTogether

from tplan.analysis.bill import LINE_KINDS, NodeBill, Part
from tplan.analysis.hubs import HubLoad
from tplan.analysis.line import line_watts
from tplan.model import Lightpath
from tplan.report.pdf.context import Report
from tplan.report.pdf.layout.table import Cell, Row, text_table
from tplan.report.pdf.sections.summary import MOST_DESIGNS, comparison_table
from tplan.report.words.wording import shorten

_MOST_SITES = 24
_MOST_UNDEMANDED = 12
_MOST_TYPE_COLUMNS = 4


def bill(report: Report) -> list[Flowable]:
    kit, words, say, comparison = report.kit, report.words, report.words.say, report.comparison
    best = comparison.best
    if best is None or not best.buys_anything:
        return []
    order = best.bill
    bought = [order.types[name] for name in order.new_types]
    header = [say(f"bill.{key}") for key in ("item", "at_ends", "at_sites", "quantity", "price")]
    header.append(words.cost_heading())
    rows = [
        [
            say("common.type_transponders", type=shorten(stock.transponder.name)),
            *map(words.number, (stock.new_at_ends, stock.new_at_sites, stock.new)),
            words.price(stock.transponder.cost),
            words.amount(stock.cost),
        ]
        for stock in bought
    ]
    power = [say("bill.unrated") if s.new_watts is None else words.kw(s.new_watts) for s in bought]
    for part in (part for part in order.other_parts if part.ledger.bought):
        price = say("bill.varies") if part.price is None else words.price(part.price)
        write, new = words.gbps if part.kind == "switching" else words.number, part.ledger.new
        rows.append(
            [_named(report, part), "", "", write(new.quantity), price, words.amount(new.cost)]
        )
        power.append(words.kw(watts) if (watts := line_watts(order.spec, new)) else "")
    rows.append([say("common.total"), "", "", "", "", words.amount(best.cost)])
    power.append("" if order.new_watts is None else words.kw(order.new_watts))
    if set(power) - {"", say("bill.unrated")}:
        header.append(say("bill.power"))
        rows = [[*row, cell] for row, cell in zip(rows, power, strict=True)]
    intro = kit.intro(say("bill.intro", design=report.best_name))
    table = text_table(kit, header, rows, strong=len(rows) - 1)
    content: list[Flowable] = [KeepTogether([*kit.heading(say("bill.title")), intro, table])]
    content += _hubs(report, order.hubs)
    content += _unit_figures(report)
    designs = [*(figures.design for figures in comparison.ranked), *comparison.unplanned]
    if len(designs) > MOST_DESIGNS:
        everything = comparison_table(report, designs)
        content.append(KeepTogether([kit.subheading(say("bill.others")), everything]))
    return content


def _named(report: Report, part: Part) -> str:
    say = report.words.say
    items = say(f"common.{part.kind}_costs")
    return say("common.in_band", items=items, name=shorten(part.band, 40)) if part.band else items


def _hubs(report: Report, hubs: Sequence[HubLoad]) -> list[Flowable]:
    kit, words, say = report.kit, report.words, report.words.say
    if not hubs:
        return []
    rows: list[Row] = [
        [
            shorten(hub.node.id),
            words.number(hub.services),
            words.gbps(hub.gbps),
            words.money(hub.cost) if hub.is_new else say("sites.installed"),
        ]
        for hub in hubs[:_MOST_SITES]
    ]
    header = [say(f"hubs.{key}") for key in ("hub", "services", "switched", "cost")]
    content = [
        kit.subheading(say("hubs.title")),
        kit.intro(say("hubs.intro")),
        text_table(kit, header, rows),
    ]
    if len(rows) < len(hubs):
        content.append(kit.footnote(say("hubs.more", shown=len(rows), count=len(hubs))))
    return [KeepTogether(content)]


def _unit_figures(report: Report) -> list[Flowable]:
    kit, words, say, comparison = report.kit, report.words, report.words.say, report.comparison
    designs = comparison.ranked[:MOST_DESIGNS]
    if not (gbps := designs[0].new_gbps):
        return []
    header = [say("common.design"), say("bill.cost_per_gbps")]
    rows = [[words.design(f.name), words.unit_cost(f.cost_per_gbps or 0)] for f in designs]
    power = [figures.watts_per_gbps for figures in designs]
    if any(watts is not None for watts in power):
        header.append(say("bill.power_per_gbps"))
        for row, watts in zip(rows, power, strict=True):
            row.append(say("bill.unrated") if watts is None else say("common.watts", number=watts))
    phrase = "bill.unit_intro_growth" if comparison.is_growth else "bill.unit_intro"
    intro = kit.intro(say(phrase, gbps=words.gbps(gbps)))
    table = text_table(kit, header, rows, strong=0)
    return [KeepTogether([kit.subheading(say("bill.unit_title")), intro, table])]


def sites(report: Report) -> list[Flowable]:
    kit, words, say, best = report.kit, report.words, report.words.say, report.comparison.best
    if best is None or not best.bill.sites:
        return []
    shown = best.bill.sites[:_MOST_SITES]
    types = list(best.bill.types)
    if not 1 < len(types) <= _MOST_TYPE_COLUMNS:
        types = []

    columns: dict[str, list[str | Cell]] = {}
    total = say("common.total" if types else "common.transponders")
    columns[total] = [words.number(site.regenerating) for site in shown]
    if report.comparison.is_growth:
        columns[say("sites.new")] = [words.number(site.new_regenerating) for site in shown]
    if any(site.rack_fill for site in shown):
        columns[say("sites.rack")] = [_rack(report, site) for site in shown]
    if any(site.watts is not None for site in shown):
        columns[say("sites.power")] = [
            say("bill.unrated") if site.watts is None else words.kw(site.watts) for site in shown
        ]
    if best.years:
        columns[say("years.year")] = [str(s.ledger.of("site").first_year or "") for s in shown]
    columns[say("sites.cost")] = [
        words.money(site.site_cost) if site.is_new_site else say("sites.installed")
        for site in shown
    ]
    rows: list[Row] = [
        [
            shorten(site.node.id),
            *(
                words.number(site.stock[name].at_sites if name in site.stock else 0)
                for name in types
            ),
            *(column[number] for column in columns.values()),
        ]
        for number, site in enumerate(shown)
    ]
    content = [
        *kit.heading(say("sites.title")),
        kit.intro(say("sites.intro", design=report.best_name)),
        text_table(kit, [say("sites.site"), *map(shorten, types), *columns], rows),
    ]
    if len(shown) < len(best.bill.sites):
        content.append(
            kit.footnote(say("sites.more", shown=len(shown), count=len(best.bill.sites)))
        )
    return kit.section(content, len(rows))


def _rack(report: Report, site: NodeBill) -> Cell:
    limit = site.node.site.max_transponders
    if not limit:
        return Cell(report.words.say("common.no_limit"))
    text = report.words.say("common.part", part=site.regenerating, whole=limit)
    return Cell(text, meter=site.rack_fill)


def growth(report: Report) -> list[Flowable]:
    kit, words, say, best = report.kit, report.words, report.words.say, report.comparison.best
    if best is None or not report.comparison.is_growth:
        return []
    order = best.bill
    counts: list[tuple[str, float, float, float]] = [
        (
            say("growth.lightpaths"),
            best.installed_lightpaths,
            best.new_lightpaths,
            len(best.design.lightpaths),
        ),
        *(
            (say("common.type_transponders", type=shorten(name)), s.installed, s.new, s.total)
            for name, s in order.types.items()
        ),
        (say("common.site_costs"), order.installed_sites, order.new_sites, len(order.sites)),
    ]
    if order.hubs:
        hubs = order.installed_of("hub"), order.new_hubs, len(order.hubs)
        counts.append((say("common.hub_costs"), *hubs))
    for part in (part for part in order.other_parts if part.kind in LINE_KINDS):
        own = part.ledger
        counts.append(
            (_named(report, part), own.installed.quantity, own.new.quantity, own.quantity)
        )
    if best.services:
        services = best.installed_services, best.new_services, best.services
        counts.insert(0, (say("growth.services"), *services))
    rows = [[row[0], *map(words.number, row[1:])] for row in counts]
    if order.watts is not None:
        power = order.installed_watts, order.new_watts or 0, order.watts
        rows.append([say("bill.power"), *map(words.kw, power)])
    header = [say("bill.item"), say("growth.installed"), say("growth.new"), say("common.total")]
    intro = kit.intro(say("growth.intro", design=report.best_name))
    content: list[Flowable] = [
        KeepTogether([*kit.heading(say("growth.title")), intro, text_table(kit, header, rows)])
    ]
    if idle := best.undemanded:
        listed: list[Row] = [
            [
                Cell(words.between(path.source, path.target), shorten(path.demand or "")),
                _route(path),
            ]
            for path in idle[:_MOST_UNDEMANDED]
        ]
        header = [say("growth.connection"), say("growth.route")]
        block = [
            kit.text(say("growth.undemanded", count=len(idle)), before=10, after=6),
            text_table(kit, header, listed, left=(0, 1)),
        ]
        if len(listed) < len(idle):
            block.append(kit.footnote(say("growth.more", shown=len(listed), count=len(idle))))
        content.append(KeepTogether(block))
    return content


def _route(path: Lightpath) -> str:
    nodes = [node for segment in path.segments for node in segment.route[1:]]
    return shorten(", ".join([path.segments[0].route[0], *nodes]), 200)
