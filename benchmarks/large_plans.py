"""Twenty changes to a large network against its worst ten losses, beside the obvious plans."""

import tempfile
from pathlib import Path

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_CASES = (
    ({"file": "cnp/powergrid.txt"}, "build", 5),
    ({"file": "infrastructure/olomouc.csv", "held_out": "yes"}, "build", 5),
    ({"file": "cnp/powergrid.txt"}, "protect", 1),
)


def _millions(figures: list[dict[str, float]]) -> str:
    values = sorted(figure["value"] / 1e6 for figure in figures)
    return " to ".join(dict.fromkeys(f"{value:#.4g}" for value in (values[0], values[-1])))


def main() -> None:
    """Print the millions of pairs left over some seeds, and what a further search finds."""
    harness.warm_up()
    columns = (
        "as it is",
        "best obvious plan",
        "weakspot",
        "slowest, s",
        "a further search ÷ weakspot",
    )
    header("network", "by", *columns)
    for case, by, seeds in _CASES:
        command = ["harden", harness.network_file(case["file"]), "-p", 0.99, "--by", by, "-k", 10]
        command += harness.PAIRS_AS_DRAWN
        runs, further = [], []
        for seed in range(1, seeds + 1):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "better.graphml"
                runs.append(
                    run_weakspot(*command, "--spend", 20, "--json", "--seed", seed, "-o", path)
                )
                attack = weakspot.critical(
                    path, 10, measure="epc", explain=False, no_bound=True, seed=100 + seed
                )
            further.append(attack.after.value / runs[-1].json["after"]["value"])
        found = [done.json for done in runs]
        rivals = [
            each[key]["after"] for each in found for key in ("obvious", "spectral") if each[key]
        ]
        parts = [found[0]["before"]], [max(rivals, key=lambda figure: figure["value"])]
        cells = map(_millions, [*parts, [each["after"] for each in found]])
        slowest = max(done.seconds for done in runs)
        row(harness.label(case), by, *cells, f"{slowest:.0f}", f"{min(further):.3f}")


if __name__ == "__main__":
    main()
