"""Plans that between them have everything that the explorer shows."""

from support.flex_plan import flex_plan
from support.groomed_plan import GROOMED
from support.line_plan import lit_plan
from support.report_plans import (
    HOSTILE_NAMES,
    chain,
    greedy_plan,
    growth_plan,
    lightpath,
    line_spec,
    noisy_plan,
)

from tplan.formats.plan.designs import design_from_json
from tplan.formats.plan.file import load_plan
from tplan.formats.spec import parse_spec
from tplan.model import Design, Plan

MARKUP = [
    "</script><script>alert(1)</script>",
    "<!--<script>",
    '"><img src=x onerror=alert(1)>',
    "{{script}} $& %41+#&node=",
    "__proto__",
    "\u202eright to left",
    "東京" + "W" * 90,
]


def protected_plan():
    """A triangle with a spur. A duct holds the working route of "safe", and that of A to D."""
    document = line_spec()
    document["network"]["links"].append({"from": "A", "to": "C", "km": 800, "srlg": ["duct"]})
    paths = (
        lightpath("AC:long", backup=chain("AB:short BC:short"), protection="link", demand="safe"),
        lightpath("AC:long CD:short"),
        lightpath("BC:short"),
        lightpath("BC:short", demand="twin"),
    )
    design = Design("mixed", ("short", "long"), "optimal", 56, 56, ("B", "C"), paths)
    return Plan(parse_spec(document), (design,), "1.2.3")


def flexible_plan():
    document = flex_plan()
    designs = tuple(map(design_from_json, document["designs"]))
    return Plan(parse_spec(document["spec"]), designs, "1.2.3")


def crowded_plan(side=15):
    """A square grid of nodes over Europe."""
    places = {f"Exchange {x}/{y}": (x, y) for x in range(side) for y in range(side)}
    nodes = [{"id": name, "lon": x, "lat": 44 + y * 0.7} for name, (x, y) in places.items()]
    pairs = (
        (name, f"Exchange {x + 1}/{y}", f"Exchange {x}/{y + 1}") for name, (x, y) in places.items()
    )
    links = [{"from": a, "to": b, "km": 80} for a, *others in pairs for b in others if b in places]
    demands = [{"from": nodes[0]["id"], "to": nodes[2]["id"]}]
    network = {"nodes": nodes, "links": links}
    return greedy_plan(line_spec(types=["short"], network=network, demands=demands))


def hostile_plan():
    names = [*MARKUP, *HOSTILE_NAMES]
    demands = [{"id": "</title><marquee>", "from": names[0], "to": names[-1]}]
    changes = {"name": "</title></style><img src=x> {{content}}", "currency": "<b>"}
    return greedy_plan(line_spec(names, ["<marquee>"], demands=demands, **changes))


PAGES = {
    "flexible": flexible_plan,
    "groomed": lambda: load_plan(GROOMED),
    "growth": growth_plan,
    "line": lit_plan,
    "noisy": noisy_plan,
    "protected": protected_plan,
}
