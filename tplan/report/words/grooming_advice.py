"""Tells the owner of a spec without grooming that its transponders are mostly empty."""

from tplan.analysis.comparison import Comparison
from tplan.analysis.emptiness import emptiness_of_demands, emptiness_of_plan, likely_mode
from tplan.model import Spec
from tplan.report.words.template import load_template
from tplan.report.words.wording import Wording

_ENDS = '"grooming": {"at": "ends"}'
_HUBS = '"grooming": {"at": "hubs", "hub_cost": COST}'
_ONLY_HUBS = (
    "Sharing between the same ends would save nothing, by estimate. "
    f"Add {_HUBS} to let demands with different ends share."
)


def advice_on_plan(comparison: Comparison) -> str | None:
    best = comparison.best
    if best is None or not (found := emptiness_of_plan(best)):
        return None
    words = Wording.for_plan(load_template(), comparison)
    opening = (
        f"each demand has its own transponders, and they are {words.percent(found.fill, 0)} full."
    )
    if not found.saving:
        return f"{opening} {_ONLY_HUBS}"
    return (
        f"{opening} Add {_ENDS} to let demands share them, for an estimated saving of "
        f"{words.money_in_words(found.saving)} ({words.percent(found.saving / best.cost, 0)})."
    )


def advice_on_demands(spec: Spec) -> str | None:
    if not (found := emptiness_of_demands(spec)):
        return None
    words = Wording(load_template())
    opening = (
        f"each demand will have its own transponders, and at "
        f"{words.gbps(likely_mode(spec).gbps or 0)} they would be "
        f"{words.percent(found.fill, 0)} full."
    )
    if not found.saving:
        return f"{opening} {_ONLY_HUBS}"
    return (
        f"{opening} Add {_ENDS}, or import with --services RATES, to let demands share them: an "
        f"estimated {found.shared:,.0f} transponders at the ends in place of {found.alone:,.0f}."
    )
