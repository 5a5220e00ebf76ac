"""GraphML, as NetworkX, igraph, OSMnx, yEd and the Topology Zoo write it."""

from collections.abc import Iterator

from weakspot.errors import InputError
from weakspot.geometry.systems import names_degrees
from weakspot.io.draft import Collector, Draft
from weakspot.io.draft.routes import route_of_geometry
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.source.xml_tree import Tag, only_graph

_STRUCTURE = ("id", "source", "target", "directed", "sourceport", "targetport")


def parse(content: Content, options: Options) -> Draft:
    """Read the graph; nested graphs are flattened."""
    root, graph = only_graph(content.data, "graphml")
    for hyperedge in graph.within("hyperedge"):
        raise InputError(f"Line {hyperedge.line}: a hyperedge is not a link. Make it a node.")
    keys = _Keys(root)
    facts = keys.attributes(graph, "graph")
    directed = (graph.get("edgedefault") or "").lower() == "directed"
    edges = list(_edges(graph, directed))
    linked = {edge.get(end) for edge, _ in edges for end in ("source", "target")}
    collector = Collector()
    for node in graph.within("node"):
        # A node that only frames a group of others is a part of the drawing.
        if not node.each("graph") or node.get("id") in linked:
            collector.new_node(node.get("id"), keys.attributes(node, "node"), f"Line {node.line}")
    for edge, by_default in edges:
        attributes = keys.attributes(edge, "edge")
        if edge.get("id") is not None:
            # OSMnx's ids only number the links of one pair.
            attributes.setdefault("key" if "crs" in facts else "id", edge.get("id"))
        if "crs" in facts and "length" in attributes:
            attributes["length (m)"] = attributes.pop("length")
        own = (edge.get("directed") or "").lower()
        one_way = own in ("true", "1") if own else by_default
        if (route := route_of_geometry(attributes.get("geometry"))) is not None:
            del attributes["geometry"]
        ends = edge.get("source"), edge.get("target")
        collector.link(*ends, attributes, edge.line, one_way, route)
    return collector.drawing(
        physical=facts.get("multigraph") == "true" or ("DateObtained" in facts and not directed),
        geographic=names_degrees(facts.get("crs")),
        crs=facts.get("crs"),
    )


def _edges(element: Tag, directed: bool) -> Iterator[tuple[Tag, bool]]:
    """Yield each edge, and whether the innermost graph around it is directed."""
    for child in element.children:
        if child.tag == "edge":
            yield child, directed
        default = child.get("edgedefault") if child.tag == "graph" else None
        if child.children:
            yield from _edges(child, default.lower() == "directed" if default else directed)


class _Keys:
    """The names and defaults of attributes."""

    def __init__(self, root: Tag) -> None:
        self._names: dict[tuple[str, str | None], str] = {}
        self._defaults: dict[str, dict[str, str | None]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.each("key"):
            name = key.get("attr.name") or key.get("id") or ""
            for kind, defaults in self._defaults.items():
                if key.get("for") in (kind, "all", None):
                    self._names[kind, key.get("id")] = name
                    if default := "".join(value.text for value in key.each("default")):
                        defaults[name] = default

    def attributes(self, element: Tag, kind: str) -> dict[str, str | None]:
        """Return an element's data by name, with the label and position that yEd draws."""
        found = dict(self._defaults[kind])
        # Against the standard, some programs write data as attributes of the element itself.
        found |= {name: v for name, v in element.attributes.items() if name not in _STRUCTURE}
        for data in element.each("data"):
            if not data.children:
                found[self._names.get((kind, data.get("key")), data.get("key") or "")] = data.text
        for data in element.each("data") if kind == "node" else ():
            labels = (
                label.text for tag in ("NodeLabel", "Label.Text") for label in data.within(tag)
            )
            if label := next(filter(None, labels), None):
                found["label"] = found.get("label") or label
            for geometry in data.within("Geometry"):
                found = {"x": geometry.get("x"), "y": geometry.get("y")} | found
        return found
