"""The order of work: design, propagate, and rewrite the spec."""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any

from tplan.errors import InputError
from tplan.importers.assembly.links import allow_amplifiers
from tplan.importers.assembly.starter import STARTER_NOTE, STARTER_SITE_NOTE
from tplan.importers.common.messages import listed
from tplan.importers.common.values import tidy
from tplan.model import IMPAIRMENTS, Link, Network
from tplan.physical.design_band import extents, shared_note
from tplan.physical.files import EquipmentFiles
from tplan.physical.huts import amplifiers_on, shared_huts, split_links
from tplan.physical.survey import bands
from tplan.physical.survey.catalogue import doubts_about, with_catalogue
from tplan.physical.survey.entries import Entries
from tplan.physical.survey.library import Library, asking_gnpy
from tplan.physical.survey.lines import Lines, Plant, designed_lines
from tplan.physical.survey.sections import Figures, figures_of, terminals_for
from tplan.physical.survey.signals import Setting, Signal, settings_in
from tplan.util.text import counted

Progress = Callable[[str, int, int], None]
"""What is being done, and how many steps of how many."""

_NODE_KEYS = ("node_pmd_ps", "node_pdl_db")


@dataclass(frozen=True)
class Surveyed:
    document: dict[str, Any]
    topology: Mapping[str, Any]
    """What GNPy was given to design."""


