"""The comparison of the designs, worded as in the other reports."""

from collections.abc import Sequence

from tplan.analysis.comparison import Comparison
from tplan.analysis.design import DesignFigures
from tplan.model import Design
from tplan.report.explorer.packing import Json, distinct_names
from tplan.report.shades import Shade, cost_parts
from tplan.report.words.verdict import Verdict
from tplan.report.words.wording import Wording


def standings(comparison: Comparison, shades: Sequence[Shade], words: Wording) -> list[Json]:
    """The recommended design first. `plan` is a place in `comparison.distinct`."""
    designs = [*(figures.design for figures in comparison.ranked), *comparison.unplanned]
    names = distinct_names(design.name for design in designs)

    places = {link.id: place for place, link in enumerate(comparison.spec.network.links)}

    def standing(design: Design) -> Json:
        if figures := comparison.planned.get(design.name):
            return _planned(comparison, figures, shades, words)
        return {
            "cost": words.say(f"summary.status_{design.status}"),
            "reason": Verdict(comparison, words).why_unplanned(design),
            "short": [places[each.link] for each in design.shortage],
        }

    return [
        {"name": name, "label": words.design(design.name), **standing(design)}
        for name, design in zip(names, designs, strict=True)
    ]


def _planned(
    comparison: Comparison, figures: DesignFigures, shades: Sequence[Shade], words: Wording
) -> Json:
    say, bill, new = words.say, figures.bill, "new_" if comparison.is_growth else ""
    counts = {"transponders": bill.new_transponders, "sites": bill.new_sites}
    if bill.hubs:
        counts["hub_column"] = bill.new_hubs
    level = "open" if figures.gap is None else "gap" if figures.gap else "optimal"
    scope = "_scope" if comparison.shortest_routes_only else ""
    facts = [
        (
            say(f"summary.status_column{scope}"),
            say(f"summary.status_{level}", gap=words.gap(figures.gap or 0)),
        ),
        (say("explorer.lightpaths"), words.number(len(figures.design.lightpaths))),
    ]
    if figures.services:
        facts.append((say("explorer.services"), words.number(figures.services)))
    if figures.fill:
        facts.append((say("explorer.lightpath_fill"), words.percent(figures.fill.share, 0)))
    if figures.cost_per_gbps is not None:
        facts.append((say("bill.cost_per_gbps"), words.unit_cost(figures.cost_per_gbps)))
    if bill.watts is not None:
        facts.append((say("explorer.power"), words.kw(bill.watts)))
    saving = comparison.savings.get(figures.name)
    return {
        "plan": next(n for n, each in enumerate(comparison.distinct) if figures.has_plan_of(each)),
        "amount": figures.cost,
        "cost": words.money_in_words(figures.cost),
        "note": _note(comparison, figures, words),
        "source": Verdict(comparison, words).source(saving) if saving and saving.amount else None,
        "parts": [
            {**part._asdict(), "text": words.money_in_words(part.cost)}
            for part in cost_parts(figures, shades, words)
            if part.cost > 0
        ],
        "tiles": [(say(f"common.{new}{key}"), words.number(n)) for key, n in counts.items()],
        "facts": facts,
    }


def _note(comparison: Comparison, figures: DesignFigures, words: Wording) -> str:
    if (saving := comparison.savings.get(figures.name)) is None:
        return words.say("summary.recommended") if len(comparison.plan.designs) > 1 else ""
    if not saving.amount:
        return words.say("explorer.same_cost")
    phrase = "explorer.dearer_in_doubt" if saving.in_doubt else "explorer.dearer"
    return words.say(phrase, amount=words.money(saving.amount))
