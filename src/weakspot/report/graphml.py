"""A network as GraphML, with a result's findings as attributes for Gephi or Cytoscape.

It is written line by line, as a NetworkX copy of millions of links would not fit in memory.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

from weakspot.arrays import Floats
from weakspot.network import Network
from weakspot.report import words
from weakspot.report.attributes import Attributes, of_nodes_and_links

_TYPES = {bool: "boolean", int: "int", float: "double", str: "string"}


class _Key(NamedTuple):
    id: str
    name: str
    type: str
    values: list[Any]


def to_graphml(network: Network, findings: Attributes) -> Iterator[bytes]:
    """Yield the lines of the file."""
    of_nodes, of_links = of_nodes_and_links(network, findings)
    if network.routes is not None:
        of_links["geometry"] = [_well_known(route) for route in network.routes]
    # Each edge is a link of its own, also beside one that is listed the other way round.
    of_graph: Attributes = {"multigraph": [True], "crs": [network.crs]}
    owned = {"graph": of_graph, "node": of_nodes, "edge": of_links}
    keys = {owner: _keys(owner, attributes) for owner, attributes in owned.items()}
    return (f"{line}\n".encode() for line in _lines(network, keys))


def _lines(network: Network, keys: dict[str, list[_Key]]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for owner, owned in keys.items():
        for key, name, kind, _ in owned:
            yield f'<key id="{key}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>'
    yield f'<graph edgedefault="{"directed" if network.directed else "undirected"}">'
    yield _data(keys["graph"], 0)
    ids = [quoteattr(words.printable(node)) for node in network.nodes]
    if len(set(ids)) < len(ids):  # Such as 1 and "1", from Python.
        ids = [f'"n{position}"' for position in range(len(ids))]
    for position, name in enumerate(ids):
        yield f"<node id={name}>{_data(keys['node'], position)}</node>"
    for link, (u, v) in enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True)):
        data = _data(keys["edge"], link)
        yield f'<edge id="e{link}" source={ids[u]} target={ids[v]}>{data}</edge>'
    yield "</graph>\n</graphml>"


def _well_known(route: Floats | None) -> str | None:
    """Return a route as well-known text, in which OSMnx too keeps one."""
    if route is None:
        return None
    return f"LINESTRING ({', '.join(f'{x!r} {y!r}' for x, y in route.tolist())})"


def _keys(owner: str, attributes: Attributes) -> list[_Key]:
    """Return a key for each attribute that has any value."""
    return [
        _Key(f"{owner}_{name}", name, _TYPES[type(example)], values)
        for name, values in attributes.items()
        if (example := next((value for value in values if value is not None), None)) is not None
    ]


def _data(keys: list[_Key], position: int) -> str:
    parts = []
    for key in keys:
        value = key.values[position]
        if value == math.inf:  # The cost of removing what is protected.
            parts.append(f'<data key="{key.id}">Infinity</data>')
        elif value is not None and (key.type != "double" or math.isfinite(value)):
            text = escape(words.printable(value)) if key.type == "string" else str(value).lower()
            parts.append(f'<data key="{key.id}">{text}</data>')
    return "".join(parts)
