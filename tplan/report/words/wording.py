"""Fills in a template's phrases, and writes numbers its way."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from tplan.analysis.comparison import Comparison
from tplan.model import MIXED, Link, Lit, Spec
from tplan.report.words.template import PLACEHOLDER, Template

Rounding = Literal["nearest", "up", "down"]
_LONGEST_NAME = 120
_MOST_PASSED = 2


@dataclass(frozen=True)
class Wording:
    template: Template
    currency: str | None = None
    cost_decimals: int = 0
    """The same for every cost, so that columns line up."""
    forms: tuple[str, ...] = ()
    """The endings of the forms that take a phrase's place for this spec. The first found wins."""

    @classmethod
    def for_costs(cls, template: Template, spec: Spec, costs: Iterable[float]) -> "Wording":
        costs = list(costs)
        # A discounted cost always has decimals, which say nothing if it is large.
        is_round = spec.years and max(costs, default=0) >= 1000
        decimals = 0 if is_round else max(map(decimals_needed, costs), default=0)
        cents = spec.currency and decimals == 1
        has_hubs = spec.grooming and spec.grooming.at == "hubs"
        applies = {
            "_years": spec.years,
            "_named": spec.designs,
            "_line_hubs": spec.has_line and has_hubs,
            "_line": spec.has_line,
            "_hubs": has_hubs,
            "_groomed": spec.grooming,
        }
        forms = tuple(form for form, wanted in applies.items() if wanted)
        return cls(template, spec.currency, 2 if cents else decimals, forms)

    @classmethod
    def for_plan(cls, template: Template, comparison: Comparison) -> "Wording":
        costs = [line.cost for each in comparison.planned.values() for line in each.bill.lines]
        return cls.for_costs(template, comparison.spec, costs)

    @property
    def named_designs(self) -> bool:
        return "_named" in self.forms

    def say(self, phrase: str, /, **values: str | float) -> str:
        words = self.template.words
        phrase += next((form for form in self.forms if phrase + form in words), "")
        count = values.get("count")
        form = "_none" if count == 0 else "_one" if count == 1 else ""
        text = words.get(phrase + form, words[phrase])
        filled = {k: v if isinstance(v, str) else self.number(v) for k, v in values.items()}
        return PLACEHOLDER.sub(lambda match: filled[match[1]], text)

    def number(
        self, value: float, decimals: int | None = None, rounding: Rounding = "nearest"
    ) -> str:
        places = decimals_needed(value) if decimals is None else decimals
        marks = {ord(","): self.template.thousands, ord("."): self.template.decimal}
        return f"{rounded(value, places, rounding):z,.{places}f}".translate(marks)

    def exact(self, value: float) -> str:
        """An input, with every decimal that it was given."""
        enough = (n for n in range(15) if math.isclose(round(value, n), value, rel_tol=1e-12))
        return self.number(value, next(enough, 15))

    def amount(self, value: float, rounding: Rounding = "nearest") -> str:
        """A cost without its currency."""
        small = 0 < abs(value) < 10**-self.cost_decimals
        return self.number(value, decimals_needed(value) if small else self.cost_decimals, rounding)

    def money(self, value: float, rounding: Rounding = "nearest") -> str:
        return self.with_currency(self._without_zeros(self.amount(value, rounding)))

    def money_in_words(self, value: float) -> str:
        """For a sentence that must stand alone, where a bare number would not read as a cost."""
        if self.currency:
            return self.money(value)
        return self.say("common.cost_units", amount=self.money(value), count=value)

    def price(self, value: float) -> str:
        """As it was given."""
        cents = self.currency and decimals_needed(value) == 1 and round(value, 1) == value
        return self.with_currency(self.number(value, 2) if cents else self.exact(value))

    def threshold(self, value: float, rounding: Rounding) -> str:
        """A price that was worked out, to about four digits."""
        magnitude = math.floor(math.log10(value)) if value > 0 else 0
        places = 0 if magnitude >= 3 else max(2, 2 - magnitude)
        return self.price(rounded(value, places, rounding))

    def unit_cost(self, value: float) -> str:
        return self.with_currency(self.number(value, max(2, decimals_needed(value))))

    def _without_zeros(self, amount: str) -> str:
        """Outside a column, 2,418.00 reads better as 2,418."""
        if not self.cost_decimals:
            return amount
        return amount.removesuffix(self.template.decimal + "0" * self.cost_decimals)

    def with_currency(self, amount: str) -> str:
        if not self.currency:
            return amount
        phrase = "common.money" if self.currency[-1].isalpha() else "common.money_symbol"
        return self.say(phrase, amount=amount, currency=shorten(self.currency, 20))

    def cost_heading(self) -> str:
        if not self.currency:
            return self.say("common.cost")
        return self.say("common.cost_in", currency=shorten(self.currency, 20))

    def percent(self, share: float, decimals: int = 1) -> str:
        if 0 < share < 0.001:
            return self.say("common.tiny_percent")
        # 0% and 100% are claims of their own, so rounding must not produce them.
        step = 10**-decimals
        value = min(max(100 * share, step), 100 - step) if 0 < share < 1 else 100 * share
        return self.say("common.percent", number=self.number(value, decimals))

    def gap(self, share: float) -> str:
        """Rounded up, since it follows "at most"."""
        return self.say("common.percent", number=self.number(max(100 * share, 0.1), 1, "up"))

    def km(self, value: float, rounding: Rounding = "nearest") -> str:
        decimals = 0 if value >= 100 or value == round(value) else 1
        return self.say("common.km", number=self.number(value, decimals, rounding))

    def exact_km(self, value: float) -> str:
        return self.say("common.km", number=self.exact(value))

    def db(self, value: float, rounding: Rounding = "nearest") -> str:
        return self.say("common.db", number=self.number(value, 2, rounding))

    def exact_db(self, value: float) -> str:
        return self.say("common.db", number=self.exact(value))

    def kw(self, watts: float) -> str:
        return self.say("common.kw", number=self.number(watts / 1000, 2 if watts < 1e5 else 0))

    def gbps(self, value: float) -> str:
        return self.say("common.gbps", number=value)

    def ghz(self, value: float) -> str:
        return self.say("common.ghz", number=self.exact(value))

    def setting(self, transponder: str, mode: str | None) -> str:
        """A type, with its mode if it has several to name."""
        if mode is None:
            return shorten(transponder)
        return self.say("common.setting", type=shorten(transponder), mode=shorten(mode))

    def design(self, name: str) -> str:
        if self.named_designs:
            return shorten(name)
        if name == MIXED:
            return self.say("common.mixed")
        if name.endswith("-only"):
            return self.say("common.single", type=shorten(name.removesuffix("-only")))
        return shorten(name)

    def cited(self, name: str) -> str:
        """A design within a sentence, where a name of the user's could read as part of it."""
        return self.say("common.cited", design=self.design(name))

    def between(self, start: str, end: str) -> str:
        return self.say("common.between", start=shorten(start), end=shorten(end))

    def link(self, link: Link) -> str:
        ends = self.between(link.source, link.target)
        return (
            ends if link.id == f"{link.source}--{link.target}" else f"{ends} ({shorten(link.id)})"
        )

    def bands(self, lit: Lit) -> str:
        """Name the bands that are newly lit. A fixed grid has none to name."""
        named = ((shorten(band, 40), count) for band, count in lit.bands if band and count)
        return ", ".join(self.say("line.band", name=name, count=count) for name, count in named)

    def stretch(self, route: Sequence[str]) -> str:
        """Its ends, and enough of the nodes between to tell it from another route."""
        ends, passed = self.between(route[0], route[-1]), [shorten(n, 40) for n in route[1:-1]]
        if len(passed) > _MOST_PASSED:
            passed[_MOST_PASSED - 1 :] = [
                self.say("common.more_nodes", count=len(passed) - _MOST_PASSED + 1)
            ]
        return self.say("common.via", ends=ends, nodes=self.join(passed)) if passed else ends

    def join(self, items: Sequence[str]) -> str:
        if len(items) < 2:
            return "".join(items)
        return self.say("common.list", others=", ".join(items[:-1]), last=items[-1])


def rounded(value: float, places: int, rounding: Rounding) -> float:
    if rounding == "nearest":
        return value
    # The inner round keeps noise such as 1060.0000000001 from costing a whole step.
    steps = round(value * 10.0**places, 6)
    return round(
        (math.ceil(steps) if rounding == "up" else math.floor(steps)) / 10.0**places, places
    )


def decimals_needed(value: float) -> int:
    """Up to two, or what three significant digits take for a value under 1."""
    most = 2 if abs(value) >= 1 or value == 0 else 2 - math.floor(math.log10(abs(value)))
    return next(n for n in range(most + 1) if round(value, n) == round(value, most))


def shorten(text: str, limit: int = _LONGEST_NAME) -> str:
    """Keeps both ends, since long names often differ only in their last letters."""
    if len(text) <= limit:
        return text
    tail = limit // 3
    return f"{text[: limit - tail - 1]}…{text[-tail:]}"
