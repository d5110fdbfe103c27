"""The sentences that state a plan's result, shared by the terminal, the PDF and the workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from tplan.analysis.bill import LINE_KINDS, OTHER_KINDS
from tplan.analysis.break_even import BreakEven
from tplan.analysis.comparison import Comparison, Saving
from tplan.analysis.design import DesignFigures
from tplan.analysis.reach import ReachTolerance
from tplan.model import Design, Skipped
from tplan.model.line import SHORTAGE_OPENING
from tplan.report.words.wording import Wording, shorten

_MOST_NAMED = 4


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


@dataclass(frozen=True)
class Verdict:
    comparison: Comparison
    words: Wording

    def headline(self) -> str:
        comparison, say = self.comparison, self.words.say
        best = comparison.best
        if best is None:
            if comparison.impossible:
                return say(self._scoped("verdict.impossible"))
            return say("verdict.not_found")
        if not best.buys_anything:
            partly = comparison.plan.skipped
            return say("verdict.nothing_possible" if partly else "verdict.nothing_to_buy")
        phrase = "verdict.extend" if comparison.is_growth else "verdict.build"
        return say(
            f"{phrase}_alone" if len(comparison.plan.designs) == 1 else phrase,
            design=self.words.cited(best.name),
            cost=self.words.money_in_words(best.cost),
            last=str(best.years[-1].year) if best.years else "",
        )

    def grounds(self) -> list[str]:
        """What the recommended plan is made of, and how it stands against the others."""
        best, words = self.comparison.best, self.words
        if best is None or not best.buys_anything:
            return []
        skipped = len(self.comparison.plan.skipped)
        types = best.bill.new_types
        named = words.join([shorten(name) for name in types])
        if len(types) > _MOST_NAMED:
            named = words.say("verdict.many_types", count=len(types))
        phrase = "verdict.adds" if self.comparison.is_growth else "verdict.uses"
        made_of = words.say(phrase, types=named, sites=self.sites(best), count=len(types))
        sentences = [
            made_of if types else words.say("verdict.no_transponders"),
            words.say("verdict.switches", hubs=self.hubs(best)) if best.bill.new_hubs else "",
            self.lighting(best) if self.comparison.spec.has_line else "",
            *self._standing(),
            words.say("verdict.leaves_out", count=skipped) if skipped else "",
        ]
        return list(filter(None, sentences))

    def lighting(self, figures: DesignFigures) -> str:
        bill = figures.bill
        things = self._line_things(bill.new_pairs, bill.new_bands)
        return self.words.say("line.lights", things=things, count=len(bill.links))

    def _line_things(self, pairs: int, bands: int) -> str:
        """On a fixed grid a pair and its band are one thing."""
        counts = {"pairs": pairs, "bands": bands * bool(self.comparison.spec.network.spectrum)}
        named = [self.words.say(f"line.new_{k}", count=n) for k, n in counts.items() if n > 0]
        return self.words.join(named)

    def hubs(self, figures: DesignFigures) -> str:
        phrase = "verdict.new_hub_count" if self.comparison.is_growth else "verdict.hub_count"
        return self.words.say(phrase, count=figures.bill.new_hubs)

    def sites(self, figures: DesignFigures) -> str:
        phrase = "verdict.new_sites" if self.comparison.is_growth else "verdict.sites"
        return self.words.say(phrase, count=figures.bill.new_sites)

    def source(self, saving: Saving) -> str:
        if any(saving.by_kind[kind] for kind in OTHER_KINDS if kind != "site"):
            return " ".join(filter(None, [self._itemised(saving), self._trade(saving)]))
        on_sites, on_transponders = saving.by_kind["site"], saving.by_kind["transponder"]
        if not on_sites:
            phrase = "transponders_only"
        elif not on_transponders:
            phrase = "sites_only"
        elif on_transponders < 0:
            phrase = "sites_outweigh"
        else:
            phrase = "transponders_outweigh" if on_sites < 0 else "both"
        return self.words.say(
            f"source.{phrase}",
            other=self.words.cited(saving.against.name),
            sites=self.words.money(abs(on_sites)),
            transponders=self.words.money(abs(on_transponders)),
        )

    def _itemised(self, saving: Saving) -> str:
        words = self.words
        parts = [
            words.say(
                "source.less" if amount > 0 else "source.more",
                amount=words.money(abs(amount)),
                items=words.say(f"source.{kind}_items"),
            )
            for kind, amount in sorted(saving.by_kind.items(), key=lambda part: -part[1])
            if amount
        ]
        other = words.cited(saving.against.name)
        return words.say("source.itemised", other=other, parts=words.join(parts))

    def _trade(self, saving: Saving) -> str:
        """Say how much less is lit than in the other design, or how much more."""
        ours, theirs = self.comparison.ranked[0].bill, saving.against.bill
        on_line = sum(saving.by_kind[kind] for kind in LINE_KINDS)
        sign = 1 if on_line > 0 else -1
        pairs, bands = theirs.new_pairs - ours.new_pairs, theirs.new_bands - ours.new_bands
        if not on_line or not (things := self._line_things(sign * pairs, sign * bands)):
            return ""
        phrase = "source.avoids_dearer" if saving.by_kind["transponder"] < 0 else "source.avoids"
        return self.words.say(phrase if on_line > 0 else "source.lights_more", things=things)

    def why_skipped(self, skipped: Skipped, longest: int = 900) -> str:
        demand, words = skipped.demand, self.words
        name = words.between(demand.source, demand.target)
        if demand.id:
            name = words.say("skipped.with_id", id=shorten(demand.id), ends=name)
        reason = shorten(_sentence(skipped.reason), longest)
        return words.say("skipped.line", demand=name, reason=reason)

    def skipped_lines(self, most: int, longest: int = 900) -> list[str]:
        skipped = self.comparison.plan.skipped
        lines = [self.why_skipped(each, longest) for each in skipped[:most]]
        if len(skipped) > most:
            lines.append(self.words.say("skipped.more", count=len(skipped) - most))
        return lines

    def certainty(self) -> list[str]:
        comparison, words = self.comparison, self.words
        sentences = [self._optimality()] if comparison.best else []
        best, overall = comparison.best, comparison.gap
        # The table shows the design's own gap, which would seem to contradict a wider overall one.
        if best and best.gap is not None and (overall is None or overall > best.gap):
            phrase = "certainty.own_gap" if best.gap else "certainty.own_proven"
            sentences.append(
                words.say(phrase, design=words.cited(best.name), gap=words.gap(best.gap))
            )
        savings = comparison.savings.values()
        if doubted := [words.cited(s.against.name) for s in savings if s.in_doubt]:
            sentences.append(words.say("certainty.saving_in_doubt", others=self.few(doubted)))
        partly_certain = [s for s in savings if 0 < s.certain < s.amount and s.against.gap != 0]
        sentences += [
            words.say(
                "certainty.saving_certain",
                other=words.cited(saving.against.name),
                certain=words.money(saving.certain, "down"),
            )
            for saving in partly_certain[:_MOST_NAMED]
        ]
        if not comparison.widest:
            sentences.append(words.say("certainty.unlisted"))
        if comparison.shortest_routes_only:
            sentences.append(words.say("certainty.scope"))
        if estimated := sum(link.estimated for link in comparison.spec.network.links):
            sentences.append(words.say("certainty.estimated", count=estimated))
        return sentences

    def why_unplanned(self, design: Design, *, brief: bool = False) -> str:
        """A `brief` reason counts the links of a shortage, if they are many to name."""
        name = self.words.cited(design.name)
        design = self.comparison.ruled_out_by(design) or design
        reason = design.reason or self.words.say("unplanned.no_reason")
        # A reason may open by saying what the phrase around it says.
        reason = re.sub(rf"(?i)^{re.escape(design.name)} cannot work: ", "", reason).strip()
        if brief and (count := len(design.shortage)) > _MOST_NAMED:
            pairs = sum(each.pairs for each in design.shortage)
            short = self.words.say("unplanned.short", pairs=pairs, count=count)
            reason = reason.partition(SHORTAGE_OPENING)[0] + short
        phrase = f"unplanned.{design.status}"
        if design.status == "infeasible" and design.scope == "shortest-routes":
            phrase += "_scope"
        reason = shorten(_sentence(reason), 4000 if design.shortage else 900)
        return self.words.say(phrase, design=name, reason=reason)

    def reach_needed(self, tolerance: ReachTolerance) -> str:
        """For a mode that has a reach in km."""
        if (tolerance.spare_km or 0) < 1:
            return self.words.exact_km(tolerance.mode.reach_km or 0)
        return self.words.km(tolerance.least_reach_km or 0, "up")

    def reach_lines(self, tolerance: ReachTolerance) -> Iterator[str]:
        words = self.words
        name = words.setting(tolerance.transponder.name, tolerance.mode.name)
        if (reach_km := tolerance.mode.reach_km) is not None:
            needed, reach = self.reach_needed(tolerance), words.exact_km(reach_km)
            yield words.say("tolerance.needs", type=name, needed=needed, reach=reach)
        if thinnest := tolerance.thinnest:
            needed, spare = words.exact_db(thinnest.noise.needed_db), words.db(thinnest.db, "down")
            yield words.say("tolerance.bears", type=name, needed=needed, spare=spare)

    def priced_item(self, break_even: BreakEven) -> str:
        phrase = f"tolerance.{break_even.kind}"
        if break_even.name is None:
            return self.words.say(phrase)
        return self.words.say(phrase, type=shorten(break_even.name))

    def crossing(self, phrase: str, break_even: BreakEven, *, above: bool) -> str | None:
        """Rounded away from today's price, so that the other plan is cheaper beyond the figure."""
        crossing = break_even.above if above else break_even.below
        if crossing is None:
            return None
        price = self.words.threshold(crossing.price, "up" if above else "down")
        return self.words.say(phrase, price=price, other=self.words.cited(crossing.rival))

    def break_even_lines(self, break_even: BreakEven) -> list[str]:
        below = self.crossing("tolerance.crossing_below", break_even, above=False)
        above = self.crossing("tolerance.crossing_above", break_even, above=True)
        outcomes = [text for text in (below, above) if text] or [
            self.words.say("tolerance.any_price")
        ]
        item, price = self.priced_item(break_even), self.words.price(break_even.price)
        return [
            self.words.say("tolerance.line", item=item, price=price, outcome=outcome)
            for outcome in outcomes
        ]

    def few(self, designs: list[str]) -> str:
        """A sentence that names them all could fill the page."""
        if len(designs) > _MOST_NAMED + 1:
            rest = self.words.say("common.other_designs", count=len(designs) - _MOST_NAMED)
            designs = [*designs[:_MOST_NAMED], rest]
        return self.words.join(designs)

    def _scoped(self, phrase: str) -> str:
        return f"{phrase}_scope" if self.comparison.shortest_routes_only else phrase

    def _optimality(self) -> str:
        gap, words = self.comparison.gap, self.words
        if gap is None:
            return words.say("certainty.open")
        listed = "" if self.comparison.widest else "_listed"
        if gap == 0:
            return words.say(self._scoped(f"certainty.proven{listed}"))
        bound = words.money(self.comparison.bound or 0, "down")
        return words.say(self._scoped(f"certainty.gap{listed}"), gap=words.gap(gap), bound=bound)

    def _standing(self) -> list[str]:
        comparison, words = self.comparison, self.words
        if len(comparison.plan.designs) == 1:
            return [words.say("verdict.one_type")]
        if not comparison.savings:
            return [words.say("verdict.only_plan")]
        savings = comparison.savings.values()
        rivals = [s for s in savings if s.amount or s.against is not comparison.mixed]
        sentences = []
        if tied := [words.cited(s.against.name) for s in rivals if not s.amount]:
            sentences.append(words.say("verdict.same_cost", others=self.few(tied), count=len(tied)))
        elif rivals:
            closest = rivals[0]
            phrase = "saves" if len(rivals) == len(savings) else "saves_single"
            sentences.append(
                words.say(
                    "verdict.saves_in_doubt" if closest.in_doubt else f"verdict.{phrase}",
                    saving=words.money(closest.amount),
                    share=words.percent(closest.share),
                    other=words.cited(closest.against.name),
                )
            )
        if any(saving.against is comparison.mixed for saving in savings):
            proven = comparison.gap == 0 and not comparison.shortest_routes_only
            phrase = "mixing_saves_nothing" if proven else "mixing_found_nothing"
            sentences.append(words.say(f"verdict.{phrase}"))
        return sentences
