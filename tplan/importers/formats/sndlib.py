"""SNDlib networks, in the native format and in XML. Neither gives link lengths."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from tplan.errors import InputError
from tplan.importers.common.draft import (
    Draft,
    DraftDemand,
    DraftLink,
    Point,
    check_size,
    place_nodes,
)
from tplan.importers.common.messages import Problems, cited
from tplan.importers.common.options import ImportOptions
from tplan.importers.common.units import traffic_unit
from tplan.importers.common.values import (
    add_labelled_nodes,
    amount,
    clean_name,
    number,
    required_name,
)

NATIVE_MARK = "?SNDlib native format"
_SECTION = re.compile(r"([A-Z_]+)\s*\(\s*(\))?")
_NODE = re.compile(
    r"([^\s()]+)(?:\s*\(\s*(?:([^\s(),]+)[\s,]+([^\s(),]+)\s*)?\))?(?:\s*\([^()]*\))*"
)
_PAIR = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)(.*)")
_TIMES_ROUTING_UNIT = "Each demand is its value times its routing unit."
_FORMS = {
    "NODES": "ID ( LONGITUDE LATITUDE )",
    "LINKS": "ID ( SOURCE TARGET ) ...",
    "DEMANDS": "ID ( SOURCE TARGET ) ROUTING_UNIT VALUE MAX_HOPS",
}


def _new_draft(origin: str, form: str) -> Draft:
    return Draft(origin, f"SNDlib {form}", link_direction="unstated", demand_direction="one-way")


def _add_demand(
    draft: Draft, ends: tuple[str, str], routing_unit: str, value: str | None, *, where: str
) -> None:
    """The value counts routing units."""
    unit = amount(routing_unit, f"{where}, routing unit") or 1
    draft.demands.append(DraftDemand(*ends, where, unit * amount(value, f"{where}, value")))
    if unit != 1 and _TIMES_ROUTING_UNIT not in draft.notes:
        draft.notes.append(_TIMES_ROUTING_UNIT)


def read_sndlib_native(text: str, origin: str, options: ImportOptions) -> Draft:
    kind = re.search(r"type:\s*(\w+)", text.lstrip()[:100])
    if not kind or kind[1] != "network":
        raise InputError(
            f"{origin}: an SNDlib file of type {cited(kind[1] if kind else '')}. "
            "Import the one whose first line says type: network."
        )
    draft = _new_draft(origin, "native")
    named = re.search(r"^# network (\S+)", text, re.MULTILINE)
    draft.name = named[1] if named else None
    _check_sizes(text, origin)
    names = []
    points: list[Point | None] = []
    problems = Problems()
    for section, line, where in _section_lines(text, origin):
        with problems.gathering():
            if section == "META" and re.match(r"unit\s*=", line):
                draft.traffic_unit = traffic_unit(line)
            if section not in _FORMS:
                continue
            found = (_NODE if section == "NODES" else _PAIR).fullmatch(line)
            if not found or (section == "DEMANDS" and len(found[4].split()) < 2):
                raise InputError(f"{where}: {cited(line)} is not of the form {_FORMS[section]}")
            if section == "NODES":
                point = (number(found[2], where), number(found[3], where)) if found[2] else None
                points.append(point)
                names.append(clean_name(found[1]))
                continue
            ends = clean_name(found[2]), clean_name(found[3])
            if section == "LINKS":
                draft.links.append(DraftLink(*ends, None, where, id=clean_name(found[1])))
            else:
                unit, value = found[4].split()[:2]
                _add_demand(draft, ends, unit, value, where=where)
    problems.raise_any()
    add_labelled_nodes(draft, [(name, name) for name in names])
    place_nodes(draft, points, drawing=options.km_per_unit is not None)
    return draft


def _check_sizes(text: str, origin: str) -> None:
    lines: Counter[str] = Counter()
    for section, _, _ in _section_lines(text, origin):
        if section in _FORMS:
            lines[section] += 1
            check_size(origin, section.lower(), lines[section])


def _section_lines(text: str, origin: str) -> Iterator[tuple[str, str, str]]:
    """Each line inside a section, with the section's name and the line's place."""
    section, depth = "", 0
    for line_number, raw in enumerate(io.StringIO(text, newline=None), start=1):
        line, where = raw.partition("#")[0].strip(), f"{origin}:{line_number}"
        if not line or line.startswith(NATIVE_MARK):
            continue
        if depth <= 0:
            opening = _SECTION.fullmatch(line)
            if not opening:
                raise InputError(f"{where}: {cited(line)} stands outside every section")
            section, depth = opening[1], 0 if opening[2] else 1
        elif section == "ADMISSIBLE_PATHS":
            depth += line.count("(") - line.count(")")
        elif line == ")":
            depth = 0
        else:
            yield section, line, where
    if depth > 0:
        raise InputError(f"{origin}: the section {section} is never closed. Is the file cut short?")


def read_sndlib_xml(root: Element, origin: str, options: ImportOptions) -> Draft:
    draft = _new_draft(origin, "XML")
    draft.traffic_unit = traffic_unit(root.findtext("meta/unit", ""))
    names = []
    points: list[Point | None] = []
    problems = Problems()
    for at, node in enumerate(root.iterfind("networkStructure/nodes/node"), start=1):
        with problems.gathering():
            names.append(required_name(node.get("id"), f"{origin}: node {at}, id"))
            where = f"{origin}: node {cited(names[-1])}, coordinates"
            x, y = node.findtext("coordinates/x"), node.findtext("coordinates/y")
            points.append((number(x, where), number(y, where)) if x or y else None)
    for at, link in enumerate(root.iterfind("networkStructure/links/link"), start=1):
        with problems.gathering():
            where = f"{origin}: link {cited(link.get('id', at))}"
            name = clean_name(link.get("id")) or None
            draft.links.append(DraftLink(*_ends(link, where), None, where, id=name))
    for at, demand in enumerate(root.iterfind("demands/demand"), start=1):
        with problems.gathering():
            where = f"{origin}: demand {cited(demand.get('id', at))}"
            unit, value = demand.findtext("routingUnit", "1"), demand.findtext("demandValue")
            _add_demand(draft, _ends(demand, where), unit, value, where=where)
    problems.raise_any()
    add_labelled_nodes(draft, [(name, name) for name in names])
    in_pixels = root.find("networkStructure/nodes[@coordinatesType='pixel']") is not None
    place_nodes(draft, points, drawing=in_pixels or options.km_per_unit is not None)
    if draft.demands and not draft.links:
        # SNDlib's dynamic matrices repeat the nodes of a network that stands in another file.
        draft.nodes = []
    return draft


def _ends(element: Element, where: str) -> tuple[str, str]:
    return (
        required_name(element.findtext("source"), f"{where}, source"),
        required_name(element.findtext("target"), f"{where}, target"),
    )
