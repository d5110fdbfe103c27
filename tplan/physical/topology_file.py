"""Reads the planner's own GNPy topology, from JSON or from a workbook."""

from pathlib import Path

from tplan.errors import InputError
from tplan.importers.common.options import ImportOptions
from tplan.importers.detect import read_files
from tplan.physical.files import json_object_in, require_gnpy
from tplan.physical.topology import Topology, topology_within
from tplan.util.text import quoted_list

JSON_FORMAT, WORKBOOK_FORMAT = "GNPy topology", "GNPy workbook"
"""As the importer calls them."""

_WORKBOOK_SUFFIXES = (".xls", ".xlsx")
_TOPOLOGY_KEYS = ("elements", "connections", "network_name", "gnpy-network-topology:topology")


def read_topology(path: Path, notes: list[str], encoding: str | None = None) -> Topology:
    """From GNPy's JSON, or through GNPy from its workbook."""
    if path.suffix.lower() in _WORKBOOK_SUFFIXES:
        require_gnpy(str(path), "reading a workbook as a topology")
        from tplan.physical.survey.library import workbook_topology

        return Topology.from_json(workbook_topology(path))
    # The importer says what is wrong with a file, and where.
    if not any(
        draft.format == JSON_FORMAT
        for draft in read_files([path], ImportOptions(encoding=encoding))
    ):
        raise InputError(f'{path}: not a GNPy topology, which is JSON with "elements"')
    document = json_object_in(path, encoding)
    if strays := [key for key in document if key not in _TOPOLOGY_KEYS]:
        notes.append(
            f"gnpy-path-request will refuse {path} for its key {quoted_list(strays)}. Give it a "
            'copy with only "elements" and "connections".'
        )
    return Topology.from_json(topology_within(document))
