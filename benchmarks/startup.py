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


def main() -> None:
    """Print the seconds of whole processes: the median of five, and one first run."""
    peer = statistics.median(_import_seconds() for _ in range(5))
    header("command", "seconds", "÷ `import numba`")
    with tempfile.TemporaryDirectory() as cache:
        cases = (
            ("the example, first run", EXAMPLE, 1),
            ("the example", EXAMPLE, 5),
            ("`--help`", ("--help",), 5),
        )
        for name, arguments, repeats in cases:
            runs = [run_weakspot(*arguments, NUMBA_CACHE_DIR=cache) for _ in range(repeats)]
            seconds = statistics.median(done.seconds for done in runs)
            row(name, f"{seconds:.2f}", f"{seconds / peer:.1f}")
