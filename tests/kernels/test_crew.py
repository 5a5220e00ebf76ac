"""Kernels are compiled on other cores, and ahead of time."""

import os
import subprocess
import sys

import pytest

_COUNTING = """
import sys
from weakspot.kernels import components, draw
from weakspot.kernels.crew import CREW, KERNELS

CREW.cores = {cores}
{setup}
for kernel in KERNELS:
    kernel.compile_ahead()
print(sum(bool(kernel.stats.cache_hits) for kernel in KERNELS), len(KERNELS))
"""


def run(cache, *arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, text=True, capture_output=True, check=False)


def loaded_of_all(cache, cores, setup=""):
    done = run(cache, "-c", _COUNTING.format(cores=cores, setup=setup))
    assert (done.returncode, done.stderr) == (0, "")
    return tuple(map(int, done.stdout.split()))


def test_a_helper_compiles_some_kernels_and_later_runs_load_all(tmp_path):
    loaded, count = loaded_of_all(tmp_path, 2)
    assert 0 < loaded < count
    assert loaded_of_all(tmp_path, 2) == (count, count)


@pytest.mark.skipif(os.name == "nt", reason="The broken helper is a shell script.")
def test_a_helper_that_dies_only_costs_time(tmp_path):
    (broken := tmp_path / "python").write_text("#!/bin/sh\nexit 1\n")
    broken.chmod(0o755)
    loaded, count = loaded_of_all(tmp_path, 3, f"sys.executable = {str(broken)!r}")
    assert loaded == 0 < count


def test_warmup_leaves_nothing_to_compile(tmp_path):
    # The tests' own cache is used, which is mostly full, as an empty one takes a minute to fill.
    command = [sys.executable, "-m", "weakspot"]
    done = subprocess.run([*command, "warmup"], text=True, capture_output=True, check=True)
    assert "kernels are compiled" in done.stdout
    example = ["critical", "topozoo:Abilene", "-p", "0.9", "-k", "2", "--max-hops", "3", "--report"]
    done = subprocess.run(
        [*command, *example, tmp_path / "a.html"], text=True, capture_output=True, check=True
    )
    assert "Compiling" not in done.stderr


def test_warmup_says_so_if_nothing_can_be_kept(tmp_path):
    (tmp_path / "file").touch()
    done = run(tmp_path / "file", "-m", "weakspot", "warmup")
    assert done.returncode == 2
    assert "cannot be kept" in done.stderr
