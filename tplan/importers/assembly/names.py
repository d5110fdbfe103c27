"""Names that may stand for one node, or for one risk group."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from tplan.errors import InputError
from tplan.importers.common.draft import Draft, DraftDemand, DraftLink, DraftNode
from tplan.importers.common.messages import Problems, cited, flag, listed
from tplan.importers.common.options import ImportOptions
from tplan.importers.common.values import clean_name
from tplan.importers.common.vocabulary import folded, words_of

_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_SHORT_FORMS = {"saint": "st", "sankt": "st", "sainte": "ste", "fort": "ft", "mount": "mt"}
_SHORTEST_MISTYPED, _LONGEST_COMPARED = 6, 60
_MOST_ALIKE = 20


def without_zeros(name: str) -> str:
    """Spreadsheets drop the leading zeros of a code wherever they take it for a number."""
    return name.lstrip("0") or "0" if name.isdigit() else name


def _skeleton(name: str) -> str:
    """Its letters and numbers alone. "1.12" and "11.2" stay apart."""
    parts = re.findall(r"\d+|[^\W\d_]+|[+*']$", folded(name))
    return (
        "".join(f"<{without_zeros(p)}>" if p.isdigit() else _SHORT_FORMS.get(p, p) for p in parts)
        or name
    )


def rename_nodes(drafts: Sequence[Draft], options: ImportOptions) -> None:
    """Apply --same."""
    meant = {name.casefold(): other for name, other in options.same}
    unused = dict(options.same)
    for draft in drafts if meant else ():
        entries: list[DraftLink | DraftDemand] = [*draft.links, *draft.demands]
        ends = (end for line in draft.lines for end in line.ends or ())
        names = {n.name for n in (*draft.nodes, *ends)} | {
            n for e in entries for n in (e.source, e.target)
        }
        unused = {a: b for a, b in unused.items() if a.casefold() not in map(str.casefold, names)}
        for node in draft.nodes:
            node.name = meant.get(node.name.casefold(), node.name)
        for entry in entries:
            entry.source = meant.get(entry.source.casefold(), entry.source)
            entry.target = meant.get(entry.target.casefold(), entry.target)
    for name, other in unused.items():
        raise InputError(f"{flag('same', name, other)}: no file has the name {cited(name)}")


def spell_as_in_spec(drafts: Sequence[Draft], earlier: set[str]) -> None:
    """Undo the tidying of a name, such as of a no-break space, that the spec has untidied."""
    uses = Counter(map(clean_name, earlier))
    own = {tidy: name for name in earlier if uses[tidy := clean_name(name)] == 1 and tidy != name}
    for draft in drafts if own else ():
        ends = (end for line in draft.lines for end in line.ends or ())
        for node in (*draft.nodes, *ends):
            node.name = own.get(node.name, node.name)
            node.aliases = [own.get(alias, alias) for alias in node.aliases]
        entries: list[DraftLink | DraftDemand] = [*draft.links, *draft.demands]
        for entry in entries:
            entry.source = own.get(entry.source, entry.source)
            entry.target = own.get(entry.target, entry.target)


def check_alike_names(
    drafts: Sequence[Draft],
    nodes: Mapping[str, DraftNode],
    earlier: set[str],
    options: ImportOptions,
) -> None:
    """Nodes that one list declares are different. Names in links are only as someone typed them."""
    declared = [earlier, *({node.name for node in draft.nodes} for draft in drafts)]
    if any(names >= nodes.keys() for names in declared):
        return
    links = [link for draft in drafts for link in draft.links]
    joined = {frozenset((link.source, link.target)) for link in links}
    where = {node.name: draft.origin for draft in drafts for node in draft.nodes}
    where |= {end: link.where for link in reversed(links) for end in (link.source, link.target)}
    distinct = {name.casefold() for name in options.distinct}
    uses = Counter(end for link in links for end in (link.source, link.target))
    from_maps = any(draft.lines for draft in drafts)
    hinted = [pair for draft in drafts for pair in draft.alike_names if {*pair} <= nodes.keys()]
    guessed = (
        [] if from_maps else [*_mistyped(list(nodes), uses), *_longer_forms(list(nodes), links)]
    )
    problems = Problems()
    for pair in [*hinted, *_spelt_alike(list(nodes)), *guessed]:
        if any(names.issuperset(pair) for names in declared) or frozenset(pair) in joined:
            continue
        usual, rare = sorted(
            pair, key=lambda name: (name not in earlier, -uses[name], len(name), name)
        )
        if distinct.isdisjoint(map(str.casefold, pair)):
            problems.add(
                f"{where.get(rare, drafts[0].origin)}: {cited(rare)} and {cited(usual)} may be one "
                f"node. Give {flag('same', rare, usual)}, or {flag('distinct', rare)}."
            )
    problems.raise_any()


def _pairs(groups: Mapping[str, list[str]]) -> Iterator[tuple[str, str]]:
    for names in groups.values():
        yield from combinations(list(dict.fromkeys(names))[:_MOST_ALIKE], 2)


def _spelt_alike(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    groups = defaultdict(list)
    for name in names:
        groups[_skeleton(name)].append(name)
        groups[_skeleton(name.lower().translate(_SPELT_OUT))].append(name)
    return _pairs(groups)


def _mistyped(names: Sequence[str], uses: Counter[str]) -> Iterator[tuple[str, str]]:
    """Two letters swapped, or one doubled or left out, inside a name that is written only once."""
    by_skeleton = {_skeleton(name): name for name in names if len(name) < _LONGEST_COMPARED}
    for text, name in by_skeleton.items():
        if (
            max(map(len, re.findall(r"[^\W\d_]+", name)), default=0) < _SHORTEST_MISTYPED
            or name.isupper()
        ):
            continue
        for at in range(1, len(text) - 1):
            swapped = text[:at] + text[at + 1] + text[at] + text[at + 2 :]
            is_slip = text[at] == text[at + 1] or len(text) > _SHORTEST_MISTYPED + 1
            for variant in (swapped, text[:at] + text[at + 1 :] if is_slip else text):
                other = by_skeleton.get(variant, name)
                if other != name and text[at : at + 2].isalpha() and 1 in (uses[name], uses[other]):
                    yield name, other


def _longer_forms(names: Sequence[str], links: Sequence[DraftLink]) -> Iterator[tuple[str, str]]:
    """ "Oslo" and "Oslo S", where no route leads from one to the other."""
    by_words = {tuple(words_of(name)): name for name in names}
    pairs = [
        (by_words[words[:length]], name)
        for words, name in by_words.items()
        for length in range(1, min(len(words), 5))
        if words[:length] in by_words
    ]
    if pairs:
        import networkx as nx

        islands = nx.connected_components(nx.Graph((k.source, k.target) for k in links))
        island = {name: at for at, members in enumerate(islands) for name in members}
        yield from ((a, b) for a, b in pairs if {a, b} <= island.keys() and island[a] != island[b])


def unify_risk_groups(links: Sequence[DraftLink], options: ImportOptions, notes: list[str]) -> None:
    """To take "Duct 1" and "duct-1" for two would let a backup share its duct."""
    first: dict[str, str] = {}
    merged: dict[str, str] = {}
    distinct = set(options.distinct)
    for link in (link for link in links if "srlg" in link.keys):
        names = {
            n: n if n in distinct else first.setdefault(_skeleton(n), n) for n in link.keys["srlg"]
        }
        merged |= {written: name for written, name in names.items() if written != name}
        link.keys = link.keys | {"srlg": list(dict.fromkeys(names.values()))}
    if merged:
        pairs = (f"{cited(written)} as {cited(name)}" for written, name in merged.items())
        notes.append(f"Read the risk groups {listed(pairs)}. --distinct NAME keeps one apart.")
