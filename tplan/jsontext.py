"""Lays JSON out so that it diffs well: one node, link, demand or lightpath a line."""

import json
import re
from collections.abc import Mapping
from typing import Any

_RECORD_LISTS = frozenset({"nodes", "links", "demands", "lightpaths", "points"})
_INDENT = "  "
_WIDTH = 100
# JSON allows these unescaped, but terminals and editors act on them.
_UNSAFE = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_inline = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def format_json(document: Any) -> str:
    """The document as text that ends in a newline, with its keys in their given order."""
    text = _object(document, "") if isinstance(document, Mapping) else _value(document, "", "")
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text) + "\n"


def _value(value: Any, key: str, indent: str) -> str:
    if isinstance(value, Mapping):
        return _object(value, indent)
    if not isinstance(value, list | tuple) or not value:
        return _inline(value)
    if key in _RECORD_LISTS:
        return _block("[", [_inline(entry) for entry in value], "]", indent)
    if any(isinstance(entry, Mapping) for entry in value):
        return _block("[", [_value(entry, "", indent + _INDENT) for entry in value], "]", indent)
    return _inline(value)


def _object(value: Mapping[str, Any], indent: str) -> str:
    members = [
        f"{_inline(str(key))}: {_value(member, key, indent + _INDENT)}"
        for key, member in value.items()
    ]
    short = sum(len(member) + 2 for member in members) + len(indent) <= _WIDTH
    if not members or (indent and short and not any("\n" in member for member in members)):
        return "{" + ", ".join(members) + "}"
    return _block("{", members, "}", indent)


def _block(opening: str, lines: list[str], closing: str, indent: str) -> str:
    inner = indent + _INDENT
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"
