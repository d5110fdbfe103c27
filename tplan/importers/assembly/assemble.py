"""Combines drafts into a checked spec, and keeps account of everything assumed."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tplan.errors import InputError
from tplan.formats.spec import parse_spec
from tplan.formats.spec.rules.entries import modes_in
from tplan.importers.assembly.demands import demand_entries
from tplan.importers.assembly.doubts import check_doubts
from tplan.importers.assembly.lengths import (
    fill_lengths,
    measure_drawn_lengths,
    stretch_straight_lengths,
)
from tplan.importers.assembly.limits import resolve_avoided
from tplan.importers.assembly.lines import join_lines
from tplan.importers.assembly.links import allow_amplifiers, link_entries, two_way_links
from tplan.importers.assembly.mesh import full_mesh, thinned_mesh
from tplan.importers.assembly.names import rename_nodes, spell_as_in_spec, unify_risk_groups
from tplan.importers.assembly.nodes import (
    add_link_ends,
    declared_nodes,
    drop_headings,
    resolve_ends,
)
from tplan.importers.assembly.noise import Measured, measurements, set_stated_osnr
from tplan.importers.assembly.services import grooming_entry
from tplan.importers.assembly.starter import without_installed_plan
from tplan.importers.assembly.unroutable import count_unroutable
from tplan.importers.common.draft import Draft, DraftNode
from tplan.importers.common.messages import listed
from tplan.importers.common.options import ImportOptions
from tplan.importers.common.values import tidy
from tplan.model import Network, Spec
from tplan.util.text import counted, printable

# Each starts a line of the description, which the next import of that part replaces.
_LENGTHS, _DEMANDS, _LINES = "Imported links: ", "Imported demands: ", "Imported from GNPy: "

Finish = Callable[[dict[str, Any], Network, Measured], tuple[dict[str, Any], list[str]]]
"""Adds the physical layer to a valid spec, and says what it assumed."""


@dataclass(frozen=True)
class Imported:
    document: dict[str, Any]
    spec: Spec
    notes: list[str]


def assemble(
    drafts: Sequence[Draft],
    base: Mapping[str, Any],
    options: ImportOptions,
    finish: Finish | None = None,
) -> Imported:
    """`base` with the parts that the drafts hold replaced."""
    notes: list[str] = []
    if options.no_demands:
        ignored = sum(len(draft.demands) for draft in drafts)
        notes += [f"Ignored the files' {counted(ignored, 'demand')}."] if ignored else []
        drafts = [replace(draft, demands=[], node_order=[]) for draft in drafts]
    _require_content(drafts, base, options)
    document = {**base, "network": dict(base["network"])}
    rename_nodes(drafts, options)
    earlier = {_draft_node(entry).name for entry in base["network"]["nodes"]}
    spell_as_in_spec(drafts, earlier)
    nodes = _nodes(drafts, base, options, notes)
    resolve_ends(drafts, nodes, notes)
    if any(draft.links for draft in drafts):
        drop_headings(drafts, nodes, earlier, notes)
    check_doubts(drafts, nodes, earlier, options, notes)
    assumed, measured = {}, Measured()
    if any(draft.links for draft in drafts):
        assumed[_LENGTHS] = stretch_straight_lengths(drafts, options)
        assumed[_LENGTHS] += measure_drawn_lengths(drafts, options)
        links = two_way_links(drafts, notes)
        unify_risk_groups(links, options, notes)
        assumed[_LENGTHS] += fill_lengths(links, nodes, options, notes)
        document["network"]["links"] = link_entries(links, base["network"]["links"], notes)
        notes += assumed[_LENGTHS] + _drop_fixed_grids(document["network"])
        allow_amplifiers(document)
        measured = measurements(links, document["network"]["links"])
        if not options.has_equipment:
            notes += set_stated_osnr(document["network"]["links"], measured.osnr_db, base)
        if flat := [link.label for link in links if link.estimated and not link.km]:
            notes.append(f"0 km, since both ends have the same position: {listed(flat)}.")
    if any(draft.demands for draft in drafts):
        resolve_avoided(drafts, nodes, document["network"]["links"])
        rates = [mode.get("gbps", 0) for _, mode in modes_in(base)]
        document["demands"], assumed[_DEMANDS] = demand_entries(
            drafts, base["demands"], min(rates) or None, options, notes
        )
    elif options.services or (options.grooms and not base["demands"]):
        raise InputError(f"{_origins(drafts)}: no traffic to make services of. Add a file of it.")
    elif not base["demands"]:
        document["demands"], assumed[_DEMANDS] = full_mesh(nodes, _origins(drafts))
    if options.grooms:
        document["grooming"] = grooming_entry(base, options)
        notes.append(f'Services share lightpaths: "grooming": {json.dumps(document["grooming"])}.')
    document["network"]["nodes"] = [_node_entry(node) for node in nodes.values()]
    if options.unroutable:
        document["unroutable"] = options.unroutable
    if finish:
        document, said = finish(document, _parsed(document, drafts).network, measured)
        notes += said
        assumed[_LINES] = list(map(printable, said))
    made_up = not base["demands"] and not any(draft.demands for draft in drafts)
    if made_up and options.has_equipment and (fewer := thinned_mesh(_parsed(document, drafts))):
        document["demands"], assumed[_DEMANDS] = fewer
    notes += assumed.get(_DEMANDS, [])
    return _checked(_described(document, assumed), drafts, notes, made_up_demands=made_up)


def _parsed(document: dict[str, Any], drafts: Sequence[Draft]) -> Spec:
    try:
        return parse_spec(without_installed_plan(document))
    except InputError as error:
        raise InputError(f"{_origins(drafts)}: the spec would not be valid:\n{error}") from error


def _checked(
    document: dict[str, Any], drafts: Sequence[Draft], notes: list[str], *, made_up_demands: bool
) -> Imported:
    spec = _parsed(document, drafts)
    if "unroutable" not in document and (beyond := count_unroutable(spec)):
        said = f"No route is within reach for {beyond:,} of {counted(len(spec.demands), 'demand')}"
        if made_up_demands:
            # Nobody asked for them, so they should not stand in the way of a first plan.
            document["unroutable"], spec = "skip", replace(spec, unroutable="skip")
            notes.append(f'{said}, so the spec has "unroutable": "skip", which plans the rest.')
        else:
            notes.append(f'{said}. To plan the rest, set "unroutable": "skip" (--unroutable skip).')
    return Imported(document, spec, notes)


def _drop_fixed_grids(network: Mapping[str, Any]) -> list[str]:
    """A count of wavelengths says nothing of where they lie in a spec's spectrum."""
    links = network["links"] if "spectrum" in network else ()
    dropped = [link.pop("wavelengths") for link in links if "wavelengths" in link]
    what = counted(len(dropped), "link")
    return [f'Ignored the wavelengths of {what}, since the spec has "spectrum".'] if dropped else []


