"""How long a newcomer waits, beside Python importing Numba and nothing else."""

import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.harness import header, row, run_weakspot

EXAMPLE = ("critical", "topozoo:TataNld", "-p", 0.9, "-k", 5)


def _import_seconds() -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import numba"], check=True)
    return time.perf_counter() - began


def _beside_import(arguments: tuple[object, ...], repeats: int, cache: str | None) -> list[str]:
    """Return the median seconds, and their ratio to those of imports that ran in between."""
    ours, peer = [], [_import_seconds()]
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as empty:
            ours.append(run_weakspot(*arguments, NUMBA_CACHE_DIR=cache or empty).seconds)
        peer += [_import_seconds(), _import_seconds()]
    seconds = statistics.median(ours)
    return [f"{seconds:.2f}", f"{seconds / statistics.median(peer):.1f}"]


def main() -> None:
    """Print the seconds of whole processes."""
    header("command", "seconds", "÷ `import numba`")
    row("the README's example, first run", *_beside_import(EXAMPLE, 3, None))
    with tempfile.TemporaryDirectory() as cache:
        row("`weakspot warmup`", *_beside_import(("warmup",), 1, cache))
        row("the README's example, later", *_beside_import(EXAMPLE, 15, cache))
        row("`--help`", *_beside_import(("--help",), 5, cache))
