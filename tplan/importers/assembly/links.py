"""Turns the files' links into the spec's: two-way, with an id where one is needed."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from tplan.errors import InputError
from tplan.importers.common.draft import Draft, DraftLink, listed_both_ways
from tplan.importers.common.messages import Problems, cited, listed
from tplan.importers.common.values import tidy
from tplan.model import IMPAIRMENTS
from tplan.util.text import counted

_KEY_ORDER = (
    *("id", "from", "to", "km", "fibers", "dark_fibers", "fiber_cost", "amplifiers", "wavelengths"),
    *("bands", "dark_bands", "occupied", "srlg", "estimated", "osnr_db", *IMPAIRMENTS),
)


def two_way_links(drafts: Sequence[Draft], notes: list[str]) -> list[DraftLink]:
    links: list[DraftLink] = []
    problems = Problems()
    first_seen: dict[frozenset[str], tuple[Draft, DraftLink]] = {}
    for draft in drafts:
        for link in _merged(draft, notes):
            owner, first = first_seen.setdefault(_pair(link), (draft, link))
            # Two maps may each draw a route of their own between the same nodes.
            if owner is not draft and not (owner.lines and draft.lines and _differ(first, link)):
                problems.add(
                    f"{link.where}: the link {link.label} is also in {owner.origin}. "
                    "List it once, list parallel links in one file, or --ignore a sheet."
                )
            links.append(replace(link, source=first.source, target=first.target))
    problems.raise_any()
    if not links:
        first = next(link for draft in drafts for link in draft.links)
        raise InputError(
            f"{first.where}: a link from {cited(first.source)} to itself, and no other"
        )
    parallel = {label: n for label, n in Counter(link.label for link in links).items() if n > 1}
    if parallel:
        notes.append(
            "Kept parallel links as separate links, which protection counts as disjoint: "
            f"{listed(f'{label} ×{n}' for label, n in parallel.items())}."
        )
    return links


def _pair(link: DraftLink) -> frozenset[str]:
    return frozenset((link.source, link.target))


def _merged(draft: Draft, notes: list[str]) -> list[DraftLink]:
    loops = [link.source for link in draft.links if link.source == link.target]
    if loops:
        notes.append(
            f"Left out {counted(len(loops), 'link')} from a node to itself: {listed(loops)}."
        )
    links = [link for link in draft.links if link.source != link.target]
    if draft.link_direction == "two-way":
        return links
    one_way = draft.link_direction == "one-way" or listed_both_ways(
        (link.source, link.target) for link in links
    )
    pairs = _opposite_pairs(links, one_way=one_way)
    merged = {first: _merge(links[first], links[second]) for first, second in pairs.items()}
    taken = set(pairs.values())
    if pairs:
        what = f"{counted(len(pairs), 'link')} listed in both directions"
        notes.append(f"Merged the two directions of {what}.")
    uneven = [links[a].label for a, b in pairs.items() if _differ(links[a], links[b])]
    if uneven:
        notes.append(
            f"Kept the longer length and the smaller capacity where directions differ: "
            f"{listed(uneven)}."
        )
    lone = [
        link.label
        for at, link in enumerate(links)
        if at not in pairs and at not in taken and not link.two_way
    ]
    if one_way and lone:
        notes.append(f"Made two-way what is listed in one direction only: {listed(lone)}.")
    return [merged.get(at, link) for at, link in enumerate(links) if at not in taken]


def _opposite_pairs(links: Sequence[DraftLink], *, one_way: bool) -> dict[int, int]:
    """For each link that has a return direction, the index of that later link."""
    directions: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for at in sorted(range(len(links)), key=lambda at: links[at].km or 0):
        link = links[at]
        if link.two_way:
            continue
        # In a list of two-way links, a reversed row is a repeat only if it says the same.
        likeness = () if one_way else (link.km, link.id)
        directions[link.source, link.target, *likeness].append(at)
    pairs = {}
    for (source, target, *rest), forward in directions.items():
        for a, b in zip(forward, directions.get((target, source, *rest), ()), strict=False):
            pairs[min(a, b)] = max(a, b)
    return dict(sorted(pairs.items()))


def _differ(a: DraftLink, b: DraftLink) -> bool:
    if a.km is not None and b.km is not None and abs(a.km - b.km) > 0.001:
        return True
    return any(
        a.keys[key] != b.keys[key] for key in a.keys.keys() & b.keys.keys() - {"srlg", "amplifiers"}
    )


def combined_keys(a: DraftLink, b: DraftLink) -> dict[str, Any]:
    """Take the risks of both, the capacity of the smaller and the amplifiers of the larger."""
    keys = b.keys | a.keys
    for key in a.keys.keys() & b.keys.keys():
        both = a.keys[key], b.keys[key]
        worse = max if key == "amplifiers" else min
        keys[key] = list(dict.fromkeys(both[0] + both[1])) if key == "srlg" else worse(both)
    return keys


def _merge(a: DraftLink, b: DraftLink) -> DraftLink:
    worst: dict[str, Any] = {}
    for name, worse in (("km", max), ("loss_db", max), ("db_per_km", max), ("osnr_db", min)):
        both = getattr(a, name), getattr(b, name)
        worst[name] = worse((value for value in both if value is not None), default=None)
    return replace(a, keys=combined_keys(a, b), estimated=a.estimated or b.estimated, **worst)


def link_entries(
    links: Sequence[DraftLink], earlier: Sequence[Mapping[str, Any]], notes: list[str]
) -> list[dict[str, Any]]:
    """A link that the earlier spec has too keeps its id, and what the files leave unsaid."""
    earlier_by_pair = defaultdict(list)
    for old in earlier:
        earlier_by_pair[frozenset((old["from"], old["to"]))].append(old)
    named = {link.id for link in links if link.id}
    entries = []
    for link in links:
        entry = {"from": link.source, "to": link.target}
        entry |= _take_match(link, earlier_by_pair[_pair(link)], named)
        entries.append(_entry(link, entry))
    gone = [f"{old['from']}--{old['to']}" for rest in earlier_by_pair.values() for old in rest]
    if gone:
        notes.append(f"Removed {counted(len(gone), 'link')} that the files lack: {listed(gone)}.")
    defaults = [f"{entry['from']}--{entry['to']}" for entry in entries]
    make_ids_unique(entries, defaults, notes)
    return [{key: entry[key] for key in _KEY_ORDER if key in entry} for entry in entries]


def allow_amplifiers(document: dict[str, Any]) -> None:
    """Add an empty `line` if a link needs one for its `amplifiers`. That changes no plan."""
    if any("amplifiers" in link for link in document["network"]["links"]):
        document.setdefault("line", {})
        document["demands"] = document.pop("demands")  # The long list stays last.


def _take_match(
    link: DraftLink, candidates: list[Mapping[str, Any]], named: set[str]
) -> Mapping[str, Any]:
    """Between parallel links: the one with this id, else the nearest in length."""
    same_id = [old for old in candidates if link.id and old.get("id") == link.id]
    free = same_id or [old for old in candidates if old.get("id") not in named]
    if not free:
        return {}
    match = min(free, key=lambda old: abs(old["km"] - (link.km or 0)))
    candidates.remove(match)
    return match


def _entry(link: DraftLink, kept: Mapping[str, Any]) -> dict[str, Any]:
    assert link.km is not None
    entry = {**kept, **link.keys, "km": tidy(link.km, 3), "estimated": True}
    if not link.estimated:
        del entry["estimated"]
    if link.id:
        entry["id"] = link.id
    return entry


def make_ids_unique(
    entries: Sequence[dict[str, Any]], defaults: Sequence[str | None], notes: list[str]
) -> None:
    """Number the second use of an id and those after it."""
    names = [entry.get("id", default) for entry, default in zip(entries, defaults, strict=True)]
    taken = set(names)
    uses: Counter[str | None] = Counter()
    renamed = []
    for entry, name in zip(entries, names, strict=True):
        uses[name] += 1
        if name is None or uses[name] == 1:
            continue
        while f"{name}#{uses[name]}" in taken:
            uses[name] += 1
        if "id" in entry:
            renamed.append(f"{name}#{uses[name]}")
        entry["id"] = f"{name}#{uses[name]}"
    if renamed:
        notes.append(f"Numbered the ids that repeat: {listed(renamed)}.")
