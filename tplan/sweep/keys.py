"""Finds the number that a key such as `transponders.type-2.reach_km` names, and sets it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from tplan.errors import InputError
from tplan.formats.spec.convert import to_spec
from tplan.model import IMPAIRMENTS, Spec
from tplan.util.text import closest, quoted, quoted_list

Address = tuple[str | int, ...]
"""The way from the top of a spec document to one number."""

EVERY = "*"


class Entry(NamedTuple):
    address: Address
    name: str | None
    ends: tuple[str, str] | None = None


@dataclass(frozen=True)
class Listing:
    """A list in the spec whose entries hold numbers."""

    key: str
    noun: str
    numbers: tuple[str, ...]
    entries: Sequence[Entry]


PLAIN_KEYS = (
    "network.wavelengths",
    "network.spectrum.step_ghz",
    "sites.cost",
    "sites.rent",
    "sites.max_transponders",
    "reach.margin_percent",
    "reach.node_penalty_km",
    "reach.margin_db",
    "reach.node_penalty_db",
    "reach.node_pmd_ps",
    "reach.node_pdl_db",
    "grooming.hub_cost",
    "grooming.cost_per_gbps",
    "grooming.max_detour_km",
    "line.dark_fibers",
    "line.fiber_cost_per_km",
    "line.fiber_rent_per_km",
    "line.span_km",
    "line.amplifier.cost",
    "line.amplifier.watts",
    "line.degree.cost",
    "line.degree.watts",
    "years.last",
    "years.growth_percent",
    "years.discount_percent",
    "years.price_fall_percent",
    "years.support_percent",
    "years.cost_per_kwh",
    "solver.time_limit_s",
    "solver.seed",
)
_MODE_NUMBERS = ("reach_km", "gbps", "ghz", "osnr_db", "tx_osnr_db")


def listings(spec: Spec) -> list[Listing]:
    """Modes come first, since a mode's key would also read as that of a type with a long name."""
    network = spec.network
    bands = network.spectrum.bands if network.spectrum else ()
    return [
        *_mode_listings(spec),
        _listing(
            "transponders",
            "transponder",
            (*_MODE_NUMBERS, "cost", "watts", "max_channels"),
            ((transponder.name, None) for transponder in spec.transponders),
        ),
        _listing(
            "network.nodes",
            "node",
            ("site.cost", "site.rent", "site.max_transponders", "hub.cost", "lat", "lon"),
            ((node.id, None) for node in network.nodes),
        ),
        _listing(
            "network.links",
            "link",
            (
                "km",
                "fibers",
                "dark_fibers",
                "fiber_cost",
                "fiber_rent",
                "amplifiers",
                "wavelengths",
                "osnr_db",
                *IMPAIRMENTS,
            ),
            ((link.id, (link.source, link.target)) for link in network.links),
        ),
        _listing(
            "network.spectrum.bands",
            "band",
            ("from_thz", "to_thz", "cost_factor"),
            ((band.name, None) for band in bands),
        ),
        _listing(
            "demands",
            "demand",
            ("count", "gbps", "max_latency_ms", "year", "growth_percent"),
            ((demand.id, (demand.source, demand.target)) for demand in spec.demands),
        ),
    ]


def _listing(
    key: str,
    noun: str,
    numbers: tuple[str, ...],
    named: Iterable[tuple[str | None, tuple[str, str] | None]],
) -> Listing:
    entries = [Entry((*key.split("."), at), *each) for at, each in enumerate(named)]
    return Listing(key, noun, numbers, entries)


def _mode_listings(spec: Spec) -> Iterator[Listing]:
    of_all_types: list[Entry] = []
    for at, transponder in enumerate(spec.transponders):
        entries = [
            Entry(("transponders", at, "modes", place), mode.name)
            for place, mode in enumerate(transponder.modes)
            if mode.name is not None
        ]
        of_all_types += entries
        for owner in (f".{transponder.name}", f"[{at}]") if entries else ():
            yield Listing(f"transponders{owner}.modes", "mode", _MODE_NUMBERS, entries)
    if of_all_types:
        yield Listing(f"transponders.{EVERY}.modes", "mode", _MODE_NUMBERS, of_all_types)


def resolve_key(spec: Spec, key: str) -> tuple[Address, ...]:
    """Where the key's numbers stand, or would stand if the spec spelt them out."""
    key = unicodedata.normalize("NFC", key)
    if key in PLAIN_KEYS:
        return (tuple(key.split(".")),)
    for listing in listings(spec):
        # The key is matched from both ends, so that the name between may hold dots.
        match = re.fullmatch(
            rf"{re.escape(listing.key)}(?:\[(?P<position>[0-9]{{1,9}})\]|\.(?P<name>.+))"
            rf"\.(?P<number>{'|'.join(map(re.escape, listing.numbers))})",
            key,
            re.DOTALL,
        )
        if match:
            entries = (
                _entries_named(listing, match["name"])
                if match["name"]
                else _entry_at(listing, int(match["position"]))
            )
            addresses = tuple((*each.address, *match["number"].split(".")) for each in entries)
            _refuse_numbers_of_modes(spec, addresses)
            return addresses
    raise InputError(f"the spec has no such number. {_key_advice(spec, key)}")


