"""KML, and KMZ, which is KML in a zip archive."""

import posixpath
import re
from collections.abc import Iterator, Mapping
from itertools import chain
from xml.etree.ElementTree import Element

from tplan.importers.common.counts import check_count
from tplan.importers.common.decoding import decode
from tplan.importers.common.draft import Draft
from tplan.importers.common.messages import Problems, cited
from tplan.importers.common.options import MAX_XML_ELEMENTS, ImportOptions
from tplan.importers.common.values import clean_text
from tplan.importers.common.xmltree import parse_xml
from tplan.importers.maps.features import (
    Feature,
    add_geometry,
    check_points,
    read_features,
    refuse_outside_parts,
)
from tplan.importers.tables.rows import HEADING

_AREAS = ("Polygon", "LinearRing", "Model", "Region")
_POINT = re.compile(r"(?=\S)[^\s,]*+(?:\s*+,\s*+[^\s,]*+)*+")


def read_kml(root: Element, origin: str, options: ImportOptions) -> Draft:
    return _read({"": root}, Draft(origin, "KML"), options)


def read_kmz(parts: Mapping[str, bytes], origin: str, options: ImportOptions) -> Draft:
    roots, elements = {}, 0
    for name, content in parts.items():
        if name.lower().endswith(".kml") and not name.startswith("__MACOSX/"):
            place = f"{origin}, part {cited(name)}"
            roots[name] = parse_xml(decode(content, place, options.encoding)[0], place)
            elements += sum(1 for _ in roots[name].iter())
            check_count(origin, elements, MAX_XML_ELEMENTS, "elements")
    return _read(roots, Draft(origin, "KMZ"), options)


def _read(roots: Mapping[str, Element], draft: Draft, options: ImportOptions) -> Draft:
    placemarks = [each for root in roots.values() for each in _placemarks(root, "")]
    paths = (path for placemark, _ in placemarks for path in _paths(placemark))
    check_points(draft.origin, chain.from_iterable(paths))
    features: list[Feature] = []
    outside = []
    problems = Problems()
    for part, root in roots.items():
        draft.name = draft.name or clean_text(root.findtext("Document/name")) or None
        for link in root.iter("NetworkLink"):
            target = clean_text(link.findtext(".//href"))
            if posixpath.normpath(posixpath.join(posixpath.dirname(part), target)) not in roots:
                outside.append(target)
    for placemark, folder in placemarks:
        with problems.gathering():
            features.append(_feature(placemark, folder, draft.origin, len(features) + 1))
    problems.raise_any()
    refuse_outside_parts(draft, "NetworkLink", outside, options)
    return read_features(features, draft, options)


def _placemarks(container: Element, folder: str) -> Iterator[tuple[Element, str]]:
    for child in container:
        if child.tag == "Placemark":
            yield child, folder
        elif child.tag in ("Document", "Folder"):
            name = clean_text(child.findtext("name")) if child.tag == "Folder" else ""
            yield from _placemarks(child, " / ".join(filter(None, (folder, name))))


def _feature(placemark: Element, folder: str, origin: str, number: int) -> Feature:
    name = clean_text(placemark.findtext("name"))
    properties = {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    properties |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    # A folder is to its placemarks what a heading is to the rows under it.
    own = {key: text for key, text in (("name", name), (HEADING, folder)) if text}
    where = f"{origin}: placemark {number}" + (f" ({cited(name)})" if name else "")
    feature = Feature(where, properties | own)
    for points in filter(None, map(list, _paths(placemark))):
        kind, coordinates = ("LineString", points) if len(points) > 1 else ("Point", points[0])
        add_geometry(feature, {"type": kind, "coordinates": coordinates})
    return feature


def _paths(element: Element) -> Iterator[Iterator[list[str]]]:
    """Yield each run of points, split only as it is read.

    Some writers put them straight into the placemark, or blanks after the commas.
    """
    yield ((each.text or "").split(maxsplit=2) for each in element.findall("coord"))
    for child in element:
        if child.tag == "coordinates":
            yield (point[0].split(",", 2) for point in _POINT.finditer(child.text or ""))
        elif child.tag not in _AREAS:
            yield from _paths(child)
