"""JSON: node-link (NetworkX, D3), Cytoscape, NetJSON, JSON Graph Format, or a list of links."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft, traffic_between
from weakspot.io.formats.shared import draft_of_table
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.source.json_text import load_json
from weakspot.io.tables import names
from weakspot.io.tables.choice import choose_ends
from weakspot.io.tables.frames import table_of_object
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.table import numbered
from weakspot.io.wording import listed, quoted
from weakspot.spelling import option

_NESTED = ("data", "properties", "attributes", "metadata", "location", "position", "v")
_LINK_LISTS = ("links", "edges", "connections", "adjacency")


def parse(content: Content, options: Options) -> Draft:
    """Read any of the JSON dialects."""
    return draft_of_document(load_json(content.text()), options)


def draft_of_document(document: Any, options: Options) -> Draft:
    """Return the draft of a decoded JSON document."""
    document = _unwrap(document)
    nodes = _items(document.get("nodes"), "node")
    links = _links(document, nodes)
    if not nodes and links and not any(isinstance(link, dict) for link in links):
        table = table_of_object([_spell_ends(link) for link in links])
        return draft_of_table(replace(table, place=numbered("link")), options)
    collector = Collector("link")
    ids = [_add_node(collector, node, number) for number, node in enumerate(nodes, start=1)]
    records = [_flatten(link, number) for number, link in enumerate(links, start=1)]
    source, target = _end_keys(records, options)
    ends = [_spell(record.pop(key, None)) for record in records for key in (source, target)]
    ends = _resolve_positions(ends, ids, collector.remarks)
    netjson = document.get("type") == "NetworkGraph"
    for number, record in enumerate(records):
        if netjson and "cost" in record:
            etx = str(document.get("metric")).casefold() in ("etx", "etx_ff", "etx_float")
            record[names.ETX_COST if etx else names.ROUTING_COST] = record.pop("cost")
        collector.link(ends[2 * number], ends[2 * number + 1], record, number + 1)
    directed = document.get("directed")
    draft = collector.draft(
        one_way=directed if isinstance(directed, bool) else False if netjson else None,
        physical=document.get("multigraph") is True
        and not directed
        and "adjacency" not in document,
        format="NetJSON" if netjson else document.get("format", "node-link JSON"),
        columns={"source": source, "target": target},
    )
    _add_traffic(draft, document.get("graph"))
    read = ("nodes", "elements", "graph", "data", *_LINK_LISTS)
    draft.unused += [
        k for k, v in document.items() if isinstance(v, list | dict) and v and k not in read
    ]
    return draft


def _add_traffic(draft: Draft, graph: Any) -> None:
    """Take `demands` by origin and destination, as topohub keeps those of SNDlib."""
    demands = graph.get("demands") if isinstance(graph, dict) else None
    if not isinstance(demands, dict) or not all(isinstance(v, dict) for v in demands.values()):
        return
    positions = {node: position for position, node in enumerate(draft.nodes)}
    rows = [
        (positions.get(origin, np.nan), positions.get(destination, np.nan), to_number(amount))
        for origin, amounts in demands.items()
        for destination, amount in amounts.items()
    ]
    table = np.array(rows, dtype=np.float64).reshape(-1, 3)
    if np.all((table >= 0) & (table < 1e100)):
        origins, destinations = table[:, :2].astype(np.uint32).T
        draft.traffic = traffic_between(origins, destinations, table[:, 2], draft.remarks)
    else:
        draft.notes.append("The graph's 'demands' are not used: one is no amount between nodes.")


def _unwrap(document: Any) -> dict[str, Any]:
    """Return the object that holds the nodes and the links."""
    if isinstance(document, list):
        aspects = [item for item in document if isinstance(item, dict)]
        if any(isinstance(aspect.get("edges"), list) and len(aspect) == 1 for aspect in aspects):
            return _of_aspects(aspects)
        if not all(isinstance(item, dict) and "data" in item for item in document):
            return {"links": document, "format": "JSON list of links"}
        links = [item for item in document if "source" in _flatten(item, 0)]
        nodes = [item for item in document if "source" not in _flatten(item, 0)]
        return {"nodes": nodes, "links": links, "format": "Cytoscape JSON"}
    if not isinstance(document, dict):
        raise InputError("The JSON is a single value. A network has 'nodes' and 'links'.")
    found = {key.strip().casefold(): value for key, value in document.items() if key != "format"}
    if any(key in found for key in ("nodes", *_LINK_LISTS)):
        return {"nodes": found.get("elements")} | found
    if "elements" in found:
        return _unwrap(found["elements"]) | {"format": "Cytoscape JSON"}
    for key in ("graph", "network", "topology", "data", "graphs", "collection"):
        inner = found.get(key)
        if key in ("graphs", "collection") and isinstance(inner, list) and inner:
            if len(inner) > 1:
                raise InputError(f"The file holds {len(inner)} networks. Save one on its own.")
            inner = inner[0]
        if isinstance(inner, dict | list):
            return _unwrap(inner)
    raise InputError(f"The JSON has no 'links', 'edges' or 'elements', only: {listed(document)}.")


def _of_aspects(aspects: list[dict[str, Any]]) -> dict[str, Any]:
    """Gather the nodes and edges of Cytoscape's CX, a list in which each may come in parts."""
    found: dict[str, Any] = {"format": "Cytoscape CX"}
    renamed = {"@id": "id", "n": "label", "s": "source", "t": "target", "i": "interaction"}
    for kind in ("nodes", "edges"):
        items = [item for aspect in aspects for item in _items(aspect.get(kind), kind[:-1])]
        found[kind] = [
            {renamed.get(key, key): value for key, value in _flatten(item, number).items()}
            for number, item in enumerate(items, start=1)
        ]
    return found