def resolve_keys(spec: Spec, keys: Sequence[str]) -> dict[Address, int]:
    """Give each number that the keys name the position of its key. No two may name the same."""
    setter: dict[Address, int] = {}
    for position, key in enumerate(keys):
        try:
            for address in resolve_key(spec, key):
                if setter.setdefault(address, position) != position:
                    raise InputError(f"{keys[setter[address]]} sets that number already.")
        except InputError as error:
            raise InputError(f"{key}: {error}") from error
    return setter


def document_with(document: Mapping[str, Any], values: Mapping[str, float]) -> dict[str, Any]:
    """Set the number that each key names, in a copy of a checked spec document."""
    # From the document, since a plan's spec lacks the demands that the plan skips.
    spec, numbers = to_spec(document), list(values.values())
    setter = resolve_keys(spec, list(map(str, values)))
    return with_numbers(spec, document, {address: numbers[at] for address, at in setter.items()})


def with_numbers(
    spec: Spec, document: Mapping[str, Any], numbers: Mapping[Address, float]
) -> dict[str, Any]:
    """Set numbers in a copy of the spec's `document` that shares all that they leave alone."""
    document = dict(document)
    if isinstance(document["demands"], str) and any(way[0] == "demands" for way in numbers):
        document["demands"] = [{"from": each.source, "to": each.target} for each in spec.demands]
    copied: set[Address] = set()
    for address, value in numbers.items():
        holder: Any = document
        for depth, step in enumerate(address[:-1], 1):
            if address[:depth] not in copied:
                copied.add(address[:depth])
                inner = holder[step] if isinstance(step, int) else holder.get(step, {})
                # A node may be written as its id alone.
                holder[step] = {"id": inner} if isinstance(inner, str) else inner.copy()
            holder = holder[step]
        holder[address[-1]] = value
    return document


def _refuse_numbers_of_modes(spec: Spec, addresses: Iterable[Address]) -> None:
    for address in addresses:
        match address:
            case ("transponders", int(at), number) if number in _MODE_NUMBERS:
                kind = spec.transponders[at]
                if (mode := kind.modes[0].name) is not None:
                    raise InputError(
                        f"{quoted(kind.name)} has modes. Name one, or {EVERY} for all, as in "
                        f"{quoted(f'transponders.{kind.name}.modes.{mode}.{number}')}."
                    )


def _entry_at(listing: Listing, position: int) -> list[Entry]:
    if position >= len(listing.entries):
        raise InputError(f"{listing.key} has {len(listing.entries):,} entries, counted from 0.")
    return [listing.entries[position]]


def _entries_named(listing: Listing, name: str) -> Sequence[Entry]:
    if named := [entry for entry in listing.entries if entry.name == name]:
        return named
    if name == EVERY and listing.entries:
        return listing.entries
    between = [
        entry
        for entry in listing.entries
        if entry.ends and name in ("--".join(entry.ends), "--".join(entry.ends[::-1]))
    ]
    if len(between) > 1:
        choices = ", ".join(
            f"{listing.key}.{each.name}" if each.name else f"{listing.key}[{each.address[-1]}]"
            for each in between[:5]
        )
        raise InputError(f'"{name}" fits {len(between)} {listing.noun}s. Name one: {choices}.')
    if not between:
        known = _known_names(listing)
        if close := closest(name, known):
            advice = f"Did you mean {quoted(close)}?"
        else:
            advice = f"The spec has {quoted_list(known, 5) or 'none'}."
        raise InputError(f"no {listing.noun} {quoted(name)}. {advice}")
    return between


def _known_names(listing: Listing) -> list[str]:
    return [entry.name or "--".join(entry.ends or ()) for entry in listing.entries]


def _key_advice(spec: Spec, key: str) -> str:
    keys, lists = list(PLAIN_KEYS), listings(spec)
    for listing in lists:
        known = _known_names(listing)
        mentioned = sorted((name for name in known if name in key), key=len, reverse=True)
        for name in (mentioned or known)[:3]:
            keys += [f"{listing.key}.{name}.{number}" for number in listing.numbers]
    if close := closest(key, keys):
        return f"Did you mean {quoted(close)}?"
    forms = dict.fromkeys(
        f"{'transponders.NAME.modes' if each.noun == 'mode' else each.key}"
        f".NAME.{{{','.join(each.numbers)}}}"
        for each in lists
        if each.entries
    )
    return f"A sweep can set {', '.join((*forms, *PLAIN_KEYS))}."
