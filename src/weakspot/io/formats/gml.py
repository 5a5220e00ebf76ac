"""GML. NetworkX refuses repeated links and labels, which most Topology Zoo files have."""

import html
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.draft.routes import joined, route_of_points
from weakspot.io.options import Options
from weakspot.io.source import limits
from weakspot.io.source.content import Content
from weakspot.io.tables import names
from weakspot.io.wording import quoted

_TOKEN = re.compile(r'"(?>[^"\\]|\\"(?![ \t]*[\n\]])|\\)*+"|[\[\]"]|#.*|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


class _KeyValue(NamedTuple):
    key: str
    value: "str | list[_KeyValue]"
    line: int


class _Position(NamedTuple):
    x: str
    y: str
    system: int
    """Tells degrees from the coordinates of a drawing: a file may have both."""


def parse(content: Content, options: Options) -> Draft:
    """Read the graph. Nodes are known by their ids and shown by their labels."""
    graphs = _lists(_read_entries(content.text()), "graph")
    if len(graphs) != 1:
        raise InputError(f"The file holds {len(graphs)} `graph [ ... ]` blocks. It needs one.")
    entries = graphs[0][0]
    collector = Collector()
    places = {}
    for node, line in _lists(entries, "node"):
        attributes = _attributes(node)
        name = attributes.pop("id", attributes.get("label"))
        collector.new_node(name, attributes, f"Line {line}")
        places[name] = _place(attributes)
    for edge, line in _lists(entries, "edge"):
        attributes = _attributes(edge)
        source, target = attributes.pop("source", None), attributes.pop("target", None)
        route = _route(edge, places.get(source), places.get(target))
        collector.link(source, target, attributes, line, route=route)
    graph = _attributes(entries)
    directed = graph.get("directed") == "1"
    physical = graph.get("multigraph") == "1" or "DateObtained" in graph
    return collector.draft(one_way=directed, physical=physical and not directed)


def _place(attributes: dict[str, Any]) -> _Position | None:
    spelled = {key.lower(): value for key, value in attributes.items()}
    for system, axes in enumerate(((names.LONGITUDE, names.LATITUDE), (("x",), ("y",)))):
        x, y = (next((spelled[key] for key in axis if key in spelled), None) for axis in axes)
        if x is not None and y is not None:
            return _Position(x, y, system)
    return None


def _route(edge: list[_KeyValue], start: _Position | None, end: _Position | None) -> Floats | None:
    """Return the route in `points [ point [...] ]`, or in `graphics [ Line [ point [...] ] ]`."""
    drawn = [line for graphics, _ in _lists(edge, "graphics") for line in _lists(graphics, "line")]
    for line, _ in (*_lists(edge, "points"), *drawn):
        points = [_place(_attributes(point)) for point, _ in _lists(line, "point")]
        if start and end and all(point and point.system == start.system for point in points):
            return joined(route_of_points([start, *points, end])) if points else None
    return None


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line, position = 1, 0
    for token in _TOKEN.finditer(text):
        line += text.count("\n", position, token.start())
        position = token.start()
        if token[0] == '"':
            raise InputError(f'Line {line}: a quote (") is not closed. Close it.')
        if not token[0].startswith("#"):
            yield token[0], line


def _read_entries(text: str) -> list[_KeyValue]:
    open_lists: list[list[_KeyValue]] = [[]]
    tokens = _tokens(text)
    for key, line in tokens:
        if key == "]" and len(open_lists) > 1:
            open_lists.pop()
            continue
        value = next(tokens, ("]", line))[0]
        if key[0] in '[]"' or value == "]":
            raise InputError(f"Line {line}: {quoted(key)} is not a key with a value. Correct it.")
        if value == "[":
            inner: list[_KeyValue] = []
            open_lists[-1].append(_KeyValue(key, inner, line))
            open_lists.append(inner)
            limits.check_depth(len(open_lists), line)
        else:
            open_lists[-1].append(_KeyValue(key, _unquote(value), line))
    if len(open_lists) > 1:
        raise InputError("A bracket is never closed. Is the file cut short?")
    return open_lists[0]


def _unquote(value: str) -> str:
    if not value.startswith('"'):
        return value
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1].replace('\\"', '"'))


def _lists(entries: list[_KeyValue], wanted: str) -> list[tuple[list[_KeyValue], int]]:
    return [(v, line) for key, v, line in entries if key.lower() == wanted and isinstance(v, list)]


def _attributes(entries: list[_KeyValue]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for graphics, _ in _lists(entries, "graphics"):
        found |= {key: value for key, value, _ in graphics if key in ("x", "y")}
    for key, value, _ in reversed(entries):
        if isinstance(value, str):
            found[key.lower() if key.lower() in ("source", "target") else key] = value
    # NetworkX writes a list as a repeated key.
    if len(position := [value for key, value, _ in entries if key == "pos"]) > 1:
        found["pos"] = position
    return found
