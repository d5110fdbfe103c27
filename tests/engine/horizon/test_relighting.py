"""Relighting rounds an LP, and must keep every limit that the LP kept."""

import math

import pytest
from support.planned import planned

from tplan.engine.auto.clock import Clock
from tplan.engine.horizon.relighting import Relighting
from tplan.engine.task import DesignTask
from tplan.formats.spec import parse_spec
from tplan.model import SolverSettings
from tplan.verify import find_faults


def two_ways(rack):
    """Regenerating at B is cheap, but its rack holds only a part of the two-channel lightpaths."""
    links = [("A", "B", 400), ("B", "D", 400), ("A", "C", 400), ("C", "E", 400), ("E", "D", 400)]
    nodes = ["A", {"id": "B", "site": {"max_transponders": rack}}, "C", "D", "E"]
    return {
        "version": 1,
        "name": "Two ways",
        "years": {"first": 2027, "last": 2028, "price_fall_percent": 10},
        "network": {
            "wavelengths": 8,
            "nodes": nodes,
            "links": [{"from": a, "to": b, "km": km} for a, b, km in links],
        },
        "transponders": [{"name": "t", "cost": 1, "gbps": 100, "reach_km": 500}],
        "sites": {"cost": 0},
        "line": {"dark_fibers": 1, "degree": {"cost": 5}},
        "demands": [
            {"from": "A", "to": "D", "gbps": 100},
            {"from": "A", "to": "D", "gbps": 200, "count": 2, "year": 2028},
        ],
    }


@pytest.mark.parametrize("rack", [4, 6, 8])
def test_rounding_keeps_within_the_racks(rack):
    spec = parse_spec(two_ways(rack))
    (guide,) = planned(spec).values()
    task = DesignTask(spec, guide.name, SolverSettings(), math.inf)
    designs = list(Relighting(task, Clock(math.inf), guide).plans())
    assert designs and find_faults(spec, designs[:1]) == []
