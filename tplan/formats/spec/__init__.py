"""Reads and checks specs."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from tplan.errors import InputError
from tplan.formats.documents import MAX_SPEC_MEGABYTES, check_document
from tplan.formats.json.issues import MOST_SHOWN, InputIssue, capped
from tplan.formats.json.source import Source
from tplan.formats.spec.convert import to_spec
from tplan.formats.spec.installed import installed_problems, resolve_installed
from tplan.formats.spec.limits import limiting_readers
from tplan.formats.spec.rules import meaning_problems
from tplan.formats.spec.rules.line import installed_lit_problems
from tplan.formats.spec.warnings import find_warnings
from tplan.model import Spec
from tplan.util.collector import collector_paused


def load_spec(path: str | PathLike[str]) -> Spec:
    """Read a spec file. Raises InputError with every problem in it, one a line."""
    return read_spec(Path(path))[0]


def parse_spec(document: Mapping[str, Any], *, folder: str | PathLike[str] = ".") -> Spec:
    """Check a spec held in memory. The path in `installed.plan` is relative to `folder`."""
    spec, problems = check_spec(dict(document), Path(folder))
    if spec is None:
        lines = [str(problem) for problem in problems[:MOST_SHOWN]]
        raise InputError("\n".join(capped(lines, len(problems), "problem")))
    return spec


def spec_warnings(spec: Spec) -> list[str]:
    """What is legal in the spec but probably wrong."""
    return [str(warning) for warning in find_warnings(spec)]


@collector_paused()
def read_spec(path: Path) -> tuple[Spec, Source]:
    source = Source(path, MAX_SPEC_MEGABYTES, limiting_readers())
    spec, problems = check_spec(source.document, path.parent)
    if spec is None or source.syntax_errors:
        raise source.refusal(problems)
    return spec, source


def check_spec(written: Any, folder: Path | None) -> tuple[Spec | None, list[InputIssue]]:
    """The spec, or None and its problems. Without a `folder` the spec must stand alone."""
    document, problems = check_document(written, "spec")
    if document is None:
        return None, problems
    document.pop("$schema", None)
    problems += meaning_problems(document, {each.path[:-1] for each in problems if each.at_key})
    inline = "lightpaths" in (document.get("installed") or ())
    problems += resolve_installed(document, written, folder)
    problems = problems or list(installed_lit_problems(document, inline=inline))
    if problems:
        return None, problems
    spec = to_spec(document)
    problems += installed_problems(spec, inline=inline)
    return (None if problems else spec), problems
