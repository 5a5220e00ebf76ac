"""GML. NetworkX refuses repeated links and labels, which most Topology Zoo files have."""

import html
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from weakspot.errors import InputError
from weakspot.io import limits
from weakspot.io.content import Content
from weakspot.io.draft import Collector, Draft
from weakspot.io.options import Options
from weakspot.io.wording import quoted

_TOKEN = re.compile(r'"(?:[^"\\]|\\"(?![ \t]*[\n\]])|\\)*+"|[\[\]"]|#.*|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


class _Entry(NamedTuple):
    key: str
    value: "str | list[_Entry]"
    line: int


def parse(content: Content, options: Options) -> Draft:
    """Read the graph. Nodes are known by their ids and shown by their labels."""
    graphs = _lists(_read_entries(content.text()), "graph")
    if len(graphs) != 1:
        raise InputError(f"The file holds {len(graphs)} `graph [ ... ]` blocks. It needs one.")
    entries = graphs[0][0]
    collector = Collector()
    for node, line in _lists(entries, "node"):
        attributes = _attributes(node)
        name = attributes.pop("id", attributes.get("label"))
        collector.new_node(name, attributes, f"Line {line}")
    for edge, line in _lists(entries, "edge"):
        attributes = _attributes(edge)
        source, target = attributes.pop("source", None), attributes.pop("target", None)
        collector.link(source, target, attributes, line)
    graph = _attributes(entries)
    directed = graph.get("directed") == "1"
    physical = graph.get("multigraph") == "1" or "DateObtained" in graph
    return collector.draft(one_way=directed, physical=physical and not directed)


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line, position = 1, 0
    for token in _TOKEN.finditer(text):
        line += text.count("\n", position, token.start())
        position = token.start()
        if token[0] == '"':
            raise InputError(f'Line {line}: a quote (") is not closed. Close it.')
        if not token[0].startswith("#"):
            yield token[0], line


def _read_entries(text: str) -> list[_Entry]:
    open_lists: list[list[_Entry]] = [[]]
    tokens = _tokens(text)
    for key, line in tokens:
        if key == "]" and len(open_lists) > 1:
            open_lists.pop()
            continue
        value = next(tokens, ("]", line))[0]
        if key[0] in '[]"' or value == "]":
            raise InputError(f"Line {line}: {quoted(key)} is not a key with a value. Correct it.")
        if value == "[":
            inner: list[_Entry] = []
            open_lists[-1].append(_Entry(key, inner, line))
            open_lists.append(inner)
            limits.check_depth(len(open_lists), line)
        else:
            open_lists[-1].append(_Entry(key, _unquote(value), line))
    if len(open_lists) > 1:
        raise InputError("A bracket is never closed. Is the file cut short?")
    return open_lists[0]


def _unquote(value: str) -> str:
    if not value.startswith('"'):
        return value
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1].replace('\\"', '"'))


def _lists(entries: list[_Entry], wanted: str) -> list[tuple[list[_Entry], int]]:
    return [(v, line) for key, v, line in entries if key.lower() == wanted and isinstance(v, list)]


def _attributes(entries: list[_Entry]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for graphics, _ in _lists(entries, "graphics"):
        found |= {key: value for key, value, _ in graphics if key in ("x", "y")}
    for key, value, _ in reversed(entries):
        if isinstance(value, str):
            found[key.lower() if key.lower() in ("source", "target") else key] = value
    return found
