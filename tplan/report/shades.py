"""Gives types and costs their colours, and modes their letters, for the PDF and the explorer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import NamedTuple

from tplan.analysis.bill import OTHER_KINDS
from tplan.analysis.comparison import Comparison
from tplan.analysis.design import DesignFigures
from tplan.analysis.spectrum import Setting
from tplan.model import Spec
from tplan.report.words.wording import Wording, shorten

_COLORS = {"site": "sites", "hub": "hubs", "amplifier": "amplifiers", "degree": "degrees"}


@dataclass(frozen=True)
class Shade:
    """A colour and the transponder types that it stands for."""

    label: str
    color: str
    types: tuple[str, ...]

    def share_of(self, by_type: Mapping[str, float]) -> float:
        return sum(by_type.get(name, 0) for name in self.types)


class CostPart(NamedTuple):
    label: str
    color: str
    cost: float


class Look(NamedTuple):
    """How a mode is drawn: in its type's colour, under a letter of its own."""

    letter: str
    color: str


def type_shades(spec: Spec, ranked: Sequence[DesignFigures], words: Wording) -> list[Shade]:
    """Give each type a colour. If colours run out, the types of the dearer designs share one."""
    colors = words.template.type_colors
    catalogue = list(spec.transponder_by_name)
    named, others = catalogue, []
    if len(catalogue) > len(colors):
        used = list(dict.fromkeys(name for each in ranked for name in each.bill.types))
        named = [name for name in catalogue if name in used[: len(colors)]]
        others = used[len(colors) :]
    shades = [Shade(shorten(n), color, (n,)) for n, color in zip(named, colors, strict=False)]
    if others:
        shared = words.template.colors["other_types"]
        shades.append(Shade(words.say("common.other_types"), shared, tuple(others)))
    return shades


def mode_looks(comparison: Comparison, shades: Sequence[Shade]) -> dict[Setting, Look]:
    """Letter the modes that any design uses, in the catalogue's order."""
    used = {
        Setting(each.transponder.name, each.mode.name)
        for figures in comparison.distinct
        for each in figures.tolerances
    }
    colors = {name: shade.color for shade in shades for name in shade.types}
    types = comparison.spec.transponders
    settings = (Setting(kind.name, mode.name) for kind in types for mode in kind.modes)
    # Small letters, since capitals name the bands.
    return {
        setting: Look(f"{ascii_lowercase[n % 26]}{n // 26 or ''}", colors[setting.transponder])
        for n, setting in enumerate(filter(used.__contains__, settings))
    }


def cost_parts(figures: DesignFigures, shades: Sequence[Shade], words: Wording) -> list[CostPart]:
    """The same parts for every design, those that cost nothing too."""

    def label(shade: Shade) -> str:
        if shade.label == words.say("common.other_types"):
            return shade.label
        return words.say("common.type_transponders", type=shade.label)

    costs = {line.name: line.cost for line in figures.bill.lines_of("transponder")}
    parts = [CostPart(label(shade), shade.color, shade.share_of(costs)) for shade in shades]
    for kind in OTHER_KINDS:
        color, cost = words.template.colors[_COLORS.get(kind, kind)], figures.bill.cost_of(kind)
        parts.append(CostPart(words.say(f"common.{kind}_costs"), color, cost))
    return parts
