"""Turns a checked spec document into a Spec, resolving defaults and overrides."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from tplan.formats.plan.lightpaths import lightpath_from_json
from tplan.formats.plan.lit import lit_from_json
from tplan.formats.plan.services import service_from_json
from tplan.formats.plan.terms import demand_from_json
from tplan.model import (
    FIXED_GRID,
    IMPAIRMENTS,
    NOTHING,
    Band,
    Demand,
    FrequencyRange,
    Grooming,
    Horizon,
    HubRules,
    Lightpath,
    LinePart,
    LineSystem,
    Link,
    LinkNoise,
    Mode,
    NamedDesign,
    NamedSweep,
    Network,
    Node,
    Penalty,
    ReachRules,
    Receiver,
    Service,
    SiteRules,
    SolverSettings,
    Spec,
    Spectrum,
    Transponder,
    lit_in_all,
)
from tplan.model.costs import exact, plain

_SPAN_KM = 80


def to_spec(document: Mapping[str, Any]) -> Spec:
    network = document["network"]
    grooming = document.get("grooming")
    nodes = tuple(_node(entry, document["sites"], grooming) for entry in network["nodes"])
    line = document.get("line")
    links = tuple(_link(entry, network, line) for entry in network["links"])
    lit = tuple(lit_in_all(map(lit_from_json, document.get("installed", {}).get("lit", ()))))
    horizon = Horizon(**document["years"]) if "years" in document else None
    noisy = all(link.noise for link in links)
    installed, services = _installed(document.get("installed", {}), groomed=bool(grooming))
    return Spec(
        name=document["name"],
        description=document.get("description"),
        currency=document.get("currency"),
        network=Network(nodes, links, _spectrum(network.get("spectrum"))).with_lit(lit),
        transponders=tuple(_transponder(entry, noisy) for entry in document["transponders"]),
        reach=ReachRules(**document.get("reach", {})),
        demands=_demands(document["demands"], nodes, horizon),
        solver=SolverSettings(**document.get("solver", {})),
        installed=installed,
        installed_services=services,
        sweeps=tuple(_sweep(entry) for entry in document.get("sweeps", ())),
        designs=tuple(
            NamedDesign(entry["name"], tuple(entry["transponders"]))
            for entry in document.get("designs", ())
        ),
        grooming=grooming and _grooming(grooming),
        unroutable=document.get("unroutable", "fail"),
        line=None if line is None else _line_system(line),
        installed_lit=lit,
        years=horizon,
        document=document,
    )


def _grooming(entry: Mapping[str, Any]) -> Grooming:
    return Grooming(entry["at"], entry.get("cost_per_gbps", 0), entry.get("max_detour_km"))


def _node(
    entry: str | Mapping[str, Any], sites: Mapping[str, Any], grooming: Mapping[str, Any] | None
) -> Node:
    entry = {"id": entry} if isinstance(entry, str) else entry
    own, hub = entry.get("hub", {}), None
    if grooming and grooming["at"] == "hubs" and own.get("allowed", True):
        hub = HubRules(own.get("cost", grooming["hub_cost"]))
    rules = SiteRules(**{**sites, **entry.get("site", {})})
    return Node(entry["id"], rules, entry.get("lat"), entry.get("lon"), hub)


def _link(
    entry: Mapping[str, Any], network: Mapping[str, Any], line: Mapping[str, Any] | None
) -> Link:
    bands = network["spectrum"]["bands"] if "spectrum" in network else [{"name": FIXED_GRID}]
    lit = tuple(band["name"] for band in bands if band.get("lit", True))
    link = Link(
        id=entry.get("id", f"{entry['from']}--{entry['to']}"),
        source=entry["from"],
        target=entry["to"],
        km=entry["km"],
        fibers=entry.get("fibers", 1),
        wavelengths=entry.get("wavelengths", network.get("wavelengths")),
        srlg=tuple(entry.get("srlg", ())),
        estimated=entry.get("estimated", False),
        bands=tuple(entry["bands"]) if "bands" in entry else lit if len(lit) < len(bands) else None,
        occupied=tuple(FrequencyRange(**taken) for taken in entry.get("occupied", ())),
        noise=_link_noise(entry) if "osnr_db" in entry else None,
    )
    if line is None:
        return link
    spans = math.ceil(exact(link.km) / exact(line.get("span_km", _SPAN_KM)))
    by_length = plain(exact(line.get("fiber_cost_per_km", 0)) * exact(link.km))
    rent = plain(exact(line.get("fiber_rent_per_km", 0)) * exact(link.km))
    return replace(
        link,
        fiber_rent=entry.get("fiber_rent", rent),
        dark_fibers=entry.get("dark_fibers", line.get("dark_fibers", 0)),
        dark_bands=tuple(entry.get("dark_bands", (band["name"] for band in bands))),
        fiber_cost=entry.get("fiber_cost", by_length),
        amplifiers=entry.get("amplifiers", max(spans - 1, 0)),
    )


def _line_system(entry: Mapping[str, Any]) -> LineSystem:
    return LineSystem(LinePart(**entry.get("amplifier", {})), LinePart(**entry.get("degree", {})))


def _link_noise(entry: Mapping[str, Any]) -> LinkNoise:
    osnr_db = entry["osnr_db"]
    osnr_db = tuple(osnr_db.items()) if isinstance(osnr_db, Mapping) else osnr_db
    return LinkNoise(osnr_db, *(entry.get(impairment, 0) for impairment in IMPAIRMENTS))


def _spectrum(entry: Mapping[str, Any] | None) -> Spectrum | None:
    if entry is None:
        return None
    bands = (
        Band(band["name"], band["from_thz"], band["to_thz"], band.get("cost_factor", 1))
        for band in entry["bands"]
    )
    return Spectrum(entry.get("step_ghz", 12.5), tuple(bands))


def _transponder(entry: Mapping[str, Any], noisy: bool) -> Transponder:
    modes = entry.get("modes") or [{**entry, "name": None}]
    return Transponder(
        name=entry["name"],
        cost=entry["cost"],
        modes=tuple(_mode(mode, noisy) for mode in modes),
        watts=entry.get("watts"),
        max_channels=entry.get("max_channels"),
    )


def _mode(entry: Mapping[str, Any], noisy: bool) -> Mode:
    receiver = _receiver(entry) if noisy and "osnr_db" in entry else None
    return Mode(entry["name"], entry.get("reach_km"), entry.get("gbps"), entry.get("ghz"), receiver)


def _receiver(entry: Mapping[str, Any]) -> Receiver:
    penalties = tuple(
        Penalty(impairment, tuple((point["at"], point["db"]) for point in points))
        for impairment, points in sorted(entry.get("penalties", {}).items())
    )
    transmitter = entry.get("tx_osnr_db", math.inf)
    return Receiver(entry["osnr_db"], entry.get("signal"), transmitter, penalties)


def _demands(
    entries: str | list[Mapping[str, Any]], nodes: tuple[Node, ...], horizon: Horizon | None
) -> tuple[Demand, ...]:
    if isinstance(entries, str):
        entries = [{"from": a.id, "to": b.id} for a, b in combinations(nodes, 2)]
    return tuple(demand_from_json(entry, horizon) for entry in entries)


def _installed(
    entry: Mapping[str, Any], *, groomed: bool
) -> tuple[tuple[Lightpath, ...], tuple[Service, ...]]:
    written = entry.get("lightpaths", ())
    paths = [
        replace(lightpath_from_json(e), installed=True, undemanded=False, year=None)
        for e in written
    ]
    if not groomed:
        return tuple(paths), ()
    # A lightpath built for one demand carries that one service, which takes over its terms.
    own = ({**path, "lightpaths": [place]} for place, path in enumerate(written))
    services = map(service_from_json, entry.get("services", own))
    return (
        tuple(replace(path, demand=None, max_latency_ms=None, avoid=NOTHING) for path in paths),
        tuple(replace(service, installed=True, year=None) for service in services),
    )


def _sweep(entry: Mapping[str, Any]) -> NamedSweep:
    settings = tuple(
        (key, values if isinstance(values, str) else tuple(values))
        for key, values in entry["set"].items()
    )
    return NamedSweep(entry["name"], settings)
