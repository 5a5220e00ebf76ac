"""Parse XML with no entity ever fetched or expanded, and with the line of each element."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from weakspot.errors import InputError
from weakspot.io.source import limits


@dataclass(slots=True)
class Tag:
    """An element, named without its namespace: real files get namespaces wrong."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Tag"] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """The element's own text."""
        return "".join(self.parts).strip()

    def get(self, name: str) -> str | None:
        """Return an attribute's value, trimmed."""
        value = self.attributes.get(name)
        return None if value is None else value.strip()

    def each(self, tag: str) -> list["Tag"]:
        """Return the children that have a tag."""
        return [child for child in self.children if child.tag == tag]

    def within(self, tag: str) -> Iterator["Tag"]:
        """Yield the elements that have a tag, at any depth, in the order of the file."""
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.within(tag)


def only_graph(data: bytes, root_tag: str) -> tuple[Tag, Tag]:
    """Return the root element and the one graph in it."""
    roots = _parse(data).each(root_tag)
    graphs = roots[0].each("graph") if roots else []
    if not graphs:
        raise InputError(f"There is no <graph> in a <{root_tag}> element. Export the file again.")
    if len(graphs) > 1:
        raise InputError(f"The file holds {len(graphs)} graphs. Save one on its own.")
    return roots[0], graphs[0]


def _parse(data: bytes) -> Tag:
    parser = expat.ParserCreate("utf-8")
    open_elements = [Tag("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Tag(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        open_elements.append(element)
        limits.check_depth(len(open_elements), element.line)

    def refuse_entity(name: str, *_: object) -> None:
        raise InputError(
            f"Line {parser.CurrentLineNumber}: the file uses the XML entity {name!r}, and entities "
            "are never expanded. Write its text out, and remove the DOCTYPE."
        )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = lambda text: open_elements[-1].parts.append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(data.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"Line {error.lineno}: this is not valid XML ({expat.ErrorString(error.code)}). "
            "Correct it, or export the file again."
        ) from None
    return open_elements[0]
