"""Reads and checks specs."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from tplan.model import Spec
from tplan.spec.convert import to_spec


def load_spec(path: str | PathLike[str]) -> Spec:
    return parse_spec(json.loads(Path(path).read_text(encoding="utf-8")))


def parse_spec(document: Mapping[str, Any]) -> Spec:
    return to_spec({key: value for key, value in document.items() if key != "$schema"})
