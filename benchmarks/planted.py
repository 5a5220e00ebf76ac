"""A road-like network of a million nodes, in which a river has only 20 bridges."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import header, row, run_weakspot, warm_up

_SIDE, _BRIDGES, _KEPT = 1000, 20, 0.72


def roads(seed: int) -> tuple[pl.DataFrame, set[frozenset[str]]]:
    """Return a thinned grid with its nodes in random order, and the bridges over its river."""
    random, grid = np.random.default_rng(seed), np.arange(_SIDE * _SIDE).reshape(_SIDE, _SIDE)
    tails = np.append(grid[:, :-1], grid[:-1])
    heads = np.append(grid[:, 1:], grid[1:])
    bend = 0.4 + 0.1 * np.sin(np.arange(_SIDE) / _SIDE * random.uniform(5, 15))
    west = (np.arange(_SIDE) < _SIDE * bend[:, np.newaxis]).ravel()
    crossing = west[tails] != west[heads]
    bridges = random.choice(np.flatnonzero(crossing), _BRIDGES, replace=False)
    # All roads near a bridge are kept, so that none of the 20 can be spared or replaced.
    near = np.zeros(grid.shape, np.bool_)
    for y, x in zip(*np.divmod(tails[bridges], _SIDE), strict=True):
        near[max(0, y - 6) : y + 7, x - 6 : x + 7] = True
    kept = ~crossing & ((random.random(len(tails)) < _KEPT) | near.ravel()[tails])
    kept[bridges] = True
    names, order = random.permutation(grid.size), random.permutation(np.flatnonzero(kept))
    table = pl.DataFrame({"source": names[tails[order]], "target": names[heads[order]]})
    return table, {frozenset(map(str, names[[tails[at], heads[at]]])) for at in bridges}


def main() -> None:
    """Print how many of the bridges a run of 115 s finds, its ceiling, and what it takes."""
    warm_up()
    header("nodes", "links", "bridges found", "pairs lost", "at most", "seconds", "MB")
    table, bridges = roads(2026)  # The search was tuned on the roads of seed 1.
    with tempfile.TemporaryDirectory() as folder:
        table.write_csv(path := Path(folder) / "roads.csv")
        question = ("-p", 0.99, "-k", _BRIDGES, "--elements", "links", "--time-limit", 115)
        done = run_weakspot("critical", path, *question, "--seed", 1, "--json")
    result = done.json
    row(
        f"{result['network']['nodes']:,} †",
        f"{result['network']['links']:,}",
        f"{len(bridges & set(map(frozenset, result['removed_links'])))} of {_BRIDGES}",
        f"{1 - result['after']['value'] / result['before']['value']:.0%}",
        f"{1 - result['lower_bound']['value'] / result['before']['value']:.0%}",
        f"{done.seconds:.0f}",
        f"{done.megabytes:,.0f}",
    )


if __name__ == "__main__":
    main()
