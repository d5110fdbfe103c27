"""What a demand asks for, as JSON: the keys that its lightpaths and services repeat."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from tplan.model import NOTHING, Avoid, Demand, Horizon, Lightpath, Service
from tplan.model.years import MAX_YEARS, grown


def terms_to_json(asker: Demand | Lightpath | Service) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    if asker.gbps is not None:
        entry["gbps"] = asker.gbps
    if asker.protection != "none":
        entry["protection"] = asker.protection
    if asker.max_latency_ms is not None:
        entry["max_latency_ms"] = asker.max_latency_ms
    if avoid := asker.avoid:
        kinds = {"nodes": avoid.nodes, "links": avoid.links, "srlg": avoid.srlg}
        entry["avoid"] = {kind: sorted(names) for kind, names in kinds.items() if names}
    if asker.year is not None:
        entry["year"] = asker.year
    return entry


def terms_from_json(entry: Mapping[str, Any]) -> dict[str, Any]:
    """The ends and the terms, under the model's names."""
    avoid = entry.get("avoid")
    return {
        "source": entry["from"],
        "target": entry["to"],
        "gbps": entry.get("gbps"),
        "protection": entry.get("protection", "none"),
        "max_latency_ms": entry.get("max_latency_ms"),
        "avoid": Avoid(**{kind: frozenset(avoid[kind]) for kind in avoid}) if avoid else NOTHING,
        "year": entry.get("year"),
    }


def demand_to_json(demand: Demand) -> dict[str, Any]:
    entry: dict[str, Any] = {} if demand.id is None else {"id": demand.id}
    entry |= {"from": demand.source, "to": demand.target}
    if (count := demand.additions[0][1] if demand.additions else demand.count) != 1:
        entry["count"] = count
    growth = {} if demand.growth_percent is None else {"growth_percent": demand.growth_percent}
    return entry | terms_to_json(demand) | growth


def demand_from_json(entry: Mapping[str, Any], horizon: Horizon | None = None) -> Demand:
    """With a `horizon`, its `count` is that of the last year."""
    count, growth, additions = entry.get("count", 1), entry.get("growth_percent"), []
    if horizon:
        percent = horizon.growth_percent if growth is None else growth
        years = range(entry.get("year", horizon.first), horizon.last + 1)[:MAX_YEARS]
        counts = [0, *(grown(count, percent, age) for age in range(len(years)))]
        additions = [(y, b - a) for y, (a, b) in zip(years, pairwise(counts), strict=True) if b > a]
        count = counts[-1]
    return Demand(
        id=entry.get("id"),
        count=count,
        growth_percent=growth,
        additions=tuple(additions),
        **terms_from_json(entry),
    )
