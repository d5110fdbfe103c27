"""Refuses a spec that one of the paper's methods would not honour, before any planning."""

from collections.abc import Iterator

from tplan.engine.paper.formulation import most_wavelengths_needed
from tplan.engine.paper.planes import ShortestRoutes, weight_limit
from tplan.engine.paper.wavelengths import grid_size
from tplan.errors import InputError
from tplan.model import Demand, Method, Spec

MOST_ILP_VARIABLES = 2_000_000

# Any other key is refused, so that a new rule or freedom cannot make these methods claim falsely.
_KEYS_HONOURED = {
    "": "version name description currency network transponders sites reach demands line",
    "network": "nodes links wavelengths",
    "network.nodes": "id lat lon site",
    "network.nodes.site": "cost max_transponders allowed",
    "network.links": "id from to km fibers wavelengths srlg estimated amplifiers",
    "transponders": "name reach_km cost gbps watts",
    "sites": "cost max_transponders",
    "line": "",
    "reach": "margin_percent node_penalty_km",
    "demands": "id from to count gbps protection",
}
# These are judged by their values below, or change no plan.
_KEYS_APART = ("installed", "solver", "sweeps")


def check_supported(spec: Spec, method: Method) -> None:
    if method == "auto":
        return
    if features := list(features_not_honoured(spec)):
        raise InputError(
            f"the {method} method cannot plan {', nor '.join(features)}. Use --method auto."
        )
    if method == "ilp" and _ilp_is_too_big(spec):
        raise InputError(
            f"the ilp method would need over {MOST_ILP_VARIABLES:,} variables for this spec, one "
            "for each lightpath, virtual link and wavelength: too many to build. Use --method auto."
        )


def features_not_honoured(spec: Spec) -> Iterator[str]:
    for feature in sorted(spec.features):
        owner, _, key = feature.rpartition(".")
        is_new = owner in _KEYS_HONOURED and key not in _KEYS_HONOURED[owner].split()
        if is_new and feature not in _KEYS_APART:
            yield f'with "{feature}"'
    if any(not link.pairs for link in spec.network.links):
        yield "links with no lit pair"
    if spec.installed or spec.installed_lit:
        yield "around installed lightpaths"
    for demand in spec.demands:
        if demand.protection != "none":
            yield f"protection ({_named(demand)} asks for {demand.protection} protection)"
            break
    for demand in spec.demands:
        slow = next(
            (t for t in spec.transponders if t.modes[0].channels_for(demand.gbps) > 1), None
        )
        if slow:
            yield f"line rates ({_named(demand)} has more gbps than one channel of {slow.name})"
            break


def _named(demand: Demand) -> str:
    return f"demand {demand.id or f'{demand.source}–{demand.target}'}"


def _ilp_is_too_big(spec: Spec) -> bool:
    """Counts the flow variables of the design with all types, and stops at the limit."""
    requests = sum(demand.count for demand in spec.demands)
    routes, enough = ShortestRoutes(spec), most_wavelengths_needed(spec)
    variables = 0
    for source in routes.position:
        for transponder in spec.transponders:
            for target in routes.within(source, weight_limit(spec, transponder)):
                wavelengths = min(grid_size(routes.route(source, target)) or 1, enough)
                variables += 2 * requests * wavelengths
            if variables > MOST_ILP_VARIABLES:
                return True
    return False
