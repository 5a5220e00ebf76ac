"""The headers by which every side table names nodes and links."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from weakspot.io.tables import names, units
from weakspot.io.tables.table import Table

PLAIN_NODES = ("node", "vertex", "bus", "junction")
NODES = (*PLAIN_NODES, "site", "station", "substation", "tank", "reservoir", "manhole")
"""Words for a node. Those after the plain ones may also just say where a link lies."""
LINKS = (
    *("link", "edge", "member", "line", "pipe", "cable", "branch", "fiber", "fibre", "span"),
    *("pump", "valve", "transformer", "road", "street"),
)
"""Words for a link. Like those for a node, each may be plural or be followed by id or name."""
EITHER = (
    *("id", "uid", "key", "circuit", "ckt", "circuitid", "lid", "name", "nameoflink"),
    *("circuitname", "label", "element", "asset"),
)
"""Headers that leave it to the cells whether they name nodes or links."""
_ENDING = re.compile(r"(e?s)?(ids?|names?|labels?|no|number)?")
_FAILED = re.compile(
    r"^(failed|failing|affected|lost|down|damaged|destroyed|removed|outaged|flooded|closed)"
    r"|(?<=.)(failed|failing|affected|lost|down|damaged|destroyed|removed|outaged|flooded|out)$"
)
_SHORT_ENDS = (("o", "d"), ("ozoneid", "dzoneid"), ("ozone", "dzone"), ("onodeid", "dnodeid"))


class ElementColumns(NamedTuple):
    """The columns of a table that name nodes and links, the most usual of each kind first."""

    ends: list[str]
    """The two ends of a link, or nothing."""
    links: list[str]
    nodes: list[str]
    either: list[str]

    @property
    def names(self) -> list[str]:
        """All of these columns."""
        return [*self.ends, *self.links, *self.nodes, *self.either]


@dataclass(frozen=True)
class Header:
    """What tells the header of one kind of table from the titles above it."""

    example: str
    """A header to offer in an error."""
    words: tuple[str, ...] = ()
    """A row with one of these names is the header. They are spelled as by `names.key`."""
    nodes: bool = False
    """Whether a row with a header for nodes is the header too."""
    links: bool = False
    """Whether a row with a header for links, or with two for their ends, is the header too."""

    def __call__(self, cells: list[str]) -> bool:
        """Tell whether a row is the header."""
        found = element_columns(cells)
        return bool(
            any(names.key(cell) in self.words for cell in cells)
            or (self.nodes and (found.nodes or found.either))
            or (self.links and (found.links or found.ends or found.either))
        )


def element_columns(columns: Table | Sequence[str]) -> ElementColumns:
    """Sort the headers of a table by what they name.

    >>> element_columns(["Pumps", "Junction ID", "pipe", "name", "cost"])[1:]
    (['pipe', 'Pumps'], ['Junction ID'], ['name'])
    """
    headers = list(columns.columns if isinstance(columns, Table) else columns)
    ends = [headers[end] for end in end_positions(headers) or ()]
    rest = [name for name in headers if name not in ends]
    links, nodes = headed_by(LINKS, rest), headed_by(NODES, rest)
    others = [name for name in rest if name not in links + nodes and names.key(name) in EITHER]
    either = sorted(others, key=lambda name: EITHER.index(names.key(name)))
    return ElementColumns(ends, links, nodes, either)


def end_positions(headers: Sequence[str]) -> tuple[int, int] | None:
    """Return the positions of the two headers that name the ends of a link or a trip."""
    keys = [names.key(name) for name in headers]
    short = [(keys.index(o), keys.index(d)) for o, d in _SHORT_ENDS if {o, d} <= set(keys)]
    return names.end_columns(headers) or next(iter(short), None)


def says_failure(header: str) -> bool:
    """Tell whether a header says that what it names fails, as "failed sites" does."""
    return bool(_FAILED.search(_plain(header)))


def speaks_of_elements(header: str) -> bool:
    """Tell whether a header, such as "other nodes", has a plain word for several nodes or links."""
    return bool(re.search("nodes|links|edges|buses|vertices|junctions", _plain(header)))


def _plain(header: str) -> str:
    return re.sub(r"[\W_]", "", units.without_unit(header[:200]).casefold())


def headed_by(words: Sequence[str], headers: Sequence[str]) -> list[str]:
    """Return the headers that consist of one of these words, in the order of the words."""
    plain = {name: _FAILED.sub("", _plain(name)) for name in headers}
    return [
        name
        for word in words
        for name, spelled in plain.items()
        if spelled.startswith(word) and _ENDING.fullmatch(spelled, len(word))
    ]