def _origins(drafts: Sequence[Draft]) -> str:
    return ", ".join(dict.fromkeys(draft.origin for draft in drafts))


def _require_content(
    drafts: Sequence[Draft], base: Mapping[str, Any], options: ImportOptions
) -> None:
    has_any = any(draft.nodes or draft.links or draft.lines or draft.demands for draft in drafts)
    if not has_any and not options.has_equipment:
        raise InputError(f"{_origins(drafts)}: no nodes, links or demands to import")
    if not base["network"]["links"] and not any(draft.links or draft.lines for draft in drafts):
        held = "\n".join(draft.summary() for draft in drafts)
        raise InputError(
            f"{held}\nThere are no links, so no network to plan. Add the file that holds them to "
            "the command, or give --into SPEC to update a spec that has them."
        )


def _nodes(
    drafts: Sequence[Draft], base: Mapping[str, Any], options: ImportOptions, notes: list[str]
) -> dict[str, DraftNode]:
    earlier = {node.name: node for node in map(_draft_node, base["network"]["nodes"])}
    nodes = declared_nodes(drafts, notes)
    if not nodes:
        add_link_ends(earlier, [link for draft in drafts for link in draft.links], notes)
    join_lines(drafts, nodes or earlier, options, notes)
    if not nodes:
        return earlier
    links = [link for draft in drafts for link in draft.links]
    still_linked = set() if links else base["network"]["links"]
    in_use = {link[end] for link in still_linked for end in ("from", "to")}
    kept, removed = [], []
    for name, old in earlier.items():
        if name in nodes:
            nodes[name].degrees = nodes[name].degrees or old.degrees
            nodes[name].site = old.site | nodes[name].site
            nodes[name].hub = old.hub
        elif name in in_use:
            nodes[name] = old
            kept.append(name)
        else:
            removed.append(name)
    if kept:
        notes.append(f"Kept the nodes that the files lack but the links need: {listed(kept)}.")
    if removed:
        what = counted(len(removed), "node")
        notes.append(f"Removed {what} that the files lack: {listed(removed)}.")
    return nodes


def _draft_node(entry: str | Mapping[str, Any]) -> DraftNode:
    if isinstance(entry, str):
        return DraftNode(entry)
    degrees = (entry["lat"], entry["lon"]) if "lat" in entry else None
    return DraftNode(
        entry["id"], degrees, site=dict(entry.get("site", {})), hub=dict(entry.get("hub", {}))
    )


def _node_entry(node: DraftNode) -> str | dict[str, Any]:
    entry: dict[str, Any] = {"id": node.name}
    if node.degrees:
        entry["lat"], entry["lon"] = map(tidy, node.degrees)
    if node.site:
        entry["site"] = node.site
    if node.hub:
        entry["hub"] = node.hub
    return entry if len(entry) > 1 else node.name


def _described(document: dict[str, Any], assumed: Mapping[str, list[str]]) -> dict[str, Any]:
    """The description goes into the report, whose readers should know what was guessed."""
    lines = document["description"].split("\n") if "description" in document else []
    for start, sentences in assumed.items():
        at = next((i for i, line in enumerate(lines) if line.startswith(start)), len(lines))
        lines[at : at + 1] = [start + " ".join(sentences)] if sentences else []
    described = {}
    for key, value in document.items():
        if key != "description":
            described[key] = value
        if key == "name" and lines:
            described["description"] = "\n".join(lines)
    return described
