"""Seconds for networks with one-way links: roads at the size of a city, and water with pumps."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_SIDE, _KEPT_SHARE, _ONE_WAY_SHARE = 174, 0.8, 0.3
_QUESTIONS = {
    "rank": ("rank",),
    "critical": ("critical", "-k", 5),
    "harden": ("harden", "-k", 3, "--by", "build", "--spend", 3),
}


def write_city(path: Path) -> Path:
    """Write a grid of streets, of which some are missing and some run one way."""
    random, corners = np.random.default_rng(1), np.arange(_SIDE**2).reshape(_SIDE, _SIDE)
    tails = np.append(corners[:, :-1], corners[:-1])
    ends = random.permuted(np.column_stack([tails, np.append(corners[:, 1:], corners[1:])]), axis=1)
    ends = ends[random.random(len(ends)) < _KEPT_SHARE]
    rows = np.column_stack([ends, random.random(len(ends)) < _ONE_WAY_SHARE])
    np.savetxt(path, rows, "%d", ",", header="source,target,oneway", comments="")
    return path


def main() -> None:
    """Print the seconds of each command as the links are marked, and with all of them two-way.

    A case with no file is a generated city of about 30,000 nodes.
    """
    harness.warm_up()
    header("network", "command", "as marked, s", "undirected, s")
    with tempfile.TemporaryDirectory() as folder:
        for case in harness.cases("mixed"):
            name, command = case["file"], case["command"]
            path = harness.network_file(name) if name else write_city(Path(folder) / "city.csv")
            first, *more = _QUESTIONS[command]
            words = first, path, *more, "--measure", case["measure"], "--elements", "links"
            words += "-p", 0.999, "--seed", 1, "--json"
            marked = f"{run_weakspot(*words).seconds:.1f}"
            both = f"{run_weakspot(*words, '--undirected').seconds:.1f}" if case["compared"] else ""
            row(path.stem, f"{command}, {case['measure']}", marked, both)


if __name__ == "__main__":
    main()
