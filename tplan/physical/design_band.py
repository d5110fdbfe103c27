"""What an import learns of the equipment's bands, and notes in the description for the export.

GNPy finds no amplifier for a reference band ("SI") that is wider than all of them, as it is in its
own OpenROADM files, and of several bands it amplifies only the lowest. It is then told a better
band to design for.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

_SENTENCE = "Lines from lengths alone are designed for {} to {} THz at a spacing of {} GHz."
_PATTERN = re.compile(re.escape(_SENTENCE).replace(r"\{\}", r"(\d{1,4}(?:\.\d{1,6})?)"))
_SHARED = "The transceivers and amplifiers share "
_EXTENT = r"(\d{3}(?:\.\d{1,6})?) to (\d{3}(?:\.\d{1,6})?) THz"
# The upper edges of the ITU's bands, in THz.
_BAND_NAMES = {184.5: "U", 191.0: "L", 196.5: "C", 205.3: "S", 220.4: "E", math.inf: "O"}


def itu_band(thz: float) -> str:
    return next(name for edge, name in _BAND_NAMES.items() if thz < edge)


def extents(bands: Iterable[Mapping[str, Any]]) -> str:
    return ", ".join(f"{band['from_thz']:.9g} to {band['to_thz']:.9g} THz" for band in bands)


def shared_note(bands: Iterable[Mapping[str, Any]]) -> str:
    return f"{_SHARED}{extents(bands)}."


def shared_in(description: str | None) -> list[tuple[float, float]]:
    """Find the ranges of `shared_note` again, in THz."""
    found = re.search(f"{_SHARED}(?:{_EXTENT}(?:, )?)+", description or "")
    edges = re.findall(_EXTENT, found[0]) if found else []
    return [(float(low), float(high)) for low, high in edges]


@dataclass(frozen=True)
class DesignBand:
    """In Hz."""

    f_min: float
    f_max: float
    spacing: float

    @classmethod
    def noted_in(cls, description: str | None) -> "DesignBand | None":
        if found := _PATTERN.search(description or ""):
            scaled = zip(found.groups(), (1e12, 1e12, 1e9), strict=True)
            return cls(*(float(round(float(text) * scale)) for text, scale in scaled))
        return None

    @property
    def note(self) -> str:
        figures = self.f_min / 1e12, self.f_max / 1e12, self.spacing / 1e9
        return _SENTENCE.format(*(f"{round(figure, 6):.10g}" for figure in figures))

    def set_in(self, topology: Mapping[str, Any]) -> dict[str, Any]:
        """At each ROADM that has none."""

        def banded(element: Mapping[str, Any]) -> Mapping[str, Any]:
            if element["type"] != "Roadm":
                return element
            return {
                **element,
                "params": {"design_bands": [vars(self)], **element.get("params", {})},
            }

        return {**topology, "elements": [banded(element) for element in topology["elements"]]}
