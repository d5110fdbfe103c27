"""Writes files whole or not at all."""

import os
from pathlib import Path

from tplan.errors import InputError


def write_whole(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a failure leaves the earlier file intact."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from error
