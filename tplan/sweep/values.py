"""Reads the values of a swept key: numbers and ranges, separated by commas."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from tplan.errors import InputError

MAX_POINTS = 1000

# Short enough that no value overflows a float or takes long to convert.
_NUMBER = re.compile(r"[+-]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})([eE][+-]?\d{1,2})?", re.ASCII)
_FORMS = "Write a range as START:END:STEP, such as 1500:1900:100, or a list, such as 1,1.5,2."


def parse_values(values: str | Sequence[float]) -> tuple[float, ...]:
    """The values in the order given, each once. Whole numbers come back as `int`."""
    if isinstance(values, str):
        parts = values.split(",") if values.strip() else []
        numbers = [number for part in parts for number in _expand(part.strip())]
    else:
        numbers = [Fraction(value) for value in values]
    if not numbers:
        raise InputError(f"no values. {_FORMS}")
    return tuple(dict.fromkeys(int(n) if n.denominator == 1 else float(n) for n in numbers))


def _expand(part: str) -> list[Fraction]:
    # Fractions keep decimal steps exact: the third value of 0.1:1:0.1 is 0.3.
    numbers = [_number(text.strip()) for text in part.split(":")]
    if len(numbers) == 1:
        return numbers
    if len(numbers) != 3:
        raise InputError(f'"{part}" is not a range. {_FORMS}')
    start, end, step = numbers
    if step == 0:
        raise InputError(f'the range "{part}" has a step of 0.')
    if (end - start) / step < 0:
        raise InputError(
            f'the range "{part}" is empty: its step leads away from its end. Swap start and end.'
        )
    steps = math.ceil((end - start) / step)
    if steps + 1 > MAX_POINTS:
        raise InputError(
            f'the range "{part}" has {steps + 1:,} values, and a sweep may have at most '
            f"{MAX_POINTS:,} points. Take a larger step."
        )
    return [start + step * index for index in range(steps)] + [end]


def _number(text: str) -> Fraction:
    if not _NUMBER.fullmatch(text):
        raise InputError(f'"{text}" is not a number. {_FORMS}')
    if re.match(r"0\d", text):
        raise InputError(
            f'"{text}" starts with 0. Commas separate values: write 1060, not 1,060, '
            "and 1.05, not 1,05."
        )
    return Fraction(text)
