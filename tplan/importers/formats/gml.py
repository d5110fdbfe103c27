"""GML and GraphML, as the Topology Zoo, yEd and networkx write them."""

import re
import warnings
from collections import Counter
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import networkx as nx

from tplan.errors import InputError
from tplan.formats.json.syntax import MAX_NESTING
from tplan.importers.common.counts import check_count
from tplan.importers.common.draft import Draft, check_size
from tplan.importers.common.geometry import forget_schematic_coordinates
from tplan.importers.common.messages import cited, library_errors, listed
from tplan.importers.common.options import MAX_CELLS, MAX_XML_ELEMENTS, ImportOptions
from tplan.importers.common.values import clean_name, clean_text
from tplan.importers.formats.graph import lists_both_directions, read_graph

_GML_TOKEN = re.compile(
    r'"[^"]*"|[\[\]]|\b(?:node|edge)\b|\b(?P<end>source|target)\s+(?P<id>"[^"]*"|[\w.+-]+)'
)
# networkx misreads a quotation mark in a comment, and an exponent without a decimal point.
_GML_PITFALL = re.compile(r'("[^"]*")|#[^\r\n]*|(?<![\w.])(\d+)([eE][+-]?\d+)\b')
_GML_ATTRIBUTE = re.compile(r'\w++\s*+(?:"[^"]*+"|[\w.+-]++|\[)?')
_GML_RECORDS = {"node": "nodes", "edge": "links"}
_GRAPHML_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def read_gml(text: str, origin: str, options: ImportOptions) -> Draft:
    check_count(origin, _GML_ATTRIBUTE.finditer(text), MAX_CELLS, "attributes")
    text = _GML_PITFALL.sub(lambda m: m[1] or (f"{m[2]}.0{m[3]}" if m[2] else ""), text)
    ends: dict[str, list[str]] = {"source": [], "target": []}
    depth = 0
    opening = None
    # Counted here, since networkx takes long over a file that is far too large.
    records: Counter[str] = Counter()
    for token in _GML_TOKEN.finditer(text):
        if token[0] == "[":
            opening = opening or token.end()
        elif depth == 1 and token[0] in _GML_RECORDS:
            records[token[0]] += 1
            check_size(origin, _GML_RECORDS[token[0]], records[token[0]])
        elif depth == 2 and token["end"]:
            ends[token["end"]].append(token["id"])
        depth += {"[": 1, "]": -1}.get(token[0], 0)
        if depth > MAX_NESTING:
            raise InputError(f"{origin}: nested deeper than the limit of {MAX_NESTING} levels")
    # Files with parallel edges seldom declare it, and networkx then refuses them.
    both_ways = lists_both_directions(list(zip(*ends.values(), strict=False)))
    declared = f"{text[:opening]} multigraph 1 {'directed 1' * both_ways} {text[opening:]}"
    with library_errors(origin, "GML"):
        graph = nx.parse_gml(declared, label="id")
    return _draft(graph, Draft(origin, "GML"), options)


def read_graphml(root: Element, origin: str, options: ImportOptions) -> Draft:
    if sum(1 for _ in root.iter("graph")) != 1:
        raise InputError(f"{origin}: one graph is needed, with no groups or graphs inside it")
    for tag, kind in _GML_RECORDS.items():
        check_size(origin, kind, sum(1 for _ in root.iter(tag)))
    _check_node_ids(root, origin)
    _spell_out_keys(root, origin)
    _unify_directions(next(root.iter("graph")))
    for at, edge in enumerate(root.iter("edge")):
        # networkx would fold parallel edges that share an id into one.
        edge.set("id", str(at))
    _unwrap_yed(root)
    root.set("xmlns", _GRAPHML_NAMESPACE)
    with library_errors(origin, "GraphML"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        graph = nx.parse_graphml(tostring(root, encoding="unicode"), force_multigraph=True)
    return _draft(graph, Draft(origin, "GraphML"), options)


def _check_node_ids(root: Element, origin: str) -> None:
    """networkx would merge repeated nodes, and make up those that only an edge names."""
    ids = Counter(node.get("id", "") for node in root.iter("node"))
    faulty = [cited(key) for key in ids if ids[key] > 1 or not key]
    if faulty:
        raise InputError(f"{origin}: node ids are repeated or empty: {listed(faulty)}")
    ends = (edge.get(end, "") for edge in root.iter("edge") for end in ("source", "target"))
    unknown = [cited(key) for key in dict.fromkeys(ends) if key not in ids]
    if unknown:
        raise InputError(f"{origin}: edges name nodes that do not exist: {listed(unknown)}")


def _spell_out_keys(root: Element, origin: str) -> None:
    """networkx needs a name for each key, and loses or trips over some defaults."""
    records = sum(element.tag in ("node", "edge") for element in root.iter())
    defaults = records * len(root.findall("key/default"))
    check_count(origin, defaults, MAX_XML_ELEMENTS, "default values")
    for key in root.findall("key"):
        key_id, default = key.get("id", ""), key.find("default")
        if "yfiles.type" not in key.attrib:
            key.attrib.setdefault("attr.name", key_id)
        if default is None:
            continue
        key.remove(default)
        tags = [tag for tag in ("node", "edge") if key.get("for", "all") in (tag, "all")]
        lacking = (
            element
            for tag in tags
            for element in list(root.iter(tag))
            if all(data.get("key") != key_id for data in element)
        )
        for element in lacking if (default.text or "").strip() else ():
            SubElement(element, "data", key=key_id).text = default.text


def _unify_directions(graph: Element) -> None:
    """networkx takes no mix of directed and undirected edges."""
    usual = "true" if graph.get("edgedefault") == "directed" else "false"
    edges = graph.findall("edge")
    undirected = [edge for edge in edges if edge.attrib.pop("directed", usual) in ("false", "0")]
    ends = [(edge.get("source", ""), edge.get("target", "")) for edge in edges]
    if len(undirected) == len(edges):
        graph.set("edgedefault", "directed" if lists_both_directions(ends) else "undirected")
        return
    graph.set("edgedefault", "directed")
    for edge in undirected:
        back = SubElement(
            graph, "edge", source=edge.get("target", ""), target=edge.get("source", "")
        )
        back.extend(edge)


def _unwrap_yed(root: Element) -> None:
    """networkx finds yEd's labels and positions only in yEd's own namespace."""
    for data in root.iter("data"):
        for shape in data:
            shape.set("xmlns", "http://www.yworks.com/xml/graphml")


def _draft(graph: Any, draft: Draft, options: ImportOptions) -> Draft:
    about = graph.graph
    draft.name = clean_text(about.get("Network") or about.get("name") or about.get("label")) or None
    draft.link_direction = "one-way" if graph.is_directed() else "two-way"
    nodes = [(clean_name(key), values) for key, values in graph.nodes(data=True)]
    edges = [(clean_name(a), clean_name(b), values) for a, b, values in graph.edges(data=True)]
    read_graph(draft, nodes, edges, options)
    forget_schematic_coordinates(draft)
    if about.get("Layer") == "IP":
        draft.notes.append("The file maps the IP layer, so its links may not follow the fibre.")
    return draft
