"""How long `rank` takes for supply and traffic, as a whole process."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Outcome, data_folder, header, row, run_weakspot


def _write_grid(folder: Path, side: int = 321) -> tuple[object, ...]:
    """Write a street grid of some 100,000 nodes that lacks 35% of its links, with 100 supplies."""
    generator, nodes = np.random.default_rng(1), np.arange(side * side).reshape(side, side)
    across = np.column_stack([nodes[:, :-1].ravel(), nodes[:, 1:].ravel()])
    links = np.vstack([across, np.column_stack([nodes[:-1].ravel(), nodes[1:].ravel()])])
    links = links[generator.random(len(links)) < 0.65]
    ids = np.unique(links)
    supplies = generator.permutation(len(ids)) < 100
    table = np.column_stack([ids, supplies, generator.integers(1, 20, len(ids))])
    for name, rows, top in (("grid", links, "source,target"), ("nodes", table, "id,supply,demand")):
        np.savetxt(folder / f"{name}.csv", rows, "%d", ",", header=top, comments="")
    return folder / "grid.csv", "--nodes", folder / "nodes.csv"


def _median_run(*options: object) -> Outcome:
    runs = [run_weakspot("rank", *options) for _ in range(5)]
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def main() -> None:
    """Print a row for each case, or for those that the command line names."""
    data, supply = data_folder() / "infrastructure", ("--measure", "supply")
    traffic = ("--measure", "traffic", "--demands", data / "EMA_trips.tntp")
    with tempfile.TemporaryDirectory() as folder:
        cases = {
            "Net6": (data / "Net6.inp", "--base-demands", *supply),
            "grid": (*_write_grid(Path(folder)), *supply),
            "EMA": (data / "EMA_net.tntp", *traffic),
        }
        header("network", "nodes", "links", "worlds", "worst loss", "s, as text", "s, as JSON")
        for name in [name for name in cases if name in sys.argv[1:]] or cases:
            options = (*cases[name], "--elements", "links", "-p", 0.999, "--seed", 1)
            run_weakspot("rank", *options, "--samples", 2)  # Compiles.
            text, done = (_median_run(*options, *output) for output in ((), ("--json",)))
            network, loss = done.json["network"], done.json["ranking"][0]["loss"]
            worst = f"{loss['value']:,.1f} ({loss['low']:,.1f} to {loss['high']:,.1f})"
            counts = (
                f"{count:,}" for count in (network["nodes"], network["links"], loss["samples"])
            )
            row(name, *counts, worst, f"{text.seconds:.1f}", f"{done.seconds:.1f}")
