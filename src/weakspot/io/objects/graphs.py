"""Drafts of the graphs of NetworkX, igraph and rustworkx, and of graphs written as mappings.

Each is known by its methods, so none of these libraries is imported.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from weakspot.errors import InputError
from weakspot.geometry.systems import names_degrees
from weakspot.io.draft import Collector, Draft
from weakspot.io.draft.routes import route_of_geometry
from weakspot.io.tables import names
from weakspot.io.wording import quoted

_VALUE = "value"


def draft_of_graph(given: Any) -> Draft | None:
    """Return the draft of a graph object or mapping, or None for anything else."""
    if hasattr(given, "is_multigraph"):
        return _of_networkx(given)
    if hasattr(given, "get_edgelist"):
        return _of_igraph(given)
    if hasattr(given, "weighted_edge_list"):
        return _of_rustworkx(given)
    if isinstance(given, Mapping) and given:
        if _is_by_link(given):
            return _of_links(given)
        if not _holds_columns(given):
            return _of_neighbours(given)
    return None


def _of_networkx(graph: Any) -> Draft:
    collector = Collector("link")
    for node, attributes in graph.nodes(data=True):
        collector.node(node, attributes)
    crs = graph.graph.get("crs")
    for number, (tail, head, attributes) in enumerate(graph.edges(data=True), start=1):
        if crs is not None:
            # OSMnx measures lengths in metres.
            attributes = {"length (m)" if k == "length" else k: v for k, v in attributes.items()}
        route = route_of_geometry(attributes["geometry"]) if "geometry" in attributes else None
        collector.link(tail, head, attributes, number, route=route)
    draft = _draft(collector, "NetworkX graph", directed=graph.is_directed(), bare=False)
    draft.geographic, draft.crs = names_degrees(crs), None if crs is None else str(crs)
    if graph.is_multigraph():
        draft.records = replace(draft.records, labels=list(graph.edges(keys=True)))
    return draft


def _of_igraph(graph: Any) -> Draft:
    """Call the nodes by their names, as igraph does, or else by their indices."""
    key = next((name for name in ("name", "_nx_name") if name in graph.vs.attributes()), None)
    nodes = graph.vs[key] if key and _can_be_nodes(graph.vs[key]) else range(graph.vcount())
    collector = Collector("link")
    for node, vertex in zip(nodes, graph.vs, strict=True):
        collector.node(node, vertex.attributes())
    for edge in graph.es:
        collector.link(nodes[edge.source], nodes[edge.target], edge.attributes(), edge.index)
    return _draft(collector, "igraph graph", directed=graph.is_directed(), bare=False)


def _of_rustworkx(graph: Any) -> Draft:
    """Call the nodes by their payloads if those can be names, or else by their indices."""
    indices, payloads = list(graph.node_indices()), graph.nodes()
    nodes = dict(zip(indices, payloads if _can_be_nodes(payloads) else indices, strict=True))
    collector = Collector("link")
    for node, payload in zip(nodes.values(), payloads, strict=True):
        collector.node(node, payload if isinstance(payload, Mapping) else None)
    for index, (tail, head, payload) in graph.edge_index_map().items():
        collector.link(nodes[tail], nodes[head], _attributes(payload), index)
    bare = not any(isinstance(payload, Mapping) for payload in graph.edges())
    return _draft(collector, "rustworkx graph", directed=hasattr(graph, "in_degree"), bare=bare)


def _of_links(given: Mapping[Any, Any]) -> Draft:
    """Read `{(u, v): p}`, or `G.edges`, whose keys may have a third part."""
    collector = Collector("link")
    for number, (key, value) in enumerate(given.items(), start=1):
        collector.link(key[0], key[1], _attributes(value), number)
    bare = not any(isinstance(value, Mapping) for value in given.values())
    draft = collector.draft(unnamed_values=_VALUE if bare else None, format="mapping of links")
    draft.records = replace(draft.records, labels=list(given))
    return draft


def _of_neighbours(given: Mapping[Any, Any]) -> Draft:
    """Read `{u: [v, w]}`, `{u: {v: p}}` or `{u: {v: attributes}}`."""
    collector, number, bare = Collector("link"), 0, True
    for node in given:
        collector.node(node)
    for node, neighbours in given.items():
        if isinstance(neighbours, str) or not isinstance(neighbours, Iterable):
            raise InputError(
                f"{quoted(node)} has {quoted(neighbours)} for its neighbours. Give a list of them."
            )
        for neighbour in neighbours:
            if not isinstance(neighbour, Hashable):
                raise InputError(f"{quoted(neighbour)} cannot be a node. Use hashable values.")
            value = neighbours[neighbour] if isinstance(neighbours, Mapping) else None
            bare = bare and not isinstance(value, Mapping)
            collector.node(neighbour)
            for attributes in _parallel(value):
                number += 1
                collector.link(node, neighbour, attributes, number)
    return collector.draft(
        mirrored=True, unnamed_values=_VALUE if bare else None, format="mapping of neighbours"
    )


def _draft(collector: Collector, title: str, *, directed: bool, bare: bool) -> Draft:
    """`bare` links carry a number and no attributes."""
    return collector.draft(
        one_way=directed,
        physical=not directed,
        unnamed_values=_VALUE if bare else None,
        format=title,
    )


def _attributes(value: object) -> Mapping[str, Any]:
    if isinstance(value, Mapping):
        return value
    return {_VALUE: value} if isinstance(value, Real | str) else {}


def _parallel(value: object) -> list[Mapping[str, Any]]:
    """Return the attributes of each link to one neighbour: a multigraph keeps them by key."""
    if isinstance(value, Mapping) and value and all(isinstance(v, Mapping) for v in value.values()):
        return list(value.values())
    return [_attributes(value)]


def _can_be_nodes(values: Sequence[object]) -> bool:
    try:
        return len(set(values) - {None, ""}) == len(values)
    except TypeError:
        return False


def _is_by_link(given: Mapping[Any, Any]) -> bool:
    """Tell keys that are links from keys that are nodes, such as those of a grid."""
    if not all(isinstance(key, tuple) and len(key) in (2, 3) for key in given):
        return False
    return all(
        all(isinstance(name, str) for name in value)
        if isinstance(value, Mapping)
        else value is None or isinstance(value, Real | str)
        for value in given.values()
    )


def _holds_columns(given: Mapping[Any, Any]) -> bool:
    """Tell columns by their names from lists of neighbours, which name each other."""
    if not all(isinstance(key, str) for key in given):
        return False
    if 1 in names.end_pairs(list(given)).values() and not given.keys() <= {*"uvijw"}:
        return True
    columns = given.values()
    if len(given) < 2 or any(isinstance(c, set | frozenset | Mapping | str) for c in columns):
        return False
    if len({len(column) if hasattr(column, "__len__") else -1 for column in columns}) > 1:
        return False
    cells = {cell for column in columns for cell in list(column)[:100] if isinstance(cell, str)}
    return 2 * len(cells & given.keys()) < max(1, len(cells))
