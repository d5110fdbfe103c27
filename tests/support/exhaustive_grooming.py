"""The cheapest grooming of a tiny spec, by trying everything. It imports nothing of tplan.

Each service in turn tries every row of hubs, and between each two every lightpath so far and a new
one. The search for plain lightpaths then builds them. It skips only what cannot win: a service
that comes to one node twice, protection that no rider asks for, and a grooming of some services
that has no plan or costs as much as the best, since more services make nothing easier.
"""

import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise, permutations, product
from typing import NamedTuple

from support.exhaustive import (
    REPEATED_KEYS,
    TOLERANCE,
    Search,
    km_allowed,
    shunned,
    traffic_key,
)

LEVELS = ("none", "link", "node")


class Pipe(NamedTuple):
    """What its services so far ask of a lightpath."""

    ends: tuple
    gbps: Fraction = Fraction(0)
    level: int = 0
    banned: frozenset = frozenset()
    shares_a_budget: bool = False
    max_latency_ms: float = math.inf
    year: int | None = None

    def with_rider(self, service, rides_others):
        limit = service.get("max_latency_ms", math.inf)
        return Pipe(
            self.ends,
            self.gbps + _rate(service),
            max(self.level, _level(service)),
            self.banned | shunned(service),
            self.shares_a_budget or (rides_others and limit < math.inf),
            min(self.max_latency_ms, limit),
            self.year if self.gbps else service.get("year"),
        )

    def as_request(self):
        request = {"from": self.ends[0], "to": self.ends[1], "gbps": _plain(self.gbps)}
        return request | ({"protection": LEVELS[self.level]} if self.level else {})


class Built(NamedTuple):
    """What an installed lightpath offers."""

    gbps: Fraction
    level: int
    km: float
    touched: set


def cheapest_grooming(document, type_names):
    """The least new spending and the design's lightpaths, services and hubs as JSON, or None."""
    return GroomingSearch(document, type_names).run()


