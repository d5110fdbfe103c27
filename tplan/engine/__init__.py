"""Plan the designs of a spec. The engine prints nothing and writes no files."""

from tplan.engine.run.agenda import Progress
from tplan.engine.run.supervisor import Outcome, check_settings, plan_designs, worker_pool

__all__ = ["Outcome", "Progress", "check_settings", "plan_designs", "worker_pool"]
