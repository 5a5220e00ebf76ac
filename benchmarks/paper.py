"""The experiment of Dinh and Thai (INFOCOM 2015), redone: `python -m benchmarks paper`.

It prints a table and draws the manual's two figures. Every method runs on one thread.
"""

import random
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean

import networkx as nx
from matplotlib.figure import Figure

import weakspot
from benchmarks import harness
from benchmarks.harness import ROOT, header, row
from benchmarks.synthetic import pairs_left

METHODS = ("auto", "rega", "saa", "betweenness", "pagerank")
STYLES = ("k-", "C0o-", "C1s-", "C2^:", "C4v:")
IMAGES = ROOT / "docs" / "images"
SEED, WORLDS = 1, 100_000

Results = dict[str, weakspot.Comparison]


def small_world(side: int, rewiring: float) -> nx.Graph:
    """Return a periodic square lattice in which some links have one end moved at random."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side, periodic=True))
    rng = random.Random(SEED)
    for u, v in list(graph.edges):
        if rng.random() < rewiring:
            graph.add_edge(u, rng.choice(sorted(nx.non_neighbors(graph, u))))
            graph.remove_edge(u, v)
    return graph


def sources() -> dict[str, nx.Graph | str]:
    """Return the paper's three models, and a US backbone in place of its own."""
    return {
        "Erdős–Rényi": nx.gnm_random_graph(100, 200, seed=SEED),
        "Barabási–Albert": nx.barabasi_albert_graph(100, 2, seed=SEED),
        "Watts–Strogatz": small_world(10, 0.3),
        "US backbone (Iris)": "topozoo:Iris",
    }


def experiment(names: Iterable[str], sweep: str, samples: int) -> Results:
    """Remove a tenth of each network's nodes by each method, at each probability."""
    options = {"methods": METHODS, "sweep": sweep, "samples": samples, "seed": SEED, "threads": 1}
    networks = {name: weakspot.read(sources()[name], probability=1) for name in names}
    return {name: weakspot.compare(network, "10%", **options) for name, network in networks.items()}


def series(result: weakspot.Comparison, method: str, *, seconds: bool = False) -> list[float]:
    """Return what a method leaves, or the time that it takes, at each probability."""
    trials = [trial for trial in result.trials if trial.method == method]
    return [trial.seconds if seconds else trial.after.value for trial in trials]


def against_auto(result: weakspot.Comparison, values: Sequence[float]) -> list[float]:
    """Return values as multiples of what `auto` leaves."""
    return [value / best for value, best in zip(values, series(result, "auto"), strict=True)]


def draw(results: Results, path: Path, *, seconds: bool) -> None:
    """Draw the paper's Figure 2, or with `seconds` its Figure 3."""
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    for axes, (name, result) in zip(figure.subplots(2, 2).flat, results.items(), strict=False):
        for method, style in zip(METHODS, STYLES, strict=True):
            values = series(result, method, seconds=seconds)
            axes.plot(result.sweep, values, style, label=method, markersize=4, linewidth=1.2)
        axes.set(title=f"{name}, k = {result.budget:g}", xlabel="link probability")
        axes.set(ylabel="seconds" if seconds else "expected connected pairs left")
        axes.set(yscale="log" if seconds else "linear")
        axes.grid(alpha=0.3)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def cost_of_certainty(name: str, result: weakspot.Comparison) -> float:
    """Return the most, over p, that the removal for p = 1 leaves as a multiple of `auto`'s."""
    certain = next(t for t in result.trials if (t.method, t.probability) == ("auto", 1))
    nodes = [result.network.nodes[position] for position in certain.node_positions]
    networks = (weakspot.read(sources()[name], probability=p) for p in result.sweep)
    scores = (weakspot.evaluate(n, remove=nodes, samples=WORLDS, seed=SEED) for n in networks)
    return max(against_auto(result, [score.estimate.value for score in scores]))


def main() -> None:
    """Print the table, and draw the figures."""
    harness.warm_up()
    results = experiment(sources(), "0.1:1:0.1", WORLDS)
    header("network", *METHODS[1:], "`auto` for p = 1, at worst")
    for name, result in results.items():
        ratios = [against_auto(result, series(result, method)) for method in METHODS[1:]]
        cells = (f"{geometric_mean(r):.3f} ({max(r):.2f})" for r in ratios)
        row(name, *cells, f"{cost_of_certainty(name, result):.2f}")
    draw(results, IMAGES / "paper-damage.png", seconds=False)
    draw(results, IMAGES / "paper-time.png", seconds=True)
    cases = [case for case in harness.table("synthetic") if case["published_rega"]]
    ratios = [pairs_left(case, "rega") / float(case["published_rega"]) for case in cases]
    print(
        f"\nOn {len(cases)} cases, our REGA leaves {geometric_mean(ratios):.3f} of the pairs that "
        f"theirs does in geometric mean, from {min(ratios):.2f} to {max(ratios):.2f}."
    )


if __name__ == "__main__":
    main()
