"""Plans translucent optical networks.

The names in `__all__` are the public API, as docs/api.md describes it. All else is internal.
"""

from tplan.errors import InputError, TplanError
from tplan.version import __version__

# The rest is imported on first use: the command must catch signals before anything slow runs.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from tplan.api import (
        Plan,
        Spec,
        build,
        load_plan,
        load_spec,
        parse_spec,
        save_plan,
        write_reports,
    )
    from tplan.model import Design, Lightpath, Segment, Service

__all__ = [
    "Design",
    "InputError",
    "Lightpath",
    "Plan",
    "Segment",
    "Service",
    "Spec",
    "TplanError",
    "__version__",
    "build",
    "load_plan",
    "load_spec",
    "parse_spec",
    "save_plan",
    "write_reports",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'tplan' has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module("tplan.api"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
