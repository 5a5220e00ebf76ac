"""Time and memory from a hundred thousand to ten million links, beside removal by top degree."""

import math
import multiprocessing
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import header, row, run_weakspot, warm_up

# Links, and the time limit of the search.
SIZES = ((100_000, 5), (1_000_000, 20), (10_000_000, 60))


def write_links(path: Path, kind: str, links: int) -> None:
    """Write a network with three links to a node, each up with a probability from 0.5 to 1.

    The grid is a square lattice with one diagonal in each cell.
    """
    import polars as pl

    random = np.random.default_rng(links)
    if kind == "grid":
        side = math.isqrt(links // 3)
        at = np.arange(side * side).reshape(side, side)
        tails = np.concatenate([at[:, :-1], at[:-1], at[:-1, :-1]], axis=None)
        heads = np.concatenate([at[:, 1:], at[1:], at[1:, 1:]], axis=None)
    else:
        ends = np.sort(random.integers(0, links // 3, size=(2, links)), axis=0)
        tails, heads = np.divmod(np.unique(ends[0] * links + ends[1]), links)
    chances = random.uniform(0.5, 1, len(tails)).round(3)
    pl.DataFrame({"source": tails, "target": heads, "p": chances}).write_csv(path)


def main() -> None:
    """Print whole processes of `evaluate` and of `critical -k 5%`, reading included."""
    warm_up()
    header(
        "network",
        "links",
        "evaluate, s",
        "MB",
        "limit, s",
        "search ÷ limit",
        "critical, s",
        "MB",
        "pairs ÷ top degree",
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "links.csv"
        for kind in ("grid", "random"):
            for links, limit in SIZES:
                # In another process, as a child's peak memory counts its parent's.
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    pool.apply(write_links, (path, kind, links))
                measured = run_weakspot("evaluate", path, "--seed", 1, "--json")
                done = run_weakspot(
                    "critical", path, "-k", "5%", "--time-limit", limit, "--seed", 1, "--json"
                )
                found = done.json
                ratio = found["after"]["value"] / found["top_degree"]["value"]
                row(
                    kind,
                    f"{links:,}",
                    f"{measured.seconds:.1f}",
                    f"{measured.megabytes:,.0f}",
                    limit,
                    f"{found['seconds'] / limit:.2f}",
                    f"{done.seconds:.1f}",
                    f"{done.megabytes:,.0f}",
                    f"{ratio:.3g}",
                )
