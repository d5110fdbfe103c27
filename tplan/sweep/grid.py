"""Turns a sweep's settings into its points, and checks each of them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, TypeVar

from tplan.errors import InputError
from tplan.formats.spec import parse_spec
from tplan.formats.spec.limits import MAX_NAMED_SWEEP_POINTS, MAX_SWEEP_POINTS, check_plannable
from tplan.model import NamedSweep, SolverSettings, Spec
from tplan.sweep.keys import Address, resolve_keys, with_numbers
from tplan.sweep.values import parse_values

_Made = TypeVar("_Made")


@dataclass(frozen=True)
class Point:
    values: tuple[float, ...]
    label: str
    document: Mapping[str, Any] = field(repr=False)
    swept_settings: Mapping[str, Any]
    """The `solver` keys that the sweep sets. They outrank the command line."""

    def settings(self, base: SolverSettings) -> SolverSettings:
        return replace(base, **self.swept_settings)


@dataclass(frozen=True)
class Grid:
    name: str
    keys: tuple[str, ...]
    points: tuple[Point, ...]


def make_grid(spec: Spec, sweep: NamedSweep) -> Grid:
    """Every combination of the values, the last key changing fastest."""
    check_plannable(spec)
    keys, (setter, axes) = tuple(key for key, _ in sweep.settings), _axes(spec, sweep)
    document = {key: value for key, value in spec.document.items() if key != "sweeps"}
    points = (_point(spec, document, keys, setter, values) for values in product(*axes))
    return Grid(sweep.name, keys, tuple(points))


def _axes(spec: Spec, sweep: NamedSweep) -> tuple[dict[Address, int], list[tuple[float, ...]]]:
    """The axis that sets each number, and the values of each axis."""
    setter = resolve_keys(spec, [key for key, _ in sweep.settings])
    axes = []
    for key, values in sweep.settings:
        try:
            axes.append(parse_values(values))
        except InputError as error:
            raise InputError(f"{key}: {error}") from error
    size = math.prod(len(axis) for axis in axes)
    if size > MAX_SWEEP_POINTS:
        raise InputError(
            f"{' × '.join(f'{len(axis):,}' for axis in axes)} values make {size:,} points, and a "
            f"sweep may have at most {MAX_SWEEP_POINTS:,}. Take larger steps, or split the sweep."
        )
    return setter, axes


def named_grids(spec: Spec) -> tuple[Grid, ...]:
    # Sizes first, so that an oversized sweep is refused before any other's points are checked.
    size = sum(math.prod(map(len, axes)) for _, axes in _for_each_sweep(spec, _axes))
    if size > MAX_NAMED_SWEEP_POINTS:
        raise InputError(
            f"the named sweeps have {size:,} points in all. The limit is "
            f"{MAX_NAMED_SWEEP_POINTS:,}. Take larger steps, or move some to another spec."
        )
    return _for_each_sweep(spec, make_grid)


def _for_each_sweep(spec: Spec, make: Callable[[Spec, NamedSweep], _Made]) -> tuple[_Made, ...]:
    made, problems = [], []
    for sweep in spec.sweeps:
        try:
            made.append(make(spec, sweep))
        except InputError as error:
            problems.append(f'sweep "{sweep.name}": {error}')
    if problems:
        raise InputError("\n".join(problems))
    return tuple(made)


def check_sweeps(spec: Spec) -> None:
    """Raise InputError unless every point of every named sweep is a valid spec."""
    named_grids(spec)


def _point(
    spec: Spec,
    base: Mapping[str, Any],
    keys: tuple[str, ...],
    setter: Mapping[Address, int],
    values: tuple[float, ...],
) -> Point:
    label = ", ".join(f"{key}={value}" for key, value in zip(keys, values, strict=True))
    numbers = {address: values[axis] for address, axis in setter.items()}
    document = with_numbers(spec, base, numbers)
    try:
        parse_spec(document)
    except InputError as error:
        raise InputError(f"the spec is not valid with {label}:\n{error}") from error
    swept = {str(way[1]): value for way, value in numbers.items() if way[0] == "solver"}
    return Point(values, label, document, swept)
