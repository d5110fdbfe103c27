"""What every section of a plan's report draws on."""

from dataclasses import dataclass
from functools import cached_property

from tplan.analysis.comparison import Comparison
from tplan.report.pdf.layout.styles import Kit
from tplan.report.shades import Shade, type_shades
from tplan.report.words.programme import last_year_note
from tplan.report.words.verdict import Verdict
from tplan.report.words.wording import Wording


@dataclass(frozen=True)
class Report:
    comparison: Comparison
    kit: Kit

    @property
    def words(self) -> Wording:
        return self.kit.words

    @property
    def verdict(self) -> Verdict:
        return Verdict(self.comparison, self.words)

    @property
    def best_name(self) -> str:
        """For "the ... design" in a section's opening, where a long name would be a mouthful."""
        name = self.words.cited(self.comparison.ranked[0].name)
        return name if len(name) <= 30 else self.words.say("summary.recommended")

    @property
    def last_year_note(self) -> str:
        return last_year_note(self.comparison.spec, self.words)

    @cached_property
    def shades(self) -> list[Shade]:
        return type_shades(self.comparison.spec, self.comparison.ranked, self.words)
