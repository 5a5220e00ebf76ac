import os

import pytest

from weakspot.kernels import compile as compiling


def double(x):
    return 2 * x


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Use a kernel as a new process would, and say whether it came from the cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiling, "_fingerprint", lambda module: "0")
    monkeypatch.setattr(compiling, "_CACHED", [])

    def start():
        compiled = compiling.kernel(double)
        assert compiled(21) == 42
        return bool(compiled.stats.cache_hits)

    return start


def zeroed(content):
    at = content.index(b"ELF") + 16 if b"ELF" in content else len(content) // 4
    return content[:at] + bytes(200) + content[at + 200 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda content: b"", zeroed])
def test_a_damaged_file_is_replaced(start, tmp_path, pattern, damage):
    assert not start()
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [False, True]


def test_a_full_disk_only_costs_time(start, monkeypatch):
    def full(*paths):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [start(), start()] == [False, False]
