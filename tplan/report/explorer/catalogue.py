"""Numbers what all designs share, so that each can refer to it: nodes, links, modes and routes."""

from collections.abc import Hashable

from tplan.analysis.stretches import Stretch, stretch_key
from tplan.model import Avoid, Demand, Lightpath, Segment, Service, Spec
from tplan.report.explorer.packing import Json, brief, columns, distinct_names
from tplan.report.words.wording import Wording, rounded, shorten
from tplan.util.text import printable

_Asked = tuple[Demand | Lightpath | Service, str | None, str | None]
"""A demand or a unit of one, its id, and why it is skipped."""


class Catalogue:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.nodes = {node.id: number for number, node in enumerate(spec.network.nodes)}
        self.links = {link.id: number for number, link in enumerate(spec.network.links)}
        self.types = {kind.name: number for number, kind in enumerate(spec.transponders)}
        settings = ((kind.name, mode.name) for kind in spec.transponders for mode in kind.modes)
        self.settings = {setting: number for number, setting in enumerate(settings)}
        self._stretch_numbers: dict[Hashable, int] = {}
        self._stretches: list[Stretch] = []
        self._demand_numbers: dict[Hashable, int] = {}
        self._demands: list[_Asked] = []

    def stretch(self, stretch: Stretch) -> int:
        number = self._stretch_numbers.setdefault(
            stretch_key(stretch.segment), len(self._stretches)
        )
        if number == len(self._stretches):
            self._stretches.append(stretch)
        return number

    def stretch_of(self, segment: Segment) -> int:
        """Find the number of a segment's stretch, which must have been given one."""
        return self._stretch_numbers[stretch_key(segment)]

    def demand(
        self, unit: Demand | Lightpath | Service, name: str | None, reason: str | None = None
    ) -> int:
        """Those without an id are one if they ask the same, as a plan cannot tell them apart."""
        number = self._demand_numbers.setdefault((name, unit.requirement), len(self._demands))
        if number == len(self._demands):
            self._demands.append((unit, name, reason))
        return number

    def stretch_table(self) -> Json:
        return columns(
            self._stretches,
            start=lambda r: self.nodes[r.segment.route[0]],
            links=lambda r: list(map(self.links.__getitem__, r.segment.links)),
            setting=lambda r: self.settings[r.segment.transponder, r.segment.mode],
            ghz=lambda r: r.segment.ghz,
            km=lambda r: brief(r.km, 3),
            marginKm=lambda r: r.margin_km and int(r.margin_km + 1e-6),
            osnrDb=lambda r: r.noise and round(r.noise.osnr_db, 2),
            penaltyDb=lambda r: r.noise and round(r.noise.penalty_db, 2),
            marginDb=lambda r: r.noise and rounded(r.noise.margin_db, 2, "down"),
        )

    def demand_table(self, words: Wording) -> Json:
        def avoided(avoid: Avoid) -> str | None:
            names = (n for kind in (avoid.nodes, avoid.links, avoid.srlg) for n in sorted(kind))
            return printable(words.join(list(map(shorten, names)))) if avoid else None

        names = (name or f"{unit.source}--{unit.target}" for unit, name, _ in self._demands)
        return {
            "name": distinct_names(names),
            **columns(
                self._demands,
                source=lambda r: self.nodes[r[0].source],
                target=lambda r: self.nodes[r[0].target],
                named=lambda r: True if r[1] else None,
                gbps=lambda r: r[0].gbps,
                protection=lambda r: None if r[0].protection == "none" else r[0].protection,
                limitMs=lambda r: r[0].max_latency_ms,
                avoids=lambda r: avoided(r[0].avoid),
                skipped=lambda r: r[2] and printable(r[2]),
            ),
        }
