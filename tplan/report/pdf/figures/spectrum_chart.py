"""Draws links' spectrum: a strip for each fibre pair, over an axis of frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

from reportlab.lib.colors import HexColor, white
from reportlab.platypus import Flowable

from tplan.analysis.spectrum import Block, LinkSpectrum, Setting
from tplan.model import Band, Spectrum
from tplan.report.pdf.context import Report
from tplan.report.pdf.figures.sweep_chart import ticks
from tplan.report.pdf.layout.canvas import Figure, Key, Pen, fit, ink_on, legend, swatch
from tplan.report.shades import Look, mode_looks

MOST_PAIRS = 4
_BAR, _LETTERS, _AXIS, _BAND_GAP, _SIZE = 12, 9, 13, 14, 7


@dataclass(frozen=True)
class SpectrumChart:
    """Colours tell the types apart, letters the modes, and hatching what is occupied."""

    report: Report
    grid: Spectrum
    spectra: Sequence[LinkSpectrum]

    def key(self) -> Flowable:
        kit, words = self.report.kit, self.report.words
        keys = [
            Key(f"{letter}: {words.setting(*setting)}", swatch(HexColor(color)))
            for setting, (letter, color) in self._looks.items()
        ]

        def sample(hatched: bool, pen: Pen, x: float, y: float) -> None:
            if hatched:
                self._hatch(pen, x - 4, y - 4, 8, 8)
            self._outline(pen, x - 4, y - 4, 8, 8)

        if any(spectrum.occupied_ghz for spectrum in self.spectra):
            keys.append(Key(words.say("spectrum.occupied"), partial(sample, True)))
        keys.append(Key(words.say("spectrum.free"), partial(sample, False)))
        return legend(kit.fonts, [[key] for key in keys], kit.width, kit.color("muted"))

    def figure(self, spectrum: LinkSpectrum) -> Figure:
        count = min(spectrum.link.pairs, MOST_PAIRS)
        pairs = [*spectrum.pairs(), *([] for _ in range(count))][:count]

        def paint(pen: Pen, _: float) -> None:
            for number, blocks in enumerate(pairs):
                lit = [band for band, on_pairs in spectrum.bands.items() if number < on_pairs]
                self._strip(pen, lit, blocks, _AXIS + (count - 1 - number) * (_BAR + _LETTERS))
            for band in self.grid.slots_of:
                self._axis(pen, band)

        return Figure(self.report.kit.fonts, _AXIS + count * (_BAR + _LETTERS), paint)

    @cached_property
    def _looks(self) -> dict[Setting, Look]:
        drawn = {block.setting for spectrum in self.spectra for block in spectrum.channels}
        looks = mode_looks(self.report.comparison, self.report.shades)
        return {setting: look for setting, look in looks.items() if setting in drawn}

    @cached_property
    def _gap(self) -> float:
        return min(_BAND_GAP, self.report.kit.width / 4 / len(self.grid.bands))

    @cached_property
    def _slot_width(self) -> float:
        room = self.report.kit.width - self._gap * (len(self.grid.bands) - 1)
        return room / max(1, sum(map(len, self.grid.slots_of.values())))

    def _place(self, slots: range) -> tuple[float, float]:
        """The left edge and the width. The number left out after each band is drawn as a gap."""
        below = sum(band.stop < slots.start for band in self.grid.slots_of.values())
        left = (slots.start - below) * self._slot_width + below * self._gap
        return left, len(slots) * self._slot_width

    def _strip(self, pen: Pen, lit: Sequence[Band], blocks: Sequence[Block], y: float) -> None:
        kit = self.report.kit
        for block in blocks:
            x, width = self._place(block.slots)
            if block.setting is None:
                self._hatch(pen, x, y, width, _BAR)
            else:
                pen.box(x, y, width, _BAR, HexColor(self._looks[block.setting].color))
                pen.line([(x, y), (x, y + _BAR)], white, min(0.5, width / 5))
        self._letters(pen, blocks, y)
        for band, slots in self.grid.slots_of.items():
            x, width = self._place(slots)
            if band in lit:
                self._outline(pen, x, y, width, _BAR)
            else:
                text = fit(kit.fonts, kit.words.say("spectrum.not_passed"), _SIZE, width)
                pen.text(x + width / 2, y + 3.5, text, _SIZE, kit.color("muted"), align="centre")

    def _letters(self, pen: Pen, blocks: Sequence[Block], y: float) -> None:
        """Letter the first channel of each run of one mode: above it, or inside if crowded."""
        kit, reached = self.report.kit, -math.inf
        for before, block in pairwise([Block(range(0), None), *blocks]):
            runs_on = before.setting == block.setting and before.slots.stop == block.slots.start
            if block.setting is None or runs_on:
                continue
            (x, width), (letter, color) = self._place(block.slots), self._looks[block.setting]
            room = kit.fonts.width(letter, _SIZE)
            left = max(x + (width - room) / 2, reached)
            if left < x + width:
                pen.text(left, y + _BAR + 1.5, letter, _SIZE, kit.color("text"))
                reached = left + room
            else:
                pen.text(x, y + 3.5, letter, _SIZE, ink_on(HexColor(color)))

    def _axis(self, pen: Pen, band: Band) -> None:
        kit, muted = self.report.kit, self.report.kit.color("muted")
        left, width = self._place(self.grid.slots_of[band])
        name = fit(kit.fonts, band.name, _SIZE, width / 3, bold=True)
        pen.text(left, 2.5, name, _SIZE, muted, bold=True)
        reached = left + kit.fonts.width(name, _SIZE, bold=True) + 3
        pen.line([(left, _AXIS), (left + width, _AXIS)], muted)
        for thz in ticks(band.from_thz, band.to_thz, max(2, int(width / 40))):
            x = left + (thz - band.from_thz) * 1000 / self.grid.step_ghz * self._slot_width
            label = kit.words.exact(thz)
            half = kit.fonts.width(label, _SIZE) / 2
            if reached <= x - half and x + half <= left + width + self._gap / 2:
                pen.line([(x, _AXIS), (x, _AXIS - 3)], muted)
                pen.text(x, 2.5, label, _SIZE, muted, align="centre")
                reached = x + half + 3

    def _outline(self, pen: Pen, x: float, y: float, width: float, height: float) -> None:
        pen.canvas.setStrokeColor(self.report.kit.color("muted"))
        pen.canvas.setLineWidth(0.5)
        pen.canvas.rect(x, y, width, height)

    def _hatch(self, pen: Pen, x: float, y: float, width: float, height: float) -> None:
        canvas, kit = pen.canvas, self.report.kit
        canvas.saveState()
        window = canvas.beginPath()
        window.rect(x, y, width, height)
        canvas.clipPath(window, stroke=0)
        pen.box(x, y, width, height, kit.color("sites"))
        starts = range(math.floor(x - height), math.ceil(x + width), 3)
        pen.lines(([(at, y), (at + height, y + height)] for at in starts), kit.color("muted"), 0.4)
        canvas.restoreState()
