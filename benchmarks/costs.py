"""Standard instances whose nodes have removal costs, beside the best published values."""

import tempfile
from pathlib import Path

import numpy as np

import weakspot
from benchmarks import harness
from benchmarks.deterministic import pairs_left
from benchmarks.harness import header, row, run_weakspot


def _ratio(path: Path, prices: np.ndarray | None, budget: str, best: int) -> float:
    """Return the pairs that we leave in 10 s, over the best known."""
    network = weakspot.read(path, probability=1)
    if prices is None:
        prices = np.random.default_rng(1).uniform(0.2, 3, 1 + max(map(int, network.nodes)))
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "nodes.csv"
        table.write_text("id,cost\n" + "".join(f"{v},{prices[int(v)]}\n" for v in network.nodes))

        def left(seconds: int, seed: int) -> int:
            question = ("-p", 1, "-k", budget, "--nodes", table, "--time-limit", seconds)
            removal = run_weakspot("critical", path, *question, "--seed", seed, "--json").json[
                "removed_nodes"
            ]
            if prices[list(map(int, removal))].sum() > float(budget) + 1e-6:
                raise ValueError(f"The removal in {path.stem} is over its budget.")
            return pairs_left(network, removal, len(removal))

        return left(10, 1) / (best or left(10 * harness.LONGER, 9))


def main() -> None:
    """Print a column for each instance. One with no file of costs gets random ones."""
    harness.warm_up()
    cases, ratios = harness.cases("costs"), []
    for case in cases:
        prices = np.loadtxt(harness.network_file(case["costs"])) if case["costs"] else None
        path, best = harness.network_file(case["file"]), int(case["best_known"] or 0)
        ratios.append(f"{_ratio(path, prices, case['budget'], best):.3f}")
    header("with costs", *map(harness.label, cases))
    row("ours ÷ best known", *ratios)


if __name__ == "__main__":
    main()
