"""The worst loss of one-way links in road networks, over some seeds."""

import tempfile
from pathlib import Path

import numpy as np

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_ONE_WAY_SHARE = 0.2


def _with_one_way_streets(source: Path, path: Path) -> Path:
    """Write a network with a row for each direction, and only one for some of its streets."""
    network = weakspot.read(source, probability=1)
    ends = np.column_stack([network.tails, network.heads])
    back = ends[np.random.default_rng(1).random(len(ends)) >= _ONE_WAY_SHARE, ::-1]
    np.savetxt(path, np.vstack([ends, back]), "%d", ",", header="source,target", comments="")
    return path


def _measure(case: harness.Case, path: Path) -> None:
    command = [
        "critical",
        path,
        "--directed",
        "--elements",
        "links",
        "-k",
        case["k"],
        "-p",
        1,
        "--json",
    ]
    runs = [run_weakspot(*command, "--seed", seed) for seed in harness.SEEDS]
    intact, slowest = runs[0].json["before"]["value"], max(done.seconds for done in runs)
    if not case["best_known"]:
        runs.append(run_weakspot(*command, "--time-limit", harness.LONGER * slowest))
    damages = [intact - done.json["after"]["value"] for done in runs]
    best, ceiling = (
        float(case["best_known"] or max(damages)),
        intact - runs[0].json["lower_bound"]["value"],
    )
    ratios = f"{min(damages[: len(harness.SEEDS)]) / best:.3f}", f"{ceiling / damages[0]:.2f}"
    row(harness.label(case), case["k"], *ratios, f"{slowest:.0f}")


def main() -> None:
    """Print our damage over the best known, and the ceiling over ours."""
    harness.warm_up()
    header("network", "k", "least damage ÷ best known", "ceiling ÷ damage", "slowest, s")
    with tempfile.TemporaryDirectory() as folder:
        for case in harness.cases("one_way"):
            path = harness.network_file(case["file"])
            if case["held_out"]:
                path = _with_one_way_streets(path, Path(folder) / "streets.csv")
            _measure(case, path)


if __name__ == "__main__":
    main()
