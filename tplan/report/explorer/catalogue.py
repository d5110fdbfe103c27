"""Numbers what all designs share, so that each can refer to it: nodes, links, modes and routes."""

from collections.abc import Hashable

from tplan.analysis.margins import segment_noise
from tplan.analysis.reach import segment_length
from tplan.analysis.spectrum import Setting
from tplan.model import Avoid, Chain, Demand, Lightpath, Segment, Service, Spec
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
        settings = (
            Setting(kind.name, mode.name) for kind in spec.transponders for mode in kind.modes
        )
        self.settings = {setting: number for number, setting in enumerate(settings)}
        self._stretch_numbers: dict[Hashable, int] = {}
        self._stretches: list[Segment] = []
        self._demand_numbers: dict[Hashable, int] = {}
        self._demands: list[_Asked] = []

    def stretch(self, segment: Segment) -> int:
        """Segments that differ only in their frequencies are one stretch."""
        key = segment.route[0], segment.links, segment.transponder, segment.mode
        number = self._stretch_numbers.setdefault(key, len(self._stretches))
        if number == len(self._stretches):
            self._stretches.append(segment)
        return number

    def chain(self, chain: Chain) -> list[int] | None:
        return list(map(self.stretch, chain)) or None

    def demand(
        self, unit: Demand | Lightpath | Service, name: str | None, reason: str | None = None
    ) -> int:
        """Those without an id are one if they ask the same, as a plan cannot tell them apart."""
        number = self._demand_numbers.setdefault((name, unit.requirement), len(self._demands))
        if number == len(self._demands):
            self._demands.append((unit, name, reason))
        return number

    def stretch_table(self) -> Json:
        spec, noisy = self.spec, self.spec.has_noise
        return columns(
            (
                (each, segment_length(spec, each), segment_noise(spec, each) if noisy else None)
                for each in self._stretches
            ),
            start=lambda r: self.nodes[r[0].route[0]],
            links=lambda r: list(map(self.links.__getitem__, r[0].links)),
            setting=lambda r: self.settings[Setting(r[0].transponder, r[0].mode)],
            ghz=lambda r: r[0].ghz,
            km=lambda r: brief(r[1].km, 3),
            marginKm=lambda r: r[1].margin_km and int(r[1].margin_km + 1e-6),
            osnrDb=lambda r: r[2] and round(r[2].osnr_db, 2),
            penaltyDb=lambda r: r[2] and round(r[2].penalty_db, 2),
            marginDb=lambda r: r[2] and rounded(r[2].margin_db, 2, "down"),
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
