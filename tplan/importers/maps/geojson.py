"""GeoJSON, plain or as the Open Fibre Data Standard writes it."""

import re
from typing import Any

from tplan.errors import InputError
from tplan.importers.common.draft import Draft
from tplan.importers.common.messages import Problems, cited
from tplan.importers.common.options import ImportOptions
from tplan.importers.common.values import as_object, as_objects, clean_text
from tplan.importers.maps.features import (
    Feature,
    add_geometry,
    check_points,
    points_on_lines,
    read_features,
)

# WGS 84, and the datums of Europe, North America and Australia, which lie within metres of it.
_IN_DEGREES = re.compile(r"CRS:?84|\b(?:4326|4979|4258|4269|4283|7844|4171|4674)\b")


def check_reference_system(crs: object, origin: str) -> None:
    if isinstance(crs, dict) and crs and not _IN_DEGREES.search(str(crs)):
        name = as_object(crs.get("properties"), origin).get("name", crs.get("name", crs))
        raise InputError(
            f"{origin}: its coordinates are in {cited(name)}. Export the map in WGS 84 (EPSG:4326)."
        )


def read_geojson(document: dict[str, Any], origin: str, options: ImportOptions) -> Draft:
    check_reference_system(document.get("crs"), origin)
    features = []
    problems = Problems()
    entries = as_objects(document.get("features", [document]), f"{origin}: features")
    check_points(origin, (p for each in entries for p in points_on_lines(each.get("geometry"))))
    for at, entry in enumerate(entries):
        with problems.gathering():
            where = f"{origin}: features[{at}]"
            properties = as_object(entry.get("properties"), where)
            if "id" in entry:
                properties = {"id": entry["id"]} | properties
            if name := properties.get("name"):
                where += f" ({cited(name)})"
            kind = {"node": False, "span": True}.get(str(properties.get("featureType")))
            feature = Feature(where, properties, is_line=kind)
            features.append(add_geometry(feature, entry.get("geometry")))
    problems.raise_any()
    networks = (feature.properties.get("network") for feature in features)
    about = next((each for each in networks if isinstance(each, dict)), document)
    return read_features(
        features, Draft(origin, "GeoJSON", clean_text(about.get("name")) or None), options
    )
