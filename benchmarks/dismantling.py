"""The fewest nodes that leave no piece above a limit. NetworkX weighs the pieces."""

import networkx as nx

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_OPTIONS = ("-p", 1, "--measure", "largest-component", "--seed", 1, "--json")


def _removed(case: harness.Case, seconds: int) -> int:
    """Return how many nodes a run removes."""
    path, most = harness.network_file(case["file"]), int(case["largest_allowed"])
    network = weakspot.read(path, probability=1)
    beta = (most + 0.5) / network.node_count
    done = run_weakspot("critical", path, *_OPTIONS, "--beta", beta, "--time-limit", seconds)
    graph = nx.Graph(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    gone = set(done.json["removed_nodes"])
    graph.remove_nodes_from(at for at, node in enumerate(network.nodes) if node in gone)
    if max(map(len, nx.connected_components(graph))) > most:
        raise ValueError(f"The removal in {path.stem} leaves too large a piece.")
    return len(gone)


def main() -> None:
    """Print the nodes that are removed in 20 s."""
    harness.warm_up()
    header("network", "largest piece allowed", "removed", "best known")
    for case in harness.cases("dismantling"):
        best = int(case["best_known"] or _removed(case, 20 * harness.LONGER))
        row(harness.label(case), case["largest_allowed"], f"{_removed(case, 20):,}", f"{best:,}")


if __name__ == "__main__":
    main()
