"""Standard output and error that cannot end a command: a plan outlives a closed pipe."""

import codecs
import io
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from tplan.text import printable

_JSON_ESCAPES = "tplan-json-escapes"


def _escape_as_json(error: UnicodeError) -> tuple[str, int]:
    """Write what the terminal's encoding lacks as \\uXXXX, which keeps printed JSON valid."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


codecs.register_error(_JSON_ESCAPES, _escape_as_json)


class GuardedStream:
    """Remembers the first failure to write, and drops all text from then on."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()
        self.failure: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_JSON_ESCAPES)

    def write(self, text: str) -> int:
        if self.failure is None:
            try:
                self._stream.write(text)
            except OSError as error:
                self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _give_up(self, error: OSError) -> None:
        self.failure = self.failure or error
        # Python flushes once more on exit, and would print a traceback for what is left.
        with suppress(OSError, ValueError), io.FileIO(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[GuardedStream]:
    """Guard both streams, and yield standard output."""
    output, messages = GuardedStream(sys.stdout), GuardedStream(sys.stderr)
    with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, messages)):
        try:
            yield output
        finally:
            output.flush()
            messages.flush()


def complain(message: str) -> None:
    """Print an error or a warning, whatever characters the names in it hold."""
    sys.stdout.flush()
    for line in message.split("\n"):
        print(printable(line), file=sys.stderr)
