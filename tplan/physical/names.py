"""Matches a spec's nodes, whose names may hold any character, with a topology's ROADMs."""

from collections.abc import Collection, Container, Mapping

from tplan.importers.common.values import clean_name
from tplan.importers.formats.gnpy_json import roadm_names
from tplan.util.text import printable


def unused_name(name: str, taken: Container[str]) -> str:
    """Make a name that GNPy accepts, that an import leaves as it is, and that is not taken."""
    stem = _plain(name)
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem} #{number}"
    return name


def _plain(name: str) -> str:
    return printable(clean_name(name)) or "node"


def cities_of(nodes: Collection[str]) -> dict[str, str]:
    """Give each node a city of its own: its name, wherever a topology can hold that."""
    cities = {node: node for node in nodes if _plain(node) == node}
    taken = set(cities)
    for node in nodes:
        if node not in cities:
            cities[node] = unused_name(node, taken)
            taken.add(cities[node])
    return cities


def nodes_of_roadms(cities: Mapping[str, str], nodes: Collection[str]) -> dict[str, str]:
    """Name each ROADM, given as a uid and a city, after the node that it is, if it is one."""
    uids = {uid: clean_name(uid) for uid in cities}
    imported = roadm_names({uids[uid]: city for uid, city in cities.items()})
    unmatched = {city: node for node, city in cities_of(nodes).items()}
    names: dict[str, str] = {}
    for known_as in ({uid: imported[uids[uid]] for uid in cities}, uids, cities):
        for uid, name in known_as.items():
            if uid not in names and name in unmatched:
                names[uid] = unmatched.pop(name)
    taken = set(nodes)
    for uid in cities:
        if uid not in names:
            names[uid] = unused_name(imported[uids[uid]], taken)
            taken.add(names[uid])
    return {uid: names[uid] for uid in cities}
