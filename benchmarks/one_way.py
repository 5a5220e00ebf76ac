"""The worst loss of one-way links in road networks, over five seeds. Words choose rows."""

from pathlib import Path
from typing import Any

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_SEEDS, _UNCERTAIN, _WORLDS = range(1, 6), 0.99, 500


def _damage(network: weakspot.Network, result: dict[str, Any]) -> float:
    """Return what a result's links take, on worlds that no search saw."""
    links, options = list(map(tuple, result["removed_links"])), {"samples": _WORLDS, "seed": 2**40}
    before, after = (weakspot.evaluate(network, remove_links=r, **options) for r in ([], links))
    return before.estimate.value - after.estimate.value


def main() -> None:
    """Print our damage over the best known, and with uncertain links over that of our own."""
    columns = "worst seed ÷ best known", "ceiling ÷ damage", "slowest, s"
    header("network", "k", "pairs lost", *columns, "p = 0.99 ÷ removal for p = 1", "s")
    for number, case in enumerate(harness.chosen(harness.reference("one_way.csv"))):
        path = harness.data_folder() / case["file"]
        command = ["critical", path, "--directed", "--elements", "links", "-k", case["k"], "--json"]
        for probability in (1, _UNCERTAIN) if number == 0 else ():
            run_weakspot(*command, "-p", probability)  # Compiles.
        runs = [run_weakspot(*command, "-p", 1, "--seed", seed) for seed in _SEEDS]
        worst, best = (
            pick(runs, key=lambda done: done.json["after"]["value"]) for pick in (max, min)
        )
        intact, left, least = (worst.json[k]["value"] for k in ("before", "after", "lower_bound"))
        uncertain = run_weakspot(*command, "-p", _UNCERTAIN, "--seed", 1)
        network = weakspot.read(path, probability=_UNCERTAIN, directed=True)
        row(
            Path(path).stem,
            case["k"],
            f"{1 - left / intact:.1%}",
            f"{(intact - left) / float(case['best_damage']):.3f}",
            f"{(intact - least) / (intact - left):.2f}",
            f"{max(done.seconds for done in runs):.1f}",
            f"{_damage(network, uncertain.json) / _damage(network, best.json):.3f}",
            f"{uncertain.seconds:.1f}",
        )


if __name__ == "__main__":
    main()
