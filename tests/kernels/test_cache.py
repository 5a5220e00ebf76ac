import ast
import os
import runpy
import shutil
from pathlib import Path

import numba
import pytest

from weakspot.kernels import cache, crew

SOURCE = """
from weakspot.kernels.compile import kernel

@kernel
def scale(x: int) -> int:
    return {factor} * x
"""
KERNELS = Path(cache.__file__).parent


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Use a kernel as a new process would, and say whether it came from the cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(crew, "KERNELS", [])
    monkeypatch.setattr(crew.CREW, "cores", 1)

    def start(factor=2, install="here", argument=21):
        (module := tmp_path / install / "scaling.py").parent.mkdir(exist_ok=True)
        module.write_text(SOURCE.format(factor=factor))
        cache.fingerprint.cache_clear()
        scale = runpy.run_path(str(module), run_name="os")["scale"]
        assert scale(argument) == factor * argument
        return bool(scale.stats.cache_hits)

    return start


def test_code_is_found_by_its_content_wherever_it_is_installed(start):
    assert [start(), start(install="there"), start(factor=3), start()] == [False, True, False, True]
    assert [start(argument=0.5), start(argument=0.5), start()] == [False, True, True]
    assert not numba.config.CACHE_LOCATOR_CLASSES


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


def test_a_read_only_cache_is_loaded_unless_it_is_damaged(start, tmp_path, monkeypatch):
    assert not start()
    monkeypatch.setattr(os, "access", lambda *_: False)  # Permissions would not stop root.
    before = sorted((tmp_path / "cache").rglob("*"))
    assert [start(), start(factor=3)] == [True, False]
    (path,) = tmp_path.rglob("*.nbc")
    path.write_bytes(zeroed(path.read_bytes()))
    assert not start()
    assert sorted((tmp_path / "cache").rglob("*")) == before


def test_a_full_disk_only_costs_time(start, tmp_path, monkeypatch):
    def full(*paths):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [start(), start()] == [False, False]
    assert list((tmp_path / "cache" / "weakspot").iterdir()) == []


def test_a_file_in_the_place_of_the_cache_only_costs_time(start, tmp_path):
    (tmp_path / "cache").touch()
    assert [start(), start()] == [False, False]


def test_a_change_in_an_imported_kernel_changes_the_key(tmp_path, monkeypatch):
    copy = shutil.copytree(KERNELS, tmp_path / "kernels")
    names = ("anneal_swaps.py", "forest.py")
    before = [cache.fingerprint(KERNELS / name) for name in names]
    with (copy / "walk.py").open("a") as file:
        file.write("# changed\n")
    monkeypatch.setattr(cache, "__file__", str(copy / "cache.py"))
    after = [cache.fingerprint(copy / name) for name in names]
    assert (after[0] == before[0], after[1] == before[1]) == (False, True)


def test_kernels_import_only_what_their_keys_cover():
    modules = [
        path for path in KERNELS.glob("*.py") if "kernels.compile import" in path.read_text()
    ]
    assert len(modules) > 20
    for path in modules:
        tree = ast.parse(path.read_text())
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom) and "weakspot" in ast.unparse(node):
                form = ("from weakspot.kernels.", "from weakspot.arrays ")
                assert node in tree.body, path.name
                assert ast.unparse(node).startswith(form), path.name
