"""Find rack prices at which no rack of a set of sites overflows, and the traffic's cost there.

Cheapest chains tie so often that the load jumps with every change of price. So, as in logit traffic
assignment, each lightpath spreads over all its chains in proportion to exp(-price / T). The load is
then smooth, and a damped Newton's method balances it in a few steps.

The weight of a chain is the product of its segments' weights, so sums over chains are matrix
products. With `end[u, t]` the weight of a segment from site u to terminal t, and M[u, v] that of a
segment between two sites:

    across   = I + M + M² + ... = (I - M)⁻¹    all ways from site to site
    arriving = across · end                    all ways from a terminal to a stop at a site
    total_k  = end[:, t] · arriving[:, s] + direct_k    all chains of commodity k, from s to t

The smoothed Lagrangian is -T Σ count_k log total_k. A chain through u is a way from s to u joined
to a way from u to t, so k stops at u with probability arriving[u, s] arriving[u, t] / total_k.
`leaving` and `both_ways` sum those products over all commodities at once, weighted by
count_k / total_k. A segment's expected use is its own weight times such a sum, and gives the cost
and the load, which is the gradient.

The Hessian is minus the covariance of the rack use, over T. A chain stops at u and then v with
weight arriving[u, s] across[u, v] arriving[v, t], so the covariance of the stops is

    diag(stops) + across * both_ways - stopping · stoppingᵀ

with the diagonal of `across` left out, as a chain that stops twice at one site weighs next to
nothing. It is scaled by each site's rack use per stop, plus the variance from the choice of option.

A pooled batch has no such closed form, and spreads over a sample of its itineraries.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from tplan.engine.auto.graph.arc_table import ArcTable
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.itinerary import SegmentOption
from tplan.engine.auto.parameters import POOL
from tplan.engine.auto.pricing.auxiliary_graph import Batch
from tplan.engine.auto.pricing.lagrangian import Lagrangian
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.sites.sample import Sample

# Doubles end near exp(-708).
_WIDEST_EXPONENT = 550
_NO_CHAIN = 1e-290
_MAX_STEPS = 60


@dataclass(frozen=True)
class _Flow:
    potential: float
    """The smoothed Lagrangian, which the prices maximise."""
    cost: float
    load: Floats
    hessian: Floats
    """How fast each site's load falls as each price rises."""


