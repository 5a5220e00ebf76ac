"""The standard instances with every link up, beside CNDetector. NetworkX counts the pairs."""

from collections.abc import Iterable
from pathlib import Path

import networkx as nx

import weakspot
from benchmarks import harness
from benchmarks.harness import geometric_mean, header, row, run_peer, run_weakspot


def pairs_left(network: weakspot.Network, removal: Iterable[str], k: int) -> int:
    """Return the connected pairs after a removal of at most `k` nodes."""
    graph, removed = nx.Graph(), set(removal)
    ends = zip(network.tails, network.heads, strict=True)
    graph.add_edges_from((network.nodes[u], network.nodes[v]) for u, v in ends)
    graph.remove_nodes_from(removed)
    if len(removed) > k:
        raise ValueError(f"{len(removed)} nodes were removed, and the budget is {k}.")
    return sum(len(part) * (len(part) - 1) // 2 for part in nx.connected_components(graph))


def main() -> None:
    """Print the pairs left after 10 s each, and our gap to the best known after 10 and 60 s."""
    harness.warm_up()
    header(
        "instance",
        "best known",
        "ours, 10 s",
        "CNDetector, 10 s",
        "ours ÷ CNDetector",
        "gap, 10 s",
        "gap, 60 s",
    )
    ratios = []
    for case in harness.reference("deterministic.csv"):
        path, k, best = (
            harness.data_folder() / case["file"],
            int(case["k"]),
            int(case["best_known"]),
        )
        network = weakspot.read(path, probability=1)
        command = ("critical", path, "-p", 1, "-k", k, "--seed", 1, "--json", "--time-limit")
        removals = [run_weakspot(*command, limit).json["removed_nodes"] for limit in (10, 60)]
        ours = [pairs_left(network, removal, k) for removal in removals]
        theirs = pairs_left(network, run_peer("cndetector", network, k, 10)["CNDetector"], k)
        ratios.append(ours[0] / theirs)
        gaps = (f"{value / best - 1:+.2%}" for value in ours)
        row(Path(path).stem, f"{best:,}", f"{ours[0]:,}", f"{theirs:,}", f"{ratios[-1]:.3f}", *gaps)
    row("geometric mean", "", "", "", geometric_mean(ratios), "", "")
