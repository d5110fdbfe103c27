"""A five-node spec that uses every rule, and a valid plan for it, as JSON to alter."""

import json


def sample_spec():
    return {
        "version": 1,
        "name": "Sample",
        "network": {
            "wavelengths": 8,
            "nodes": [
                "A",
                {"id": "B", "site": {"cost": 35, "max_transponders": 5}},
                "C",
                "D",
                {"id": "Umeå", "site": {"allowed": False}},
            ],
            "links": [
                {"from": "A", "to": "B", "km": 600, "srlg": ["duct"]},
                {"from": "B", "to": "C", "km": 500},
                {"from": "D", "to": "C", "km": 400, "wavelengths": 3},
                {"from": "A", "to": "Umeå", "km": 700},
                {"from": "Umeå", "to": "D", "km": 700, "srlg": ["river"]},
                {"id": "coast", "from": "A", "to": "B", "km": 900, "fibers": 2},
            ],
        },
        "transponders": [
            {"name": "short", "reach_km": 800, "cost": 1, "gbps": 400},
            {"name": "long", "reach_km": 1600, "cost": 1.5, "gbps": 200},
        ],
        "sites": {"cost": 20, "max_transponders": 20},
        "reach": {"margin_percent": 5, "node_penalty_km": 40},
        "demands": [
            {"id": "fast", "from": "A", "to": "D", "gbps": 400},
            {"id": "safe", "from": "A", "to": "D", "protection": "node"},
            {"from": "B", "to": "C", "count": 2},
        ],
    }


def segment(route, links, transponder, *wavelengths):
    return {
        "route": route.split(),
        "links": links.split(),
        "transponder": transponder,
        "wavelengths": list(wavelengths),
    }


def lightpath(*segments, **keys):
    ends = {"from": segments[0]["route"][0], "to": segments[-1]["route"][-1]}
    return {**ends, **keys, "segments": list(segments)}


def sample_plan():
    """A minimal plan: it does not hold its spec. Only the last design, mixed, has lightpaths."""
    lightpaths = [
        lightpath(
            segment("A B", "A--B", "short", 1),
            segment("B C D", "B--C D--C", "long", 1, 2),
            demand="fast",
            gbps=400,
        ),
        lightpath(
            segment("A Umeå D", "A--Umeå Umeå--D", "long", 1),
            demand="safe",
            protection="node",
            backup=[segment("A B", "A--B", "short", 2), segment("B C D", "B--C D--C", "long", 3)],
        ),
        lightpath(segment("B C", "B--C", "short", 4)),
        lightpath(segment("C B", "B--C", "short", 5)),
    ]
    no_plan = {"cost": None, "lower_bound": None, "sites": []}
    return {
        "version": 1,
        "designs": [
            {
                "name": "short-only",
                "transponders": ["short"],
                "status": "infeasible",
                "reason": "Within reach, only link A--B leaves A.",
                **no_plan,
            },
            {
                "name": "long-only",
                "transponders": ["long"],
                "status": "unknown",
                "reason": "Raise the time limit.",
                **no_plan,
            },
            {
                "name": "mixed",
                "transponders": ["short", "long"],
                "status": "feasible",
                "cost": 55,
                "lower_bound": 10,
                "sites": ["B"],
                "lightpaths": lightpaths,
            },
        ],
    }


def sample_growth():
    """Next year: one B to C lightpath is no longer wanted, and one from A to C is new."""
    spec, plan = sample_spec(), sample_plan()
    spec["installed"] = {"lightpaths": sample_plan()["designs"][-1]["lightpaths"]}
    spec["network"]["nodes"][1]["site"]["max_transponders"] = 7
    spec["demands"][2]["count"] = 1
    spec["demands"].append({"from": "A", "to": "C"})
    plan["designs"][0].update(status="unknown", reason="Raise the time limit.")
    mixed = plan["designs"][-1]
    for entry in mixed["lightpaths"]:
        entry["installed"] = True
    mixed["lightpaths"][3]["undemanded"] = True
    mixed["lightpaths"].append(
        lightpath(segment("A B", "A--B", "short", 3), segment("B C", "B--C", "short", 6))
    )
    mixed.update(cost=4, lower_bound=2)
    return spec, plan


DELETE = object()


def edited(document, changes):
    """Apply {"network.links.0.km": value} in place. An index one past the end appends."""
    for path, value in changes.items():
        *way, last = [int(step) if step.isdigit() else step for step in path.split(".")]
        holder = document
        for step in way:
            holder = holder[step]
        if value is DELETE:
            del holder[last]
        elif last == len(holder):
            holder.append(value)
        else:
            holder[last] = value
    return document


def write_json(path, document):
    path.write_text(json.dumps(document, indent=1), encoding="utf-8")
    return path
