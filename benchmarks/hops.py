"""The pairs within a hop limit, beside proven optima and CNDetector. SciPy counts the pairs."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array, eye_array

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_peer, run_weakspot

_SECONDS = 2
_SECONDS_AFTER_A_MISS = 10


def pairs_left(network: weakspot.Network, removal: Iterable[str], k: int, hops: int) -> int:
    """Return the pairs within `hops` after a removal of at most `k` nodes."""
    removed, count = set(removal), network.node_count
    if len(removed) > k:
        raise ValueError(f"{len(removed)} nodes were removed, and the budget is {k}.")
    kept = np.array([node not in removed for node in network.nodes])
    links = kept[network.tails] & kept[network.heads]
    ends = (network.tails[links], network.heads[links])
    step = csr_array((np.ones(links.sum(), bool), ends), shape=(count, count))
    reach = step = step + step.T + eye_array(count, dtype=bool)
    for _ in range(hops - 1):
        reach = reach @ step
    return (reach.nnz - count) // 2


def _ratios(case: harness.Case, seconds: int) -> tuple[float, float]:
    """Return our pairs and the peer's, each over the best known."""
    path, hops, k = harness.network_file(case["file"]), int(case["hops"]), int(case["k"])
    network = weakspot.read(path, probability=1)
    command = ("critical", path, "-p", 1, "-k", k, "--max-hops", hops, "--json", "--time-limit")
    done = run_weakspot(*command, seconds, "--seed", 1)
    removals = [done.json["removed_nodes"]]
    removals += run_peer("cndetector", network, k, done.seconds, hops=hops).values()
    if not case["best_known"]:
        removals.append(run_weakspot(*command, harness.LONGER * seconds).json["removed_nodes"])
    ours, theirs, *longer = (pairs_left(network, removal, k, hops) for removal in removals)
    best = int(case["best_known"] or min(ours, theirs, *longer))
    return ours / best, theirs / best


def _settled(case: harness.Case) -> tuple[float, float]:
    """Return the two ratios of a short run, or of a longer one for both if either misses."""
    ratios = _ratios(case, _SECONDS)
    return ratios if max(ratios) <= 1 else _ratios(case, _SECONDS_AFTER_A_MISS)


def main() -> None:
    """Print how often each meets the best known in the same time, and its worst gap."""
    harness.warm_up()
    header("cases", "ours at the best known", "our worst gap", "CNDetector's", "its worst gap")
    for mark in ("", "yes"):
        if cases := [case for case in harness.cases("hops") if case["held_out"] == mark]:
            ratios = np.array(list(map(_settled, cases))).T
            cells = [(np.sum(each <= 1), f"{each.max() - 1:.1%}") for each in ratios]
            row(f"{len(cases)}{' †' * bool(mark)}", *cells[0], *cells[1])


if __name__ == "__main__":
    main()