class Survey:
    def __init__(self, files: EquipmentFiles, transceivers: Sequence[str] = ()) -> None:
        self._library = Library(files)
        names = ", ".join(Path(origin).name for origin in files.libraries)
        self.notes = [f"GNPy {version('gnpy')} worked out each link at full load, from {names}."]
        """All that was assumed, for the planner and for the readers of the report."""
        logged = dict.fromkeys(self._library.warnings)
        self.notes += [f"GNPy warns: {each}" for each in logged if "missing type_v" not in each]
        self._settings = settings_in(self._library, transceivers, self.notes)
        self.doubts: list[str] = []
        """For the planner alone."""
        self._priced: list[str] = []

    def prepare(self, base: Mapping[str, Any]) -> dict[str, Any]:
        """With the equipment's rates and no figures yet, so that links and traffic can go in."""
        self._priced = [entry["name"] for entry in base["transponders"]]
        unlimited = {setting: {"reach_km": 1e9} for setting in self._settings}
        document = with_catalogue(deepcopy(dict(base)), unlimited, self.notes)
        if description := document.get("description"):
            document["description"] = description.replace(STARTER_NOTE, STARTER_SITE_NOTE)
        for link in document["network"]["links"]:
            for key in ("osnr_db", *IMPAIRMENTS):
                link.pop(key, None)
        return document

    def run(
        self,
        document: Mapping[str, Any],
        network: Network,
        plant: Plant,
        progress: Progress,
        *,
        keep_huts: bool = False,
    ) -> Surveyed:
        document, library = deepcopy(dict(document)), self._library
        progress("designing the amplifiers", 0, 0)
        band = bands.design_band(self._settings, library)
        lines = designed_lines(network, plant, library, band, self.notes)
        settings = self._set_spectrum(document["network"], lines)
        huts = {k: shared_huts(*pair) if keep_huts else [] for k, pair in lines.of_link.items()}
        terminals = terminals_for(lines, huts, library)
        signals = list(dict.fromkeys(setting.signal for setting in settings))
        steps, total = count(1), 2 * len(network.links) * len(signals)

        def step() -> None:
            progress("propagating", next(steps), total)

        with asking_gnpy(f"{plant.origin} with {library.origin}"):
            figures = {s: figures_of(s, lines, huts, terminals, library, step) for s in signals}
        figures = self._usable(figures, settings, network.links)
        margin_db = self._margin_db(document, lines)
        entries = Entries(settings, figures, margin_db, has_huts=bool(terminals))
        reach = {k: v for k, v in document.get("reach", {}).items() if k not in _NODE_KEYS}
        document["reach"] = {**reach, "margin_db": margin_db, **entries.of_reach()}
        for link, entry in zip(network.links, document["network"]["links"], strict=True):
            entry["amplifiers"] = amplifiers_on(*lines.of_link[link])
        allow_amplifiers(document)
        sections = split_links(document, lines.of_link if keep_huts else {}, network, self.notes)
        for link, parts in sections.items():
            for at, part in enumerate(parts):
                part |= entries.of_section(link, at, len(parts))
        self._keep_stated(sections, plant.measured.osnr_db)
        if terminals:
            self.notes.append(_about_huts(max(map(entries.hut_noise, figures))))
        modes = self._modes([s for s in settings if s.signal in figures], entries)
        return Surveyed(with_catalogue(document, modes, self.notes), lines.design.document)

    def _set_spectrum(self, network: dict[str, Any], lines: Lines) -> list[Setting]:
        library = self._library
        passed = [bands.passed_by(pair, library, lines.design) for pair in lines.of_link.values()]
        lit = bands.lit_ranges(passed)
        spectrum = {"step_ghz": 12.5, **network.get("spectrum", {})}
        step, earlier = spectrum["step_ghz"] * 1e9, spectrum.get("bands", ())
        settings, ranges = bands.shared_spectrum(
            self._settings, lit, step, library.origin, self.notes
        )
        held = bands.overlap(earlier, ranges, step) or bands.band_entries(ranges, step)
        if not held:
            raise InputError(
                f"{library.origin}: the transceivers and amplifiers share less than one slot of "
                f'{spectrum["step_ghz"]:g} GHz. Check each transceiver\'s "frequency".'
            )
        spectrum["bands"] = held
        had_grid = [
            e.pop("wavelengths") for e in (network, *network["links"]) if "wavelengths" in e
        ]
        rest = {key: network.pop(key) for key in list(network) if key != "spectrum"}
        network |= {"spectrum": spectrum, **rest}
        self.notes.append(shared_note(held))
        if had_grid:
            self.notes.append("That spectrum is in place of the counts of wavelengths.")
        if earlier and held != earlier:
            self.notes.append(f"The spec's bands were {extents(earlier)}.")
        each = zip(lines.of_link, network["links"], passed, strict=True)
        if narrow := [link.id for link, entry, own in each if bands.confine(entry, own, held)]:
            self.notes.append(f"Closed the spectrum that amplifiers do not pass: {listed(narrow)}.")
        return settings

    def _usable(
        self, figures: dict[Signal, Figures], settings: Sequence[Setting], links: Sequence[Link]
    ) -> dict[Signal, Figures]:
        for signal, each in figures.items():
            modes = listed(setting.label for setting in settings if setting.signal == signal)
            if each.misfed:
                where = listed(link.id for link in each.misfed) if each.sections else "any link"
                self.notes.append(f"The received power is out of range for {modes} on {where}.")
            if not each.sections:
                self.notes.append(f"Left out what no link can carry: {modes}.")
        usable = {signal: each for signal, each in figures.items() if each.sections}
        if not usable:
            raise self._no_mode()
        if dark := [k.id for k in links if not any(k in f.sections for f in usable.values())]:
            self.notes.append(f"No mode can use {listed(dark)}, so the OSNR there stands as 0 dB.")
        return usable

    def _margin_db(self, document: Mapping[str, Any], lines: Lines) -> float:
        design = lines.design
        receivers = (design.by_uid[e.uid] for e in design.elements if e.kind == "Transceiver")
        margins = [each.params.system_margin or 0 for each in receivers]
        margin_db = tidy(max(0, self._library.equipment["SI"]["default"].sys_margins, *margins))
        if (own := document.get("reach", {}).get("margin_db", 0)) > margin_db:
            self.notes.append(f"Kept the spec's margin of {own:g} dB, over GNPy's {margin_db:g}.")
            return float(own)
        self.notes.append(f"The margin is the equipment's {margin_db:g} dB.")
        return margin_db

    def _keep_stated(
        self, sections: Mapping[Link, Sequence[dict[str, Any]]], stated: Mapping[str, float]
    ) -> None:
        kinder = []
        for link, parts in sections.items():
            if link.id in stated:
                if len(parts) > 1:
                    raise InputError(
                        f"--amplifier-sites: the OSNR stated for {link.id} cannot be shared out "
                        "among its spans. Give its loss instead, or leave out the flag."
                    )
                kinder += [link.id] * (stated[link.id] > min(parts[0]["osnr_db"].values()) + 0.5)
                parts[0]["osnr_db"] = stated[link.id]
        if stated:
            self.notes.append(f"Kept the stated OSNR of {counted(len(stated), 'link')}.")
        if kinder:
            self.notes.append(
                f"GNPy finds less than is stated, and may not confirm: {listed(kinder)}."
            )

    def _modes(
        self, settings: Sequence[Setting], entries: Entries
    ) -> dict[Setting, dict[str, Any]]:
        modes = {setting: entry for setting in settings if (entry := entries.of_mode(setting))}
        if entries.negative_weight:
            self.notes.append(
                f"Negative dispersion counts as positive and {entries.negative_weight:g} times as "
                "large, and closes a link to modes whose penalties do not cover it."
            )
        if beyond := [setting.label for setting in settings if setting not in modes]:
            self.notes.append(f"Left out what is always beyond its penalties: {listed(beyond)}.")
        if not modes:
            raise self._no_mode()
        self.doubts += doubts_about(list(modes), self._priced)
        return modes

    def _no_mode(self) -> InputError:
        why = "".join(f"\nnote: {note}" for note in self.notes[1:])
        return InputError(f"{self._library.origin}: no mode can work in this network.{why}")


def _about_huts(noise: float) -> str:
    return (
        "Light that passes an amplifier site meets no ROADM, even where other channels regenerate. "
        "To be safe, every segment bears the adding and dropping that a site would need, with "
        f"amplifiers of {-10 * math.log10(max(noise, 1e-10)):z.1f} dB OSNR: it is in each mode's "
        "tx_osnr_db and penalties."
    )
