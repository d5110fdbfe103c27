"""The section of maps: one for each design, with captions and legends."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from reportlab.lib.colors import Color, HexColor, linearlyInterpolatedColor
from reportlab.platypus import Flowable, KeepTogether, Spacer

from tplan.analysis.design import DesignFigures
from tplan.model import Network
from tplan.report.maps.frame import Frame
from tplan.report.maps.layout import MapLayout, lay_out
from tplan.report.pdf.context import Report
from tplan.report.pdf.figures.network_map import DENSE, MapPainter, MapScale, Tag
from tplan.report.pdf.layout.canvas import Figure, Key, Pen, legend
from tplan.report.pdf.layout.styles import GUTTER
from tplan.report.words.wording import shorten

_MOST_MAPS = 13


def maps(report: Report) -> list[Flowable]:
    kit, say, comparison = report.kit, report.words.say, report.comparison
    designs, network = comparison.distinct[:_MOST_MAPS], comparison.spec.network
    layout, nodes = lay_out(network), len(network.nodes)
    channels = (load.channels for figures in designs for load in figures.loads)
    regenerating = (site.regenerating for figures in designs for site in figures.bill.sites)
    scale = MapScale(nodes, max([1, *channels]), max([1, *regenerating]))
    painter = MapPainter(report, scale, _aliases(network))

    # Small networks and long lists of designs put the alternatives two to a row.
    long_names = any(len(node.id) > 14 for node in network.nodes)
    paired = len(designs) > 6 or (len(designs) > 2 and nodes <= 16 and not long_names)
    half_page = kit.height / 2 - 78
    tall = nodes > 16 and layout.height_at(kit.width) > 0.8 * kit.width
    tallest = kit.height - 290 if nodes > DENSE else kit.height - 150 if tall else half_page
    main = _frame(layout, kit.width, tallest)
    detail = None
    if nodes > DENSE and designs:
        sites = {site.node.id for site in designs[0].bill.sites}
        weights = np.array([20.0 if node.id in sites else 1.0 for node in network.nodes])
        detail = main.detail(min(280, kit.height - 140 - main.height), weights)

    twins = [report.words.cited(figures.name) for figures in comparison.repeated]
    same = "maps.same" if len(twins) == 1 else "maps.same_several"
    opening = [
        *kit.heading(say("maps.title", count=len(designs))),
        kit.intro(
            say("maps.intro") if designs else "",
            report.last_year_note if designs else "",
            say("maps.squares") if any(figures.design.hubs for figures in designs) else "",
            say(same, design=report.verdict.few(twins)) if twins else "",
            say("maps.schematic") if layout.projection is None else "",
            say("maps.placed") if layout.has_guesses else "",
            say("maps.unnamed") if nodes > 40 else "",
            say("maps.credit") if layout.projection else "",
        ),
    ]
    if not designs:
        return [KeepTogether([*opening, _drawing(painter, None, main)]), *_alias_key(painter)]

    best, *others = designs
    first = _plate(painter, best, main, detail, designs if paired else [best])
    content: list[Flowable] = [KeepTogether([*opening, *first]), *_alias_key(painter)]
    if paired:
        content += _pairs(painter, others, _frame(layout, (kit.width - GUTTER) / 2, 180))
    else:
        frame = main if detail or not tall else _frame(layout, kit.width, half_page + 20)
        content += [KeepTogether(_plate(painter, f, frame, detail, [f])) for f in others]
    if undrawn := len(comparison.distinct) - len(designs):
        content.append(kit.footnote(say("maps.more", count=undrawn)))
    return content


def shortage_map(report: Report) -> list[Flowable]:
    """Draw the links on which a design without a plan lacks pairs, if there is one."""
    kit, comparison, say = report.kit, report.comparison, report.words.say
    if (design := comparison.short_of_fibre) is None:
        return []
    network, accent = comparison.spec.network, kit.color("accent")
    tags = {
        lit.link: Tag(say("maps.more_pairs", count=lit.pairs), accent) for lit in design.shortage
    }
    painter = MapPainter(report, MapScale(len(network.nodes), 1, 1), {}, tags, "shortage")
    frame = _frame(lay_out(network), kit.width, 190 if comparison.best else 300)
    phrase = "maps.shortage" if len(comparison.plan.designs) > 1 else "maps.shortage_alone"
    return [
        kit.subheading(say("maps.shortage_title")),
        kit.intro(say(phrase, design=report.words.cited(design.name))),
        _drawing(painter, None, frame),
    ]


def year_map(report: Report, figures: DesignFigures) -> list[Flowable]:
    """Draw the year in which each site, hub, pair and band is needed, if there is any."""
    kit, say, network, bill = report.kit, report.words.say, figures.spec.network, figures.bill
    span = [each.year for each in figures.years]
    ends = kit.color("brand"), kit.color("caution")
    colors = {
        y: linearlyInterpolatedColor(*ends, 0, len(span) - 1 or 1, n) for n, y in enumerate(span)
    }
    tags = {
        order.link.id: Tag(" ".join(f"’{y % 100:02}" for y in years), colors[years[0]])
        for order in bill.links
        if (years := order.ledger.years)
    }
    places = bill.ledger.new.only(lambda entry: entry.item.kind in ("site", "hub"))
    names = {
        node: say("years.named", name=shorten(node, 28), year=", ".join(map(str, own.years)))
        for node, own in places.by(lambda entry: entry.where).items()
    }
    if not (tags or names):
        return []
    scale = MapScale(len(network.nodes), 1, max([1, *(site.regenerating for site in bill.sites)]))
    painter = MapPainter(report, scale, names, tags, "years")
    drawing = _drawing(painter, figures, _frame(lay_out(network), kit.width, kit.height - 170))
    opening = kit.subheading(say("years.map_title")), kit.intro(say("years.map_intro"))
    return [KeepTogether([*opening, drawing])]


def _aliases(network: Network) -> dict[str, str]:
    """Numbers for long names, unless they are few enough to wrap or too many to list."""
    long = [node.id for node in network.nodes if len(node.id) > 28]
    if not 3 <= len(long) <= 80 or len(network.nodes) > DENSE:
        return {}
    return {name: f"#{number}" for number, name in enumerate(long, 1)}


def _alias_key(painter: MapPainter) -> list[Flowable]:
    kit = painter.report.kit
    entries: list[list[Flowable]] = [
        [kit.text(shorten(name), 7.5, "muted", lead_in=alias)]
        for name, alias in painter.aliases.items()
    ]
    return [kit.columns([*entries, []][n : n + 2], 3) for n in range(0, len(entries), 2)]


def _frame(layout: MapLayout, width: float, tallest: float) -> Frame:
    return Frame.around(layout, width, min(tallest, max(layout.height_at(width), 0.35 * width)))


def _drawing(
    painter: MapPainter, figures: DesignFigures | None, frame: Frame, detail: Frame | None = None
) -> Figure:
    fonts = painter.report.kit.fonts
    return Figure(fonts, frame.height, lambda pen, _: painter.paint(pen, frame, figures, detail))


def _plate(
    painter: MapPainter,
    figures: DesignFigures,
    frame: Frame,
    detail: Frame | None,
    explained: Sequence[DesignFigures],
) -> list[Flowable]:
    """A map across the page, with a legend for the designs in `explained`."""
    report, kit = painter.report, painter.report.kit
    plate = [_caption(report, figures), _drawing(painter, figures, frame, detail)]
    if detail:
        plate.append(kit.text(report.words.say("maps.detail"), 8, "muted", before=4, after=2))
        plate.append(_drawing(painter, figures, detail))
    row = max(14, 2 * painter.scale.site_radius(painter.scale.most_regenerating))
    key = legend(kit.fonts, _legend(painter, explained), kit.width, kit.color("muted"), row)
    return [*plate, Spacer(0, 3), key]


def _pairs(painter: MapPainter, designs: Sequence[DesignFigures], frame: Frame) -> list[Flowable]:
    report, kit = painter.report, painter.report.kit
    rows: list[Flowable] = []
    for start in range(0, len(designs), 2):
        pair = designs[start : start + 2]
        blank: list[list[Flowable]] = [[]] * (2 - len(pair))
        captions = kit.columns([[_caption(report, figures)] for figures in pair] + blank, 10)
        drawings = kit.columns([[_drawing(painter, figures, frame)] for figures in pair] + blank, 3)
        rows.append(KeepTogether([captions, drawings]))
    return rows


def _caption(report: Report, figures: DesignFigures) -> Flowable:
    words = report.words
    recommended = figures is report.comparison.best and len(report.comparison.planned) > 1
    places = [report.verdict.sites(figures)]
    if figures.bill.new_hubs:
        places.append(report.verdict.hubs(figures))
    caption = words.say(
        "maps.caption_recommended" if recommended else "maps.caption",
        design=words.design(figures.name),
        cost=words.money_in_words(figures.cost),
        sites=words.join(places),
    )
    return report.kit.text(caption, 9, bold=True, before=8, after=3)


def _legend(painter: MapPainter, designs: Sequence[DesignFigures]) -> list[list[Key]]:
    report, scale = painter.report, painter.scale
    words, say = report.words, report.words.say

    def strand(color: Color, width: float, pen: Pen, x: float, y: float) -> None:
        pen.line([(x - 6, y), (x + 6, y)], color, width)

    def idle(state: str, pen: Pen, x: float, y: float) -> None:
        painter.idle(pen, state, [[(x - 6, y), (x + 6, y)]])

    def site(count: int, new: bool = True, text: str = "") -> Key:
        radius = scale.site_radius(count)
        draw = partial(painter.site, radius=radius, new=new)
        return Key(text or words.number(count), draw, 2 * radius)

    used = {name for figures in designs for name in figures.bill.types}
    groups = [
        [
            Key(s.label, partial(strand, HexColor(s.color), 3.5), 12)
            for s in report.shades
            if used & {*s.types}
        ]
    ]
    if used:
        grey = report.kit.color("muted")
        samples = [
            Key(words.number(count), partial(strand, grey, scale.strand(count)), 12)
            for count in _samples(scale.most_channels)
        ]
        groups.append([Key(say("maps.channels")), *samples])
    loads = [load for figures in designs for load in figures.loads]
    if any(load.lit for load in loads):
        groups.append(
            [Key(say("maps.newly_lit"), partial(strand, report.kit.color("newly_lit"), 7), 12)]
        )
    for state in sorted({painter.idle_state(load.link) for load in loads if not load.channels}):
        groups.append([Key(say(f"maps.{state}"), partial(idle, state), 12)])
    if any(figures.bill.sites for figures in designs):
        groups.append([Key(say("maps.site")), *map(site, _samples(scale.most_regenerating))])
    if any(figures.bill.installed_sites for figures in designs):
        groups.append([site(0, new=False, text=say("maps.installed_site"))])
    if any(figures.design.hubs for figures in designs):
        groups.append([Key(say("maps.hub"), partial(painter.hub, radius=2), 10)])
    return groups


def _samples(most: int) -> list[int]:
    """A small value and the largest."""
    return sorted({max(1, int(float(f"{most / 4:.1g}"))), most})
