"""Time and peak memory of reading a CSV edge table, beside pandas doing the same job.

Run it as `python benchmarks/reading.py [LINKS ...]`. Each reading is a process of its own, imports
included. The peer reads the ends as text and numbers them, but checks and merges nothing.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

SIZES = (100_000, 10_000_000)

OURS = "import weakspot; nodes = weakspot.read(sys.argv[1]).node_count"
PEER = (
    "import pandas as pd;"
    "table = pd.read_csv(sys.argv[1], dtype={'source': str, 'target': str}, na_filter=False);"
    "nodes = len(pd.factorize(pd.concat([table.source, table.target]))[1])"
)
# Linux's own high-water mark, as `ru_maxrss` also counts the parent's memory at the fork.
REPORT = "print(nodes, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def write_links(path: Path, links: int) -> None:
    """Write a random network with three links to a node and mixed probabilities."""
    random = np.random.default_rng(links)
    tails, heads = random.integers(0, links // 3, size=(2, links))
    probabilities = random.uniform(0.1, 1, links).round(4)
    table = pl.DataFrame({"source": tails, "target": heads, "p": probabilities})
    _, firsts = np.unique(
        np.minimum(tails, heads) * links + np.maximum(tails, heads), return_index=True
    )
    named = {end: "n" + pl.col(end).cast(pl.String) for end in ("source", "target")}
    table[np.sort(firsts)].with_columns(**named).write_csv(path)


def measure(script: str, path: Path) -> tuple[int, float, float]:
    """Return the number of nodes read, the seconds taken and the peak memory in MB."""
    start = time.perf_counter()
    command = [sys.executable, "-c", f"import sys; {script}; {REPORT}", str(path)]
    nodes, kilobytes = map(int, subprocess.check_output(command).split())
    return nodes, time.perf_counter() - start, kilobytes / 1024


def main(sizes: Sequence[int] = SIZES) -> None:
    """Print a Markdown table with one row for each number of links."""
    print("| links | seconds | µs a link | peak MB | time ÷ pandas | memory ÷ pandas |")
    print("|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "links.csv"
        for links in sizes:
            write_links(path, links)
            nodes, seconds, memory = measure(OURS, path)
            peer_nodes, peer_seconds, peer_memory = measure(PEER, path)
            if nodes != peer_nodes:
                raise SystemExit(f"weakspot read {nodes} nodes, but pandas read {peer_nodes}.")
            print(
                f"| {links:,} | {seconds:.2f} | {seconds / links * 1e6:.2f} | {memory:.0f} "
                f"| {seconds / peer_seconds:.2f} | {memory / peer_memory:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or SIZES)
