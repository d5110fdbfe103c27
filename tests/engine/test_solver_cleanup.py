"""A dropped model may be collected at any moment, even while cffi holds its lock."""

import subprocess
import sys

import pytest

COLLECT_UNDER_THE_LOCK = """
import gc, sys
from tplan.engine.mip import Program
gc.disable()
ffi = sys.modules[type(Program(sys.argv[1])._model.solver).__module__].ffi
with ffi._lock:
    gc.collect()
"""


@pytest.mark.parametrize(("backend", "package"), [("cbc", "cbcbox"), ("highs", "highsbox")])
def test_collecting_a_model_does_not_deadlock(backend, package):
    pytest.importorskip(package)
    subprocess.run([sys.executable, "-c", COLLECT_UNDER_THE_LOCK, backend], check=True, timeout=120)
