"""GEXF, the format of Gephi, in any version."""

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.source.xml_tree import Tag, only_graph
from weakspot.spelling import switch


def parse(content: Content, options: Options) -> Draft:
    """Read the graph; nested nodes are flattened."""
    _, graph = only_graph(content.data, "gexf")
    collector = Collector()
    declared = _declared(graph, "node")
    for node in graph.within("node"):
        attributes = _attributes(node, declared, ("label",))
        for position in node.each("position"):
            attributes = {"x": position.get("x"), "y": position.get("y")} | attributes
        collector.new_node(node.get("id"), attributes, f"Line {node.line}")
    declared = _declared(graph, "edge")
    for edge in graph.within("edge"):
        attributes = _attributes(edge, declared, ("id", "label", "weight"))
        one_way = (edge.get("type") or graph.get("defaultedgetype") or "").lower() == "directed"
        collector.link(edge.get("source"), edge.get("target"), attributes, edge.line, one_way)
        ending = (
            tag for tag in (edge, *edge.within("spell")) if tag.get("end") or tag.get("endopen")
        )
        if not options.keep_closed and (tag := next(ending, None)):
            raise InputError(
                f"Line {tag.line}: this link lasts only for a time. Export the network of one "
                f"moment, or count all links together with {switch('--keep-closed')}."
            )
    return collector.drawing()


def _declared(graph: Tag, kind: str) -> dict[str | None, tuple[str, str | None]]:
    """Return the title and the default of each attribute, by its id."""
    return {
        attribute.get("id"): (
            attribute.get("title") or attribute.get("id") or "",
            next((default.text for default in attribute.each("default")), None),
        )
        for group in graph.each("attributes")
        if group.get("class") == kind
        for attribute in group.each("attribute")
    }


def _attributes(
    element: Tag, declared: dict[str | None, tuple[str, str | None]], own: tuple[str, ...]
) -> dict[str, str | None]:
    found = {title: default for title, default in declared.values() if default is not None}
    values: dict[str, str | None] = {name: element.get(name) for name in own if element.get(name)}
    for group in element.each("attvalues"):
        for value in group.each("attvalue"):
            key = value.get("for") or value.get("id")
            values[declared[key][0] if key in declared else key or ""] = value.get("value")
    return {**found, **values}
