"""Totals of a spec, for the report's list of assumptions."""

import hashlib
import json
from dataclasses import dataclass

from tplan.analysis.spectrum import link_spectra
from tplan.model import Spec


@dataclass(frozen=True, slots=True)
class InputTotals:
    km: float
    lightpaths: int
    protected: int
    gbps: float | None
    """None unless every demand has a rate."""
    nodes_with_own_rules: int
    nodes_with_own_hub_rules: int
    latency_limited: int
    avoiding: int
    links_with_fewer_bands: int
    occupied_links: int
    occupied_ghz: tuple[float, float]
    """The least and the most on one of those links."""
    link_osnr_db: tuple[float, float] | None
    """The worst and the best of a link alone, for any mode's signal."""


def input_totals(spec: Spec) -> InputTotals:
    rated = all(demand.gbps for demand in spec.demands)
    nodes = spec.document["network"]["nodes"]
    spectra, grid = link_spectra(spec.network, ()).values(), spec.network.spectrum
    occupied = [ghz for each in spectra if (ghz := each.occupied_ghz)]
    signals = {m.receiver.signal for kind in spec.transponders for m in kind.modes if m.receiver}
    osnr = [link.noise.osnr_of(s) for link in spec.network.links if link.noise for s in signals]
    return InputTotals(
        link_osnr_db=(min(osnr), max(osnr)) if osnr else None,
        links_with_fewer_bands=sum(len(s.bands) < len(grid.bands) for s in spectra) if grid else 0,
        occupied_links=len(occupied),
        occupied_ghz=(min(occupied, default=0), max(occupied, default=0)),
        km=sum(link.km for link in spec.network.links),
        lightpaths=sum(demand.count for demand in spec.demands),
        protected=sum(demand.count for demand in spec.demands if demand.protection != "none"),
        gbps=sum((demand.gbps or 0) * demand.count for demand in spec.demands) if rated else None,
        nodes_with_own_rules=sum(not isinstance(n, str) and bool(n.get("site")) for n in nodes),
        nodes_with_own_hub_rules=sum(not isinstance(n, str) and bool(n.get("hub")) for n in nodes),
        latency_limited=sum(d.count for d in spec.demands if d.max_latency_ms is not None),
        avoiding=sum(demand.count for demand in spec.demands if demand.avoid),
    )


def spec_hash(spec: Spec) -> str:
    """SHA-256 of the spec's content, whatever its spacing and the order of its keys."""
    canonical = json.dumps(spec.document, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()
