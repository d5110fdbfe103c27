"""Totals of a spec, for the report's list of assumptions."""

import hashlib
import json
from dataclasses import dataclass

from tplan.model import Spec


@dataclass(frozen=True, slots=True)
class InputTotals:
    km: float
    estimated_links: int
    lightpaths: int
    protected: int
    gbps: float | None
    """None unless every demand has a rate."""
    nodes_with_own_rules: int


def input_totals(spec: Spec) -> InputTotals:
    rated = all(demand.gbps for demand in spec.demands)
    nodes = spec.document["network"]["nodes"]
    return InputTotals(
        km=sum(link.km for link in spec.network.links),
        estimated_links=sum(link.estimated for link in spec.network.links),
        lightpaths=sum(demand.count for demand in spec.demands),
        protected=sum(demand.count for demand in spec.demands if demand.protection != "none"),
        gbps=sum((demand.gbps or 0) * demand.count for demand in spec.demands) if rated else None,
        nodes_with_own_rules=sum(not isinstance(n, str) and bool(n.get("site")) for n in nodes),
    )


def spec_hash(spec: Spec) -> str:
    """SHA-256 of the spec's content, whatever its spacing and the order of its keys."""
    canonical = json.dumps(spec.document, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()
