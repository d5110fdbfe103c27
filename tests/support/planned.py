"""Plans a spec in this process, and passes on only designs that the verifier accepts."""

from tplan.engine import plan_designs
from tplan.formats.spec import parse_spec
from tplan.model import SolverSettings, Spec, without_skipped
from tplan.verify import find_faults, find_skipped_faults


def planned(spec, method="auto", time_limit_s=3600, rounds=None):
    """The designs by name, from a Spec or its JSON."""
    return planned_and_skipped(spec, method, time_limit_s, rounds)[0]


def planned_and_skipped(spec, method="auto", time_limit_s=3600, rounds=None):
    spec = spec if isinstance(spec, Spec) else parse_spec(spec)
    outcome = plan_designs(spec, SolverSettings(method, time_limit_s), None, rounds=rounds)
    skipped = outcome.skipped
    assert find_skipped_faults(spec, skipped) == []
    assert find_faults(without_skipped(spec, skipped), outcome.designs) == []
    return {design.name: design for design in outcome.designs}, skipped
