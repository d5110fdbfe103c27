"""The traffic has line rates to run on, and is not too much to plan."""

from collections import Counter
from collections.abc import Iterator, Mapping
from math import ceil, comb
from typing import Any

from tplan.formats.json.issues import InputIssue, dotted
from tplan.formats.spec.rules.entries import Entries, entries_at, list_at, modes_in, values_of
from tplan.formats.spec.rules.years import last_count
from tplan.model.costs import exact
from tplan.util.text import figure

MAX_LIGHTPATHS = 200_000
MAX_CHANNELS_A_SEGMENT = 1_000
MAX_CHANNELS = 2_000_000


def traffic_problems(document: Mapping[str, Any]) -> Iterator[InputIssue]:
    demands = entries_at(document, "demands")
    yield from _rate_problems(document, demands, modes_in(document))
    yield from _traffic_size_problems(document, demands, len(list_at(document, "network", "nodes")))


def _rate_problems(
    document: Mapping[str, Any], demands: Entries, modes: Entries
) -> Iterator[InputIssue]:
    rated = [(path, demand) for path, demand in demands if demand.get("gbps")]
    if not rated:
        return
    for path, mode in modes:
        if "gbps" not in mode:
            noun = "mode" if path[-2] == "modes" else "type"
            cause = f"{dotted(rated[0][0])} asks for {figure(rated[0][1]['gbps'])} Gb/s"
            yield InputIssue(path, f'{cause}, so every {noun} needs "gbps". Add its line rate.')
    slowest = min((gbps for _, gbps in values_of(modes, "gbps")), default=None)
    if slowest is None:
        return
    # As decimals, since in binary 32.1 / 10.7 is over 3.
    shares = {gbps: exact(gbps) / exact(slowest) for gbps in {each["gbps"] for _, each in rated}}
    units: Counter[float] = Counter()
    for path, demand in rated:
        channels = ceil(shares[demand["gbps"]])
        if channels <= MAX_CHANNELS_A_SEGMENT:
            units[demand["gbps"]] += last_count(document, demand)
            continue
        yield InputIssue(
            (*path, "gbps"),
            f"{figure(demand['gbps'])} Gb/s takes {channels:,} channels of {figure(slowest)} Gb/s. "
            f"The limit is {MAX_CHANNELS_A_SEGMENT:,}. Is the rate in Gb/s?",
        )
    # Services that share a channel each take only their part of it.
    shared = "grooming" in document
    total = sum(n * (shares[gbps] if shared else ceil(shares[gbps])) for gbps, n in units.items())
    if total > MAX_CHANNELS and units.total() <= MAX_LIGHTPATHS:
        message = f"they take {ceil(total):,} channels of {figure(slowest)} Gb/s."
        yield InputIssue(("demands",), f"{message} The limit is {MAX_CHANNELS:,}.")


def _traffic_size_problems(
    document: Mapping[str, Any], demands: Entries, node_count: int
) -> Iterator[InputIssue]:
    limit = f"The limit is {MAX_LIGHTPATHS:,}."
    late = ' in the last year. Check "growth_percent"' * ("years" in document)
    pairs = comb(node_count, 2) * last_count(document, {})
    if document.get("demands") == "full-mesh" and pairs > MAX_LIGHTPATHS:
        message = f"a full mesh of {node_count:,} nodes is {_many(pairs)} lightpaths{late}. {limit}"
        yield InputIssue(("demands",), f"{message} List the demands instead.")
    if (total := sum(last_count(document, demand) for _, demand in demands)) > MAX_LIGHTPATHS:
        noun = "services" if "grooming" in document else "lightpaths"
        message = f"their counts add up to {_many(total)} {noun}{late}. {limit}"
        yield InputIssue(("demands",), message)


def _many(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"{count:.1e}"
