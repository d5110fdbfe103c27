"""Imports point down the layers, wherever in a file they stand."""

import ast
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# The parts of a package, bottom to top. Parts on one line may not import each other.
LAYERS = {
    "tplan": [
        "errors version",
        "util",
        "model",
        "verify",
        "formats",
        "workers",
        "engine analysis importers",
        "sweep physical",
        "report",
        "api",
        "cli",
        "__init__ __main__",
    ],
    "tplan.engine": [
        "mip costing growth packed",
        "task paper",
        "auto",
        "grooming",
        "horizon",
        "run",
        "__init__",
    ],
    "tplan.engine.auto": [
        "clock parameters kernel_cache",
        "graph",
        "compiled",
        "reach",
        "instance",
        "pricing incumbent",
        "context steps",
        "wavelengths",
        "routing",
        "plan_builder",
        "bounds",
        "sites reasons",
        "rationing",
        "sizing",
        "search",
        "__init__",
    ],
    "tplan.importers": ["common", "tables", "formats maps", "assembly", "detect", "__init__"],
}

# The verifier shares no arithmetic with what it checks.
FORBIDDEN = [
    ("tplan.verify", other) for other in ("tplan.engine", "tplan.model.costs", "tplan.model.ledger")
]


def imported_by(source, package):
    """Full names, so that `from a import b` counts as `a.b`, whether or not b is a module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{origin}.{alias.name}" for alias in node.names)


@cache
def imports():
    """What each module imports. A package's own file is its module `__init__`."""
    found = {}
    for path in sorted((ROOT / "tplan").rglob("*.py")):
        parts = path.relative_to(ROOT).with_suffix("").parts
        source = path.read_text(encoding="utf-8")
        found[".".join(parts)] = set(imported_by(source, ".".join(parts[:-1])))
    return found


def is_within(name, package):
    return f"{name}.".startswith(f"{package}.")


def part_of(name, package):
    return name.removeprefix(package).removeprefix(".").partition(".")[0]


def ranks_in(package):
    return {part: rank for rank, layer in enumerate(LAYERS[package]) for part in layer.split()}


def upward_imports(package, modules):
    ranks = ranks_in(package)
    for module, names in modules.items():
        for name in sorted(names):
            if is_within(module, package) and is_within(name, package):
                source, target = part_of(module, package), part_of(name, package)
                target = target if target in ranks else "__init__"
                if source != target and ranks[target] >= ranks[source]:
                    yield f"{module} imports {name}"


@pytest.mark.parametrize("package", LAYERS)
def test_every_part_has_a_layer(package):
    parts = {part_of(module, package) for module in imports() if is_within(module, package)}
    assert parts == ranks_in(package).keys()


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_downwards(package):
    assert list(upward_imports(package, imports())) == []


@pytest.mark.parametrize(("package", "forbidden"), FORBIDDEN)
def test_a_forbidden_import_is_absent(package, forbidden):
    names = {
        name for module in imports() if is_within(module, package) for name in imports()[module]
    }
    assert names
    assert [name for name in names if is_within(name, forbidden)] == []


@pytest.mark.parametrize(
    "source",
    [
        "import tplan.cli",
        "from tplan import build",
        "from tplan import engine",
        "from ..report import pdf",
        "def late():\n    from tplan.sweep.run import anything",
    ],
)
def test_each_form_of_import_is_seen(source):
    modules = {"tplan.analysis.bill": set(imported_by(source, "tplan.analysis"))}
    assert len(list(upward_imports("tplan", modules))) == 1
