"""Keeps each attempt at a point on disk, under a hash of the point's inputs."""

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tplan.formats.spec.convert import to_spec
from tplan.model import SolverSettings, Spec, design_catalogues
from tplan.sweep.task import point_faults, skipped_in, unpack
from tplan.util.files import check_writable, write_whole
from tplan.version import __version__

FOLDER = "sweep-points"

# Labels change no plan, and the settings in force stand in for `solver`.
_NOT_INPUTS = ("name", "description", "currency", "solver")


def point_key(
    document: Mapping[str, Any], settings: SolverSettings, seed_keys: Sequence[str] | None
) -> str:
    inputs = {
        "spec": {key: value for key, value in document.items() if key not in _NOT_INPUTS},
        "settings": asdict(settings) | {"time_limit_s": float(settings.time_limit_s)},
        "seeds": seed_keys,
        "tplan_version": __version__,
    }
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:32]


class PointStore:
    def __init__(self, out: Path) -> None:
        """Fails now, rather than after the first point, if nothing can be saved."""
        self.folder = out / FOLDER
        check_writable(self.folder)

    def load(self, key: str, document: Mapping[str, Any]) -> list[bytes]:
        """Read the point's attempts in order, as far as the first that is missing or damaged."""
        spec = to_spec(document)
        attempts: list[bytes] = []
        while packed := _read(self._path(key, len(attempts)), spec):
            attempts.append(packed)
        return attempts

    def save(self, key: str, attempt: int, packed: bytes) -> None:
        write_whole(self._path(key, attempt), packed)

    def _path(self, key: str, attempt: int) -> Path:
        return self.folder / f"{key}-{attempt}.json.gz"


def _read(path: Path, spec: Spec) -> bytes | None:
    """Return the packed designs, unless the file is missing, damaged or no answer to this spec."""
    try:
        packed = path.read_bytes()
        designs = unpack(packed)
        complete = [design.name for design in designs] == list(design_catalogues(spec))
        return packed if complete and not point_faults(spec, designs, skipped_in(packed)) else None
    except (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError, AttributeError):
        return None
