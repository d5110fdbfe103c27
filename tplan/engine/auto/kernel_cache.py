"""Compile a numba kernel so that nothing wrong with its cache on disk can stop a search.

numba raises every error in reading or writing the cache, and would run damaged machine code. So
the files are checked against a digest before use, and deleted if they fail.
"""

import hashlib
import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

# Loading from the cache takes less than this, so a longer wait means that another worker compiles.
_LOAD_S = 2
_MAX_WAIT_S = 120

watchers: list[Callable[[bool], None]] = []
"""Each is called with True when a compilation begins, and with False when it has ended."""

log = logging.getLogger(__name__)


def compile_safely(dispatcher: Any, compile_for: Callable[[Any], Any], signature: Any) -> Any:
    """Stand in for `dispatcher.compile`. One worker compiles; the others wait and then load."""
    with ExitStack() as stack:
        stack.enter_context(_on_compiling(lambda: stack.enter_context(_announced())))
        if not dispatcher.stats.cache_path:
            return compile_for(signature)
        cache = _CacheFiles(Path(dispatcher.stats.cache_path), dispatcher.py_func)
        cache.lock(stack)
        if not cache.is_intact():
            cache.delete()
        try:
            compiled = compile_for(signature)
        except Exception as error:
            # If it was the saving that failed, the machine code is in memory and is found at once.
            log.info("numba's cache cannot be used: %s", error)
            cache.delete()
            dispatcher._cache.disable()
            return compile_for(signature)
        cache.seal()
        return compiled


class _CacheFiles:
    """The index and data files of one kernel, and a file with their digest."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder = folder
        self._stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._digest_file = folder / f"{self._stem}.sha256"

    def lock(self, stack: ExitStack) -> None:
        """Hold the files until `stack` closes. Go on without a lock if none can be had."""
        from filelock import FileLock, Timeout

        with suppress(OSError, NotImplementedError):
            lock = FileLock(self._folder / f"{self._stem}.lock")
            try:
                stack.enter_context(lock.acquire(timeout=_LOAD_S))
            except Timeout:
                stack.enter_context(_announced())
                stack.enter_context(lock.acquire(timeout=_MAX_WAIT_S))

    def is_intact(self) -> bool:
        with suppress(OSError):
            return self._digest_file.read_bytes() == self._digest()
        return False

    def seal(self) -> None:
        with suppress(OSError):
            if not self.is_intact():
                self._digest_file.write_bytes(self._digest())

    def delete(self) -> None:
        for path in self._paths():
            with suppress(OSError):
                path.unlink()

    def _digest(self) -> bytes:
        return hashlib.sha256(b"".join(map(Path.read_bytes, self._paths()))).hexdigest().encode()

    def _paths(self) -> list[Path]:
        return sorted(self._folder.glob(f"{self._stem}-*.nb[ci]"))


@contextmanager
def _announced() -> Iterator[None]:
    for watcher in watchers:
        watcher(True)
    try:
        yield
    finally:
        for watcher in watchers:
            watcher(False)


def _on_compiling(call: Callable[[], object]) -> Any:
    """Return a context that calls this once if numba compiles, and not if it only loads."""
    from numba.core.event import Listener, install_listener

    pending = [call]

    class Once(Listener):  # type: ignore[misc]
        def on_start(self, event: object) -> None:
            while pending:
                pending.pop()()

        def on_end(self, event: object) -> None:
            pass

    return install_listener("numba:compile", Once())
