"""The section of maps: one for each design, with captions and legends."""

from collections.abc import Sequence
from functools import partial

from reportlab.lib.colors import Color
from reportlab.platypus import Flowable, KeepTogether, Spacer

from tplan.analysis.design import DesignFigures
from tplan.report.maps.layout import Frame, lay_out
from tplan.report.pdf.kit import GUTTER
from tplan.report.pdf.network_map import MapPainter, MapScale
from tplan.report.pdf.pen import Figure, Key, Pen, legend
from tplan.report.pdf.report import Report

_MOST_MAPS = 13


def maps(report: Report) -> list[Flowable]:
    kit, say, comparison = report.kit, report.words.say, report.comparison
    designs, network = comparison.ranked[:_MOST_MAPS], comparison.spec.network
    layout, nodes = lay_out(network), len(network.nodes)
    channels = (load.channels for figures in designs for load in figures.loads)
    regenerating = (site.regenerating for figures in designs for site in figures.bill.sites)
    painter = MapPainter(report, MapScale(nodes, max([1, *channels]), max([1, *regenerating])))

    def frame(width: float, tallest: float) -> Frame:
        return Frame(layout, width, min(tallest, max(layout.height_at(width), 0.35 * width)))

    def drawing(figures: DesignFigures | None, within: Frame) -> Figure:
        return Figure(kit.fonts, within.height, lambda pen, _: painter.paint(pen, within, figures))

    def key(shown: Sequence[DesignFigures]) -> list[Flowable]:
        groups = _legend(painter, shown)
        return [Spacer(0, 3), legend(kit.fonts, groups, kit.width, kit.color("muted"), 21)]

    long_names = any(len(node.id) > 14 for node in network.nodes)
    paired = len(designs) > 5 or (len(designs) > 2 and nodes <= 16 and not long_names)
    roomy = nodes > 100 or (nodes > 16 and layout.height_at(kit.width) > 0.8 * kit.width)
    half_page = kit.height / 2 - 100
    large = frame(kit.width, kit.height - 190 if roomy else half_page + 10 * paired)
    opening = [
        *kit.heading(say("maps.title", count=len(designs))),
        kit.intro(
            say("maps.intro") if designs else "",
            say("maps.schematic") if layout.projection is None else "",
            say("maps.placed") if layout.has_guesses else "",
            say("maps.unnamed") if nodes > 40 else "",
            say("maps.credit") if layout.projection else "",
        ),
    ]
    if not designs:
        return [KeepTogether([*opening, drawing(None, large)])]

    best, *others = designs
    first = [_caption(report, best), drawing(best, large), *key(designs if paired else [best])]
    content: list[Flowable] = [KeepTogether([*opening, *first])]
    if paired:
        small = frame((kit.width - GUTTER) / 2, 190)
        for start in range(0, len(others), 2):
            pair = others[start : start + 2]
            blank: list[list[Flowable]] = [[]] * (2 - len(pair))
            content.append(kit.columns([[_caption(report, f)] for f in pair] + blank, 10))
            content.append(kit.columns([[drawing(f, small)] for f in pair] + blank, 3))
            content[-2:] = [KeepTogether(content[-2:])]
    else:
        medium = large if nodes > 100 or not roomy else frame(kit.width, half_page + 25)
        content += [
            KeepTogether([_caption(report, f), drawing(f, medium), *key([f])]) for f in others
        ]
    if undrawn := len(comparison.ranked) - len(designs):
        content.append(kit.footnote(say("maps.more", count=undrawn)))
    return content


def _caption(report: Report, figures: DesignFigures) -> Flowable:
    words = report.words
    recommended = figures is report.comparison.best and len(report.comparison.planned) > 1
    caption = words.say(
        "maps.caption_recommended" if recommended else "maps.caption",
        design=words.design(figures.name),
        cost=words.money_in_words(figures.cost),
        sites=report.verdict.sites(figures),
    )
    return report.kit.text(caption, 9, bold=True, before=8, after=3)


def _legend(painter: MapPainter, designs: Sequence[DesignFigures]) -> list[list[Key]]:
    report, scale = painter.report, painter.scale
    words, say = report.words, report.words.say

    def strand(color: Color, width: float, pen: Pen, x: float, y: float) -> None:
        pen.line([(x - 6, y), (x + 6, y)], color, width)

    def site(count: int, new: bool = True, text: str = "") -> Key:
        radius = scale.site_radius(count)
        draw = partial(painter.site, radius=radius, new=new)
        return Key(text or words.number(count), draw, 2 * radius)

    used = {name for figures in designs for name in figures.bill.types}
    groups = [
        [
            Key(s.label, partial(strand, s.color, 3.5), 12)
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
    if any(not load.channels for figures in designs for load in figures.loads):
        dots = Key(
            say("maps.unused"), lambda pen, x, y: painter.unused(pen, [(x - 6, y), (x + 6, y)]), 12
        )
        groups.append([dots])
    if any(figures.bill.sites for figures in designs):
        groups.append([Key(say("maps.site")), *map(site, _samples(scale.most_regenerating))])
    if any(figures.bill.installed_sites for figures in designs):
        groups.append([site(0, new=False, text=say("maps.installed_site"))])
    return [*groups, [Key(say("maps.node"), painter.node, 6)]]


def _samples(most: int) -> list[int]:
    """A small value and the largest."""
    return sorted({max(1, int(float(f"{most / 4:.1g}"))), most})
