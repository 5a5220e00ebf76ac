"""A network as a NetworkX graph, with attributes that `weakspot.read` understands again."""

from typing import Any

import networkx as nx
import numpy as np

from weakspot.io.assemble.repeats import pair_keys
from weakspot.io.columns import as_text
from weakspot.io.objects.again import link_values, node_values
from weakspot.io.tables.table import Table
from weakspot.network import Network


def graph_of_network(network: Network) -> Any:
    """Return a graph, or a multigraph if some links are parallel."""
    keys = pair_keys(network.tails, network.heads, ordered=network.directed)
    graph: Any
    if len(np.unique(keys)) < len(keys):
        graph = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    else:
        graph = nx.DiGraph() if network.directed else nx.Graph()
    graph.graph["name"] = network.origin.name
    nodes = network.nodes
    graph.add_nodes_from(zip(nodes, _rows(node_values(network), len(nodes)), strict=True))
    rows = _rows(link_values(network), network.link_count)
    if network.link_lengths is not None:
        for row, length in zip(rows, network.link_lengths.tolist(), strict=True):
            row |= {"length_km": length} if length == length else {}
    ends = zip(network.tails.tolist(), network.heads.tolist(), rows, strict=True)
    graph.add_edges_from((nodes[tail], nodes[head], row) for tail, head, row in ends)
    return graph


def _rows(table: Table, count: int) -> list[dict[str, Any]]:
    """Return the cells of each row that are not blank."""
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for name in table.columns:
        for row, cell in zip(rows, table.objects(name), strict=True):
            if as_text(cell):
                row[name] = cell
    return rows
