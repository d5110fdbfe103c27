"""Small plans for the report's tests, and ways to read the reports back."""

import io
from dataclasses import replace
from itertools import pairwise

from pypdf import PdfReader
from rich.console import Console

from tplan.analysis.comparison import Comparison
from tplan.engine.paper.greedy import solve_greedy
from tplan.formats.spec import parse_spec
from tplan.model import (
    Design,
    Lightpath,
    Plan,
    PointDesign,
    Segment,
    SweepPoint,
    SweepResult,
    design_catalogues,
)
from tplan.report.data.tables import data_tables
from tplan.report.pdf import plan_pdf
from tplan.report.terminal.plan import print_plan
from tplan.report.words.template import load_template

HOSTILE_NAMES = ["R&D <b>", "port[eth0]", "=1+1", "&amp; {design}", "[/bold] _x0041_", "@a\x1b[31m"]


def line_spec(names="ABCD", types=("short", "long"), **changes):
    """Nodes 500 km apart in a row. The first type spans one link and the second two."""
    return {
        "version": 1,
        "name": "Line",
        "network": {
            "nodes": list(names),
            "links": [{"from": a, "to": b, "km": 500} for a, b in pairwise(names)],
        },
        "transponders": [
            {"name": name, "reach_km": 600 * rank, "cost": 0.5 + 0.5 * rank}
            for rank, name in enumerate(types, 1)
        ],
        "sites": {"cost": 20},
        "demands": "full-mesh",
        **changes,
    }


def chain(text):
    """From "AB:short BCD:long", on wavelength 1."""
    segments = []
    for part in text.split():
        route, transponder = part.split(":")
        links = tuple("--".join(sorted(ends)) for ends in pairwise(route))
        segments.append(Segment(tuple(route), links, transponder, (1,)))
    return tuple(segments)


def lightpath(text, **fields):
    segments = chain(text)
    return Lightpath(segments[0].route[0], segments[-1].route[-1], segments, **fields)


def line_plan(**changes):
    """A to D and A to B: short-only costs 48, long-only 29 and mixed 27, each proven."""
    demands = [{"from": "A", "to": "D"}, {"from": "A", "to": "B"}]
    spec = parse_spec(line_spec(demands=demands, **changes))
    routes = {
        "short-only": (48, "BC", ["AB:short BC:short CD:short", "AB:short"]),
        "long-only": (29, "B", ["AB:long BCD:long", "AB:long"]),
        "mixed": (27, "B", ["AB:short BCD:long", "AB:short"]),
    }
    designs = []
    for name, types in design_catalogues(spec).items():
        cost, sites, (far, near) = routes[name]
        second = lightpath(near)
        second = replace(second, segments=(replace(second.segments[0], wavelengths=(2,)),))
        names = tuple(transponder.name for transponder in types)
        designs.append(
            Design(name, names, "optimal", cost, cost, tuple(sites), (lightpath(far), second))
        )
    return Plan(spec, tuple(designs), "1.2.3")


def noisy_plan(link_osnr_db=23):
    """The same plan, where short goes by km alone and long by noise alone."""
    document = line_spec()
    for link in document["network"]["links"]:
        link |= {"osnr_db": link_osnr_db, "dispersion_ps_nm": 8000}
    penalties = {"dispersion_ps_nm": [{"at": 32000, "db": 1}]}
    long = {"name": "long", "cost": 1.5, "osnr_db": 17, "penalties": penalties}
    return line_plan(
        network=document["network"],
        transponders=[document["transponders"][0], long],
        reach={"margin_db": 1, "node_penalty_db": 0.5},
    )


def restated(plan, name, **changes):
    designs = (replace(d, **changes) if d.name == name else d for d in plan.designs)
    return replace(plan, designs=tuple(designs))


def with_bound(plan, name, bound):
    return restated(plan, name, status="feasible", lower_bound=bound)


def without_plan(plan, name, status, reason="link A–B is too long"):
    nothing = {"cost": None, "lower_bound": None, "sites": (), "lightpaths": ()}
    return restated(plan, name, status=status, reason=reason, **nothing)


def copied(plan, source, target):
    """The design `target` takes the plan of `source`."""
    design = next(design for design in plan.designs if design.name == source)
    fields = ("cost", "lower_bound", "sites", "lightpaths")
    return restated(plan, target, **{field: getattr(design, field) for field in fields})


def on_shortest_routes(plan):
    designs = tuple(replace(design, scope="shortest-routes") for design in plan.designs)
    return replace(plan, designs=designs, method="ilp")


def growth_plan():
    """A to D is installed, C to D is installed and no longer demanded, and A to B is new."""
    base = line_plan()
    far = base.designs[-1].lightpaths[0]
    idle = lightpath("CD:short", demand="old-order")
    idle = replace(idle, segments=(replace(idle.segments[0], wavelengths=(2,)),))
    installed = (replace(far, installed=True), replace(idle, installed=True, undemanded=True))
    designs = []
    for design, cost in zip(base.designs, (2, 3, 2), strict=True):
        paths = (*installed, design.lightpaths[1])
        designs.append(replace(design, cost=cost, lower_bound=cost, sites=("B",), lightpaths=paths))
    return replace(base, spec=replace(base.spec, installed=installed), designs=tuple(designs))


def greedy_plan(document):
    spec = parse_spec(document)
    catalogues = design_catalogues(spec).items()
    designs = tuple(solve_greedy(spec, name, types) for name, types in catalogues)
    return Plan(spec, designs, "1.2.3", "greedy")


def reach_sweep(site_costs=()):
    """Has a point of each status, a failed one, and a change of the cheapest design."""

    def designs(reach, extra):
        long = {
            400: PointDesign("long-only", "infeasible", None, None, reason="too short"),
            600: PointDesign("long-only", "unknown", None, None),
            800: PointDesign("long-only", "feasible", 52 + extra, 50 + extra),
        }.get(reach, PointDesign("long-only", "optimal", 29 + extra, 29 + extra))
        skips = 'Skips 1 demand: "far".' if reach == 400 else None
        mixed = 48 if reach < 1000 else 27
        return (
            PointDesign("short-only", "optimal", 48 + extra, 48 + extra, reason=skips),
            long,
            PointDesign("mixed", "optimal", mixed + extra, mixed + extra),
        )

    points = [
        SweepPoint((reach, *held), error="out of <memory>")
        if reach == 1200
        else SweepPoint((reach, *held), designs(reach, sum(held)))
        for reach in range(400, 1601, 200)
        for held in [(cost,) for cost in site_costs] or [()]
    ]
    keys = ("transponders.long.reach_km", "sites.cost")[: 1 + bool(site_costs)]
    return SweepResult("Long reach", keys, tuple(points))


def rows(plan, table, *names):
    found = next(each for each in data_tables(Comparison(plan)) if each.name == table)
    return [tuple(row[found.columns.index(name)] for name in names) for row in found.rows]


def printed(plan):
    console = Console(file=io.StringIO(), width=200)
    print_plan(Comparison(plan), console)
    return console.file.getvalue()


def pdf_of(plan, template=None):
    return plan_pdf(Comparison(plan), load_template(template))


def pages_of(pdf):
    """The text of each page, with every run of white space as one space."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]
