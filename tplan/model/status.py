"""What a design claims."""

from typing import Literal

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Scope = Literal["all-routes", "shortest-routes"]
