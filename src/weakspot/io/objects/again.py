"""A `Network` as a draft or as a NetworkX graph, either of which can be read again."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.assemble.build import NO_PROBABILITIES
from weakspot.io.assemble.repeats import pair_keys
from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.probabilities.given import is_per_link
from weakspot.io.tables import names
from weakspot.io.tables.links import link_table
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import quoted
from weakspot.network import Network
from weakspot.spelling import switch

_APPLIED = ("rating", "reactance", "circuits", "direction", "tap ratio", "reverse rating")
"""The roles of the columns that the links themselves now express, and that must not act twice."""


def draft_of_network(network: Network, options: Options) -> Draft:
    """Return a draft with a record for each link, which holds all that the network does."""
    options.refuse_file_options(because="the input is not a file")
    options.refuse("source", "target", because="the input is not a table")
    asked = (
        options.probability,
        options.failure_probability,
        options.link_cost,
        options.capacity,
        options.one_way,
    )
    if options.keep_closed and network.origin.left_out:
        raise InputError(
            f"{switch('--keep-closed')} must come first: what is out of service has been left out. "
            "Give it when the file is read."
        )
    operated = network.link_count
    # Values that are given link by link say nothing of the ties.
    if not any(map(is_per_link, asked)):
        network = network.with_ties_closed()
    is_tie = np.arange(network.link_count) >= operated
    return Draft(
        nodes=network.nodes,
        tails=network.tails,
        heads=network.heads,
        records=link_values(network, [name for name in asked if isinstance(name, str)]),
        node_table=node_values(network),
        one_way=network.one_way,
        physical=options.both_ways is None,
        closed=is_tie if is_tie.any() else None,
        ties=is_tie,
        hydraulics=network.hydraulics,
        grid=network.grid,
        geographic=network.geographic,
        crs=network.crs,
        routes=network.routes,
        lengths=network.link_lengths,
        lengths_account=network.origin.lengths,
        demand_unit=network.demand_unit,
        traffic=network.traffic,
        zones=network.zones,
        groups=network.groups,
        scenarios=network.scenarios,
        outage_times=network.origin.outage_times and not options.sets_probabilities,
        per_km=network.origin.per_km and not options.sets_probabilities,
        format=network.origin.format,
        earlier=network,
        unused=[name for name in network.origin.unused if name not in network.link_columns],
        faults=dict(network.origin.faults),
        columns={"link id": _id_name(network)} if network.link_ids is not None else {},
    )


def _id_name(network: Network) -> str:
    return dict(network.origin.columns).get("link id", "id")


def link_values(network: Network, asked: Iterable[str] = ()) -> Table:
    """Return the link columns, with what the network holds in place of what its file said.

    A column of probabilities, costs or capacities stays only if it is `asked` for.
    """
    table = link_table(network)
    chances = table.find_all(names.LINK_PROBABILITY + names.FAILURE)
    kept = {table.match(name) for name in asked}
    replaced = [*chances, *table.find_all(names.COST + names.CAPACITY)]
    table = table.without(name for name in replaced if name not in kept)
    known = network.origin.probabilities != NO_PROBABILITIES
    held = {"p": network.probabilities if known else None}
    held |= {"cost": network.link_costs, **link_limits(network)}
    roles = dict(network.origin.columns)
    table = table.without(set(map(roles.get, _APPLIED)) - kept)
    own = Table.of_columns({k: v for k, v in held.items() if v is not None}, table.place)
    columns = {**own.columns, **table.columns}
    if network.link_ids is not None:
        columns[_id_name(network)] = partial(list, network.link_ids)
    return replace(table, columns=columns)


def link_limits(network: Network) -> dict[str, Floats]:
    """Return the columns of capacities or ratings and of reactances, blank for no rating."""
    columns = {"capacity": network.capacities, "reactance": network.reactances}
    columns["reverse rating"] = network.reverse_ratings
    if network.ratings is not None and "rating" not in dict(network.origin.faults):
        name = "rating" if network.capacities is None else "capacity"
        columns[name] = np.where(np.isinf(network.ratings), np.nan, network.ratings)
    return {name: values for name, values in columns.items() if values is not None}


def node_values(network: Network) -> Table:
    """Return all that the network holds of its nodes."""
    x, y = (None, None) if network.coordinates is None else network.coordinates.T
    place = {"lon": x, "lat": y} if network.geographic else {"x": x, "y": y}
    held = {
        "label": network.labels,
        **place,
        "p": network.node_probabilities,
        "weight": network.node_weights,
        "cost": network.node_costs,
        "supply": network.supplies,
        "generation": network.generation,
        "demand": network.demands,
    }
    columns = {name: cells for name, cells in held.items() if cells is not None}
    return Table.of_columns(columns, lambda row: f"node {quoted(network.nodes[row])}")


def graph_of_network(network: Network) -> Any:
    """Return a graph, or a multigraph if some links are parallel."""
    import networkx as nx

    # A directed graph has an edge for each direction in which a link runs.
    back = np.flatnonzero(~network.one_way & network.directed)
    tails = np.append(network.tails, network.heads[back])
    heads = np.append(network.heads, network.tails[back])
    keys = pair_keys(tails, heads, ordered=network.directed)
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
    if network.directed:
        for row, one_way in zip(rows, network.one_way.tolist(), strict=True):
            row["oneway"] = one_way
    ends = zip(tails.tolist(), heads.tolist(), rows + [rows[link] for link in back], strict=True)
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
