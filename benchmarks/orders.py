"""The area under one order of removal, beside recomputed betweenness. igraph weighs the pieces."""

import time

import igraph
import numpy as np
from scipy.integrate import simpson

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_LEVEL, _PATIENCE = 0.1, 30.0


def _largest(graph: igraph.Graph) -> float:
    return max(graph.components().sizes()) / graph.vcount()


def _area(graph: igraph.Graph, order: list[int] | None) -> float | None:
    """Return the published kind of area for an order, or else for recomputed betweenness."""
    graph, left, began = graph.copy(), [], time.perf_counter()
    while _largest(graph) >= _LEVEL:
        node = order[len(left)] if order else int(np.argmax(graph.betweenness()))
        graph.delete_edges(graph.incident(node))
        left.append(_largest(graph))
        if not order and time.perf_counter() - began > _PATIENCE:
            return None
    return float(simpson(left))


def main() -> None:
    """Print the areas, and the seconds that each order took."""
    harness.warm_up()
    columns = ("best published", "betweenness", "its seconds", "ours", "our seconds")
    header("network", *columns, "ours ÷ our prototype")
    for case in harness.cases("orders"):
        path = harness.network_file(case["network"])
        network = weakspot.read(path, probability=1)
        ends = np.column_stack([network.tails, network.heads])
        graph = igraph.Graph(network.node_count, ends.tolist())
        beta = (np.ceil(_LEVEL * graph.vcount()) - 0.5) / graph.vcount() / _largest(graph)
        asked = ("-p", 1, "--measure", "largest-component", "--nested", "--beta", beta)
        done = run_weakspot("curve", path, *asked, "--seed", 1, "--json")
        places = {node: place for place, node in enumerate(network.nodes)}
        ours = _area(graph, [places[node] for node in done.json["nested"]["order"]])
        began = time.perf_counter()
        theirs = _area(graph, None)
        rival = (f"{theirs:.2f}", f"{time.perf_counter() - began:.1f}") if theirs else ("", "> 30")
        ratio = f"{ours / float(case['prototype']):.3f}"
        published = f"{case['best_published']} ({case['its_method']})"
        row(harness.label(case), published, *rival, f"{ours:.2f}", f"{done.seconds:.1f}", ratio)


if __name__ == "__main__":
    main()
