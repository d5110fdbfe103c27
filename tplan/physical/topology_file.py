"""Reads the planner's own GNPy topology, from JSON or from a workbook."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from tplan.errors import InputError
from tplan.importers.common.options import ImportOptions
from tplan.importers.detect import read_files
from tplan.physical.files import json_object_in, require_gnpy
from tplan.physical.topology import Topology, topology_within
from tplan.util.text import quoted, quoted_list

JSON_FORMAT, WORKBOOK_FORMAT = "GNPy topology", "GNPy workbook"
"""As the importer calls them."""

_WORKBOOK_SUFFIXES = (".xls", ".xlsx")
_TOPOLOGY_KEYS = ("elements", "connections", "network_name", "gnpy-network-topology:topology")


def read_topology(
    path: Path, nodes: Collection[str], notes: list[str], encoding: str | None = None
) -> Topology:
    """Read GNPy's JSON, or through GNPy its workbook, as the topology of these nodes."""
    if path.suffix.lower() in _WORKBOOK_SUFFIXES:
        require_gnpy(str(path), "reading a workbook as a topology")
        from tplan.physical.survey.library import workbook_topology

        return Topology.from_json(workbook_topology(path), nodes)
    # The importer says what is wrong with a file, and where.
    if not any(
        draft.format == JSON_FORMAT
        for draft in read_files([path], ImportOptions(encoding=encoding))
    ):
        raise InputError(f'{path}: not a GNPy topology, which is JSON with "elements"')
    if not (document := json_object_in(path, encoding)):
        raise InputError(f"{path}: a topology cannot come through a pipe. Save it as a file.")
    if strays := [key for key in document if key not in _TOPOLOGY_KEYS]:
        notes.append(
            f"gnpy-path-request will refuse {path} for its key {quoted_list(strays)}. Give it a "
            'copy with only "elements" and "connections".'
        )
    _check_uids(topology_within(document), path)
    return Topology.from_json(topology_within(document), nodes)


def _check_uids(topology: Mapping[str, Any], path: Path) -> None:
    """Refuse the stray spaces and the like that the importer overlooks, and GNPy does not."""
    uids = {str(element["uid"]) for element in topology["elements"]}
    for at, connection in enumerate(topology["connections"]):
        for uid in (str(connection.get(end)) for end in ("from_node", "to_node")):
            if uid not in uids:
                raise InputError(
                    f"{path}: connections[{at}]: no element has exactly the uid {quoted(uid)}. "
                    "GNPy needs the same spelling in both places, spaces included."
                )
