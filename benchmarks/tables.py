"""How often the ends of a random table with no header are found; or the points that find them."""

import argparse
from collections import Counter
from multiprocessing import get_context

import numpy as np
from scipy.optimize import minimize

import weakspot
from benchmarks.harness import header, row
from benchmarks.random_tables import LAYOUTS, RandomTable, random_table
from weakspot.io.tables.clues import Clues
from weakspot.io.tables.evidence import ColumnPlace, same_network, score_pairs
from weakspot.io.tables.frames import table_of_object
from weakspot.io.tables.profiles import profiles

_FITTING_SEEDS = range(10**6, 10**6 + 14_000)
_SHRINKING = 0.25
"""The penalty on a squared point, which keeps a rare clue from deciding alone."""


def outcome(table: RandomTable) -> str:
    """Say whether a table is read right, refused, or misread with a note or in silence."""
    rows = list(zip(*table.columns, strict=True))
    try:
        network = weakspot.read(rows, probability=1)
    except weakspot.InputError:
        return "refused"
    used = dict(network.origin.columns)
    found = tuple(sorted(int(used[end].split()[1]) - 1 for end in ("source", "target")))
    if found == table.ends or same_network(
        profiles(dict(enumerate(table.columns))), found, table.ends
    ):
        return "right"
    return "noted" if any("as the ends" in note for note in network.notes) else "silent"


def _layout_and_outcome(seed: int) -> tuple[str, str]:
    table = random_table(seed)
    return table.layout, outcome(table)


def _example(seed: int) -> tuple[np.ndarray, list[bool]]:
    """Return the evidence for each reading of a table, and whether it gives the right network."""
    table = random_table(seed)
    cells, coverage = table_of_object(dict(enumerate(table.columns))).sample(
        range(len(table.columns))
    )
    readings = score_pairs(columns := profiles(cells), None, coverage)
    right = [r.pair == table.ends or same_network(columns, r.pair, table.ends) for r in readings]
    return np.array([[*r.clues, *r.place] for r in readings], float), right


def fit(examples: list[tuple[np.ndarray, list[bool]]]) -> dict[str, float]:
    """Return the points under which the right readings are likeliest."""
    evidence, right = (np.concatenate(part) for part in zip(*examples, strict=True))
    owners = np.repeat(np.arange(len(examples)), [len(readings) for readings, _ in examples])

    def loss(points: np.ndarray) -> tuple[float, np.ndarray]:
        odds = np.exp(evidence @ points)
        every, good = np.bincount(owners, odds), np.bincount(owners, odds * right)
        slope = (odds / every[owners] - odds * right / good[owners]) @ evidence
        penalty = _SHRINKING * points @ points
        return np.log(every / good).sum() + penalty, slope + 2 * _SHRINKING * points

    points = minimize(loss, np.zeros(evidence.shape[1]), jac=True, method="L-BFGS-B").x
    return dict(zip((*Clues._fields, *ColumnPlace._fields), points.round(1).tolist(), strict=True))


def main() -> None:
    """Print the outcomes by layout, on other tables than those of the fit."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=4000)
    parser.add_argument("--fit", action="store_true", help="print the points for evidence.py")
    options = parser.parse_args()
    with get_context("spawn").Pool() as pool:
        if options.fit:
            print(fit(pool.map(_example, _FITTING_SEEDS, 50)))
            return
        counts = Counter(pool.map(_layout_and_outcome, range(options.tables), 50))
    header("layout", "right", "refused", "misread, with a note", "misread in silence")
    for layout in LAYOUTS:
        row(
            layout,
            *(f"{counts[layout, kind]:,}" for kind in ("right", "refused", "noted", "silent")),
        )


if __name__ == "__main__":
    main()