class GroomingSearch:
    def __init__(self, document, type_names):
        self.document, self.optical = document, Search(document, type_names, False)
        rules = document["grooming"]
        nodes = [n if isinstance(n, dict) else {"id": n} for n in document["network"]["nodes"]]
        self.hub_costs = {
            node["id"]: node.get("hub", {}).get("cost", rules["hub_cost"])
            for node in nodes
            if rules["at"] == "hubs" and node.get("hub", {}).get("allowed", True)
        }
        self.cost_per_gbps = rules.get("cost_per_gbps", 0)
        self.max_detour_km = rules.get("max_detour_km", math.inf) + TOLERANCE
        self.installed = self.optical.installed
        self.built = list(map(self.offer_of, self.installed))
        self.menus, self.best_cost, self.best = {}, math.inf, None

    def offer_of(self, path):
        types = {kind["name"]: kind for kind in self.document["transponders"]}
        chains, rates, touched = (path["segments"], path.get("backup", [])), [], set()
        for segment in (*chains[0], *chains[1]):
            kind = types[segment["transponder"]]
            mode = next((m for m in kind.get("modes", []) if m["name"] == segment["mode"]), kind)
            rates.append(_rate(mode) * len(segment.get("wavelengths") or segment["thz"]))
            touched |= self.optical.touched(segment["route"], segment["links"])
        km = max(sum(self.optical.km(segment["links"]) for segment in chain) for chain in chains)
        return Built(min(rates), _level(path), km, touched)

    def run(self):
        own = [_terms(path) | {"lightpaths": [n]} for n, path in enumerate(self.installed)]
        old = _units(self.document.get("installed", {}).get("services", own))
        wanted, staying = _units(self.optical.demands), []
        pipes = [Pipe(_ends(path["from"], path["to"])) for path in self.installed]
        for service in old:
            if alike := [each for each in wanted if traffic_key(each) == traffic_key(service)]:
                wanted.remove(alike[0])
                staying.append(service | {"installed": True})
                for place in service["lightpaths"]:
                    pipes[place] = pipes[place].with_rider(service, False)
        # The earliest go first, and so date what they use. Then the largest, which cost most.
        wanted.sort(key=lambda service: (service.get("year"), -_level(service), -service["gbps"]))
        self.extend(wanted, staying, pipes, _hubs(old, pipes), 0)
        return self.best and (self.best_cost, self.as_json(*self.best))

    def extend(self, waiting, placed, pipes, paid_hubs, fees):
        first_new = len(self.built)
        budgets = [
            (
                [place - first_new for place in service["lightpaths"] if place >= first_new],
                km_allowed(service) - self.installed_km(service["lightpaths"]),
            )
            for service in placed
            if "max_latency_ms" in service
        ]
        menus = list(map(self.menu, pipes[first_new:]))
        found = self.optical.cheapest_choice(menus, self.best_cost - fees, budgets)
        if found is None:
            return
        if not waiting:
            self.best_cost, self.best = fees + found[0], (placed, pipes, found[1])
            return
        service, steps = waiting[0], []
        for hubs, places, loaded in self.rides(service, pipes):
            price = sum(self.hub_costs[hub] for hub in set(hubs) - paid_hubs)
            price += self.cost_per_gbps * service["gbps"] * len(hubs)
            paid = fees + self.optical.costs.equipment(service.get("year"), price)
            menus = list(map(self.menu, loaded[first_new:]))
            if all(menus):
                least = paid + sum(menu[0].cost for menu in menus)
                steps.append((least, paid, hubs, places, loaded))
        for least, paid, hubs, places, loaded in sorted(steps, key=lambda step: step[0]):
            if least >= self.best_cost - TOLERANCE:
                return
            rider = service | {"lightpaths": places}
            self.extend(waiting[1:], [*placed, rider], loaded, paid_hubs | set(hubs), paid)

    def rides(self, service, pipes):
        """Each way to carry it: its hubs, its lightpaths' places, and all lightpaths afterwards."""
        between = [node for node in self.hub_costs if node not in (service["from"], service["to"])]
        most = 0 if service.get("protection") == "node" else len(between)
        for hubs in (row for size in range(most + 1) for row in permutations(between, size)):
            if self.detour_km([service["from"], *hubs, service["to"]]) > self.max_detour_km:
                continue
            legs = [_ends(*leg) for leg in pairwise((service["from"], *hubs, service["to"]))]
            choices = ([*(n for n, p in enumerate(pipes) if p.ends == leg), None] for leg in legs)
            for chosen in product(*choices):
                loaded, places = list(pipes), []
                for leg, place in zip(legs, chosen, strict=True):
                    places.append(len(loaded) if place is None else place)
                    loaded += [Pipe(leg)] * (place is None)
                    loaded[places[-1]] = loaded[places[-1]].with_rider(service, bool(hubs))
                if self.suits_the_installed(service, places, loaded):
                    yield hubs, places, loaded

    def detour_km(self, stops):
        def shortest(a, b):
            routes = self.optical.simple_routes((a,))
            return min((self.optical.km(e) for to, e in routes if to[-1] == b), default=math.inf)

        return sum(shortest(*leg) for leg in pairwise(stops)) - shortest(stops[0], stops[-1])

    def installed_km(self, places):
        return sum(self.built[place].km for place in places if place < len(self.built))

    def suits_the_installed(self, service, places, pipes):
        return self.installed_km(places) <= km_allowed(service) and all(
            pipe.gbps <= built.gbps
            and pipe.level <= built.level
            and pipe.banned.isdisjoint(built.touched)
            for pipe, built in zip(pipes, self.built, strict=False)
        )

    def menu(self, pipe):
        """Every way to build it, cheapest first. Rates that take the same channels share one."""
        modes = (mode for kind in self.optical.types for mode in kind.get("modes", [kind]))
        key = pipe._replace(gbps=tuple(math.ceil(pipe.gbps / _rate(mode)) for mode in modes))
        if key not in self.menus:
            avoid = {kind: [n for k, n in pipe.banned if k == kind] for kind, _ in pipe.banned}
            request = pipe.as_request() | {"avoid": avoid, "max_latency_ms": pipe.max_latency_ms}
            request["year"] = pipe.year
            self.menus[key] = self.optical.options(request, km_matters=pipe.shares_a_budget)
        return self.menus[key]

    def as_json(self, services, pipes, options):
        old = [
            {key: path[key] for key in path if key not in ("max_latency_ms", "avoid")}
            | {"installed": True}
            | ({"gbps": _plain(pipe.gbps)} if pipe.gbps else {"undemanded": True})
            for path, pipe in zip(self.installed, pipes, strict=False)
        ]
        new = self.optical.as_json([pipe.as_request() for pipe in pipes[len(old) :]], options)
        return {
            "lightpaths": old + new,
            "services": services,
            "hubs": sorted(_hubs(services, pipes)),
            "lit": self.optical.lit,
        }


def _rate(entry):
    return Fraction(str(entry["gbps"]))


def _plain(gbps):
    return int(gbps) if gbps.denominator == 1 else float(gbps)


def _level(entry):
    return LEVELS.index(entry.get("protection", "none"))


def _ends(a, b):
    return min(a, b), max(a, b)


def _terms(entry):
    return {key: entry[key] for key in (*REPEATED_KEYS, "lightpaths", "year") if key in entry}


def _units(entries):
    return [_terms(entry) for entry in entries for _ in range(entry.get("count", 1))]


def _hubs(services, pipes):
    """A hub is where more of a service's lightpaths end than the service itself does."""
    return {
        node
        for service in services
        for node in Counter(end for place in service["lightpaths"] for end in pipes[place].ends)
        - Counter((service["from"], service["to"]))
    }
