"""Warm-up jobs that make a worker misbehave. Workers import them, so they cannot live in a test."""

import ctypes
import os
import sys
import time
from dataclasses import dataclass

from tplan.workers.messages import Compiling


def _replace_rounds(act):
    from tplan.engine.auto.search import Search

    Search._rounds = lambda search, rounds: act()


def raise_when_improving(emit):
    _replace_rounds(lambda: 1 / 0)


def segfault_when_improving(emit):
    _replace_rounds(lambda: ctypes.string_at(0))


def hang_when_improving(emit):
    _replace_rounds(lambda: time.sleep(10**6))


def fail_to_start(emit):
    raise ImportError("no numpy here")


def starve_in_a_library(emit):
    print("OpenBLAS error: Memory allocation still failed after 10 retries", file=sys.stderr)
    os._exit(1)


@dataclass
class WaitForFile:
    path: str

    def __call__(self, emit):
        while not os.access(self.path, os.F_OK):
            time.sleep(0.01)


def compile_until(folder, emit):
    """Before the first plan, from making the file `begun` until there is a file `ended`."""
    from tplan.engine.auto.search import Search

    begin = Search._start

    def compile_and_begin(search, effort):
        emit(Compiling(True))
        (folder / "begun").touch()
        while not (folder / "ended").exists():
            time.sleep(0.02)
        emit(Compiling(False))
        begin(search, effort)

    Search._start = compile_and_begin
