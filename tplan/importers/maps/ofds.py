"""The JSON of the Open Fibre Data Standard: a package of networks, or one network."""

from collections.abc import Iterator
from typing import Any

from tplan.importers.common.draft import Draft
from tplan.importers.common.messages import Problems, cited
from tplan.importers.common.options import ImportOptions
from tplan.importers.common.values import as_objects, clean_text
from tplan.importers.maps.features import (
    Feature,
    add_geometry,
    check_points,
    points_on_lines,
    read_features,
    refuse_outside_parts,
)
from tplan.importers.maps.geojson import check_reference_system

GEOMETRY_KEYS = {"nodes": "location", "spans": "route"}


def is_ofds(document: dict[str, Any]) -> bool:
    return isinstance(document.get("networks", document.get("spans")), list)


def read_ofds(document: dict[str, Any], origin: str, options: ImportOptions) -> Draft:
    networks = as_objects(document.get("networks", [document]), f"{origin}: networks")
    name = clean_text(networks[0].get("name")) if len(networks) == 1 else None
    draft = Draft(origin, "Open Fibre Data", name or None)
    check_points(origin, _points(networks))
    features = []
    problems = Problems()
    for at, network in enumerate(networks):
        check_reference_system(network.get("crs"), origin)
        for kind, geometry in GEOMETRY_KEYS.items():
            place = f"{origin}: networks[{at}].{kind}"
            for index, entry in enumerate(as_objects(network.get(kind) or [], place)):
                where = f"{place}[{index}]" + (
                    f" ({cited(entry['name'])})" if "name" in entry else ""
                )
                properties = {key: value for key, value in entry.items() if key != geometry}
                properties["network"] = {"id": network.get("id", at)}
                with problems.gathering():
                    feature = Feature(where, properties, is_line=kind == "spans")
                    features.append(add_geometry(feature, entry.get(geometry)))
    problems.raise_any()
    refuse_outside_parts(draft, "links", _outside_parts(document, networks), options)
    return read_features(features, draft, options)


def _points(networks: list[dict[str, Any]]) -> Iterator[object]:
    for network in networks:
        for kind, geometry in GEOMETRY_KEYS.items():
            entries = network.get(kind)
            for entry in entries if isinstance(entries, list) else ():
                yield from points_on_lines(entry.get(geometry) if isinstance(entry, dict) else None)


def _outside_parts(package: dict[str, Any], networks: list[dict[str, Any]]) -> list[str]:
    """A package may name its next page, and a network the files of its nodes and spans."""
    pages = package.get("links")
    targets = [pages.get("next")] if isinstance(pages, dict) else []
    for links in (network.get("links") for network in networks):
        targets += [
            link.get("href")
            for link in (links if isinstance(links, list) else [])
            if isinstance(link, dict)
            and any(kind in str(link.get("rel")).lower() for kind in GEOMETRY_KEYS)
        ]
    return [str(target) for target in targets if target]
