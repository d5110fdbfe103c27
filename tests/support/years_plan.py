"""Three years on one link, small enough to work out by hand.

Money counts 1, 0.8 and 0.64. The slow type needs two channels for each demand, so the second demand
takes the dark pair. Each transponder uses 0.876 of energy a year.
"""

from functools import cache

from support.planned import planned

from tplan.formats.spec import parse_spec
from tplan.model import Plan

SLOW = 47.504 + 0.8 * 7.504 + 0.64 * (150 + 21.008)
FAST = 67.752 + 0.8 * 7.752 + 0.64 * (15 + 11.004)


def years_spec():
    terms = {"growth_percent": 0, "discount_percent": 25, "price_fall_percent": 50}
    running = {"support_percent": 10, "cost_per_kwh": 0.001, "kg_co2_per_kwh": 500}
    link = {"from": "A", "to": "B", "km": 50, "fiber_cost": 100, "fiber_rent": 5, "amplifiers": 0}
    kinds = {"slow": (10, 100), "fast": (30, 200)}
    return {
        "version": 1,
        "name": "Three years",
        "years": {"first": 2027, "last": 2029} | terms | running,
        "network": {"wavelengths": 2, "nodes": ["A", "B"], "links": [link]},
        "transponders": [
            {"name": name, "cost": cost, "gbps": gbps, "reach_km": 100, "watts": 100}
            for name, (cost, gbps) in kinds.items()
        ],
        "designs": [{"name": name, "transponders": [name]} for name in kinds],
        "sites": {"cost": 50, "rent": 3},
        "line": {"dark_fibers": 1, "fiber_rent_per_km": 1, "degree": {"cost": 20}},
        "demands": [
            {"id": "now", "from": "A", "to": "B", "gbps": 200},
            {"id": "later", "from": "A", "to": "B", "gbps": 200, "year": 2029, "growth_percent": 9},
        ],
    }


def plan_of(document):
    spec = parse_spec(document)
    return Plan(spec, tuple(planned(spec).values()), "0.3.0")


@cache
def years_plan():
    return plan_of(years_spec())
