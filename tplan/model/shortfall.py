"""Says by how much a route is out of reach, for the checks of a spec and the engine's reasons."""

import math
from collections.abc import Sequence

from tplan.model.equipment import Mode, Transponder
from tplan.model.network import Link
from tplan.model.reach import ReachRules
from tplan.util.text import figure

_IMPAIRMENT_WORDS = {
    "dispersion_ps_nm": "ps/nm of dispersion",
    "pmd_ps": "ps of PMD",
    "pdl_db": "dB of PDL",
}


def why_too_noisy(rules: ReachRules, kind: Transponder, mode: Mode, links: Sequence[Link]) -> str:
    """What follows the route's name, for a mode that lacks dB on it."""
    receiver = mode.receiver
    assert receiver
    who = kind.name if mode.name is None else f"{kind.name} in mode {mode.name}"
    for penalty in receiver.penalties:
        if math.isinf(penalty.db_at(amount := rules.amount_of(penalty.impairment, links))):
            has = f"{figure(round(amount, 2))} {_IMPAIRMENT_WORDS[penalty.impairment]}"
            return f"has {has}, and {who} bears {figure(penalty.points[-1][0])}"
    osnr_db, short = rules.osnr_db(receiver, links), -rules.spare_db(mode, links)
    places = next((n for n in range(1, 7) if round(short, n)), 7)
    extras = {"its penalties": rules.penalty_db(receiver, links), "the margin": rules.margin_db}
    included = " and ".join(name for name, db in extras.items() if db)
    return (
        f"falls {short:.{places}f} dB short: it leaves an OSNR of {osnr_db:z.{places}f} dB, and "
        f"{who} needs {osnr_db + short:z.{places}f} dB{included and f' with {included}'}"
    )
