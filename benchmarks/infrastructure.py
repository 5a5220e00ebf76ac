"""A few losses in real water, power and road networks, beside CNDetector, TIGER and KaHIP.

`--no-peers` leaves those out, and `--three-seeds` two of the five seeds.
Other words on the command line choose rows, such as `ky4`.
"""

import functools
import math
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import weakspot
from benchmarks import harness
from benchmarks.harness import Outcome, geometric_mean, header, rescore, row, run_peer, run_weakspot

_SEEDS, _SAMPLES = range(1, 4 if "--three-seeds" in sys.argv else 6), 1000
_PEER_K, _PEER_SECONDS = 10, 4
# Recomputed degree, and initial betweenness. Recomputing that takes minutes here.
_ATTACKS = {"nodes": ("rd_node", "ib_node"), "links": ("rd_edge", "ib_edge")}
_PEERS = {"cndetector": "CNDetector", "tiger": "TIGER", "kahip": "KaHIP"}


@functools.cache
def _rescored(network: weakspot.Network, removal: frozenset[Any]) -> float:
    return rescore(network, list(removal), _SAMPLES)


def pairs_left(network: weakspot.Network, done: Outcome) -> float:
    """Return what a run's removal leaves, on worlds that no search saw."""
    links = done.json["removed_links"]
    numbered = [(*ends, links[:at].count(ends)) for at, ends in enumerate(links)]
    return _rescored(network, frozenset(done.json["removed_nodes"] + numbered))


def _best_of_peer(peer: str, network: weakspot.Network, k: int, elements: str) -> float:
    """Return what a peer's best removal leaves; NaN if it has none."""
    if peer == "cndetector" and elements == "links":
        return math.nan
    more: dict[str, Any] = {"elements": elements, "attacks": _ATTACKS[elements]}
    found = run_peer(peer, network, k, _PEER_SECONDS, **more).values()
    best = min(found, key=lambda removal: rescore(network, removal, 16), default=None)
    return math.nan if best is None else rescore(network, best, _SAMPLES)


def main() -> None:
    """Print our pairs over the best known for several seeds, and the peers' pairs over ours."""
    harness.warm_up()
    peers = {} if "--no-peers" in sys.argv else _PEERS
    ours = (
        "pairs lost",
        "mean ÷ best known",
        "worst ÷ best known",
        "slowest, s",
        "2 s ÷ best known",
    )
    header("network", "loss", *ours, *(f"{name} ÷ ours" for name in peers.values()))
    columns = defaultdict(list)
    for case in harness.chosen(harness.reference("infrastructure.csv")):
        path, k, best = (
            harness.data_folder() / case["file"],
            int(case["k"]),
            float(case["best_found"]),
        )
        repeats = "parallel" if path.suffix == ".inp" else "duplicates"
        network = weakspot.read(path, probability=float(case["p"]), repeats=repeats)
        command = ["critical", path, "-p", case["p"], "-k", k, "--repeats", repeats, "--json"]
        command += ["--elements", case["elements"], "--seed"]
        runs = [run_weakspot(*command, seed) for seed in _SEEDS]
        ratios = [pairs_left(network, done) / best for done in runs]
        quick = pairs_left(network, run_weakspot(*command, 1, "--time-limit", 2)) / best
        columns["ours"] += ratios
        columns["quick"].append(quick)
        cells = []
        for peer in peers:
            theirs = _best_of_peer(peer, network, k, case["elements"]) if k == _PEER_K else math.nan
            ratio = theirs / (ratios[0] * best)
            cells.append("" if math.isnan(ratio) else f"{ratio:.2f}")
            columns[peer] += [] if math.isnan(ratio) else [ratio]
        row(
            Path(path).stem,
            f"{k} {case['elements']}",
            f"{1 - ratios[0] * best / float(case['intact']):.0%}",
            geometric_mean(ratios),
            f"{max(ratios):.3f}",
            f"{max(done.seconds for done in runs):.1f}",
            f"{quick:.3f}",
            *cells,
        )
    means = [geometric_mean(columns[name] or [math.nan]) for name in ("quick", *peers)]
    row("geometric mean", "", "", geometric_mean(columns["ours"]), "", "", *means)


if __name__ == "__main__":
    main()
