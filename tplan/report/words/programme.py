"""The sentences that a plan of several years adds: what to approve, and when it pays."""

from collections.abc import Iterator

from tplan.analysis.comparison import Comparison
from tplan.analysis.years import YearFigures
from tplan.model import Spec
from tplan.report.words.wording import Wording


def approval(comparison: Comparison, words: Wording) -> list[str]:
    """Say what the first year needs, and which design would cost less in that year alone."""
    best = comparison.best
    if not (best and best.years and best.buys_anything):
        return []
    first, *later = best.years
    sentences = [words.say("years.approve_nothing", year=str(first.year))]
    if things := list(_things(first, words)):
        sentences = [
            words.say(
                "years.approve" if first.running else "years.approve_capital",
                year=str(first.year),
                capital=words.money_in_words(first.capital),
                running=words.money_in_words(first.running),
                things=words.join(things),
            )
        ]
    if any(each.capital for each in later):
        sentences.append(words.say("years.later"))
    if lead := comparison.early_lead:
        values = {"other": words.cited(lead.rival.name), "amount": words.money(lead.amount)}
        sentences.append(
            words.say("years.lead", **values, year=str(first.year), end=str(lead.ends_in))
        )
    return sentences


def last_year_note(spec: Spec, words: Wording) -> str:
    return words.say("years.describes", year=str(spec.years.last)) if spec.years else ""


def _things(figures: YearFigures, words: Wording) -> Iterator[str]:
    for kind in ("transponder", "site", "hub", "fibre", "amplifier", "degree", "switching"):
        if count := figures.bought.of(kind).quantity:
            yield words.say(f"years.{kind}s", count=count)
