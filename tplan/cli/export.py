"""`tplan export`: writes a design for another tool."""

from __future__ import annotations

import argparse
import json
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tplan.errors import InputError, TplanError
from tplan.util.files import check_writable, write_whole
from tplan.util.text import counted, printable, quoted, quoted_list

if TYPE_CHECKING:
    from tplan.model import Design, Lit, Plan


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        "export",
        help="write a design as requests for GNPy to check",
        description="Write each channel of a design as a request for gnpy-path-request, with its "
        "route, mode and place in the spectrum.",
    )
    add = parser.add_argument
    add("plan", type=Path, metavar="PLAN", help="a plan file written by build")
    add("--to", choices=["gnpy"], required=True, help="the tool to write for")
    add("--out", type=Path, metavar="DIR", required=True, help="the folder for the files")
    add("--design", metavar="NAME", help="the design to write (default: the cheapest)")
    add("--year", type=int, help="write what stands in this year (default: the last)")
    add(
        "--topology",
        type=Path,
        metavar="FILE",
        help="the GNPy topology that the requests are for (default: write one from the lengths)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from tplan.formats.plan.file import load_plan
    from tplan.importers.common.messages import listed
    from tplan.model import lit_in_all
    from tplan.model.standing import standing_in, why_no_such_year
    from tplan.physical.export.batches import batches_of
    from tplan.physical.export.channels import channels_of
    from tplan.physical.export.given_network import on_topology
    from tplan.physical.export.own_network import with_own_network
    from tplan.physical.topology_file import read_topology

    plan = load_plan(args.plan)
    spec, design = plan.spec, _chosen(plan, args.design, args.plan)
    if args.year is not None:
        if outside := why_no_such_year(design, args.year):
            raise InputError(f"--year: {outside}.")
        design = standing_in(design, args.year)
    spec = replace(spec, network=spec.network.with_lit(design.lit))
    notes: list[str] = []
    if design.lit:
        lit = listed(map(_named, lit_in_all(design.lit)))
        notes.append(f"The requests need what the design lights: {lit}.")
    channels = channels_of(spec, design, notes)
    if not channels:
        raise TplanError(f"{args.plan}: the design {quoted(design.name)} has no channel to export")
    nodes = spec.network.node_by_id
    topology = read_topology(args.topology, nodes, notes) if args.topology else None
    batches = batches_of(
        spec, channels, notes, is_multiband=bool(topology and topology.is_multiband)
    )
    files: dict[Path, Any] = {}
    commands, total = [], 0
    for batch in batches:
        services = args.out / f"services{batch.suffix}.json"
        network = args.topology or args.out / f"network{batch.suffix}.json"
        if topology:
            requests = on_topology(spec, batch, topology, str(network), notes)
        else:
            requests, files[network] = with_own_network(spec, batch, notes)
        files[services] = {"path-request": requests}
        total += len(requests)
        if requests:
            commands.append(f'gnpy-path-request "{network}" "{services}" -e EQUIPMENT')
        else:
            notes.append(f"{services.name} is left with no request.")
    if bare := sorted({c.segment.transponder for c in channels if c.segment.mode is None}):
        notes.append(f'GNPy will choose the mode of types without "modes": {quoted_list(bare)}.')
    given = {os.path.realpath(path) for path in (args.plan, args.topology) if path}
    for path in files:
        if os.path.realpath(path) in given:
            raise InputError(f"{path}: is one of the files to read. Give another folder to --out.")
    check_writable(args.out)
    for path, document in files.items():
        write_whole(path, (json.dumps(document, indent=1) + "\n").encode())
    lines = [
        f"Wrote {', '.join(map(str, files))}: {counted(total, 'request')} "
        f"for the design {design.name}",
        *(f"  - {note}" for note in dict.fromkeys(notes)),
        *(f"Check them with: {command}" for command in commands),
    ]
    print("\n".join(map(printable, lines)))
    return 0


def _named(lit: Lit) -> str:
    bands = [f"band {band} on {counted(count, 'pair')}" for band, count in lit.bands if band]
    return f"{lit.link} ({', '.join(bands) or counted(lit.pairs, 'pair')})"


def _chosen(plan: Plan, name: str | None, path: Path) -> Design:
    named = [design for design in plan.designs if name in (None, design.name)]
    if not named:
        names = quoted_list([design.name for design in plan.designs])
        raise InputError(f"{path}: no design is called {quoted(name or '')}. It has {names}.")
    if planned := [design for design in named if design.has_plan]:
        return min(planned, key=lambda design: design.cost or 0)
    which = f"the design {quoted(name)} has no" if name else "no design has a"
    raise TplanError(f"{path}: {which} plan, so there is nothing to export")
