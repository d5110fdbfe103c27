"""Gives every link of a spec its two lines in a network that GNPy has designed."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from tplan.errors import InputError
from tplan.importers.assembly.noise import Measured
from tplan.importers.common.messages import listed
from tplan.model import Link, Network
from tplan.physical.design_band import DesignBand
from tplan.physical.layout import DEFAULT_DB_PER_KM, DEFAULT_FIBRE, Fibre, Layout
from tplan.physical.survey.library import Design, Library
from tplan.physical.topology import AMPLIFIERS, Line
from tplan.util.text import counted, figure, quoted, quoted_list

_SAME_KM = 0.01
_WARNINGS_SHOWN = 3


@dataclass(frozen=True)
class Plant:
    """What is known of the fibres, beyond the spec."""

    origin: str
    topology: Mapping[str, Any] | None = None
    measured: Measured = field(default_factory=Measured)
    fibre: str | None = None
    db_per_km: float | None = None


@dataclass(frozen=True)
class Lines:
    design: Design
    of_link: dict[Link, tuple[Line, Line]]
    """From its source, and back."""
    band: DesignBand | None


def designed_lines(
    network: Network, plant: Plant, library: Library, band: DesignBand | None, notes: list[str]
) -> Lines:
    layout = Layout(network.node_by_id, plant.topology, library.roadm_variety)
    if bare := [node for node in layout.roadms if node not in layout.transceivers]:
        notes.append(
            f"Assumed adding and dropping at ROADMs that no transceiver joins: {listed(bare)}."
        )
    for node in network.nodes:
        layout.add_node(node)
    given = layout.start.lines_of(network.links)
    variety = _fibre_variety(plant, library)
    first_uids: dict[tuple[str, str], str | None] = {}
    for link in network.links:
        _check_length(link, given, plant.origin)
        for start, end in _both_ways(link):
            if line := given.get((link.id, start)):
                first_uids[link.id, start] = line.elements[0].uid if line.elements else None
            else:
                ends = layout.roadms[start], layout.roadms[end]
                fibres = [_fibre(link, plant, variety)]
                first_uids[link.id, start] = layout.add_line(f"{link.id} to {end}", *ends, fibres)
    design = _design(layout, plant, library, band)

    def find(link: Link, start: str, end: str) -> Line:
        rivals = design.topology.lines[start, end]
        return next(line for line in rivals if _grew_from(line, first_uids[link.id, start]))

    of_link = {}
    for link in network.links:
        out, back = (find(link, *ends) for ends in _both_ways(link))
        of_link[link] = out, back
    made = [k for k in network.links if any((k.id, a) not in given for a, _ in _both_ways(k))]
    notes += _assumed(made, plant, variety, library) + _designed(design)
    if band:
        notes.append(f'"SI" is not one band that the amplifiers cover. {band.note}')
    return Lines(design, of_link, band)


def _design(layout: Layout, plant: Plant, library: Library, band: DesignBand | None) -> Design:
    """The planner's own topology goes to GNPy as it is, if GNPy can design it so."""
    if band is None:
        return library.design(layout.document, layout.roadms, plant.origin)
    if plant.topology:
        with suppress(InputError):
            return library.design(layout.document, layout.roadms, plant.origin)
    return library.design(band.set_in(layout.document), layout.roadms, plant.origin)


def _both_ways(link: Link) -> tuple[tuple[str, str], ...]:
    return (link.source, link.target), (link.target, link.source)


def _grew_from(line: Line, uid: str | None) -> bool:
    """GNPy numbers the spans that it divides a fibre into."""
    if uid is None:
        return not line.km
    return any(each.uid == uid or each.uid.startswith(f"{uid}_(1/") for each in line.elements)


def _check_length(link: Link, given: Mapping[tuple[str, str], Line], origin: str) -> None:
    lengths = [given[link.id, end].km for end, _ in _both_ways(link) if (link.id, end) in given]
    if lengths and abs(max(lengths) - link.km) > _SAME_KM * max(1, link.km / 100):
        raise InputError(
            f"{origin}: the link {quoted(link.id)} is {figure(link.km)} km here, and GNPy reads "
            f"{max(lengths):,.1f} km. Write the length of every span into the file, in km."
        )


def _fibre_variety(plant: Plant, library: Library) -> str:
    known = list(library.equipment["Fiber"])
    if plant.fibre and plant.fibre not in known:
        raise InputError(f"--fiber {plant.fibre}: {library.origin} has only {quoted_list(known)}")
    return plant.fibre or (DEFAULT_FIBRE if DEFAULT_FIBRE in known else str(known[0]))


def _fibre(link: Link, plant: Plant, variety: str) -> Fibre:
    if link.id not in plant.measured.loss_db:
        return Fibre(link.km, plant.db_per_km or DEFAULT_DB_PER_KM, variety)
    km = max(link.km, _SAME_KM)
    return Fibre(km, plant.measured.loss_db[link.id] / km, variety, has_connectors=True)


def _assumed(made: list[Link], plant: Plant, variety: str, library: Library) -> list[str]:
    if not made:
        return []
    span = library.equipment["Span"]["default"]
    measured = sum(link.id in plant.measured.loss_db for link in made)
    loss = (
        f"{plant.db_per_km or DEFAULT_DB_PER_KM:g} dB/km and connectors of "
        f"{span.con_in + span.con_out:g} dB a span"
    )
    if measured:
        own = "the stated loss spread evenly"
        loss = own if measured == len(made) else f"{own} on {measured:,} and else {loss}"
    which = counted(len(made), "link")
    if plant.topology:
        which = f"the lines that the topology lacks ({listed(link.id for link in made)})"
    return [
        f"Assumed for {which}: {variety} fibre with {loss}, equal spans of up to "
        f"{span.max_length:g} {span.length_units}, and a ROADM of the type "
        f"{quoted(library.roadm_variety or 'default')} at every node."
    ]


def _designed(design: Design) -> list[str]:
    notes = []
    if any(element.kind in AMPLIFIERS for element in design.added):
        count = sum(element.kind in AMPLIFIERS for element in design.elements)
        longest = max(element.km for element in design.elements)
        notes.append(
            f"GNPy added the amplifiers that were missing: there are {count:,}, and the longest "
            f"span is {longest:,.0f} km."
        )
    logged = list(dict.fromkeys(design.warnings))
    notes += [f"GNPy warns: {message}" for message in logged[:_WARNINGS_SHOWN]]
    if len(logged) > _WARNINGS_SHOWN:
        notes.append(f"GNPy has {counted(len(logged) - _WARNINGS_SHOWN, 'more warning')}.")
    return notes
