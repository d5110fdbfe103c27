"""The rules of a spec that a schema cannot state.

They run even where the schema was broken, so that one run reports everything. In the cleaned
document any key may be missing, and a refused value is None.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from tplan.formats.json.issues import InputIssue, KeyPath
from tplan.formats.spec.rules.avoid import avoid_problems
from tplan.formats.spec.rules.catalogue import catalogue_problems
from tplan.formats.spec.rules.grooming import grooming_problems
from tplan.formats.spec.rules.line import line_problems
from tplan.formats.spec.rules.names import name_problems
from tplan.formats.spec.rules.noise import noise_problems
from tplan.formats.spec.rules.spectrum import spectrum_problems
from tplan.formats.spec.rules.traffic import (
    MAX_CHANNELS_A_SEGMENT,
    MAX_LIGHTPATHS,
    traffic_problems,
)
from tplan.formats.spec.rules.years import year_problems

__all__ = ["MAX_CHANNELS_A_SEGMENT", "MAX_LIGHTPATHS", "meaning_problems"]


def meaning_problems(
    document: Mapping[str, Any], with_unknown_keys: Collection[KeyPath]
) -> Iterator[InputIssue]:
    yield from name_problems(document)
    yield from catalogue_problems(document, with_unknown_keys)
    yield from noise_problems(document, with_unknown_keys)
    yield from spectrum_problems(document)
    yield from traffic_problems(document)
    yield from avoid_problems(document)
    yield from grooming_problems(document)
    yield from line_problems(document)
    yield from year_problems(document)
