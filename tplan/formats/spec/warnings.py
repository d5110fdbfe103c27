"""What is legal in a spec but probably wrong."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from tplan.formats.json.issues import InputIssue
from tplan.formats.spec.limits import planning_problem
from tplan.formats.spec.rules.entries import modes_in
from tplan.model import Network, Spec
from tplan.model.shortfall import why_too_noisy
from tplan.util.geo import great_circle_km
from tplan.util.text import figure, quoted
from tplan.verify.grids import FlexibleGrid

_MOST_OF_A_KIND = 6
# The Earth is no sphere, and a city's coordinates are not its exchange's.
_DISTANCE_SLACK_SHARE = 0.01
_DISTANCE_SLACK_KM = 2


def find_warnings(spec: Spec) -> list[InputIssue]:
    """The first few of each kind, so that a common kind hides no other."""
    if too_large := planning_problem(spec):
        return [too_large]  # The other checks would try every mode on every link.
    warnings: list[InputIssue] = []
    of_links = (_isolated, _cut_off, _beyond_reach, _too_short, _listed_both_ways)
    for kind in (*of_links, _too_wide, _occupied_outside, _idle_noise_keys, _never_lit):
        found = list(kind(spec))
        warnings += found[:_MOST_OF_A_KIND]
        if (rest := len(found) - _MOST_OF_A_KIND) > 0:
            last = warnings.pop()
            warnings.append(replace(last, message=f"{last.message} ({rest:,} more like this.)"))
    return warnings


def _neighbours(network: Network) -> dict[str, list[str]]:
    neighbours = defaultdict(list)
    for link in network.links:
        neighbours[link.source].append(link.target)
        neighbours[link.target].append(link.source)
    return dict(neighbours)


def _isolated(spec: Spec) -> Iterator[InputIssue]:
    linked = _neighbours(spec.network)
    for index, node in enumerate(spec.network.nodes):
        if node.id not in linked:
            message = f"node {quoted(node.id)} is isolated: no link reaches it."
            yield InputIssue(("network", "nodes", index), message)


def _islands(network: Network) -> dict[str, str]:
    """For each node with a link, one node that stands for all those it can reach."""
    neighbours = _neighbours(network)
    island: dict[str, str] = {}
    for start in neighbours:
        waiting = [start]
        while waiting:
            if (node := waiting.pop()) not in island:
                island[node] = start
                waiting += neighbours[node]
    return island


def _cut_off(spec: Spec) -> Iterator[InputIssue]:
    island = _islands(spec.network)
    outcome = "it will be skipped" if spec.unroutable == "skip" else "no design can have a plan"
    reported: set[frozenset[str]] = set()
    listed = spec.document["demands"] != "full-mesh"
    for index, demand in enumerate(spec.demands):
        sides = frozenset(island.get(end, end) for end in (demand.source, demand.target))
        if len(sides) == 2 and sides not in reported:
            reported.add(sides)
            yield InputIssue(
                ("demands", index) if listed else ("demands",),
                f"no links lead from {quoted(demand.source)} to {quoted(demand.target)}, "
                f"so {outcome}.",
            )


def _beyond_reach(spec: Spec) -> Iterator[InputIssue]:
    rules, modes = spec.reach, [mode for kind in spec.transponders for mode in kind.modes]
    modes.sort(key=rules.usable_km, reverse=True)
    for index, link in enumerate(spec.network.links):
        if any(rules.fits(mode, [link]) for mode in modes):
            continue
        kind, mode = rules.nearest_to_fitting(spec.transponders, [link])
        if rules.spare_km(mode, [link]) >= 0:
            key, fault = (
                "osnr_db",
                f"{why_too_noisy(rules, kind, mode, [link])}. No mode does better",
            )
        else:
            margin = " after the margin" if rules.margin_percent else ""
            longest = f"the longest is {figure(rules.usable_km(mode))} km{margin}"
            key, fault = "km", f"is {figure(link.km)} km, beyond every reach ({longest})"
        yield InputIssue(
            ("network", "links", index, key),
            f"link {quoted(link.id)} {fault}, so no lightpath can use it. "
            "Add a node where it could regenerate.",
        )


def _idle_noise_keys(spec: Spec) -> Iterator[InputIssue]:
    """A mode's `osnr_db` is not among them: a catalogue serves networks with noise and without."""
    modes = modes_in(spec.document)
    for path, mode in modes:
        for key in ("signal", "tx_osnr_db", "penalties"):
            if key in mode and "osnr_db" not in mode:
                message = f'{quoted(key)} has no effect without "osnr_db" beside it.'
                yield InputIssue((*path, key), message, at_key=True)
    if spec.has_noise:
        return
    lacking = "the links have none"
    if any(link.noise for link in spec.network.links):
        lacking = "no mode has one"
        message = 'the links have "osnr_db" and no mode does, so reach is km alone.'
        yield InputIssue(("network", "links", 0, "osnr_db"), message, at_key=True)
    for key in ("margin_db", "node_penalty_db", "node_pmd_ps", "node_pdl_db"):
        if getattr(spec.reach, key):
            message = f'{quoted(key)} has no effect: it needs an "osnr_db", and {lacking}.'
            yield InputIssue(("reach", key), message, at_key=True)


