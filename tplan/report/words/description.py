"""Keeps a starter's remark about placeholder prices only while it is true.

`init` and `import` write the remark into the spec's description, where it stays when the user
enters real prices. Stored specs have these sentences and prices, so add to them and remove none.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from tplan.model import Spec
from tplan.report.words.wording import Wording, shorten


class _Starter(NamedTuple):
    remark: str
    """A regular expression."""
    site_cost: float
    type_costs: Mapping[str, float]


_STARTERS = (
    _Starter(
        r"The transponders and the site cost are placeholders, not a vendor's figures\.",
        20,
        {"type-1": 1, "type-2": 1.5},
    ),
    _Starter(r"The site cost is a placeholder\.", 20, {}),
    _Starter(
        r"Lengths, reaches and prices are illustrative: put in your own\.",
        160_000,
        {"type-1": 8000, "type-2": 12_000},
    ),
    _Starter(
        r"Lengths, traffic, all prices, [^.]* are illustrative: put in your own\.",
        60_000,
        {"400ZR": 3000, "OpenZR+": 5000, "800G-pluggable": 9000, "high-end": 16_000},
    ),
)
_LINE_PRICES = 8000, 15_000
"""Of an amplifier and a degree, where the remark names the line system."""


def description(spec: Spec, words: Wording) -> str | None:
    """Return the spec's description, its remark cut down to the prices that are unchanged."""
    text = spec.description or ""
    for starter in _STARTERS:
        if not (found := re.search(starter.remark, text)):
            continue
        unchanged = [
            words.say("common.type_transponders", type=shorten(kind.name))
            for kind in spec.transponders
            if starter.type_costs.get(kind.name) == kind.cost
        ]
        if spec.document["sites"]["cost"] == starter.site_cost:
            unchanged.append(words.say("source.site_items"))
        line_prices = spec.line and (spec.line.amplifier.cost, spec.line.degree.cost)
        if "the line system" in found[0] and line_prices == _LINE_PRICES:
            unchanged.append(words.say("caution.line_items"))
        before, after = text[: found.start()], text[found.end() :]
        if not unchanged:
            text = (before + after.lstrip()).strip()
        elif len(unchanged) <= len(starter.type_costs) + ("the line system" in found[0]):
            text = before + words.say("caution.placeholders", items=words.join(unchanged)) + after
    return text or None
