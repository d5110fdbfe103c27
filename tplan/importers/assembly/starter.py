"""The spec that an import starts from: a starter, or the one given with --into."""

import os
from pathlib import Path
from typing import Any

from tplan.formats.documents import MAX_SPEC_MEGABYTES
from tplan.formats.json.source import Source
from tplan.formats.spec import check_spec

STARTER_NOTE = "The transponders and the site cost are placeholders, not a vendor's figures."
STARTER_SITE_NOTE = "The site cost is a placeholder."


def starter_spec(name: str) -> dict[str, Any]:
    return {
        "version": 1,
        "name": name,
        "description": STARTER_NOTE,
        "network": {"nodes": [], "links": []},
        "transponders": [
            {"name": "type-1", "reach_km": 1500, "cost": 1, "gbps": 400},
            {"name": "type-2", "reach_km": 2500, "cost": 1.5, "gbps": 400},
        ],
        "sites": {"cost": 20},
        "demands": [],
    }


def existing_spec(path: Path, out: Path) -> dict[str, Any]:
    """The spec at `path`, checked and cleaned, with its paths made relative to `out`."""
    source = Source(path, MAX_SPEC_MEGABYTES)
    written = source.document
    spec, problems = check_spec(without_installed_plan(written), None)
    if spec is None or source.syntax_errors:
        raise source.refusal(problems)
    cleaned = spec.document
    document = {key: cleaned.get(key, written[key]) for key in written}
    if "$schema" in document:
        document["$schema"] = _moved(document["$schema"], path, out)
    if _names_a_plan(document):
        document["installed"]["plan"] = _moved(document["installed"]["plan"], path, out)
    return document


def without_installed_plan(document: Any) -> Any:
    """An import opens only the files on its command line, so an installed plan goes unchecked."""
    if not _names_a_plan(document):
        return document
    return {key: value for key, value in document.items() if key != "installed"}


def _names_a_plan(document: Any) -> bool:
    installed = document.get("installed") if isinstance(document, dict) else None
    return isinstance(installed, dict) and isinstance(installed.get("plan"), str)


def _moved(reference: str, old: Path, new: Path) -> str:
    old_folder, new_folder = old.absolute().parent, new.absolute().parent
    if old_folder == new_folder or ":" in reference or Path(reference).is_absolute():
        return reference
    target = old_folder / reference.replace("\\", "/")
    try:
        return Path(os.path.relpath(target, new_folder)).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return target.as_posix()
