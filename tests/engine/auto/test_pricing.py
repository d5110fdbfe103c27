"""Three independent searches must agree on the cheapest chain at any prices."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.networks import mesh_spec

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.disjoint_routes import disjoint_routes
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.instance.cost_step import CostStep
from tplan.engine.auto.instance.itinerary import Itinerary, SegmentOption
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.pricing.lagrangian import Lagrangian
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.pricing.route_pool import RoutePool
from tplan.engine.auto.pricing.single_commodity import RoutingPrices, SingleSearch
from tplan.engine.auto.reach.reaches import Reaches
from tplan.engine.auto.sites.evaluation import SiteRouting
from tplan.formats.spec import parse_spec
from tplan.model import Mode, ReachRules, Transponder


def lagrangian_of(problem):
    return Lagrangian(problem, Clock(math.inf), RoutePool(problem, Clock(math.inf)))


def problem_with_rates(size, seed, noisy=False, **rules):
    document = mesh_spec(size, seed)
    document["transponders"] = [
        {"name": "fast", "reach_km": 500, "cost": 1.3, "gbps": 800},
        {"name": "far", "reach_km": 800, "cost": 1, "gbps": 400},
    ]
    rng, nodes = np.random.default_rng(seed), document["network"]["nodes"]
    pairs = (rng.choice(size, 2, replace=False) for _ in range(8 * size))
    document["demands"] = [
        {"from": nodes[a]["id"], "to": nodes[b]["id"], "gbps": 800} | rules for a, b in pairs
    ]
    if noisy:
        for link in document["network"]["links"]:
            link["osnr_db"] = {"wide": rng.uniform(20, 28), "narrow": rng.uniform(20, 28)}
        document["transponders"][0] |= {"osnr_db": 18, "signal": "wide"}
        document["transponders"][1] |= {"osnr_db": 15, "signal": "narrow"}
        document["reach"] = {"node_penalty_db": 0.4}
    return build_problem(parse_spec(document), "mixed")


def random_prices(problem, rng, priced_spectrum=False):
    row_owners, nodes = np.nonzero(rng.random((len(problem.commodities), problem.size)) < 0.5)
    closed = rng.random(problem.size) < 0.2
    racks, stop_prices = rng.random(problem.size) / 4, rng.random(len(nodes))
    spectrum = (
        rng.random(n) / 5 * priced_spectrum
        for n in ((1, len(problem.topology.links)), problem.size)
    )
    return Multipliers(ResourceVector.of(racks, *spectrum), closed, row_owners, nodes, stop_prices)


@pytest.mark.parametrize("method", ["matrices", "bitsets"])
@pytest.mark.parametrize(
    ("size", "priced_spectrum", "noisy"),
    [(24, False, False), (24, True, False), (24, True, True), (70, False, True)],
)
def test_array_pricing_equals_the_link_by_link_search(
    size, priced_spectrum, noisy, method, monkeypatch
):
    monkeypatch.setattr(SIZES, "max_array_sums", 0 if method == "bitsets" else math.inf)
    problem, rng = problem_with_rates(size, size, noisy), np.random.default_rng(1)
    prices = random_prices(problem, rng, priced_spectrum)
    search = SingleSearch(problem.reach)
    value = lagrangian_of(problem).evaluate(prices)
    stop_prices = prices.stop_price_table(np.arange(len(problem.commodities)))
    stop_prices[prices.closed] = np.inf
    itineraries = value.itineraries(np.ones(len(problem.commodities), dtype=bool))
    assert any(len(itinerary.arcs) > 2 for itinerary in itineraries)
    for itinerary in itineraries:
        index = itinerary.commodity
        own = RoutingPrices(stop_prices[:, index].copy(), prices.resources)
        found = search.cheapest(problem.commodities[index], own)
        assert value.lower[index] == pytest.approx(found.price)
        assert Itinerary(index, found.chains).without_routes() == itinerary.without_routes()


def test_routing_over_a_set_of_sites_equals_array_pricing():
    problem = problem_with_rates(40, seed=2)
    prices = random_prices(problem, np.random.default_rng(2))
    prices = replace(Multipliers.of_racks(problem, prices.racks), closed=prices.closed)
    lagrangian = lagrangian_of(problem)
    (batch,), pricer = lagrangian.batches, lagrangian.chain_pricer
    sites = np.flatnonzero(~prices.closed)
    routing = SiteRouting.over(batch, pricer.free_routes, sites, prices.racks)
    assert routing.prices == pytest.approx(pricer.cheapest(batch, prices).prices, rel=1e-5)


RULES = [{"protection": "link"}, {"protection": "node"}, {"max_latency_ms": 6}]


@pytest.mark.parametrize("priced_spectrum", [False, True])
@pytest.mark.parametrize("rules", RULES)
def test_placing_sites_along_known_routes_equals_the_search_that_found_them(rules, priced_spectrum):
    problem, rng = problem_with_rates(16, seed=3, **rules), np.random.default_rng(3)
    prices = random_prices(problem, rng, priced_spectrum)
    value, search = lagrangian_of(problem).evaluate(prices), SingleSearch(problem.reach)
    itineraries = value.itineraries(np.ones(len(problem.commodities), dtype=bool))
    assert any(len(chain) > 2 for itinerary in itineraries for chain in itinerary.chains)
    for index, chains in itineraries:
        owners = (np.array([problem.row_owner(index, side)]) for side in (0, 1))
        stops = np.hstack(list(map(prices.stop_price_table, owners)))
        stops[prices.closed] = np.inf
        commodity = problem.commodities[index]
        own = RoutingPrices(stops.T.copy(), prices.resources)
        best = search.cheapest(commodity, own, splits=4096).price
        # The pool may swap the sides of a pair, which the search never does.
        assert value.lower[index] - 1e-9 <= value.upper[index] <= best + 1e-9
        assert commodity.protection == "link" or value.upper[index] == pytest.approx(best)
        routes = [[link for arc in chain for link in arc.route] for chain in chains]
        assert all(problem.topology.km_of(route) <= commodity.max_km for route in routes)
        at_risk = problem.links_at_risk(commodity, chains[0])
        assert all(at_risk.isdisjoint(route) for route in routes[1:])


def test_the_pool_prices_one_more_site_as_opening_it_would():
    problem = problem_with_rates(16, seed=3, max_latency_ms=6)
    lagrangian, racks = lagrangian_of(problem), np.random.default_rng(4).random(16) / 4
    (batch,), pool, sites = lagrangian.batches, lagrangian.pool, np.arange(0, 16, 3)
    prices, others = Multipliers.of_racks(problem, racks, sites), np.setdiff1d(range(16), sites)
    before, gains = pool.known(batch, prices).prices, 0
    for node, through in zip(others, pool.through(batch, prices, others), strict=True):
        opened = Multipliers.of_racks(problem, racks * ~prices.closed, np.append(sites, node))
        assert np.minimum(before, through) == pytest.approx(pool.known(batch, opened).prices)
        gains += (through < before).sum()
    assert gains


@pytest.mark.parametrize("protection", ["link", "node"])
def test_the_two_unit_flow_finds_the_shortest_pair_that_the_search_does(protection):
    problem = problem_with_rates(16, seed=5, protection=protection)
    topology = problem.topology
    endless = Mode(None, reach_km=1e9)
    reaches = Reaches(topology, ReachRules(), [Transponder("free", 0, (endless,))])
    search, km = SingleSearch(reaches), np.array(topology.km)
    free = SegmentOption(0, 0, reaches.of_mode[endless], carriers=1, width=1, cost=0)
    for commodity in problem.commodities[:30]:
        ends = commodity.source, commodity.target
        routes = disjoint_routes(topology, *ends, (), protection == "node")
        by_km = RoutingPrices(np.full(16, np.inf), problem.no_prices.with_links(km))
        best = search.cheapest(replace(commodity, options=(free,)), by_km, splits=4096).price
        assert (sum(map(topology.km_of, routes)) or math.inf) == pytest.approx(best)
        assert all(topology.nodes_along(ends[0], route)[-1] == ends[1] for route in routes)


@pytest.mark.parametrize(
    ("bound", "sites", "rounded"),
    [(100.2, (), 101), (101, (), 101), (101 + 1e-12, (), 101), (100.2, (2, 2), 103)],
)
def test_a_bound_rounds_up_to_the_next_possible_cost(bound, sites, rounded):
    problem = build_problem(parse_spec(mesh_spec(8, 0)), "long-only")
    cost_step = CostStep(problem)
    assert cost_step.in_money(cost_step.round_up(bound / float(problem.money), *sites)) == rounded
