"""The standard instances with every link up, beside CNDetector. NetworkX counts the pairs."""

import sys
from collections.abc import Iterable
from pathlib import Path

import networkx as nx

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_peer, run_weakspot

_CLOSE = 1.005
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


def main() -> None:
    """Print our gaps to the best known on three seeds, and the pairs after 10 s beside the peer."""
    harness.warm_up()
    has_peer = "--no-peers" not in sys.argv
    columns = ["gaps, 10 s", "gaps, 60 s", "ours ÷ CNDetector, 10 s"][: 2 + has_peer]
    header("instance", "best known", *columns)
    for case in harness.chosen(harness.reference("deterministic.csv")):
        path, k = harness.data_folder() / case["file"], int(case["k"])
        network, best = weakspot.read(path, probability=1), int(case["best_known"])

        def left(
            seconds: int, path: Path = path, network: weakspot.Network = network, k: int = k
        ) -> list[int]:
            command = ("critical", path, "-p", 1, "-k", k, "--json", "--time-limit", seconds)
            runs = (run_weakspot(*command, "--seed", seed) for seed in (1, 2, 3))
            return [pairs_left(network, done.json["removed_nodes"], k) for done in runs]

        brief = left(10)
        long = left(60) if max(brief) > _CLOSE * best else []
        cells = [", ".join(f"{value / best - 1:+.2%}" for value in each) for each in (brief, long)]
        if has_peer:
            theirs = pairs_left(network, run_peer("cndetector", network, k, 10)["CNDetector"], k)
            cells.append(f"{max(brief) / theirs:.3f}")
        row(Path(path).stem, f"{best:,}", *cells)


if __name__ == "__main__":
    main()