class RackBalancer:
    """Balances racks at one temperature T: low against a stop price, yet safe for doubles."""

    def __init__(self, lagrangian: Lagrangian, stop_price: float, penalty: float) -> None:
        problem = self._problem = lagrangian.problem
        batches, self._pool = lagrangian.batches, lagrangian.pool
        self._stop_price, self._penalty = stop_price, penalty
        self._batches = [batch for batch in batches if not batch.pooled]
        self._pooled = [batch for batch in batches if batch.pooled]
        route_prices = self._route_prices = lagrangian.chain_pricer.free_routes
        self._routes_cost = any(table.values.any() for table in route_prices.values())
        costs = [option.cost for batch in batches for option in batch.options] or [0]
        self._rack_use = min((batch.least_rack_use for batch in batches), default=2)
        self._top_price = (2 * max(costs) + 4 * stop_price) / self._rack_use
        longest = max((float(batch.floors.max()) for batch in self._batches), default=0)
        widest = longest + 4 * self._top_price * self._rack_use
        smallest = min(stop_price, min(costs) or stop_price)
        self._temperature = max(smallest / 10, widest / _WIDEST_EXPONENT)
        # Segments that are nearly free would let the sum over looping chains run away.
        self._surcharge = max(0, self._temperature * (math.log(problem.size) + 2) - min(costs))
        self._pairs = [_pair_matrix(batch) for batch in self._batches]
        # The same for every set of sites, so that luck does not decide between them.
        noise = np.random.default_rng(0).normal(size=(len(POOL.sample_noise), problem.size))
        self._noise = (noise.T * POOL.sample_noise).T * stop_price / self._rack_use

    def balance(self, sites: Ints, prices: Floats, to_beat: float) -> tuple[Floats, float]:
        """Return the sites' rack prices and the transponder cost. Give up once past `to_beat`."""
        rack = self._problem.finite_rack[sites]
        top = np.where(rack > 0, self._top_price, 0)
        prices = np.clip(prices, 0, top)
        samples = [self._sample(batch, sites, prices) for batch in self._pooled]
        flow, radius = self._flow(sites, prices, samples), 2 * self._temperature
        for _ in range(_MAX_STEPS):
            excess = flow.load - rack
            if flow.cost + prices @ excess > to_beat + 2 * self._stop_price:
                break
            free = np.where(excess > 0, prices < top, prices > 0)
            if np.abs(excess[free]).sum() < self._rack_use / 4:
                break
            # Damping each row by its own excess keeps its step within about `radius`.
            damping = np.diag((np.abs(excess[free]) + 0.05) / radius)
            trial = prices.copy()
            trial[free] += np.linalg.solve(flow.hessian[free][:, free] + damping, excess[free])
            trial = np.clip(trial, 0, top)
            after = self._flow(sites, trial, samples)
            if after.potential - trial @ rack > flow.potential - prices @ rack:
                prices, flow, radius = trial, after, min(radius * 2, self._top_price)
            elif (radius := min(radius, abs(trial - prices).max()) / 3) < self._temperature / 1000:
                break
        excess = flow.load - rack
        # The top price already charges for overflow. However slight, it also costs a site to cure.
        overflow = np.clip(excess / self._rack_use - 0.25, 0, 1)[(rack > 0) & (prices >= top)].sum()
        return prices, flow.cost + float(prices @ excess + overflow * self._penalty / 2)

    def _flow(self, sites: Ints, prices: Floats, samples: list[Sample]) -> _Flow:
        parts = [
            self._batch_flow(batch, pairs, sites, prices)
            for batch, pairs in zip(self._batches, self._pairs, strict=True)
        ]
        parts += [_Flow(*sample.spread(prices, self._temperature)) for sample in samples]
        return _Flow(
            sum(part.potential for part in parts),
            sum(part.cost for part in parts),
            np.sum([part.load for part in parts], axis=0),
            np.sum([part.hessian for part in parts], axis=0),
        )

    def _sample(self, batch: Batch, sites: Ints, prices: Floats) -> Sample:
        racks = np.zeros(self._problem.size)
        racks[sites] = prices
        shaken = (Multipliers.of_racks(self._problem, racks + own, sites) for own in self._noise)
        return Sample([self._pool.known(batch, each) for each in shaken], sites, self._penalty)

    def _batch_flow(
        self, batch: Batch, pairs: tuple[csr_array, Ints], sites: Ints, prices: Floats
    ) -> _Flow:
        """Compute the sums over all chains, named as in the module's description."""
        temperature, counts = self._temperature, batch.counts
        ends, middles, paid_at_ends, paid_between = [], [], [], []
        for option in batch.options:
            at_site = np.exp(-option.rack_use * prices / temperature)
            weight = math.exp(-(option.cost + self._surcharge) / temperature)
            table, leaving_site = self._route_prices[option.reach], (weight * at_site)[:, None]
            to_end, paid_to_end = self._arcs(table, sites, batch.terminals, option)
            to_site, paid_to_site = self._arcs(table, sites, sites, option)
            ends.append(to_end * leaving_site)
            middles.append(to_site * leaving_site * at_site)
            paid_at_ends.append(paid_to_end)
            paid_between.append(paid_to_site)
        end = np.sum(ends, axis=0)
        across = np.linalg.inv(np.eye(len(sites)) - np.sum(middles, axis=0))
        arriving = across @ end
        from_source = arriving.take(batch.source_columns, axis=1)
        direct_cost = batch.direct
        direct = np.exp(-(direct_cost + self._surcharge) / temperature)
        total = np.einsum("ij,ij->j", from_source, end.take(batch.target_columns, axis=1))
        total += direct + _NO_CHAIN
        share = counts / total
        matrix, order = pairs
        matrix.data = share[order]
        leaving = (matrix @ arriving.T).T
        both_ways = leaving @ arriving.T
        cost = float(share @ (direct * np.where(direct > 0, direct_cost, 0)))
        cost += float((share * _NO_CHAIN) @ (batch.floors + self._penalty))
        if self._routes_cost:
            cost += float((np.array(paid_at_ends) * ends * leaving).sum())
            cost += float((np.array(paid_between) * middles * both_ways).sum()) / 2
        load, stops, squares = np.zeros((3, len(sites)))
        for option, to_end, to_site in zip(batch.options, ends, middles, strict=True):
            end_segments = np.einsum("ij,ij->i", to_end, leaving)
            middle_segments = np.einsum("ij,ij->i", to_site, both_ways)
            cost += option.cost * float(end_segments.sum() + middle_segments.sum() / 2)
            load += option.rack_use * (end_segments + middle_segments)
            squares += option.rack_use**2 * (end_segments + middle_segments)
            stops += (end_segments + middle_segments) / 2
        from_target = arriving.take(batch.target_columns, axis=1)
        stopping = from_source * from_target * (np.sqrt(counts) / total)
        np.fill_diagonal(across, 0)
        covariance = np.diag(stops) + across * both_ways - stopping @ stopping.T
        per_stop = load / np.maximum(stops, _NO_CHAIN)
        choice_of_type = np.diag(np.maximum(squares - load * per_stop / 2, 0))
        hessian = (covariance * np.outer(per_stop, per_stop) + choice_of_type) / temperature
        return _Flow(-temperature * float(counts @ np.log(total)), cost, load, hessian)

    def _arcs(
        self, table: ArcTable, rows: Ints, columns: Ints, option: SegmentOption
    ) -> tuple[Floats | Flags, Floats | float]:
        """Return the factor on a segment's weight from each route's price, and that price."""
        prices = table.block(rows, columns)
        if not self._routes_cost:
            return prices == 0, 0
        prices = prices.astype(float) * option.spectrum_use
        return np.exp(-prices / self._temperature), np.nan_to_num(prices, posinf=0)


def _pair_matrix(batch: Batch) -> tuple[csr_array, Ints]:
    """Return a symmetric terminal × terminal matrix, and the commodity of each of its entries."""
    size = len(batch.terminals)
    rows = np.concatenate([batch.source_columns, batch.target_columns])
    columns = np.concatenate([batch.target_columns, batch.source_columns])
    order = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[order], np.arange(size + 1))
    matrix = csr_array((np.ones(len(rows)), columns[order], starts), shape=(size, size))
    return matrix, order % len(batch.members)
