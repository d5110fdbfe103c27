"""One signal's readings as figures for two-way links, or for their sections between huts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from tplan.model import Link, Node, SiteRules
from tplan.physical.huts import Hut
from tplan.physical.layout import Fibre, Layout
from tplan.physical.survey.library import Design, Library
from tplan.physical.survey.lines import Lines
from tplan.physical.survey.propagation import Propagation
from tplan.physical.survey.roadms import Roadms, note_paths
from tplan.physical.survey.signals import Signal
from tplan.physical.topology import FIBRES, Line

NOISE, DISPERSION, NEGATIVE_DISPERSION, PMD, PDL = range(5)
"""The columns of a `Reading`."""

_OF_ROADMS = ("osnr", "pmd", "pdl")
Huts = Mapping[Link, Sequence[Hut]]


def _no_roadms() -> dict[str, Roadms]:
    return {name: {} for name in _OF_ROADMS}


@dataclass
class Figures:
    sections: dict[Link, Any] = field(default_factory=dict)
    """A row for each, in its worse direction. A link that the signal cannot use has none."""
    misfed: list[Link] = field(default_factory=list)
    """They bring a receiver more or less power than it takes."""
    weakest_dbm: float = np.inf
    """At any receiver."""
    roadms: dict[str, Roadms] = field(default_factory=_no_roadms)
    hut_roadms: dict[str, Roadms] = field(default_factory=_no_roadms)
    hut_terminal: Any = field(default_factory=lambda: np.zeros(5))
    """The most that it adds to a segment to begin and end at huts."""


@dataclass(frozen=True)
class Terminals:
    """Each section as GNPy would design it between two ROADMs, as if both its ends regenerated."""

    design: Design
    of_section: dict[tuple[Link, int], Line]


def terminals_for(lines: Lines, huts: Huts, library: Library) -> Terminals | None:
    fibres = {}
    for link in filter(huts.__getitem__, huts):
        out = lines.of_link[link][0]
        edges = [0, *(hut.out for hut in huts[link]), len(out.elements)]
        for at, (start, stop) in enumerate(pairwise(edges)):
            glass = [e for e in out.elements[start:stop] if e.kind in (*FIBRES, "Fused")]
            parts = [lines.design.by_uid[each.uid] for each in glass]
            km, loss = sum(each.km for each in glass), float(sum(part.loss for part in parts))
            variety = next(part.type_variety for part in parts if hasattr(part, "type_variety"))
            fibres[link, at] = Fibre(
                round(km, 3), round(loss / km, 4), variety, has_connectors=True
            )
    if not fibres:
        return None
    layout, ends = Layout((), None, library.roadm_variety), {}
    for number, fibre in enumerate(dict.fromkeys(fibres.values())):
        ends[fibre] = a, b = f"{number}a", f"{number}b"
        for name in (a, b):
            layout.add_node(Node(name, SiteRules(0)))
        layout.add_line(a, layout.roadms[a], layout.roadms[b], [fibre])
        layout.add_line(b, layout.roadms[b], layout.roadms[a], [fibre])
    document = lines.band.set_in(layout.document) if lines.band else layout.document
    design = library.design(document, layout.roadms, "A ROADM at an amplifier site")
    return Terminals(design, {at: design.topology.lines[ends[f]][0] for at, f in fibres.items()})


def figures_of(
    signal: Signal,
    lines: Lines,
    huts: Huts,
    terminals: Terminals | None,
    library: Library,
    step: Callable[[], None],
) -> Figures:
    cuts: dict[Line, list[int]] = {}
    for link, (out, back) in lines.of_link.items():
        cuts[out] = _cuts(out, [hut.out for hut in huts[link]])
        cuts[back] = _cuts(back, [hut.back for hut in huts[link]])
    propagation = Propagation(library, lines.design, signal)
    readings = propagation.read(cuts, step)
    figures, boosters, spans = Figures(), [], {}
    for name in _OF_ROADMS:
        note_paths(figures.roadms[name], name, propagation, readings)
    for link, pair in lines.of_link.items():
        if not all(line in readings for line in pair):
            continue
        powers = [dbm for line in pair for dbm in readings[line].dropped_dbm]
        if min(powers) < signal.rx_min_dbm or max(powers) > signal.rx_max_dbm:
            figures.misfed.append(link)
            continue
        figures.weakest_dbm = min(figures.weakest_dbm, *powers)
        there, home = (readings[line].stretches for line in pair)
        if not huts[link]:
            figures.sections[link] = np.maximum(there, home)
            continue
        # Light meets one of the link's two boosters, so each end bears half of one.
        boosters.append(np.maximum(there[0], home[0]))
        spans[link] = np.maximum(there[1:], home[:0:-1])
        figures.sections[link] = spans[link].copy()
        figures.sections[link][[0, -1]] += boosters[-1] / 2
    if terminals and boosters:
        _add_terminals(figures, Propagation(library, terminals.design, signal), terminals, spans)
        most, least = np.max(boosters, axis=0), np.min(boosters, axis=0)
        figures.hut_terminal = np.maximum(figures.hut_terminal, most) + (most - least) / 2
    return figures


def _add_terminals(
    figures: Figures, propagation: Propagation, terminals: Terminals, spans: Mapping[Link, Any]
) -> None:
    """A booster, and whatever a preamplifier does worse than the amplifier in the line."""
    cuts = {line: [_first_fibre(line)] for line in terminals.of_section.values()}
    readings = propagation.read(cuts, lambda: None)
    for name in _OF_ROADMS:
        note_paths(figures.hut_roadms[name], name, propagation, readings)
    booster = excess = np.zeros(5)
    for (link, at), line in terminals.of_section.items():
        if link in spans and line in readings:
            booster = np.maximum(booster, readings[line].stretches[0])
            excess = np.maximum(excess, readings[line].stretches[1] - spans[link][at])
    figures.hut_terminal = booster + excess


def _cuts(line: Line, huts: Sequence[int]) -> list[int]:
    return [_first_fibre(line), *sorted(huts)] if huts else []


def _first_fibre(line: Line) -> int:
    return next(at for at, element in enumerate(line.elements) if element.kind in FIBRES)
