"""Follows docs/tutorial.md as a reader would."""

import contextlib
import io
import json
import re
import shlex
import shutil
from pathlib import Path

from tplan.cli import main

DOCS = Path(__file__).parents[2] / "docs"


def follow_tutorial(folder):
    """Run each command and make each edit. Return each excerpt with what was printed before it."""
    shutil.copytree(DOCS / "tutorial", folder, dirs_exist_ok=True)
    page, printed, excerpts = (DOCS / "tutorial.md").read_text(encoding="utf-8"), "", []
    with contextlib.chdir(folder):
        for kind, name, text in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page, re.S | re.M):
            if kind == "sh":
                printed = "".join(map(_run, text.splitlines()))
            elif kind == "json":
                edited = json.loads(Path(name).read_bytes())
                for key, value in json.loads(f"{{{text}}}").items():
                    edited[key] = edited[key] | value if key == "network" else value
                Path(name).write_text(json.dumps(edited), encoding="utf-8")
            else:
                excerpts.append((text, printed))
    return excerpts


def _run(command):
    program, *arguments = shlex.split(command)
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = main(arguments)
    assert (program, status) == ("tplan", 0), command
    return output.getvalue()
