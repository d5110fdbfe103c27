"""State the model's rule of reach as arrays, for kernels.

Reach is a constraint on *path resources*, which add up along a route: its weight in km, and with
noise the loss at nodes, three impairments and the noise of each signal. Less of one never fits
worse, so label setting can drop dominated routes. They are unrelated to `instance/resources.py`.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.compiled import callee
from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.graph.topology import PER_LINK_KM
from tplan.model import IMPAIRMENTS, Link, Mode, ReachRules, Receiver
from tplan.model.noise import NOISE_TOLERANCE, noise_of
from tplan.model.reach import KM_TOLERANCE

# The resources. PMD and PDL are squared, so that they add up. Without noise only the first exists.
WEIGHT, NODE_DB, DISPERSION, PMD, PDL, FIRST_NOISE = range(6)
# The columns of `Budgets.limits`. The last three hold the impairments of a segment's first node.
_MAX_WEIGHT, _LEADING, _NEEDED_DB, _TX_NOISE, _AT_START = range(5)
ROUNDING = 1e-9
"""The share by which an estimate is lowered, since sums depend on their order."""


class Reach(NamedTuple):
    """What one or more modes can cross."""

    number: int
    """Its row in the `Budgets` of its design."""
    max_weight: float
    receiver: Receiver | None

    def __hash__(self) -> int:
        # Arcs are hashed by the million, and a receiver's tables are long.
        return self.number

    def covers(self, other: "Reach") -> bool:
        """Say whether every route that fits the other is sure to fit this."""
        own, its = self.receiver, other.receiver
        if self.max_weight < other.max_weight or own is None or its is None:
            return self.max_weight >= other.max_weight and own is None
        return (
            own.signal == its.signal
            and own.osnr_db <= its.osnr_db
            and own.tx_osnr_db >= its.tx_osnr_db
            and set(own.penalties) <= set(its.penalties)
        )


class Budgets(NamedTuple):
    """What each link uses of each path resource, and what each reach allows."""

    usage: Floats
    """Link × resource. A resource that no mode minds is all zero."""
    limits: Floats
    """A row for each reach."""
    penalties: Floats
    """Reach × impairment × point: an amount and its dB. The last point is repeated to fill up."""

    def leading(self, reach: Reach) -> int:
        """Return the path resource that `room_left` measures: weight, or a signal's noise."""
        return int(self.limits[reach.number, _LEADING])


def reaches_of(rules: ReachRules, modes: Iterable[Mode]) -> dict[Mode, Reach]:
    """Give each mode its reach. Modes with the same limits share one."""
    needs = {mode: (rules.limit(mode) + KM_TOLERANCE, mode.receiver) for mode in modes}
    # Searches try the last first, so the furthest go there.
    distinct = sorted(
        dict.fromkeys(needs.values()),
        key=lambda need: (need[0], -need[1].osnr_db if need[1] else 0),
    )
    reaches = {need: Reach(number, *need) for number, need in enumerate(distinct)}
    return {mode: reaches[need] for mode, need in needs.items()}


def budgets_of(rules: ReachRules, links: Sequence[Link], reaches: Sequence[Reach]) -> Budgets:
    """Tabulate these links and reaches."""
    receivers = [reach.receiver for reach in reaches if reach.receiver]
    signals = list(dict.fromkeys(receiver.signal for receiver in receivers))
    tables = [penalty for receiver in receivers for penalty in receiver.penalties]
    usage = np.zeros((len(links), FIRST_NOISE + len(signals) if signals else 1))
    if any(reach.max_weight < math.inf for reach in reaches):
        usage[:, WEIGHT] = [rules.weight(link) + PER_LINK_KM for link in links]
    lines = [link.noise for link in links if link.noise]
    for resource, signal in enumerate(signals, FIRST_NOISE):
        usage[:, resource] = [noise_of(line.osnr_of(signal)) for line in lines]
        usage[:, NODE_DB] = rules.node_penalty_db
    for impairment in {table.impairment for table in tables}:
        resource = DISPERSION + IMPAIRMENTS.index(impairment)
        amounts = np.array([getattr(line, impairment) for line in lines], dtype=float)
        squares = amounts**2 + rules.at_a_node(impairment) ** 2
        usage[:, resource] = amounts if resource == DISPERSION else squares
    limits = np.zeros((len(reaches), _AT_START + len(IMPAIRMENTS)))
    limits[:, _AT_START:] = [rules.at_a_node(impairment) ** 2 for impairment in IMPAIRMENTS]
    points = max((len(table.points) for table in tables), default=1)
    penalties = np.tile([math.inf, 0], (len(reaches), len(IMPAIRMENTS), points, 1))
    for number, max_weight, receiver in reaches:
        limits[number, _MAX_WEIGHT] = max_weight
        if receiver:
            # A segment passes through one node fewer than it has links.
            needed_db = receiver.osnr_db + rules.margin_db - rules.node_penalty_db
            limits[number, _LEADING] = FIRST_NOISE + signals.index(receiver.signal)
            limits[number, _NEEDED_DB] = needed_db - NOISE_TOLERANCE
            limits[number, _TX_NOISE] = noise_of(receiver.tx_osnr_db)
            for table in receiver.penalties:
                padded = [*table.points, *table.points[-1:] * (points - len(table.points))]
                penalties[number, IMPAIRMENTS.index(table.impairment)] = padded
    return Budgets(usage, limits, penalties)


@callee
def room_left(budgets: Budgets, reach: int, used: Floats, row: int) -> float:
    """Return the most of the leading resource that this row could add.

    Negative if it does not fit.
    """
    limits = budgets.limits
    spare_weight = limits[reach, _MAX_WEIGHT] - used[row, WEIGHT]
    if limits[reach, _LEADING] == WEIGHT or spare_weight < 0:
        return float(spare_weight)
    needed_db = limits[reach, _NEEDED_DB] + used[row, NODE_DB]
    for impairment in range(FIRST_NOISE - DISPERSION):
        amount = used[row, DISPERSION + impairment] + limits[reach, _AT_START + impairment]
        amount = math.sqrt(amount) if impairment else amount
        needed_db += _penalty_db(budgets.penalties, reach, impairment, amount)
    noise = limits[reach, _TX_NOISE] + used[row, int(limits[reach, _LEADING])]
    return -1.0 if needed_db == math.inf else float(10.0 ** (-needed_db / 10) - noise)


@callee
def _penalty_db(penalties: Floats, reach: int, impairment: int, amount: float) -> float:
    low, low_db = 0.0, 0.0
    for point in range(penalties.shape[2]):
        high = penalties[reach, impairment, point, 0]
        high_db = penalties[reach, impairment, point, 1]
        if amount <= high + NOISE_TOLERANCE:
            share = (amount - low) / (high - low) if amount < high else 1.0
            return float(low_db + share * (high_db - low_db))
        low, low_db = high, high_db
    return math.inf


@callee
def uses_no_more(used: Floats, row: int, other: int) -> bool:
    """Say whether one row is at most the other in every path resource."""
    resource = used.shape[1] - 1
    while resource >= 0 and used[row, resource] <= used[other, resource]:
        resource -= 1
    return bool(resource < 0)
