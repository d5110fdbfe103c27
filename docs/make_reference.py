"""Rewrites the key tables of spec.md and plan.md from the schemas: python docs/make_reference.py"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

DOCS = Path(__file__).resolve().parent
MARKER = "<!-- docs/make_reference.py writes the rest of this page from the schema. -->"

Schema = dict[str, Any]

TYPE_WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}
BOUND_SIGNS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
LENGTH_WORDS = {"minItems": "at least {:,}", "maxItems": "at most {:,}"}
# The spec's page leaves these to the plan's.
DESCRIBED_ELSEWHERE = {"installed.lightpaths[]", "installed.services[]", "installed.lit[]"}


def updated_page(name: str) -> str:
    schema = json.loads((DOCS.parent / "schemas" / f"{name}.schema.json").read_bytes())
    introduction = (DOCS / f"{name}.md").read_text(encoding="utf-8").partition(MARKER)[0]
    lines = tables(schema, "", schema["$defs"], seen=[])
    return "\n".join([introduction + MARKER, *lines]) + "\n"


def tables(schema: Schema, path: str, definitions: Schema, seen: list[Schema]) -> Iterator[str]:
    if schema in seen or path in DESCRIBED_ELSEWHERE:
        return
    seen.append(schema)
    yield f"\n### `{path}`\n" if path else "\n### Top level\n"
    if path.endswith("[]"):
        yield f"{schema['description']}\n"
    yield "| Key | Value | Meaning |\n|---|---|---|"
    for key, rule in schema["properties"].items():
        value = kind(rule, definitions)
        if key in schema.get("required", ()):
            value += "; **required**"
        if "default" in rule:
            value += f"; default `{json.dumps(rule['default'])}`"
        yield f"| `{key}` | {value} | {rule['description']} |"
    for key, rule in schema["properties"].items():
        for inner_path, inner in objects(rule, f"{path}.{key}".lstrip("."), definitions):
            yield from tables(inner, inner_path, definitions, seen)


def resolved(rule: Schema, definitions: Schema) -> Schema:
    return definitions[rule["$ref"].rpartition("/")[2]] if "$ref" in rule else rule


def objects(rule: Schema, path: str, definitions: Schema) -> Iterator[tuple[str, Schema]]:
    rule = resolved(rule, definitions)
    if "properties" in rule:
        yield path, rule
    if "items" in rule:
        yield from objects(rule["items"], f"{path}[]", definitions)
    for option in rule.get("anyOf", ()):
        yield from objects(option, path, definitions)


def kind(rule: Schema, definitions: Schema) -> str:
    rule = resolved(rule, definitions)
    if "anyOf" in rule:
        return " or ".join(kind(option, definitions) for option in rule["anyOf"])
    if "enum" in rule or "const" in rule:
        return ", ".join(f"`{json.dumps(value)}`" for value in rule.get("enum") or [rule["const"]])
    if rule["type"] == "array":
        sizes = [words.format(rule[key]) for key, words in LENGTH_WORDS.items() if key in rule]
        return ", ".join([f"list ({kind(rule['items'], definitions)})", *sizes])
    if rule["type"] == ["string", "integer"]:
        return "name"
    types = rule["type"] if isinstance(rule["type"], list) else [rule["type"]]
    # Bounds of 1e30 only keep arithmetic finite.
    bounds = [
        f"{sign} {rule[key]:,}"
        for key, sign in BOUND_SIGNS.items()
        if key in rule and abs(rule[key]) < 1e30
    ]
    return ", ".join([" or ".join(TYPE_WORDS.get(name, name) for name in types), *bounds])


if __name__ == "__main__":
    for page in ("spec", "plan"):
        (DOCS / f"{page}.md").write_text(updated_page(page), encoding="utf-8", newline="\n")
