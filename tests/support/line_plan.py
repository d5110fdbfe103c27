"""A spec with a line system, and a valid plan for it, as JSON to alter."""

from functools import cache

from support.paper_cases import example
from support.planned import planned

from tplan.formats.spec import parse_spec
from tplan.model import Plan


@cache
def lit_plan():
    """The plan of specs/line-system.json, which has lit, newly lit and dark links."""
    spec = parse_spec(example("line-system"))
    return Plan(spec, tuple(planned(spec).values()), "1.2.3")


def line_spec():
    """Each band holds one channel."""
    bands = [
        {"name": "C", "from_thz": 191.3, "to_thz": 191.35},
        {"name": "L", "from_thz": 190.0, "to_thz": 190.05, "lit": False, "cost_factor": 1.2},
    ]
    return {
        "version": 1,
        "name": "Line",
        "network": {
            "spectrum": {"bands": bands},
            "nodes": ["A", "B", "C"],
            "links": [
                {"from": "A", "to": "B", "km": 240},
                {"from": "B", "to": "C", "km": 410, "fibers": 0, "dark_fibers": 2}
                | {"fiber_cost": 90, "amplifiers": 4, "dark_bands": ["C"]},
            ],
        },
        "line": {
            "dark_fibers": 1,
            "span_km": 80,
            "amplifier": {"cost": 0.1, "watts": 110},
            "degree": {"cost": 1.5, "watts": 180},
            "fiber_cost_per_km": 0.07,
        },
        "transponders": [{"name": "ZR", "cost": 1, "ghz": 50, "reach_km": 700}],
        "sites": {"cost": 5},
        "demands": [{"from": "A", "to": "B", "count": 3}, {"from": "B", "to": "C"}],
    }


def line_plan():
    def lightpath(route, thz):
        segment = {"route": list(route), "links": ["--".join(route)], "transponder": "ZR"}
        return {"from": route[0], "to": route[1], "segments": [segment | {"thz": [thz], "ghz": 50}]}

    # Transponders 8. A--B: 16.8 for the pair, 3.2 for C and 3.84 for L. B--C: 90 and 3.4.
    design = {"name": "ZR-only", "transponders": ["ZR"], "status": "optimal", "cost": 125.24}
    design |= {"lower_bound": 125.24, "ghz_used": 100, "sites": []}
    design["lit"] = [
        {"link": "A--B", "pairs": 1, "bands": {"C": 1, "L": 1}},
        {"link": "B--C", "pairs": 1, "bands": {"C": 1}},
    ]
    design["lightpaths"] = [
        *(lightpath("AB", thz) for thz in (191.325, 191.325, 190.025)),
        lightpath("BC", 191.325),
    ]
    head = {"version": 1, "tplan_version": "0.1.0", "method": "auto"}
    return head | {"designs": [design], "spec": line_spec()}


def fixed_line_spec():
    """The same without `spectrum`: A--B has two wavelengths, and B--C no limit."""
    spec = line_spec()
    network = spec["network"]
    del network["spectrum"], network["links"][1]["dark_bands"], spec["transponders"][0]["ghz"]
    network["links"][0]["wavelengths"] = 2
    return spec


def fixed_line_plan():
    plan = line_plan() | {"spec": fixed_line_spec()}
    design = plan["designs"][0]
    for lightpath, wavelength in zip(design["lightpaths"], (1, 1, 2, 7), strict=True):
        segment = lightpath["segments"][0]
        del segment["thz"], segment["ghz"]
        segment["wavelengths"] = [wavelength]
    del design["ghz_used"], design["lit"][0]["bands"], design["lit"][1]["bands"]
    design |= {"cost": 121.4, "lower_bound": 121.4, "wavelengths_used": 7}
    return plan