def _never_lit(spec: Spec) -> Iterator[InputIssue]:
    for index, link in enumerate(spec.network.links):
        if not link.pairs + link.dark_fibers:
            yield InputIssue(
                ("network", "links", index, "fibers"),
                f"link {quoted(link.id)} has no pair, lit or dark, so no lightpath can use it. "
                'Give it "dark_fibers", or set line.dark_fibers.',
            )


def _too_wide(spec: Spec) -> Iterator[InputIssue]:
    if spec.network.spectrum is None:
        return
    grid = FlexibleGrid(spec.network.spectrum)
    for index, transponder in enumerate(spec.transponders):
        for place, mode in enumerate(transponder.modes):
            if mode.ghz and grid.ghz_taken(mode.ghz) > grid.widest_band_ghz:
                within = () if mode.name is None else ("modes", place)
                yield InputIssue(
                    ("transponders", index, *within, "ghz"),
                    f"a channel of {figure(mode.ghz)} GHz is wider than every band (the widest "
                    f"holds {figure(grid.widest_band_ghz)} GHz), so no lightpath can use it. "
                    "Check the unit and the bands' edges.",
                )


def _occupied_outside(spec: Spec) -> Iterator[InputIssue]:
    if spec.network.spectrum is None:
        return
    grid = FlexibleGrid(spec.network.spectrum)
    for index, link in enumerate(spec.network.links):
        for place, taken in enumerate(link.occupied):
            if not any(grid.touched(taken.from_thz, taken.to_thz)):
                yield InputIssue(
                    ("network", "links", index, "occupied", place),
                    f"{figure(taken.from_thz)} to {figure(taken.to_thz)} THz is outside every "
                    "band, so it takes nothing. Correct it, or delete it.",
                )


def _too_short(spec: Spec) -> Iterator[InputIssue]:
    nodes = spec.network.node_by_id
    for index, link in enumerate(spec.network.links):
        a, b = nodes[link.source], nodes[link.target]
        if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
            continue
        distance = great_circle_km(a.lat, a.lon, b.lat, b.lon)
        if link.km < distance * (1 - _DISTANCE_SLACK_SHARE) - _DISTANCE_SLACK_KM:
            yield InputIssue(
                ("network", "links", index, "km"),
                f"link {quoted(link.id)} is {figure(link.km)} km, shorter than the distance of "
                f"{distance:,.0f} km between its ends. Check the unit and the coordinates.",
            )


def _listed_both_ways(spec: Spec) -> Iterator[InputIssue]:
    first_listed: dict[tuple[str, str], int] = {}
    for index, link in enumerate(spec.network.links):
        first_listed.setdefault((link.source, link.target), index)
        reverse = first_listed.get((link.target, link.source))
        if reverse is not None:
            yield InputIssue(
                ("network", "links", index),
                f"{quoted(link.source)} and {quoted(link.target)} are linked in both directions, "
                f"here and in network.links[{reverse}]. A link is two-way, so these count as two "
                "parallel links. Delete one, or write both in the same direction with ids.",
            )
