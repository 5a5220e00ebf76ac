"""The random graphs of Bayarsaikhan et al. (arXiv 2512.01497), with default settings."""

import tempfile
from collections import defaultdict
from pathlib import Path

import networkx as nx

import weakspot
from benchmarks.harness import (
    geometric_mean,
    header,
    reference,
    rescore,
    row,
    run_weakspot,
    warm_up,
)

MODELS = {
    "ER": lambda nodes: nx.erdos_renyi_graph(nodes, 0.0443, seed=42),
    "BA": lambda nodes: nx.barabasi_albert_graph(nodes, 2, seed=42),
    "SW": lambda nodes: nx.watts_strogatz_graph(nodes, 4, 0.3, seed=42),
}


def main() -> None:
    """Print, per graph and probability, our pairs over the best reference's, and the seconds."""
    warm_up()
    graphs = defaultdict(list)
    for case in reference("synthetic.csv"):
        graphs[case["model"], int(case["n"])].append(case)
    chances = sorted({case["p"] for cases in graphs.values() for case in cases})
    header("graph", *(f"p = {p}" for p in chances), "slowest run, s")
    ratios, published = [], []
    with tempfile.TemporaryDirectory() as folder:
        for (model, nodes), cases in graphs.items():
            path, cells, slowest = Path(folder) / "graph.graphml", {}, 0.0
            nx.write_graphml(MODELS[model](nodes), path)
            for case in cases:
                done = run_weakspot(
                    "critical", path, "-p", case["p"], "-k", case["k"], "--seed", 1, "--json"
                )
                network = weakspot.read(path, probability=float(case["p"]))
                pairs = rescore(network, done.json["removed_nodes"], 100_000)
                published.append(pairs / float(case["published_best"]))
                ratios.append(max(published[-1], pairs / float(case["prototype"])))
                cells[case["p"]], slowest = f"{ratios[-1]:.3f}", max(slowest, done.seconds)
            row(f"{model} {nodes}", *(cells.get(p, "") for p in chances), f"{slowest:.1f}")
    print(f"\nWorst {max(ratios):.3f}, geometric mean {geometric_mean(ratios)}.")
    print(f"Against the published best alone: geometric mean {geometric_mean(published)}.")
