"""How near the ceiling comes to the worst loss found, in real water, power and road networks.

`--bound` measures the ceiling of that option. Other words on the command line choose rows.
"""

import sys
from pathlib import Path

import weakspot
from benchmarks import harness
from benchmarks.harness import geometric_mean, header, row, run_weakspot
from benchmarks.infrastructure import pairs_left


def main() -> None:
    """Print the bound and the answer as multiples of what the best known removal leaves."""
    harness.warm_up()
    header("network", "loss", "pairs lost", "at most", "bound ÷ best", "answer ÷ best", "seconds")
    bounds, answers, more = [], [], ["--bound"] * ("--bound" in sys.argv)
    for case in harness.chosen(harness.reference("ceiling.csv")):
        path, best = harness.data_folder() / case["file"], float(case["best_found"])
        repeats = "parallel" if path.suffix == ".inp" else "duplicates"
        question = ["-p", case["p"], "-k", case["k"], "--elements", case["elements"], *more]
        done = run_weakspot(
            "critical", path, *question, "--repeats", repeats, "--seed", 1, "--json"
        )
        before, after, bound = (
            done.json[key]["value"] for key in ("before", "after", "lower_bound")
        )
        network = weakspot.read(path, probability=float(case["p"]), repeats=repeats)
        bounds.append(bound / best)
        answers.append(pairs_left(network, done) / best)
        shares = (f"{1 - left / before:.1%}" for left in (after, bound))
        ratios = f"{bounds[-1]:.3f}", f"{answers[-1]:.3f}"
        row(
            Path(path).stem,
            f"{case['k']} {case['elements']}",
            *shares,
            *ratios,
            f"{done.seconds:.1f}",
        )
    row("geometric mean", "", "", "", geometric_mean(bounds), geometric_mean(answers), "")


if __name__ == "__main__":
    main()
