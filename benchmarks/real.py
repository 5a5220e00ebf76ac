"""Real uncertain networks beside CNDetector and TIGER, all scored under the true probabilities."""

from pathlib import Path

import weakspot
from benchmarks import harness
from benchmarks.harness import geometric_mean, header, rescore, row, run_peer, run_weakspot

_SAMPLES, _SECONDS = 5000, 15
_LIMITS = (("--time-limit", _SECONDS), ("--time-limit", 2), ())


def main() -> None:
    """Print our pairs over the prototype's, and the peers' pairs over ours."""
    harness.warm_up()
    ours = ("15 s ÷ prototype", "2 s ÷ prototype", "no limit ÷ prototype", "no limit, s")
    header("network", "pairs, 15 s", *ours, "CNDetector ÷ ours", "best of TIGER ÷ ours")
    ratios = []
    for case in harness.reference("real.csv"):
        path, k = harness.data_folder() / case["file"], int(case["k"])
        network = weakspot.read(path, probability=float(case["p"]) if case["p"] else None)
        command = ["critical", path, "-k", k, "--seed", 1, "--json"]
        command += ["-p", case["p"]] if case["p"] else []
        runs = [run_weakspot(*command, *limit) for limit in _LIMITS]
        pairs = [rescore(network, done.json["removed_nodes"], _SAMPLES) for done in runs]
        ratios.append([value / float(case["prototype_15s"]) for value in pairs])
        peers = []
        for peer in ("cndetector", "tiger"):
            found = run_peer(peer, network, k, _SECONDS)
            value, name = min((rescore(network, found[name], _SAMPLES), name) for name in found)
            peers.append(f"{value / pairs[0]:.2f}" + f" ({name})" * (peer == "tiger"))
        shown = (f"{ratio:.3f}" for ratio in ratios[-1])
        row(Path(path).stem, f"{pairs[0]:,.0f}", *shown, f"{runs[-1].seconds:.0f}", *peers)
    row("geometric mean", "", *map(geometric_mean, zip(*ratios, strict=True)), "", "", "")
