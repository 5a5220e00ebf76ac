"""Plans against a worst loss on backbones, beside TIGER's defences; and upgrades of small grids."""

import itertools
import json
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import networkx as nx
import numpy as np

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_WORLDS = 2_000_000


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


def _ours(case: harness.Case, graph: nx.Graph, by: str, *more: object) -> tuple[int, float]:
    """Return what our plan leaves, and its seconds."""
    options = ("-p", 1, "--by", by, "--spend", case[f"{by}_spend"], "-k", case["k"], "--json")
    done = run_weakspot("harden", case["network"], *options, "--measure", "epc", *more)
    nodes = weakspot.read(case["network"], probability=1).nodes
    number = {str(node): at for at, node in enumerate(nodes)}
    plan = [number[node] for node in done.json["protected_nodes"]]
    plan += [(number[u], number[v]) for u, v in done.json["new_links"]]
    return with_plan(graph, by, plan, int(case["k"])), done.seconds


def _beside_tiger(case: harness.Case, by: str, known: str) -> list[str]:
    """Return the cells for one kind of plan."""
    network, k = weakspot.read(case["network"], probability=1), int(case["k"])
    graph = nx.empty_graph(network.node_count)
    graph.add_edges_from(np.column_stack([network.tails, network.heads]).tolist())
    lefts, seconds = zip(*(_ours(case, graph, by, "--seed", s) for s in harness.SEEDS), strict=True)
    best = int(
        case[known] or _ours(case, graph, by, "--time-limit", harness.LONGER * max(seconds))[0]
    )
    plans = tiger(graph, by, int(case[f"{by}_spend"])).values()
    theirs = max(with_plan(graph, by, plan, k) for plan in plans)
    return [f"{min(lefts) / best:.3f}", f"{min(lefts) / theirs:.2f}", f"{max(seconds):.1f}"]


def _upgrade(case: harness.Case) -> None:
    """Print the consumers that are supplied, from the improved network on other worlds."""
    links, nodes = (
        harness.network_file(f"{case['network']}_{part}.csv") for part in ("links", "nodes")
    )
    options = ["--nodes", nodes, "--measure", "supply", "--by", "upgrade"]
    options += ["--spend", case["spend"], "--upgrade-to", "p_upgraded", "--seed", 1]
    with tempfile.TemporaryDirectory() as folder:
        done = run_weakspot(
            "harden", links, *options, "-o", path := Path(folder) / "better.graphml"
        )
        value = weakspot.evaluate(path, measure="supply", samples=_WORLDS, seed=2).estimate.value
    ratios = (f"{value / float(case[name]):.3f}" for name in ("best_known", "greedy"))
    row(harness.label(case).partition("_")[0], *ratios, f"{done.seconds:.1f}")


def main() -> None:
    """Print both tables."""
    harness.warm_up()
    columns = ((f"{by} ÷ best known", "÷ TIGER", "slowest, s") for by in ("protect", "build"))
    header("backbone", "k", *itertools.chain(*columns))
    for case in harness.cases("harden"):
        protect = _beside_tiger(case, "protect", "protect_optimum")
        row(
            harness.label(case),
            case["k"],
            *protect,
            *_beside_tiger(case, "build", "build_best_known"),
        )
    print()
    header("grid", "upgrades ÷ best known", "÷ greedy", "seconds")
    for case in harness.cases("upgrade"):
        _upgrade(case)


if __name__ == "__main__":
    main()
