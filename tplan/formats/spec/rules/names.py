"""Names are unique, and each reference names something."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from tplan.formats.json.issues import InputIssue, KeyPath, Speller, did_you_mean, dotted
from tplan.formats.spec.rules.entries import Entries, entries_at, entries_within, list_at, values_of
from tplan.util.text import quoted, quoted_list


def name_problems(document: Mapping[str, Any]) -> Iterator[InputIssue]:
    nodes = node_ids(document)
    links = entries_at(document, "network", "links")
    bands = entries_at(document, "network", "spectrum", "bands")
    transponders = entries_at(document, "transponders")
    designs = entries_at(document, "designs")
    demands = entries_at(document, "demands")
    modes = [entries_within([transponder], "modes") for transponder in transponders]
    yield from _repeats(nodes, "id")
    yield from _link_id_problems(links)
    yield from _repeats(values_of(demands, "id"), "id")
    for named in (bands, transponders, *modes, designs, entries_at(document, "sweeps")):
        yield from _repeats(values_of(named, "name"), "name")
    yield from _end_problems(links, "link", nodes)
    yield from _end_problems(demands, "demand", nodes)
    for key in ("bands", "dark_bands"):
        yield from _reference_problems(links, key, "band", bands)
        yield from listed_twice(links, key)
    yield from _reference_problems(designs, "transponders", "transponder type", transponders)
    for holders, key in ((links, "srlg"), (designs, "transponders")):
        yield from listed_twice(holders, key)


def node_ids(document: Mapping[str, Any]) -> list[tuple[KeyPath, str | None]]:
    return [
        (("network", "nodes", index, "id"), node.get("id"))
        if isinstance(node, dict)
        else (("network", "nodes", index), node)
        for index, node in enumerate(list_at(document, "network", "nodes"))
    ]


def link_id(link: Mapping[str, Any]) -> str | None:
    ends = link.get("from"), link.get("to")
    name: str | None = link.get("id", None if None in ends else f"{ends[0]}--{ends[1]}")
    return name


def _repeats(names: Iterable[tuple[KeyPath, str | None]], noun: str) -> Iterator[InputIssue]:
    first_use: dict[str, KeyPath] = {}
    for path, name in names:
        if name is not None and (first := first_use.setdefault(name, path)) != path:
            owner = dotted(first[:-1] if first[-1] == noun else first)
            message = f"{quoted(name)} is already the {noun} of {owner}. Rename or delete one."
            yield InputIssue(path, message)


def _link_id_problems(links: Entries) -> Iterator[InputIssue]:
    first_use: dict[str, KeyPath] = {}
    for path, link in links:
        name = link_id(link)
        if name is None or (first := first_use.setdefault(name, path)) == path:
            continue
        taken = f"{quoted(name)} is already the id of {dotted(first)}."
        if "id" in link:
            yield InputIssue((*path, "id"), f"{taken} Rename or delete one.")
        else:
            advice = 'Delete this link if it is a repeat, or give it an "id" of its own.'
            yield InputIssue(path, f"its default id {taken} {advice}")


def _end_problems(
    entries: Entries, noun: str, nodes: list[tuple[KeyPath, str | None]]
) -> Iterator[InputIssue]:
    known = dict.fromkeys(name for _, name in nodes if name is not None)
    # A node whose id was refused is already reported, and need not be again at every link.
    all_readable = bool(nodes) and all(name is not None for _, name in nodes)
    speller = Speller()
    for path, entry in entries:
        for key in ("from", "to"):
            name = entry.get(key)
            if name is None or name in known:
                continue
            meant = speller.meant(name, known)
            if meant or all_readable:
                advice = did_you_mean(meant) or " Add it to network.nodes, or correct the name."
                yield InputIssue((*path, key), f"no node {quoted(name)}.{advice}")
        if entry.get("to") is not None and entry.get("from") == entry["to"]:
            message = (
                f"a {noun} from {quoted(entry['to'])} to itself. Change one end, or delete it."
            )
            yield InputIssue((*path, "to"), message)


def listed_twice(holders: Entries, key: str) -> Iterator[InputIssue]:
    seen = set()
    for path, name in entries_within(holders, key):
        if (entry := (path[:-1], name)) in seen:
            yield InputIssue(path, f"{quoted(name)} is listed twice. Delete one.")
        seen.add(entry)


def _reference_problems(
    holders: Entries, key: str, noun: str, named: Entries
) -> Iterator[InputIssue]:
    known = [name for _, name in values_of(named, "name")]
    # Where the names themselves are missing or refused, that is already reported.
    if not named or len(known) < len(named):
        return
    speller = Speller()
    for path, name in entries_within(holders, key):
        if name not in known:
            advice = did_you_mean(speller.meant(name, known))
            advice = advice or f" The spec has {quoted_list(known)}."
            yield InputIssue(path, f"no {noun} {quoted(name)}.{advice}")
