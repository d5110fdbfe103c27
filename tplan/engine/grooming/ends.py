"""Bound a design in which each service rides one lightpath, and find packings that meet the bound.

A MIP in which each pair of nodes picks one of its packings, and each lightpath of that is a flow
over the sites. It leaves out racks and spectrum, so pairs are tied together by the sites alone. A
pair whose best packing needs no site drops out, and on most networks most do.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import islice

import numpy as np

from tplan.engine.auto.bounds.compact_mip import TooLarge
from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arc_table import ArcTable
from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.graph.flows import add_conservation
from tplan.engine.auto.instance.cost_step import SolverScale
from tplan.engine.auto.parameters import SIZES
from tplan.engine.grooming.bin_packing import Bin, BinPacking, Cargo, GaveUp, Packer, gbps_of
from tplan.engine.grooming.cost_table import CostTable
from tplan.engine.grooming.services import PLAIN, Pair, Services
from tplan.engine.mip import Program

_STEPS_PER_PAIR = 5000
_TIE = 1e-9


@dataclass(frozen=True)
class _Choice:
    """The packings of one pair that some set of sites makes the cheapest."""

    packings: list[BinPacking]
    siteless: BinPacking
    """At a cost of inf if every packing needs a site."""


class EndsModel:
    """The candidate packings of every pair, and the MIP that chooses among them."""

    def __init__(
        self,
        services: Services,
        cargo: dict[Pair, list[Cargo]],
        floor: CostTable,
        siteless: CostTable,
    ) -> None:
        """Enumerate packings. `floor` has every site open, and `siteless` only the free ones."""
        self._floor, self._choices = floor, dict[Pair, _Choice]()
        self.settled: dict[Pair, BinPacking] = {}
        """The pairs whose cheapest packing is known."""
        self._constant = self.bound = 0.0
        protected = ((p, gbps_of(c for c in own if c.terms.protection)) for p, own in cargo.items())
        wanted = [(pair, float(gbps_of(cargo[pair]))) for pair, gbps in protected if gbps]
        floor.refine(wanted)
        siteless.refine(wanted)
        for pair, own in cargo.items():
            spare = services.spare.get(pair, ())
            alone = Packer(siteless, pair, own, spare, _STEPS_PER_PAIR).cheapest()
            packer = Packer(floor, pair, own, spare, _STEPS_PER_PAIR)
            try:
                cheaper = packer.cheaper_than(alone.cost)
                packings = list(islice(cheaper, SIZES.max_packings_per_pair + 1))
                if len(packings) > SIZES.max_packings_per_pair:
                    raise GaveUp
            except GaveUp:
                least, packings = packer.least_cost, []
            else:
                least = min(packing.cost for packing in (alone, *packings))
                if packings:
                    self._choices[pair] = _Choice(packings, alone)
                else:
                    self.settled[pair] = alone
            self.bound += least
            self._constant += 0 if packings else least

    def solve(
        self, context: Context, cutoff: float, max_nodes: int
    ) -> tuple[float, dict[Pair, BinPacking]]:
        """Return a bound and a packing for each pair.

        Raise TooLarge where most pairs need sites.
        """
        if not self._choices:
            return self.bound, self.settled
        program, scale = context.new_program(), SolverScale(context.cost_step, cutoff)
        for cost in context.problem.sites.cost.tolist():
            program.add_variable(scale.cost(cost), upper=1, integer=True)
        picks: dict[int, tuple[Pair, BinPacking]] = {}
        arcs_left = SIZES.max_ends_arcs
        for pair, choice in self._choices.items():
            wanted: defaultdict[Bin, dict[int, float]] = defaultdict(dict)
            slack: defaultdict[Bin, float] = defaultdict(float)
            first = len(picks)
            if choice.siteless.cost < math.inf:
                pick = program.add_variable(scale.cost(choice.siteless.cost), 1, True)
                picks[pick] = pair, choice.siteless
            for packing in choice.packings:
                # A lightpath that is priced singly pays its floor, wherever the sites are.
                flows = [room for room in packing.bins if room.terms == PLAIN]
                fixed = sum(self._cost(pair, room) for room in packing.bins if room not in flows)
                picks[pick := program.add_variable(scale.cost(fixed), 1, True)] = pair, packing
                for room in flows:
                    wanted[room][pick] = 1
                    slack[room] = max(slack[room], choice.siteless.cost - packing.cost)
            program.add_row(dict.fromkeys(list(picks)[first:], 1), "=", 1)
            for room, terms in wanted.items():
                arcs_left -= self._add_flow(program, scale, pair, room, terms, slack[room])
                if arcs_left < 0:
                    raise TooLarge
        solution = program.solve(context.clock.seconds_left(), max_nodes=max_nodes)
        values = solution.values
        chosen = dict(picks[v] for v in picks if values is not None and values[v] > 0.5)
        return max(self.bound, self._constant + scale.bound(solution.bound)), self.settled | chosen

    def _cost(self, pair: Pair, room: Bin) -> float:
        return self._floor.cost(pair, room.terms, room.gbps)

    def _add_flow(
        self,
        program: Program,
        scale: SolverScale,
        pair: Pair,
        room: Bin,
        wanted: dict[int, float],
        slack: float,
    ) -> int:
        """Add one lightpath's flow, on chains within `slack` of the floor.

        Return its number of arcs.
        """
        (source, target), (arcs, chains) = pair, self._graph(room.gbps)
        to_source, to_target = (chains[self._floor.terminal_of[end]] for end in pair)
        stops = np.isfinite(self._floor.prices.stops)
        may_leave, may_enter = stops.copy(), stops.copy()
        may_leave[[source, target]], may_enter[[source, target]] = (True, False), (False, True)
        through = to_source[arcs.tails] + arcs.values + to_target[arcs.heads]
        useful = through < self._cost(pair, room) + slack + _TIE
        useful &= may_leave[arcs.tails] & may_enter[arcs.heads]
        if np.isfinite(direct := arcs.item(source, target)):
            useful &= (through < direct - _TIE) | ((arcs.tails == source) & (arcs.heads == target))
        kept = arcs.where(useful)
        variables = [program.add_variable(scale.cost(c), upper=1) for c in kept.values.tolist()]
        ends = zip(kept.tails.tolist(), kept.heads.tolist(), strict=True)
        flow = dict(zip(variables, ends, strict=True))
        add_conservation(program, flow, pair, wanted, gates=range(arcs.size), most=1)
        return len(variables)

    @cached_property
    def _graph(self) -> Callable[[Fraction], tuple[ArcTable, Floats]]:
        @cache
        def graph(gbps: Fraction) -> tuple[ArcTable, Floats]:
            arcs = self._floor.arc_costs(self._floor.levels.options(gbps))
            return arcs, self._floor.chains(arcs, self._floor.prices.stops)

        return graph
