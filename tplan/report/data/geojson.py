"""Each design's nodes and links as GeoJSON, for a GIS."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from tplan.analysis.comparison import Comparison
from tplan.analysis.design import DesignFigures
from tplan.analysis.links import LinkLoad
from tplan.model import Lit, Spec

Position = tuple[float, float]


def positions(spec: Spec) -> dict[str, Position]:
    """Longitude and latitude of the nodes that have them."""
    return {
        node.id: (node.lon, node.lat)
        for node in spec.network.nodes
        if node.lon is not None and node.lat is not None
    }


def geojson(comparison: Comparison) -> bytes:
    places = positions(comparison.spec)
    features = []
    for figures in comparison.planned.values():
        design = {
            "design": figures.name,
            "recommended": figures is comparison.best,
            "scope": figures.design.scope,
        }
        for geometry, properties in (*_links(figures, places), *_nodes(figures, places)):
            feature = {"type": "Feature", "geometry": geometry, "properties": design | properties}
            features.append(json.dumps(feature))
    body = ",\n".join(features)
    return f'{{"type": "FeatureCollection", "features": [\n{body}\n]}}\n'.encode()


def _nodes(
    figures: DesignFigures, places: Mapping[str, Position]
) -> Iterator[tuple[Any, dict[str, Any]]]:
    bills = {bill.node.id: bill for bill in figures.bill.nodes}
    hubs = {hub.node.id: hub for hub in figures.bill.hubs}
    for node in figures.spec.network.node_by_id:
        bill, hub = bills.get(node), hubs.get(node)
        switching = {
            "hub": bool(hub),
            "new_hub": bool(hub and hub.is_new),
            "switched_gbps": hub.gbps if hub else 0,
        }
        yield (
            {"type": "Point", "coordinates": places[node]} if node in places else None,
            {
                "kind": "node",
                "name": node,
                "site": bool(bill and bill.regenerating),
                "new_site": bool(bill and bill.is_new_site),
                "regenerating": bill.regenerating if bill else 0,
                "ending": bill.ending if bill else 0,
                **(switching if figures.spec.grooming else {}),
            },
        )


def _links(
    figures: DesignFigures, places: Mapping[str, Position]
) -> Iterator[tuple[Any, dict[str, Any]]]:
    noisy = figures.spec.has_noise
    for load in figures.loads:
        link, margin = load.link, load.thinnest_margin_db
        start, end = places.get(link.source), places.get(link.target)
        yield (
            _line(start, end) if start and end else None,
            {
                "kind": "link",
                "name": link.id,
                "from": link.source,
                "to": link.target,
                "km": link.km,
                "channels": load.channels,
                "channels_by_type": load.by_type,
                "spare": load.spare,
                **({"free_ghz": load.spectrum.free_ghz} if load.spectrum else {}),
                **({"thinnest_margin_db": margin and round(margin, 6)} if noisy else {}),
                **(_lighting(load) if figures.spec.has_line else {}),
            },
        )


def _lighting(load: LinkLoad) -> dict[str, Any]:
    lit = load.lit or Lit(load.link.id, 0, ())
    return {
        "state": "newly lit" if load.lit else "lit" if load.link.pairs else "dark",
        "pairs": load.link.pairs,
        "new_pairs": lit.pairs,
        "new_bands": {band: count for band, count in lit.bands if band},
    }


def _line(start: Position, end: Position) -> dict[str, Any]:
    """Cut in two at the date line, as RFC 7946 asks, so that it is not drawn round the world."""
    (west, west_lat), (east, east_lat) = sorted((start, end))
    if east - west <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    span = west + 360 - east
    lat = round(east_lat + (west_lat - east_lat) * ((180 - east) / span if span else 0), 6)
    halves = [[(east, east_lat), (180, lat)], [(-180, lat), (west, west_lat)]]
    return {"type": "MultiLineString", "coordinates": halves}
