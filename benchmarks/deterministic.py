"""The standard instances with every link up, beside CNDetector. NetworkX counts the pairs."""

from collections.abc import Iterable

import networkx as nx

import weakspot
from benchmarks import harness
from benchmarks.harness import Case, header, row, run_peer, run_weakspot

_BRIEF, _LONG, _CLOSE = 10, 60, 1.005
"""An instance that comes this close in 10 s is not run for 60."""


def pairs_left(network: weakspot.Network, removal: Iterable[str], k: int) -> int:
    """Return the connected pairs after a removal of at most `k` nodes."""
    graph, removed = nx.Graph(), set(removal)
    ends = zip(network.tails, network.heads, strict=True)
    graph.add_edges_from((network.nodes[u], network.nodes[v]) for u, v in ends)
    graph.remove_nodes_from(removed)
    if len(removed) > k:
        raise ValueError(f"{len(removed)} nodes were removed, and the budget is {k}.")
    return sum(len(part) * (len(part) - 1) // 2 for part in nx.connected_components(graph))


def _left(case: Case, network: weakspot.Network, seconds: int, seeds: Iterable[int]) -> list[int]:
    path, k = harness.network_file(case["file"]), int(case["k"])
    command = ("critical", path, "-p", 1, "-k", k, "--json", "--time-limit", seconds, "--seed")
    return [pairs_left(network, run_weakspot(*command, s).json["removed_nodes"], k) for s in seeds]


def main() -> None:
    """Print our gaps to the best known over some seeds, and the peer's pairs in the same time."""
    harness.warm_up()
    header("instance", "seconds", "best gap", "worst gap", "CNDetector ÷ ours, 10 s")
    for case in harness.cases("deterministic"):
        network, k = (
            weakspot.read(harness.network_file(case["file"]), probability=1),
            int(case["k"]),
        )
        theirs = pairs_left(network, run_peer("cndetector", network, k, _BRIEF)["CNDetector"], k)
        seconds, brief = _BRIEF, _left(case, network, _BRIEF, harness.SEEDS)
        best = int(
            case["best_known"] or min(*brief, *_left(case, network, harness.LONGER * _BRIEF, [9]))
        )
        found = brief
        if max(brief) > _CLOSE * best:
            seconds, found = _LONG, _left(case, network, _LONG, harness.SEEDS)
        gaps = (f"{pick(found) / best - 1:+.2%}" for pick in (min, max))
        row(harness.label(case), seconds, *gaps, f"{theirs / brief[0]:.3f}")


if __name__ == "__main__":
    main()
