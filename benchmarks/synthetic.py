"""The random graphs of Bayarsaikhan et al. (arXiv 2512.01497), with default settings."""

import networkx as nx

import weakspot
from benchmarks import harness
from benchmarks.harness import Case, geometric_mean, header, rescore, row

MODELS = {
    "ER": lambda nodes, seed: nx.erdos_renyi_graph(nodes, 0.0443, seed=seed),
    "BA": lambda nodes, seed: nx.barabasi_albert_graph(nodes, 2, seed=seed),
    "SW": lambda nodes, seed: nx.watts_strogatz_graph(nodes, 4, 0.3, seed=seed),
}
_WORLDS = 100_000


def pairs_left(case: Case, method: str) -> float:
    """Return what one method's removal leaves of a case's graph."""
    graph = MODELS[case["model"]](int(case["n"]), int(case["seed"]))
    network = weakspot.read(graph, probability=float(case["p"]))
    options = {"method": method, "explain": False, "no_bound": True, "seed": 1}
    found = weakspot.critical(network, int(case["k"]), **options)
    return rescore(network, found.removed_nodes, _WORLDS)


def main() -> None:
    """Print our pairs over the best published, or for a new graph over those of our own REGA."""
    harness.warm_up()
    groups = harness.by_network("synthetic")
    ratios = [
        [pairs_left(c, "auto") / float(c["published_best"] or pairs_left(c, "rega")) for c in cases]
        for cases in groups.values()
    ]
    header("ours ÷ best known", *groups)
    row("geometric mean", *map(geometric_mean, ratios))
    row("worst", *(f"{max(each):.3f}" for each in ratios))


if __name__ == "__main__":
    main()
