"""Compile inner loops with numba, once they have enough work to pay for it.

Loading numba takes about a second, and the first compilation on a machine several. So a kernel runs
as plain Python at first, and small specs never pay. It must give the same result both ways: keep to
integers and doubles, and draw random numbers with `random_below`. numba fails on `:=`.
"""

import logging
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any, Generic, ParamSpec, TypeVar

from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.kernel_cache import compile_safely
from tplan.engine.auto.parameters import SIZES
from tplan.util.memory import is_caused_by_lack_of_memory

# The steps are only a guess.
_MAX_SECONDS_INTERPRETED = 0.4
_SHARE_ONCE_LOADED = 0.1

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Callee = TypeVar("_Callee", bound=Callable[..., Any])

_callees: list[Callable[..., Any]] = []

log = logging.getLogger(__name__)


def callee(function: _Callee) -> _Callee:
    """Mark a function that kernels call. It may neither make nor return an array.

    That spares it the counting of references, which would take longer than its work. It is inlined,
    as a tuple of arrays is slow to pass. numba's cache notices only edits to the kernel's own file.
    """
    _callees.append(function)
    return function


class Kernel(Generic[_Arguments, _Result]):
    """A decorator for a function of arrays and numbers. Call it through `sized`."""

    def __init__(self, function: Callable[_Arguments, _Result]) -> None:
        self._function, self._steps, self._seconds = function, 0.0, 0.0

    def sized(self, steps: float) -> Callable[_Arguments, _Result]:
        """Return the interpreted or the compiled function, for a call of about so many simple
        steps.
        """
        self._steps += steps
        share = _SHARE_ONCE_LOADED if "numba" in sys.modules else 1
        has_many_steps = self._steps > share * SIZES.max_interpreted_steps
        if has_many_steps or self._seconds > share * _MAX_SECONDS_INTERPRETED:
            return _dispatcher(self._function)
        return self._interpreted

    def _interpreted(self, *arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        started = time.process_time()
        result = self._function(*arguments, **named)
        self._seconds += time.process_time() - started
        return result


@cache
def _dispatcher(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return numba's version of the function, or the function itself if numba does not load."""
    try:
        from numba import njit
        from numba.extending import register_jitable
    except (ImportError, OSError) as error:
        if is_caused_by_lack_of_memory(error):
            raise
        log.info("numba does not load, so the search is slow: %s", error)
        return function
    while _callees:
        register_jitable(_nrt=False, forceinline=True, no_cfunc_wrapper=True)(_callees.pop())
    try:
        dispatcher = njit(cache=True, nogil=True)(function)
    except RuntimeError:  # There is no folder to keep the machine code in.
        dispatcher = njit(nogil=True)(function)
    # numba calls this for each new combination of argument types.
    dispatcher.compile = partial(compile_safely, dispatcher, dispatcher.compile)
    return dispatcher  # type: ignore[no-any-return]


@callee
def random_below(state: Ints, limit: int) -> int:
    """Draw by Lehmer's generator. `state` holds one 64-bit number from 1 to 2**31 - 2."""
    state[0] = state[0] * 48271 % 2147483647
    return int(state[0] % limit)
