"""What a design lights, to and from JSON. A fixed grid's one band is not written."""

from collections.abc import Mapping
from typing import Any

from tplan.model import FIXED_GRID, Lit


def lit_to_json(lit: Lit) -> dict[str, Any]:
    year, bands = {} if lit.year is None else {"year": lit.year}, dict(lit.bands)
    entry = {"link": lit.link, **year, "pairs": lit.pairs}
    return entry | ({} if FIXED_GRID in bands else {"bands": bands})


def lit_from_json(entry: Mapping[str, Any]) -> Lit:
    bands = entry.get("bands", {FIXED_GRID: entry["pairs"]})
    return Lit(entry["link"], entry["pairs"], tuple(bands.items()), entry.get("year"))
