"""Shortest distances are the same whether Python or scipy finds them."""

import math
import random

import networkx as nx
import pytest

from tplan.analysis import distances


@pytest.mark.parametrize("steps", [0, math.inf], ids=["scipy", "python"])
def test_distances_are_the_shortest_to_the_last_bit(steps, monkeypatch):
    monkeypatch.setattr(distances, "_MAX_STEPS_IN_PYTHON", steps)
    monkeypatch.setattr(distances, "_SOURCES_AT_ONCE", 7)
    graph, draw = nx.gnm_random_graph(30, 34, seed=1), random.Random(1)
    assert not nx.is_connected(graph)
    lengths = {ends: draw.choice([0, 1, draw.uniform(0, 900)]) for ends in graph.edges}
    nx.set_edge_attributes(graph, lengths, "weight")
    sources = draw.sample(range(30), 20)
    for source, row in zip(sources, distances.distances_from(sources, 30, lengths), strict=True):
        expected = nx.single_source_dijkstra_path_length(graph, source)
        assert list(row) == [expected.get(node, math.inf) for node in range(30)]
