"""The experiment of Dinh and Thai (INFOCOM 2015), redone: `python -m benchmarks.paper`.

It prints the tables of docs/paper.md and draws its two figures. Every method runs on one thread.
"""

import argparse
import random
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean, median

import networkx as nx
from matplotlib.figure import Figure

import weakspot
from benchmarks.bounds import print_table, random_graph
from benchmarks.harness import ROOT, reference

METHODS = ("auto", "rega", "saa", "betweenness", "pagerank")
STYLES = ("k-", "C0o-", "C1s-", "C2^:", "C4v:")
IMAGES = ROOT / "docs" / "images"
SEED = 1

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


def print_methods(results: Results) -> None:
    """Print each method's damage and time over the sweep."""
    damage, times = [], []
    for name, result in results.items():
        ratios = [against_auto(result, series(result, method)) for method in METHODS[1:]]
        damage.append([name, *(f"{geometric_mean(r):.3f} ({max(r):.2f})" for r in ratios)])
        spent = [series(result, method, seconds=True) for method in METHODS]
        gaps = [trial.gap for trial in result.trials if trial.method == "saa"]
        solved = f"{sum(gap <= 1e-4 for gap in gaps)} of {len(gaps)}"
        times.append([name, *(f"{median(s):.2g} ({max(s):.2g})" for s in spent), solved])
    print("Pairs left, as a multiple of auto's: geometric mean over p (worst)\n")
    print_table(["network", *METHODS[1:]], damage)
    print("Seconds: median over p (longest)\n")
    print_table(["network", *METHODS, "SAA programs solved"], times)


def print_cost_of_certainty(results: Results, samples: int) -> None:
    """Score the removal that was chosen with every p = 1 under the true probabilities."""
    rows = []
    for name, result in results.items():
        certain = next(t for t in result.trials if (t.method, t.probability) == ("auto", 1))
        nodes = [result.network.nodes[position] for position in certain.node_positions]
        networks = (weakspot.read(sources()[name], probability=p) for p in result.sweep)
        scores = (weakspot.evaluate(n, remove=nodes, samples=samples, seed=SEED) for n in networks)
        values = [score.estimate.value for score in scores]
        rows.append([name, *(f"{ratio:.2f}" for ratio in against_auto(result, values))])
    print("Pairs left by the removal chosen at p = 1, as a multiple of auto's at the true p\n")
    print_table(["network", *(f"{p:g}" for p in result.sweep)], rows)


def print_rega(quick: bool) -> None:
    """Run REGA on the benchmark of Bayarsaikhan et al., beside their published values."""
    ratios, times, rows = [], [], []
    for row in reference("synthetic.csv")[:: 6 if quick else 1]:
        if row["published_rega"] or (not quick and (row["model"], row["n"]) == ("BA", "500")):
            network, began = random_graph(row), time.perf_counter()
            result = weakspot.critical(
                network, int(row["k"]), method="rega", explain=False, seed=SEED, threads=1
            )
            seconds, value = time.perf_counter() - began, result.after.value
            case = f"{row['model']} {row['n']}, p = {row['p']}"
            rows.append([case, f"{value:.1f}", row["published_rega"], f"{seconds:.1f}"])
            if row["published_rega"]:
                ratios.append(value / float(row["published_rega"]))
                times.append(seconds)
    print_table(["network", "rega", "published REGA", "seconds"], rows)
    print(f"n = 100: geometric mean {geometric_mean(ratios):.3f}, at most {max(times):.1f} s")


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the tables and draw the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few cases, and no figures")
    parser.add_argument("--part", choices=["experiment", "rega"], help="only this part")
    options = parser.parse_args(arguments)
    if options.part != "rega":
        names, sweep, samples = list(sources()), "0.1:1:0.1", 100_000
        if options.quick:
            names, sweep, samples = names[-1:], "0.4:1:0.3", 10_000
        results = experiment(names, sweep, samples)
        print_methods(results)
        print_cost_of_certainty(results, samples)
        if not options.quick:
            draw(results, IMAGES / "paper-damage.png", seconds=False)
            draw(results, IMAGES / "paper-time.png", seconds=True)
    if options.part != "experiment":
        print_rega(options.quick)


if __name__ == "__main__":
    main()
