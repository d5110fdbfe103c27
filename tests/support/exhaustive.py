"""The cheapest plan of a tiny spec, by trying everything. It reads the spec's JSON and imports
nothing of tplan, so that it can judge the engine.

It skips only what cannot win: a chain that stops twice at one node (cutting the loop out frees
resources, and adds no km and no link), a mode whose channels are no fewer, no narrower and no
cheaper than another's on the same route, and a partial plan that costs as much as the best.
"""

import math
import operator
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations, islice, pairwise

import numpy as np
from support.exhaustive_grid import Grid, capacity
from support.exhaustive_line import Line
from support.exhaustive_years import DatedLine, PresentCosts, dated

TOLERANCE = 1e-6
MS_PER_KM = 0.0049
REPEATED_KEYS = ("from", "to", "gbps", "protection", "max_latency_ms", "avoid")


@dataclass(frozen=True)
class Stretch:
    """A segment before its channels have their places."""

    route: tuple
    links: tuple
    transponder: str
    mode: str | None
    channels: int
    width: int
    cost: float
    km: float


class Option:
    """One way to serve one lightpath: a chain, or two if it is protected."""

    def __init__(self, *chains, year=None):
        self.chains, self.year = chains, year
        self.stretches = [stretch for chain in chains for stretch in chain]
        self.cost = sum(stretch.cost for stretch in self.stretches)
        self.km = max(sum(stretch.km for stretch in chain) for chain in chains)
        self.racked = Counter()
        self.load = Counter()
        for chain in chains:
            for before, after in pairwise(chain):
                self.racked[after.route[0]] += before.channels + after.channels
        for stretch in self.stretches:
            for link in stretch.links:
                self.load[link] += stretch.channels * stretch.width
        self.channels = [
            (tuple(sorted(s.links)), s.width, *(() if year is None else (year,)))
            for s in self.stretches
            for _ in range(s.channels)
        ]


def cheapest_plan(document, type_names, shortest_routes_only=False):
    """The least cost of new spending and the new lightpaths as JSON, or None if no plan exists."""
    return Search(document, type_names, shortest_routes_only).run()


def traffic_key(entry):
    ends = frozenset((entry["from"], entry["to"]))
    terms = entry.get("gbps"), entry.get("protection", "none"), entry.get("max_latency_ms")
    return ends, *terms, shunned(entry)


def shunned(entry):
    avoid = entry.get("avoid", {})
    return frozenset((kind, name) for kind in avoid for name in avoid[kind])


def km_allowed(entry):
    return (entry.get("max_latency_ms", math.inf) + TOLERANCE) / MS_PER_KM


def spare_db(rules, mode, links):
    if "osnr_db" not in mode or "osnr_db" not in links[0]:
        return math.inf
    figures = [link["osnr_db"] for link in links]
    figures = [each[mode["signal"]] if isinstance(each, dict) else each for each in figures]
    noise = sum(0.1 ** (db / 10) for db in [*figures, mode.get("tx_osnr_db", math.inf)])
    lost = rules.get("margin_db", 0) + rules.get("node_penalty_db", 0) * (len(links) - 1)
    for key, table in mode.get("penalties", {}).items():
        amounts = [link.get(key, 0) for link in links]
        amounts += [rules.get(f"node_{key}", 0)] * (len(links) + 1)
        amount = sum(amounts) if key == "dispersion_ps_nm" else math.hypot(*amounts)
        if amount > table[-1]["at"] + TOLERANCE:
            return -math.inf
        points = [{"at": -1e-300, "db": 0}, *table]
        lost += float(np.interp(amount, [p["at"] for p in points], [p["db"] for p in points]))
    return -10 * math.log10(noise) - lost - mode["osnr_db"]


