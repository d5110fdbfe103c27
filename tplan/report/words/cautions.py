"""Says what a buyer must know beside the recommendation: how full it is, and what is not priced."""

from collections.abc import Iterator

from tplan.analysis.comparison import Comparison
from tplan.analysis.design import DesignFigures
from tplan.analysis.links import LinkLoad, first_to_fill
from tplan.report.words.wording import Wording

_USUAL_WAVELENGTHS = 96
"""The C band at a spacing of 50 GHz."""


def capacity_warnings(comparison: Comparison, words: Wording) -> list[str]:
    """Warn if the recommended plan nearly fills links, or asks too much of unlimited ones."""
    return list(_warnings(comparison.best, words)) if comparison.best else []


def cost_scope(comparison: Comparison, words: Wording) -> str:
    """Say what the recommended cost leaves out, if there is anything to buy."""
    if comparison.best is None or not comparison.best.buys_anything:
        return ""
    return words.say("caution.costs", scope=words.say("assumptions.costs_value"))


def growth(load: LinkLoad, words: Wording) -> str:
    """Give a link's room to grow as a percentage, rounded down."""
    headroom = load.headroom or 0
    if headroom < 0.01:
        return words.say("links.tiny_growth")
    return words.say("common.percent", number=words.number(100 * headroom, 0, "down"))


def _warnings(best: DesignFigures, words: Wording) -> Iterator[str]:
    crowded = [load for load in best.loads if load.is_nearly_full]
    if first := first_to_fill(crowded):
        last = str(best.years[-1].year) if best.years else ""
        yield words.say("caution.nearly_full", count=len(crowded), last=last)
        yield words.say(
            "caution.room" if first.headroom else "caution.no_room",
            link=words.link(first.link),
            fill=words.percent(first.fill or 0, 0),
            growth=growth(first, words),
        )
    if crowded and best.spec.has_line:
        spent = sum(not load.link.may_grow for load in crowded)
        yield words.say("caution.nothing_dark", count=spent)
    unlimited = (load.highest_wavelength for load in best.loads if load.link.wavelengths is None)
    if (needed := max(unlimited, default=0)) > _USUAL_WAVELENGTHS:
        yield words.say("caution.unlimited", count=needed)
