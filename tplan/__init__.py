"""Plans translucent optical networks.

The names in `__all__` are the public API, as docs/api.md describes it. All else is internal.
"""

from tplan.errors import InputError, TplanError
from tplan.model import Design, Lightpath, Plan, Segment, Spec
from tplan.planfile import load_plan
from tplan.planning import build, save_plan
from tplan.spec import load_spec, parse_spec
from tplan.version import __version__

__all__ = [
    "Design",
    "InputError",
    "Lightpath",
    "Plan",
    "Segment",
    "Spec",
    "TplanError",
    "__version__",
    "build",
    "load_plan",
    "load_spec",
    "parse_spec",
    "save_plan",
]
