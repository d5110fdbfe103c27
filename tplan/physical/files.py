"""Finds GNPy's files among those on a command line, whether or not GNPy is installed."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tplan.errors import InputError
from tplan.importers.common.counts import check_json_size
from tplan.importers.common.decoding import decode
from tplan.importers.common.draft import Draft
from tplan.importers.common.options import MAX_FILE_MEGABYTES
from tplan.util.files import read_limited

Document = dict[str, Any]

_LIBRARY_KEYS = {"gnpy-eqpt-config:equipment", "Edfa", "Transceiver", "Fiber", "Roadm"}
_CONFIG_KEYS = {"gnpy-edfa-config:edfa-config", "nf_fit_coeff", "nf_ripple", "gain_ripple", "dgt"}
_SIMULATION_KEYS = {"gnpy-sim-params:sim-params", "raman_params", "nli_params"}


@dataclass
class EquipmentFiles:
    """Each by its path."""

    libraries: dict[str, Document] = field(default_factory=dict)
    configs: dict[str, Document] = field(default_factory=dict)
    """The measured curves of an amplifier, which a library names by file."""
    simulations: dict[str, Document] = field(default_factory=dict)

    def drafts(self) -> list[Draft]:
        """So that an import names them among the files that it read."""
        kinds = {
            "a library": self.libraries,
            "an amplifier's curves": self.configs,
            "simulation parameters": self.simulations,
        }
        return [
            Draft(origin, "GNPy equipment", holds=holds)
            for holds, files in kinds.items()
            for origin in files
        ]


def sort_files(paths: Sequence[Path], encoding: str | None) -> tuple[EquipmentFiles, list[Path]]:
    """The equipment, and the rest."""
    files, rest = EquipmentFiles(), []
    kinds = (
        (_LIBRARY_KEYS, files.libraries),
        (_CONFIG_KEYS, files.configs),
        (_SIMULATION_KEYS, files.simulations),
    )
    for path in dict.fromkeys(paths):
        document = json_object_in(path, encoding)
        held = next((held for keys, held in kinds if keys & document.keys()), None)
        if held is None:
            rest.append(path)
        else:
            held[str(path)] = document
    if not files.libraries and (strays := [*files.configs, *files.simulations]):
        raise InputError(f"{strays[0]}: goes with GNPy's equipment file. Add that to the command.")
    if len(files.simulations) > 1:
        raise InputError(f"{', '.join(files.simulations)}: give one file of simulation parameters")
    return files, rest


def json_object_in(path: Path, encoding: str | None = None) -> Document:
    """Empty for anything else. The importer says what is wrong with it, and alone reads a pipe."""
    try:
        content = read_limited(path, MAX_FILE_MEGABYTES) if path.is_file() else b""
        if b"{" not in content[:1000]:
            return {}
        text = decode(content, str(path), encoding)[0].lstrip("\ufeff").rstrip("\x1a")
        check_json_size(text, str(path))
        document = json.loads(text)
    except (InputError, OSError, ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def require_gnpy(origin: str, what: str) -> None:
    if find_spec("gnpy") is None:
        raise InputError(
            f'{origin}: {what} needs GNPy, which is not installed. Run: pip install "tplan[gnpy]" '
            "(on Python 3.11 or 3.12)"
        )
