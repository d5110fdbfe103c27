"""What a design spends, carries and draws in each year of its horizon."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import get_args

from tplan.analysis.bill import KINDS
from tplan.analysis.traffic import Flow
from tplan.model import Horizon
from tplan.model.costs import ItemKind, RunningKind, plain
from tplan.model.ledger import Ledger
from tplan.model.years import KWH_PER_WATT_YEAR

RUNNING_KINDS: tuple[RunningKind, ...] = get_args(RunningKind)


@dataclass(frozen=True, slots=True)
class YearFigures:
    year: int
    bought: Ledger
    capital_by_kind: Mapping[ItemKind, float]
    running_by_kind: Mapping[RunningKind, float]
    capital: float
    running: float
    discount: float
    present: float
    cumulative: float
    """The present cost of this year and of those before it."""
    gbps: float | None
    """All the traffic that is carried. None unless all of it has a rate."""
    watts: float
    """Of what the plan has added so far, as far as it has a rating."""
    co2_tonnes: float

    @property
    def spent(self) -> float:
        return self.capital + self.running

    @property
    def spent_per_gbps(self) -> float | None:
        return self.spent / self.gbps if self.gbps else None


def year_figures(horizon: Horizon, ledger: Ledger, flows: Sequence[Flow]) -> Iterator[YearFigures]:
    by_year, cumulative, watts = ledger.new.by(lambda entry: entry.year), Fraction(), 0.0
    is_rated = all(flow.gbps for flow in flows)
    for year in horizon.span:
        bought, running = by_year.get(year, Ledger((), ledger.prices)), ledger.running_in(year)
        capital = {kind: bought.of(kind).capital_in(year) for kind in KINDS}
        present = horizon.discount(year) * (sum(capital.values()) + sum(running.values()))
        cumulative += present
        watts += sum(ledger.prices.watts(item) * n for (item, _), n in bought.bought.items())
        yield YearFigures(
            year=year,
            bought=bought,
            capital_by_kind={kind: plain(amount) for kind, amount in capital.items()},
            running_by_kind={kind: plain(running[kind]) for kind in RUNNING_KINDS},
            capital=plain(sum(capital.values())),
            running=plain(sum(running.values())),
            discount=plain(horizon.discount(year)),
            present=plain(present),
            cumulative=plain(cumulative),
            gbps=sum(f.gbps for f in flows if (f.unit.year or 0) <= year) if is_rated else None,
            watts=watts,
            co2_tonnes=watts * KWH_PER_WATT_YEAR * horizon.kg_co2_per_kwh / 1000,
        )
