"""A segment is within its mode's reach, in km and in noise."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from math import fsum, log10, sqrt

from tplan.model import Link, Mode, Penalty, ReachRules, Receiver
from tplan.util.text import figure

_TOLERANCE = 1e-6


def reach_faults(rules: ReachRules, mode: Mode, links: Sequence[Link], who: str) -> Iterator[str]:
    if mode.reach_km is not None:
        yield from _length_faults(rules, mode.reach_km, links, who)
    if mode.receiver is not None:
        yield from _noise_faults(rules, mode.receiver, links, who)


def _length_faults(
    rules: ReachRules, reach_km: float, links: Sequence[Link], who: str
) -> Iterator[str]:
    fibre_km = fsum(link.km for link in links)
    penalty_km = rules.node_penalty_km * (len(links) - 1)
    usable_km = reach_km * (1 - rules.margin_percent / 100)
    if fibre_km + penalty_km > usable_km + _TOLERANCE:
        penalty = f" plus {figure(penalty_km)} km of node penalty" if penalty_km else ""
        margin = " after the margin" if rules.margin_percent else ""
        reaches = f"{who} reaches {figure(usable_km)} km{margin}"
        yield f"it is {figure(fibre_km)} km{penalty}, and {reaches}"


def _noise_faults(
    rules: ReachRules, receiver: Receiver, links: Sequence[Link], who: str
) -> Iterator[str]:
    lines = [link.noise for link in links if link.noise]
    nodes = len(links) + 1
    amounts = {
        "dispersion_ps_nm": fsum(line.dispersion_ps_nm for line in lines),
        "pmd_ps": sqrt(fsum(line.pmd_ps**2 for line in lines) + nodes * rules.node_pmd_ps**2),
        "pdl_db": sqrt(fsum(line.pdl_db**2 for line in lines) + nodes * rules.node_pdl_db**2),
    }
    needed = receiver.osnr_db + rules.margin_db
    for penalty in receiver.penalties:
        amount, most = amounts[penalty.impairment], penalty.points[-1][0]
        if amount > most + _TOLERANCE:
            yield f"its {penalty.impairment} is {amount:,.3f}, and {who} bears {figure(most)}"
            return
        needed += _interpolated(penalty, amount)
    sources = [*(line.osnr_of(receiver.signal) for line in lines), receiver.tx_osnr_db]
    osnr = -10 * log10(fsum(10 ** (-db / 10) for db in sources))
    osnr -= rules.node_penalty_db * (nodes - 2)
    if osnr < needed - _TOLERANCE:
        yield (
            f"its OSNR is {osnr:z.3f} dB, and {who} needs {needed:z.3f} dB with margin and "
            f"penalties: {needed - osnr:.3g} dB short"
        )


def _interpolated(penalty: Penalty, amount: float) -> float:
    points = [(0.0, 0.0), *penalty.points]
    after = bisect_left([at + _TOLERANCE for at, _ in points], amount, lo=1)
    (low, low_db), (high, high_db) = points[after - 1], points[after]
    if amount >= high:
        return high_db
    return low_db + (high_db - low_db) * (amount - low) / (high - low)
