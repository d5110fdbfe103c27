"""Propose layouts: route the services at the present prices, and pack them into lightpaths."""

import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.grooming.bin_packing import BinPacking, Cargo, Packer, gbps_of
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.hub_sets import HubSet, HubSets
from tplan.engine.grooming.hubs import HubSearch, Routing
from tplan.engine.grooming.layout import Layout, Path, cargo_of, hops_of, lay_out, rates_of
from tplan.engine.grooming.link_prices import LinkPrices
from tplan.engine.grooming.logical_network import LogicalNetwork
from tplan.engine.grooming.parameters import GROOMING, LINK_PRICES
from tplan.engine.grooming.services import Pair

log = logging.getLogger(__name__)


class Proposals:
    """Keeps the routing over hubs, the link prices and the backups' costs between trials."""

    def __init__(self, case: GroomingCase) -> None:
        self._case, self._backups = case, case.new_backups()
        self.prices = LinkPrices(case)
        self.routing: Routing | None = None
        self.is_fresh = True
        """Whether the routing has gained since its last trial."""
        self._took_a_suggestion = False
        self._site_prices = case.problem.sites.cost * GROOMING.site_share
        self._table = case.likely(self._site_prices, self.prices.vector, self._backups)

    def price_sites(self, users: Floats | int, new_share: float) -> None:
        """Charge a stop its share among a site's present users, or `new_share` of a new site."""
        shares = np.where(users, 1 / np.maximum(users, 1), new_share)
        site_prices = shares * self._case.problem.sites.cost
        if not np.array_equal(site_prices, self._site_prices):
            self._site_prices = site_prices
            self._reprice()

    def first_hubs(self) -> None:
        """Route the services afresh, over the best of a few sets of hubs."""
        found = self._search.best_of(HubSets(self._case, self._logical).shortlist(), None, sweeps=1)
        self.routing = self._search.anneal(found.hubs, found, GROOMING.first_sweeps)

    def challenge_hubs(self, effort: int, suggested: Sequence[HubSet] = ()) -> None:
        """Anneal the routing over other hubs, and if that gains nothing over the present ones.

        The present set would win any short contest, as its routing is settled, so it stays out.
        A larger set needs longer to settle, so the first suggestion gets one turn to itself.
        """
        assert self.routing
        search, sweeps = self._search, GROOMING.last_sweeps * effort
        best = search.anneal(self.routing.hubs, self.routing, sweeps=1, heat=0)
        sets = [*HubSets(self._case, self._logical).near(best.hubs, GROOMING.sets), *suggested]
        sets = [hubs for hubs in sets if hubs != best.hubs] or [best.hubs]
        if suggested and not self._took_a_suggestion:
            sets, self._took_a_suggestion = [suggested[0]], True
        rival = search.best_of(sets, best, sweeps=2 * effort**0.5)
        rival = search.anneal(rival.hubs, rival, sweeps)
        if rival.cost >= best.cost:
            rival = search.anneal(best.hubs, best, sweeps / 2, GROOMING.reheating)
        self.is_fresh |= rival.cost < best.cost
        self.routing = best = min(best, rival, key=lambda routing: routing.cost)
        estimate = best.cost * self._case.problem.money
        log.info("%d hubs, for an estimate of %.6g", len(best.hubs), estimate)

    def adjust_prices(self, steps: int) -> None:
        """Let link prices and the routing follow each other, until the loads fit."""
        for step in range(steps):
            before, loads = self.prices.values, self.loads(self.layout(packing_steps=0))
            overload = self.prices.follow(loads)
            log.info("the fullest link is at %.0f%%", 100 * overload)
            if np.array_equal(before, self.prices.values):
                return
            self._reprice()
            if self.routing and overload > LINK_PRICES.hopeless_overload and step % 6 == 5:
                self._logical.spread_out()
                self._reprice()
                self.first_hubs()
            elif self.routing:
                self.routing = self._search.anneal(self.routing.hubs, self.routing, sweeps=1.5)
            if overload < LINK_PRICES.near_overload and step >= GROOMING.price_steps:
                return

    def move_services(self, room: Mapping[Pair, float]) -> None:
        """Move services off the logical links that have only so many Gb/s of new room."""
        assert self.routing
        self._logical.limit_links(room)
        self.routing = self._search.anneal(self.routing.hubs, self.routing, sweeps=2, heat=0)
        self._logical.limit_links({})

    def layout(self, packing_steps: int = GROOMING.packing_steps) -> Layout:
        """Pack the present routing, less any change of lightpath that proves impossible."""
        while self.routing:
            paths = self._search.paths_of(self.routing)
            layout = self._packed(paths, {}, packing_steps)
            if layout.estimate < math.inf or not self._bar_impossible_hops(paths):
                return layout
            self._reprice()
            self.routing = self._search.anneal(self.routing.hubs, self.routing, sweeps=1, heat=0)
        return self.direct_layout({}, packing_steps)

    def direct_layout(
        self, known: Mapping[Pair, BinPacking], packing_steps: int = GROOMING.packing_steps
    ) -> Layout:
        """Give each service one lightpath. The `known` packings hold while spectrum is free."""
        known = {} if self.prices.values.any() else known
        return self._packed(self._case.direct_paths, known, packing_steps)

    def loads(self, layout: Layout) -> Floats:
        """Return the slots on each link, if each lightpath takes its cheapest itinerary."""
        case, loads = self._case, np.zeros(len(self.prices.values))
        rates = rates_of(case.spec, case.services, layout)[len(case.spec.installed) :]
        wanted = Counter(zip(layout.new, map(case.levels.at, rates), strict=True))
        for ((pair, terms), level), count in wanted.items():
            for arc in (a for chain in self._table.found(pair, terms, level).chains for a in chain):
                loads[list(arc.route)] += count * arc.option.spectrum_use
        return loads

    def _packed(self, paths: list[Path], known: Mapping[Pair, BinPacking], steps: int) -> Layout:
        case, cargo = self._case, cargo_of(self._case.services, paths)
        self._table.refine(
            (pair, float(gbps_of(own)))
            for pair, own in cargo.items()
            if any(each.terms.protection for each in own)
        )

        def pack(pair: Pair, own: list[Cargo]) -> BinPacking:
            case.clock.check()
            packer = Packer(self._table, pair, own, case.services.spare.get(pair, ()), steps)
            return packer.cheapest() if steps else packer.greedy()

        packings = {pair: known.get(pair) or pack(pair, own) for pair, own in cargo.items()}
        return lay_out(case.spec, case.services, paths, cargo, packings)

    def _bar_impossible_hops(self, paths: list[Path]) -> bool:
        """Keep each group from the hubs between which no lightpath suits it. Say if any was."""
        case, barred = self._case, False
        for path in (path for path in paths if len(path.nodes) > 2):
            for pair, (gbps, terms) in hops_of(case.services, path):
                if math.isinf(self._table.cost(pair, terms, case.levels.at(gbps))):
                    self._logical.bar_stops(path.group, pair)
                    barred = True
        return barred

    def _reprice(self) -> None:
        self._table = self._case.likely(self._site_prices, self.prices.vector, self._backups)
        if "_logical" in vars(self):
            self._logical.reprice(self._table)

    @cached_property
    def _logical(self) -> LogicalNetwork:
        return LogicalNetwork(self._case, self._table)

    @cached_property
    def _search(self) -> HubSearch:
        return HubSearch(self._case, self._logical)
