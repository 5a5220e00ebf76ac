"""Find the nodes and links that the cells of a side table name."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.io.side import vocabulary
from weakspot.io.side.vocabulary import ElementColumns
from weakspot.io.tables import names
from weakspot.io.tables.links import link_table
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import quoted, suggestion
from weakspot.lookup import Lookup
from weakspot.network import Network

Preference = Literal["nodes", "links", "both"]
"""What a name means that both a node and a link have. With "both", such a name is an error."""

_BETWEEN_ENDS = re.compile(r"\s*(?:<?-+>?|[–,:/])\s*|\s+")
_MOST_IDS_COMPARED = 20_000


class Named(NamedTuple):
    """The positions of the nodes and links that a row or a cell names."""

    nodes: list[int]
    links: list[int]
    ends: tuple[Any, ...] = ()
    """The two ends, if the links were named by them and are therefore parallel."""


@contextmanager
def in_row(table: Table, row: int) -> Iterator[None]:
    """Put the place of a row before any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{table.heading(row)}: {error}") from None


class Resolver:
    """Reads every spelling of a node or link: an id, a label, two ends such as a-b, or a list."""

    def __init__(self, network: Network) -> None:
        self._network, self._lookup = network, Lookup(network)

    def knows_node(self, cell: object) -> bool:
        """Tell whether a cell is the id or the label of a node."""
        return self._lookup.knows(as_text(cell))

    def knows_link(self, cell: object) -> bool:
        """Tell whether a cell is the id or the name of a link."""
        return bool(self._with_id(as_text(cell)))

    def knows(self, cell: object) -> bool:
        """Tell whether a cell is the name of a node or a link."""
        return self.knows_node(cell) or self.knows_link(cell)

    def node(self, cell: Any) -> int:
        """Return the one node in a cell."""
        return self._lookup.node(as_text(cell) if isinstance(cell, float) else cell)

    def nodes(self, cell: Any) -> list[int]:
        """Return the nodes in a cell: one, or a list."""
        if not self.knows_node(cell) and (found := _listed(as_text(cell), self.nodes)):
            return found
        return [self.node(cell)]

    def links(self, cell: Any) -> Named:
        """Return the links in a cell: an id, two ends such as a-b, or a list of these."""
        if isinstance(cell, tuple | list) and len(cell) == 2:
            return self.between(*cell)
        text = as_text(cell)
        if found := self._with_id(text):
            return Named([], found)
        if ends := self._ends_in(text):
            return self.between(*ends)
        if found := _listed(text, lambda part: self.links(part).links):
            return Named([], found)
        known = [*(self._network.link_ids or self._by_name)][:_MOST_IDS_COMPARED]
        raise InputError(
            f"There is no link {quoted(text)}. {suggestion(text, known)}Give a link's id, its ends "
            "in columns called source and target, or a node in one called node."
        )

    def between(self, tail: Any, head: Any) -> Named:
        """Return all links between two nodes."""
        if not (as_text(tail) and as_text(head)):
            raise InputError("A node's id is missing. Fill it in.")
        found = self._lookup.links(*(self._network.nodes[self.node(end)] for end in (tail, head)))
        return Named([], found, (tail, head))

    def element(self, cell: Any, prefer: Preference) -> Named:
        """Return what a cell names that may hold nodes or links."""
        is_node, is_link = self.knows_node(cell), self.knows_link(cell)
        is_pair = isinstance(cell, tuple | list) and len(cell) == 2
        if is_node and is_link and prefer == "both":
            raise InputError(
                f"{quoted(cell)} is both a node and a link. Give a table with the columns node "
                "and link."
            )
        if is_node and not (prefer == "links" and (is_link or is_pair)):
            return Named([self.node(cell)], [])
        if is_link or is_pair or prefer == "links" or self._ends_in(as_text(cell)):
            return self.links(cell)
        if prefer == "both":
            with suppress(InputError):
                return self.links(cell)
        return Named(self.nodes(cell), [])

    def node_column(self, table: Table, column: str) -> Integers:
        """Return the one node that each cell of a column names."""
        known: dict[Hashable, int] = {}
        cells = table.objects(column)
        for row, cell in enumerate(cells):
            if not isinstance(cell, Hashable) or cell not in known:
                with in_row(table, row):
                    if not as_text(cell):
                        raise InputError(f"{quoted(column)} is blank. Name a node.")
                    known[cell] = self.node(cell)
        return np.array([known[cell] for cell in cells], dtype=np.int64)

    def columns(self, table: Table) -> ElementColumns:
        """Return the columns that name elements, less those that only describe what others name."""
        found = vocabulary.element_columns(table)
        links = found.links[:1] + [n for n in found.links[1:] if self._names_some(table, n)]
        naming = [*found.ends, *links]
        nodes = vocabulary.headed_by(vocabulary.PLAIN_NODES, found.nodes)[:1]
        for name in found.nodes:
            if name not in nodes and (
                vocabulary.says_failure(name)
                or not (naming or nodes)
                or self._stands_alone(table, name, [*naming, *nodes])
            ):
                nodes.append(name)
        if nodes and not found.ends and not vocabulary.headed_by(["link", "edge"], links):
            # Beside a column of nodes, a column such as "street" may be a part of an address.
            links = [n for n in links if self._stands_alone(table, n, nodes, or_names=True)]
        return ElementColumns(found.ends, links, nodes, found.either[:1])

    def rows(
        self, table: Table, columns: ElementColumns, prefer: Preference, *, blanks: bool = False
    ) -> list[Named]:
        """Return what each row names. Only with `blanks` may a row name nothing."""
        kind = table.find(["kind"])
        cells = {name: table.objects(name) for name in (*columns.names, kind) if name}
        found = []
        for row, values in enumerate(zip(*cells.values(), strict=True)):
            filled = {name: v for name, v in zip(cells, values, strict=True) if as_text(v)}
            stated: dict[str, Preference] = {"node": "nodes", "link": "links"}
            preferred = stated.get(as_text(filled.get(kind or "")), prefer)
            with in_row(table, row):
                named = self._row(filled, columns)
                vague = [filled[name] for name in columns.either if name in filled]
                if not (named.nodes or named.links):
                    if vague and not (blanks and (columns.links or columns.nodes)):
                        named = self.element(vague[0], preferred)
                    elif not blanks:
                        raise InputError("It names no node and no link. Fill one in.")
            found.append(named)
        return found

    def _row(self, filled: dict[str, Any], columns: ElementColumns) -> Named:
        nodes = [v for name in columns.nodes if name in filled for v in self.nodes(filled[name])]
        if any(end in filled for end in columns.ends):
            found = self.between(*map(filled.get, columns.ends))
            ids = (as_text(filled.get(name)) for name in (*columns.links, *columns.either))
            with_id = {link for text in ids for link in self._with_id(text)}
            return Named(nodes, [e for e in found.links if e in with_id] or found.links, found.ends)
        named = [self.links(filled[name]) for name in columns.links if name in filled]
        links = dict.fromkeys(link for found in named for link in found.links)
        return Named(nodes, list(links), named[0].ends if len(named) == 1 else ())

    def _names_some(self, table: Table, column: str) -> bool:
        cells = set(map(as_text, table.objects(column))) - {""}
        parts = (part for cell in cells for part in (cell, *re.split(r"[;|,\s]+", cell)))
        return any(self._with_id(part) or self._ends_in(part) for part in parts)

    def _stands_alone(
        self, table: Table, column: str, others: list[str], *, or_names: bool = False
    ) -> bool:
        """Tell whether a column is all that some row names or, with `or_names`, names links."""
        rows = zip(*map(table.objects, (column, *others)), strict=True)
        alone = any(as_text(cell) and not any(map(as_text, rest)) for cell, *rest in rows)
        return alone or (or_names and self._names_some(table, column))

    def _with_id(self, text: str) -> list[int]:
        if self._lookup.knows_link(text):
            return self._lookup.links_with_id(text)
        return self._by_name.get(text, []) if text else []

    def _ends_in(self, text: str) -> tuple[str, str] | None:
        """Return the two nodes in a text such as a-b, if it can be cut in just one such way."""
        text = text.strip("()")
        cuts = ((text[: gap.start()], text[gap.end() :]) for gap in _BETWEEN_ENDS.finditer(text))
        readings = [ends for ends in cuts if all(map(self._lookup.knows, ends))]
        return readings[0] if len(readings) == 1 else None

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        """A name that many links share, such as a road's, is no id but still names them all."""
        table, found = link_table(self._network), defaultdict(list)
        shared = table.find((*names.LINK_NAME, "label"))
        for link, name in enumerate(table.objects(shared) if shared else ()):
            found[as_text(name)].append(link)
        return found


def _listed(text: str, find: Callable[[str], list[int]]) -> list[int]:
    """Return all that a list in one cell names, or nothing if it is no such list."""
    for separator in (r"[;|]", r"[,\s]"):
        if len(parts := [part for part in re.split(separator, text) if part.strip()]) > 1:
            with suppress(InputError):
                return [member for part in parts for member in find(part.strip())]
    return []
