"""Damages a file in small, seeded ways: cut short, or with a byte, word, value or cell changed."""

import io
import json
import random
import re
import zipfile

from support import import_samples as samples
from support.random_specs import seeds

ODD_VALUES = [
    *("", "-1", "0", "1e999", "NaN", "1" * 5000, "1,234", "1.0", "Oslo", "A", "total", "\\ud800"),
    *("null", "[]", "{}", "[null]", "true", '"', "(", ")", "[", "]", "<", "&x;", "\0", "\n", "²"),
]
JSON_VALUES = [None, True, -1, 0, 1e308, 10**400, "", "x", "\ud800", [], [None], [[]], {}, {"a": 1}]


def mutate_bytes(content, rng):
    at = rng.randrange(len(content))
    if rng.random() < 0.2:
        return content[:at]
    flipped = bytes([content[at] ^ 1 << rng.randrange(8)])
    change = rng.choice([b"", flipped, rng.randbytes(1), content[at : at + 20] * 2])
    return content[:at] + change + content[at + 1 :]


def mutate_text(text, rng):
    if rng.random() < 0.25:
        lines = text.split("\n")
        lines[rng.randrange(len(lines))] = rng.choice(["", *lines])
        return "\n".join(lines)
    word = rng.choice(list(re.finditer(r"[\w.]+", text)))
    other = rng.choice(rng.choice([ODD_VALUES, re.findall(r"[\w.]+", text)]))
    return text[: word.start()] + other + text[word.end() :]


def mutate_tree(value, rng):
    if not value or not isinstance(value, dict | list) or rng.random() < 0.1:
        return rng.choice(JSON_VALUES)
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    changed = value.copy()
    if rng.random() < 0.1:
        del changed[key]
    elif isinstance(value[key], str) and rng.random() < 0.3:
        changed[key] = rng.choice([f"{value[key]} ", value[key].upper(), value[key][:-1]])
    elif isinstance(value[key], int | float) and rng.random() < 0.5:
        changed[key] = value[key] * rng.choice([0, -1, 1e-9, 0.1, 10, 1000])
    else:
        changed[key] = mutate_tree(value[key], rng)
    return changed


def mutate_cells(sheets, rng):
    sheets = json.loads(json.dumps(sheets))
    row = rng.choice([row for rows in sheets.values() for row in rows if row])
    row[rng.randrange(len(row))] = rng.choice([None, -1, 1e300, True, "A", "hut", "1,5", "=A1"])
    return samples.xlsx(sheets)


def mutate_archive(content, rng):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(saved, "w") as new:
        sheets = [name for name in old.namelist() if "worksheets/" in name]
        chosen = rng.choice(rng.choice([sheets, []]) or old.namelist())
        for name in old.namelist():
            part = old.read(name).decode()
            new.writestr(name, mutate_text(part, rng) if name == chosen else part)
    return saved.getvalue()


def mutated(sample, rng):
    if isinstance(sample, dict):
        return mutate_cells(sample, rng)
    if isinstance(sample, bytes):
        inside = sample.startswith(b"PK") and rng.random() < 0.7
        return mutate_archive(sample, rng) if inside else mutate_bytes(sample, rng)
    if rng.random() < 0.2:
        return mutate_bytes(sample.encode(), rng)
    if sample.startswith("{") and rng.random() < 0.7:
        return json.dumps(mutate_tree(json.loads(sample), rng))
    return mutate_text(sample, rng)


def damaged(sample, name, rounds):
    """Yield each seed and its file, as bytes. A dict stands for the sheets of a workbook."""
    for seed in seeds(rounds):
        content = mutated(sample, random.Random(f"{name} {seed}"))
        yield seed, content.encode() if isinstance(content, str) else content