class Search:
    def __init__(self, document, type_names, shortest_routes_only):
        network = document["network"]
        self.document, self.shortest_routes_only = document, shortest_routes_only
        self.types = [kind for kind in document["transponders"] if kind["name"] in type_names]
        nodes = [node if isinstance(node, dict) else {"id": node} for node in network["nodes"]]
        self.sites = {node["id"]: document["sites"] | node.get("site", {}) for node in nodes}
        defaults = {"fibers": 1, "wavelengths": network.get("wavelengths", math.inf), "srlg": []}
        self.links = {
            link.get("id", f"{link['from']}--{link['to']}"): defaults | link
            for link in network["links"]
        }
        self.installed = document.get("installed", {}).get("lightpaths", [])
        self.grid, self.installed_racks = Grid(network, self.links), Counter()
        self.costs, self.lit = PresentCosts(document), []
        demands = document["demands"]
        if demands == "full-mesh":
            demands = [{"from": a, "to": b} for a, b in combinations(self.sites, 2)]
        self.demands = dated(document, demands)
        if "years" in document:
            years = sorted({demand["year"] for demand in self.demands})
            self.line = DatedLine(document, self.links, self.grid, years)
        else:
            self.line = Line(document, self.links, self.grid)
        for lightpath in self.installed:
            for chain in (lightpath["segments"], lightpath.get("backup", [])):
                self.occupy_installed(chain)
        self.capacity = {link: capacity(self.grid.empty[link]) for link in self.links}
        self.best_cost, self.best_choice, self.budgets = math.inf, None, ()

    def occupy_installed(self, chain):
        channels = [self.grid.install(segment) for segment in chain]
        for segment, (arriving, leaving) in zip(chain[1:], pairwise(channels), strict=True):
            self.installed_racks[segment["route"][0]] += arriving + leaving

    def run(self):
        requests = self.new_requests()
        found = self.cheapest_choice(list(map(self.options, requests)))
        return found and (found[0], self.as_json(requests, found[1]))

    def cheapest_choice(self, menus, below=math.inf, budgets=()):
        """The cost and one option of each menu. A budget is some menus and the km they share."""
        self.best_cost, self.best_choice, self.budgets = below, None, budgets
        self.extend({}, dict(enumerate(menus)), 0, 0, self.installed_racks, Counter())
        if self.best_choice is None:
            return None
        return self.best_cost, [self.best_choice[number] for number in range(len(menus))]

    def new_requests(self):
        spare = Counter(map(traffic_key, self.installed))
        requests = []
        for demand in self.demands:
            for _ in range(demand.get("count", 1)):
                spare[traffic_key(demand)] -= 1
                if spare[traffic_key(demand)] < 0:
                    requests.append(demand)
        return requests

    # Every way to serve one lightpath

    def simple_routes(self, route, links=()):
        for name, link in self.links.items():
            for near, far in ((link["from"], link["to"]), (link["to"], link["from"])):
                if near == route[-1] and far not in route:
                    yield (*route, far), (*links, name)
                    yield from self.simple_routes((*route, far), (*links, name))

    def measured_routes(self, node):
        penalty = self.document.get("reach", {}).get("node_penalty_km", 0)
        routes = [
            (
                self.km(links) + penalty * (len(route) - 2),
                route,
                links,
            )
            for route, links in self.simple_routes((node,))
        ]
        if self.shortest_routes_only:
            longest_first = sorted(routes, reverse=True)
            return {route[-1]: (km, route, links) for km, route, links in longest_first}.values()
        return routes

    def stretches_from(self, node, gbps, year=None):
        rules, modes = self.document.get("reach", {}), []
        usable = 1 - rules.get("margin_percent", 0) / 100
        for kind in self.types:
            for mode in kind.get("modes", [kind | {"name": None}]):
                channels = math.ceil(Decimal(str(gbps)) / Decimal(str(mode["gbps"]))) if gbps else 1
                needs = (
                    channels,
                    2 * channels * self.costs.transponder(year, kind),
                    self.grid.width(mode),
                )
                if channels <= kind.get("max_channels", math.inf):
                    modes.append((needs, kind["name"], mode["name"], mode))
        for km, route, links in self.measured_routes(node):
            kept = []
            for needs, name, mode, keys in sorted(modes):
                channels, cost, width = needs
                beaten = any(all(map(operator.le, other, needs)) for other in kept)
                fits = km <= keys.get("reach_km", math.inf) * usable + TOLERANCE
                fits &= spare_db(rules, keys, [self.links[link] for link in links]) >= -TOLERANCE
                if fits and not beaten and self.grid.places(links, width):
                    kept.append(needs)
                    yield Stretch(route, links, name, mode, channels, width, cost, self.km(links))

    def km(self, links):
        return sum(self.links[link]["km"] for link in links)

    def touched(self, route, links):
        groups = {("srlg", group) for link in links for group in self.links[link]["srlg"]}
        return groups | {("nodes", node) for node in route} | {("links", link) for link in links}

    def chains(self, stretches, stops, target):
        for stretch in stretches[stops[-1]]:
            end = stretch.route[-1]
            if end == target:
                yield (stretch,)
            elif end not in stops and self.sites[end].get("allowed", True):
                for rest in self.chains(stretches, (*stops, end), target):
                    yield (stretch, *rest)

    def risks(self, chain, request):
        links = {link for stretch in chain for link in stretch.links}
        risks = {("link", link) for link in links}
        risks |= {("group", group) for link in links for group in self.links[link]["srlg"]}
        if request["protection"] == "node":
            nodes = {node for stretch in chain for node in stretch.route}
            risks |= {("node", node) for node in nodes - {request["from"], request["to"]}}
        return risks

    def scarce(self, stretch):
        return any(capacity(self.grid.room[link]) < math.inf for link in stretch.links)

    def options(self, request, km_matters=False):
        gbps, banned, most_km = request.get("gbps"), shunned(request), km_allowed(request)
        stretches = {
            node: [
                s
                for s in self.stretches_from(node, gbps, request.get("year"))
                if banned.isdisjoint(self.touched(s.route, s.links))
            ]
            for node in self.sites
        }
        chains = self.chains(stretches, (request["from"],), request["to"])
        chains = [chain for chain in chains if sum(stretch.km for stretch in chain) <= most_km]
        if request.get("protection", "none") == "none":
            options = (Option(chain, year=request.get("year")) for chain in chains)
        else:
            exposed = [(chain, self.risks(chain, request)) for chain in chains]
            pairs = combinations(exposed, 2)
            apart = ((a, b) for (a, left), (b, right) in pairs if left.isdisjoint(right))
            options = (Option(*pair, year=request.get("year")) for pair in apart)
        # Options that take the same scarce resources are alike but for their cost and km.
        distinct = {}
        for option in sorted(options, key=lambda option: option.cost):
            scarce = [(s.links, s.channels, s.width) for s in option.stretches if self.scarce(s)]
            km = option.km if km_matters else None
            distinct.setdefault((km, frozenset(option.racked.items()), *sorted(scarce)), option)
        return list(distinct.values())

    # Every way to combine them

    def extend(self, chosen, waiting, cost, line_cost, racked, load):
        """More channels never need less of the line, so its cost so far counts towards a bound."""
        if not waiting:
            self.best_cost, self.best_choice = cost + line_cost, chosen
            return
        waiting = {
            number: [option for option in options if self.has_room(option, racked, load)]
            for number, options in waiting.items()
        }
        number = min(waiting, key=lambda number: len(waiting[number]))
        options = waiting.pop(number)
        if not options:
            return
        others = sum(options[0].cost for options in waiting.values())
        priced = [
            (cost + option.cost + self.site_cost(option, chosen), option) for option in options
        ]
        for total, option in sorted(priced, key=lambda pair: pair[0]):
            if total + line_cost + others >= self.best_cost - TOLERANCE:
                return
            choice = chosen | {number: option}
            channels = [channel for each in choice.values() for channel in each.channels]
            lit = self.line.cheapest(channels)[0] if self.is_quick_enough(choice) else math.inf
            if total + lit + others < self.best_cost - TOLERANCE:
                self.extend(choice, waiting, total, lit, racked + option.racked, load + option.load)

    def is_quick_enough(self, choice):
        return all(
            sum(choice[number].km for number in numbers if number in choice) <= km
            for numbers, km in self.budgets
        )

    def site_cost(self, option, chosen):
        """What its sites cost beyond those of the options so far. An earlier year costs more."""

        def cost(node, year):
            return self.costs.of(year, self.sites[node]["cost"], self.sites[node].get("rent", 0))

        def paid(node):
            return max((cost(node, o.year) for o in chosen.values() if node in o.racked), default=0)

        new = (node for node in option.racked if not self.installed_racks[node])
        return sum(max(cost(node, option.year) - paid(node), 0) for node in new)

    def has_room(self, option, racked, load):
        return all(
            racked[node] + more <= self.sites[node].get("max_transponders", math.inf)
            for node, more in option.racked.items()
        ) and all(load[link] + more <= self.capacity[link] for link, more in option.load.items())

    def as_json(self, requests, options):
        """The lightpaths. What they light is left in `lit`. With years, only the cost is found."""
        if "years" in self.document:
            return []
        channels = [channel for option in options for channel in option.channels]
        lighting = self.line.cheapest(channels)[1]
        firsts = iter(self.grid.place(channels, self.line.room(lighting)))
        lightpaths, self.lit = [], self.line.as_json(lighting)
        for request, option in zip(requests, options, strict=True):
            lightpath = {k: request[k] for k in REPEATED_KEYS if k in request}
            for key, chain in zip(("segments", "backup"), option.chains, strict=False):
                lightpath[key] = [
                    {
                        "route": list(stretch.route),
                        "links": list(stretch.links),
                        "transponder": stretch.transponder,
                        **({"mode": stretch.mode} if stretch.mode else {}),
                        **self.grid.as_json(list(islice(firsts, stretch.channels)), stretch.width),
                    }
                    for stretch in chain
                ]
            lightpaths.append(lightpath)
        return lightpaths
