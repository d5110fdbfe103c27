"""The line system's keys appear only with `line`, and what was lit before names real things."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from tplan.formats.json.issues import InputIssue, did_you_mean
from tplan.formats.spec.rules.entries import entries_at, values_of
from tplan.formats.spec.rules.names import link_id
from tplan.util.text import closest, quoted

_LINK_KEYS = ("dark_fibers", "fiber_cost", "fiber_rent", "amplifiers", "dark_bands")
_BAND_KEYS = ("lit", "cost_factor")
_ADD_LINE = 'Add "line": {} to the spec'


def line_problems(document: Mapping[str, Any]) -> Iterator[InputIssue]:
    if "line" in document:
        return
    links = entries_at(document, "network", "links")
    bands = entries_at(document, "network", "spectrum", "bands")
    for holders, keys in ((links, _LINK_KEYS), (bands, _BAND_KEYS)):
        for key in keys:
            for path, _ in values_of(holders, key):
                message = f'{quoted(key)} needs "line". {_ADD_LINE}, or delete this key.'
                yield InputIssue(path, message, at_key=True)
    for path, fibers in values_of(links, "fibers"):
        if not fibers:
            message = f'a link with no lit pair needs "line". {_ADD_LINE}, or delete the link.'
            yield InputIssue(path, message)


def installed_lit_problems(document: Mapping[str, Any], *, inline: bool) -> Iterator[InputIssue]:
    """Check `installed.lit` of a document that is otherwise sound."""
    entries, network = entries_at(document, "installed", "lit"), document["network"]
    if not entries:
        return
    links = [name for link in network["links"] if (name := link_id(link))]
    bands = [band["name"] for band in network.get("spectrum", {}).get("bands", ())]
    known, seen = set(links), Counter[tuple[str, int | None]]()
    # Without `line`, one message covers every entry.
    for path, entry in entries if "line" in document else entries[:1]:
        name = entry["link"]
        seen[key := (name, entry.get("year"))] += 1
        if "line" not in document:
            fault = f'which needs "line". {_ADD_LINE}, as in the spec that it was planned for.'
        elif name not in known:
            fault = f"which the spec does not have.{did_you_mean(closest(name, links))}"
        elif seen[key] > 1:
            fault = "for a second time. Make the two entries one."
        elif ("bands" in entry) != bool(bands):
            fault = f'with{"out" * bool(bands)} "bands", which go with network.spectrum.'
        elif unknown := [band for band in entry.get("bands", ()) if band not in bands]:
            fault = f"in band {quoted(unknown[0])}, which the spec does not have."
        else:
            continue
        message = f"the installed network lit link {quoted(name)}, {fault}"
        yield InputIssue(path if inline else ("installed",), message)
