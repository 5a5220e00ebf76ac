"""Plans beside reference values, TIGER's defences and NetworkX's augmentation.

Name tables, and rows after a colon, to run only those: python -m benchmarks.harden build:0,1 grid
"""

import itertools
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import networkx as nx
import numpy as np

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_WORLDS = 2_000_000
_GRIDS = [
    ("cnp/powergrid.txt", "build", 5),
    ("infrastructure/olomouc.csv", "build", 5),
    ("cnp/powergrid.txt", "protect", 1),
]


def worst_left(graph: nx.Graph, k: int, safe: Iterable[int] = ()) -> int:
    """Return the pairs that the worst k nodes leave, by trying every loss."""
    network = weakspot.read(graph, probability=1)
    found = weakspot.critical(network, k, protect=safe, method="exact", explain=False, seed=1)
    assert found.optimal
    return round(found.after.value)


def with_plan(graph: nx.Graph, by: str, plan: list, k: int) -> int:
    """Return the pairs that the worst k nodes leave once a plan is carried out."""
    if by == "protect":
        return worst_left(graph, k, plan)
    return worst_left(nx.Graph([*graph.edges, *map(tuple, plan)]), k)


def tiger(graph: nx.Graph, by: str, spend: int) -> dict[str, list]:
    """Return the plan of each of TIGER's defences of this kind."""
    job = {"nodes": len(graph), "links": list(graph.edges), "by": by, "spend": spend}
    command = [harness.peers_python(), str(harness.ROOT / "benchmarks" / "defences.py")]
    done = subprocess.run(
        command, input=json.dumps(job), text=True, capture_output=True, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def backbone(name: str, by: str, spend: int | None, k: int) -> tuple[nx.Graph, int, int, float]:
    """Return a backbone, the changes, what our plan leaves, and its seconds.

    Without `spend`, the changes are as many as NetworkX needs to leave no bridge.
    """
    network = weakspot.read(name, probability=1)
    graph = nx.empty_graph(network.node_count)
    graph.add_edges_from(np.column_stack([network.tails, network.heads]).tolist())
    spend = spend or len(list(nx.k_edge_augmentation(graph, 2)))
    options = ("-p", 1, "--by", by, "--spend", spend, "-k", k, "--seed", 1, "--json")
    done = run_weakspot("harden", name, *options)
    number = {str(node): at for at, node in enumerate(network.nodes)}
    plan = [number[node] for node in done.json["protected_nodes"]]
    plan += [(number[u], number[v]) for u, v in done.json["new_links"]]
    left = with_plan(graph, by, plan, k)
    assert left == done.json["after"]["value"]
    return graph, spend, left, done.seconds


def beside_peers(by: str, cases: list[dict[str, str]]) -> None:
    """Print the pairs left with our plan and with the peers' plans of the same size."""
    best = "protect_optimum" if by == "protect" else "build_best_found"
    more = ["NetworkX"] if by == "build" else []
    header(
        "network", "k", "changes", "before", "weakspot", "÷ reference", "s", "best of TIGER", *more
    )
    for case in cases:
        k = int(case["k"])
        graph, spend, left, seconds = backbone(case["network"], by, int(case[f"{by}_spend"]), k)
        plans = tiger(graph, by, spend)
        value, name = max((with_plan(graph, by, plan, k), name) for name, plan in plans.items())
        peers = [f"{value:,} ({name})"]
        if by == "build":
            links = nx.k_edge_augmentation(graph, nx.edge_connectivity(graph) + 1)
            peers.append(f"{with_plan(graph, by, list(itertools.islice(links, spend)), k):,}")
        ours = (f"{left:,}", f"{left / int(case[best]):.4f}", f"{seconds:.0f}")
        row(case["network"], k, spend, f"{int(case['unhardened']):,}", *ours, *peers)


def beside_augmentation(cases: list[dict[str, str]]) -> None:
    """Print the pairs left when both build as many links as it takes to leave no bridge."""
    header("network", "k", "changes", "weakspot", "s", "NetworkX")
    for case in cases:
        k = int(case["k"])
        graph, spend, left, seconds = backbone(case["network"], "build", None, k)
        theirs = with_plan(graph, "build", list(nx.k_edge_augmentation(graph, 2)), k)
        row(case["network"], k, spend, f"{left:,}", f"{seconds:.0f}", f"{theirs:,}")


def upgrades(cases: list[dict[str, str]]) -> None:
    """Print the consumers supplied, from the improved network on worlds of another seed."""
    header("network", "before", "weakspot", "÷ best found", "greedy ÷ best found", "s")
    for case in cases:
        stem, best = harness.data_folder() / case["network"], float(case["best_found"])
        options = ["--nodes", f"{stem}_nodes.csv", "--measure", "supply", "--by", "upgrade"]
        options += ["--spend", case["spend"], "--upgrade-to", "p_upgraded", "--seed", 1]
        with tempfile.TemporaryDirectory() as folder:
            improved = Path(folder) / "improved.graphml"
            done = run_weakspot("harden", f"{stem}_links.csv", *options, "-o", improved)
            value = weakspot.evaluate(
                improved, measure="supply", samples=_WORLDS, seed=2
            ).estimate.value
        ratios = (f"{found / best:.4f}" for found in (value, float(case["greedy"])))
        row(stem.name, case["before"], f"{value:.3f}", *ratios, f"{done.seconds:.1f}")


def grid(cases: list[tuple[str, str, int]]) -> None:
    """Print plans for large networks on some seeds, and the worst that a further search finds."""
    columns = "before", "obvious plan", "spectral rule", "weakspot", "slowest, s"
    header("network", "plan", *columns, "worst of a further search ÷ weakspot")
    for file, by, seeds in cases:
        options = ("-p", 0.99, "--by", by, "-k", 10, "--spend", 20, "--json")
        runs, further = [], []
        for seed in range(1, seeds + 1):
            with tempfile.TemporaryDirectory() as folder:
                improved = Path(folder) / "improved.graphml"
                source = harness.data_folder() / file
                runs.append(
                    run_weakspot("harden", source, *options, "--seed", seed, "-o", improved)
                )
                attack = weakspot.critical(
                    improved, 10, explain=False, no_bound=True, seed=100 + seed
                )
            further.append(attack.after.value / runs[-1].json["after"]["value"])
        found = [done.json for done in runs]
        parts = [[each["before"] for each in found]]
        parts += [
            [each[key]["after"] for each in found if each[key]] for key in ("obvious", "spectral")
        ]
        cells = map(_millions, [*parts, [each["after"] for each in found]])
        slowest = max(done.seconds for done in runs)
        row(Path(file).stem, by, *cells, f"{slowest:.0f}", f"{min(further):.3f}")


def _millions(figures: list[dict[str, float]]) -> str:
    values = sorted(figure["value"] / 1e6 for figure in figures)
    return " to ".join(dict.fromkeys(f"{value:.2f}" for value in values[:1] + values[-1:]))


def main() -> None:
    """Print the named tables, or all."""
    backbones = harness.reference("harden.csv")
    tables = {
        "protect": (lambda cases: beside_peers("protect", cases), backbones),
        "build": (lambda cases: beside_peers("build", cases), backbones),
        "augment": (beside_augmentation, [backbones[0], backbones[4]]),
        "upgrade": (upgrades, harness.reference("upgrade.csv")),
        "grid": (grid, _GRIDS),
    }
    if not sys.argv[1:]:
        harness.warm_up()
    for name, _, rows in (wanted.partition(":") for wanted in sys.argv[1:] or tables):
        show, cases = tables[name]
        show([cases[int(at)] for at in rows.split(",")] if rows else cases)
        print()


if __name__ == "__main__":
    main()