def _items(items: Any, noun: str) -> list[Any]:
    """Return a list of nodes or links, which some dialects keep in an object by their ids."""
    if isinstance(items, dict):
        return [(v if isinstance(v, dict) else {}) | {"id": key} for key, v in items.items()]
    if items is not None and not isinstance(items, list):
        raise InputError(f"The {noun}s are {quoted(items)}. They must be a list.")
    return items or []


def _links(document: dict[str, Any], nodes: list[Any]) -> list[Any]:
    present = [key for key in _LINK_LISTS if key in document]
    if not present:
        raise InputError(f"The JSON has no 'links' or 'edges', only: {listed(document)}.")
    key = next((key for key in present if document[key]), present[0])
    if others := [other for other in present if document[other] not in ([], None, document[key])]:
        raise InputError(
            f"Both {quoted(key)} and {listed(others)} list links. Make one list of them."
        )
    links = _items(document[key], "link")
    if key != "adjacency":
        return links
    if len(links) != len(nodes) or not all(isinstance(node, dict) for node in nodes):
        raise InputError("'adjacency' must have one list for each of the 'nodes'.")
    return [
        {("target" if name == "id" else name): v for name, v in _flatten(link, number).items()}
        | {"source": node.get("id")}
        for number, (node, neighbours) in enumerate(zip(nodes, links, strict=True), start=1)
        for link in _items(neighbours, "link")
    ]


def _flatten(item: Any, number: int) -> dict[str, Any]:
    if isinstance(item, list) and len(item) in (2, 3):
        extra = item[2] if len(item) == 3 else {}
        item = {"source": item[0], "target": item[1]}
        item |= extra if isinstance(extra, dict) else {"value": extra}
    if not isinstance(item, dict):
        raise InputError(f"Link {number} is {quoted(item)}. It needs a source and a target.")
    flat: dict[str, Any] = {}
    for key in _NESTED:
        if isinstance(item.get(key), dict):
            flat |= item[key]
            if key == "properties" and isinstance(flat.get("location"), dict):
                flat |= flat["location"]
    return flat | {k: v for k, v in item.items() if not (k in _NESTED and isinstance(v, dict))}


def _add_node(collector: Collector, node: Any, number: int) -> str | None:
    attributes = _flatten(node, number) if isinstance(node, dict) else {"id": node}
    keys = {names.key(key): key for key in attributes} if "id" not in attributes else {"id": "id"}
    key = next(
        (keys[key] for key in ("id", "key", "uid", *names.NODE_ID, "label") if key in keys), None
    )
    name = str(number - 1) if key is None else _spell(attributes.pop(key))
    if key not in (None, "id") and name is not None:
        attributes.setdefault("label", name)
    collector.new_node(name, attributes, f"Node {number}")
    return name


def _end_keys(records: list[dict[str, Any]], options: Options) -> tuple[str, str]:
    if not records:
        return "source", "target"
    table = table_of_object(records)
    if not options.given("source", "target") and not names.end_columns(list(table.columns)):
        raise InputError(
            f"The links have no source and target, only: {listed(table.columns)}. Name their ends "
            f"with {option('--source')} and {option('--target')}."
        )
    return choose_ends(table, options, [])


def _spell(node: Any) -> str | None:
    if isinstance(node, dict):
        node = node.get("id", node.get("name"))
    if node is None or isinstance(node, str):
        # An escape can spell half a character, which no terminal or file could take.
        return node and node.strip().encode(errors="backslashreplace").decode()
    return json.dumps(node, ensure_ascii=False)


def _spell_ends(link: Any) -> Any:
    return [*map(_spell, link[:2]), *link[2:]] if isinstance(link, list) else link


def _resolve_positions(
    ends: list[str | None], ids: list[str | None], remarks: list[str]
) -> list[str | None]:
    """D3 and old NetworkX name the ends of a link by their positions in the list of nodes."""
    by_position = {str(position): node for position, node in enumerate(ids)}
    if set(ends) <= set(ids) or not set(ends) <= by_position.keys():
        return ends
    remarks.append("Links name their ends by position in the list of nodes, counted from 0.")
    return [by_position[str(end)] for end in ends]
