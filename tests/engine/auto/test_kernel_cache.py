"""A kernel runs whatever state numba's cache is in, and leaves the cache sound."""

import importlib.util
import sys

import pytest
from numba.core.caching import IndexDataCacheFile

from tplan.engine.auto import compiled, kernel_cache


@pytest.fixture
def run_kernel(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and returns whether that was said to compile."""
    source = tmp_path / "doubling.py"
    source.write_text("def double(number):\n    return 2 * number\n")
    told = []
    monkeypatch.setattr(kernel_cache, "watchers", [told.append])
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))

    def run():
        spec = importlib.util.spec_from_file_location("doubling", source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        told.clear()
        double = compiled.Kernel(module.double).sized(float("inf"))
        assert (double(21), double(0.25)) == (42, 0.5)
        assert told.count(True) == told.count(False)
        return bool(told)

    return run


def with_a_byte_changed(content):
    return content[:-300] + bytes([content[-300] ^ 255]) + content[-299:]


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.*", lambda content: b""),
        ("*.nbi", lambda content: content[:40]),
        ("*.nbc", with_a_byte_changed),
    ],
)
def test_a_damaged_cache_is_repaired(pattern, damage, run_kernel, tmp_path):
    assert [run_kernel(), run_kernel()] == [True, False]
    for path in (tmp_path / "cache").rglob(pattern):
        if path.is_file():
            path.write_bytes(damage(path.read_bytes()))
    assert [run_kernel(), run_kernel()] == [True, False]


def test_a_full_disk_costs_only_the_cache(run_kernel, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as full_disk:
        full_disk.setattr(IndexDataCacheFile, "_save_data", fail)
        assert run_kernel()
    assert not list(tmp_path.rglob("*.nbi"))
    assert [run_kernel(), run_kernel()] == [True, False]
