"""Find the links and nodes that the rows of a table of groups or scenarios name."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Indices
from weakspot.errors import InputError
from weakspot.io.assemble.repeats import Links
from weakspot.io.columns import as_text, link_table
from weakspot.io.side.node_table import resolve
from weakspot.io.tables import names
from weakspot.io.tables.table import Table
from weakspot.io.wording import quoted, suggestion
from weakspot.lookup import Lookup
from weakspot.network import Network

_LINK = ("link", "linkid", "links", "edge", "edgeid", "edges", "member", "members", *names.LINK_ID)
_NODE = re.compile(r"(node|vertex|bus|junction)(e?s)?[\W_]*(ids?|names?)?", re.IGNORECASE)
_BETWEEN_ENDS = re.compile(r"\s*(?:<?-+>?|[–,:/])\s*|\s+")
_MOST_IDS_COMPARED = 20_000


class Members(NamedTuple):
    """Row `link_rows[i]` names link `links[i]`, and row `node_rows[i]` node `nodes[i]`."""

    link_rows: Indices
    links: Indices
    node_rows: Indices
    nodes: Indices
    parallel: str
    """The first two ends that named several links, for a note; or nothing."""


def member_columns(table: Table) -> list[str]:
    """Return the columns that name links or nodes."""
    ends, link, node = _columns(table)
    return [name for name in (*ends, link, node) if name]


def read_members(table: Table, network: Network, links: Links, *, blanks: bool = False) -> Members:
    """Return what each row names: links by ends or ids, and nodes; or nothing, with `blanks`."""
    ends, link, node = _columns(table)
    finder = _Finder(network, links)
    cells = [_filled(table, name) for name in (*(ends or (None, None)), link, node)]
    of_links: list[tuple[int, int]] = []
    of_nodes: list[tuple[int, int]] = []
    for row in range(len(cells[0] or cells[2] or cells[3])):
        tail, head, link_cell, node_cell = (column[row] if column else None for column in cells)
        if tail is not None or head is not None:
            found = finder.narrowed(resolve(table, row, finder.between, tail, head), link_cell)
        elif link_cell is not None:
            found = resolve(table, row, finder.links, link_cell)
        elif node_cell is not None or blanks:
            found = []
        else:
            raise InputError(f"{table.heading(row)} names no link and no node. Fill one in.")
        of_links += [(row, member) for member in found]
        if node_cell is not None:
            of_nodes += [(row, member) for member in resolve(table, row, finder.nodes, node_cell)]
    link_rows, members = np.array(of_links, dtype=np.uint32).reshape(-1, 2).T
    node_rows, nodes = np.array(of_nodes, dtype=np.uint32).reshape(-1, 2).T
    return Members(link_rows, members, node_rows, nodes, finder.parallel)


def _columns(table: Table) -> tuple[list[str], str | None, str | None]:
    columns = list(table.columns)
    ends = [columns[end] for end in names.end_columns(columns) or ()]
    node = next((name for name in columns if _NODE.fullmatch(name.strip())), None)
    return ends, table.without([node, *ends]).find(_LINK), node


def _filled(table: Table, name: str | None) -> list[Any]:
    return [cell if as_text(cell) else None for cell in table.objects(name)] if name else []


class _Finder:
    """Finds the positions of the links and nodes in a cell."""

    def __init__(self, network: Network, links: Links) -> None:
        self._lookup, self._records = Lookup(network), links.records
        self._by_record: dict[int, list[int]] = defaultdict(list)
        for link, record in enumerate(links.records.tolist()):
            self._by_record[record].append(link)
        # A name that many links share, such as a road's, is no id but still names them all.
        table = link_table(network)
        shared = table.find((*names.LINK_NAME, "label"))
        self._by_name: dict[str, list[int]] = defaultdict(list)
        for link, name in enumerate(table.objects(shared) if shared else ()):
            self._by_name[as_text(name)].append(link)
        self._known = [*(network.link_ids or self._by_name)][:_MOST_IDS_COMPARED]
        self.parallel = ""

    def between(self, tail: Any, head: Any) -> list[int]:
        """Return the links between two nodes: both arcs, where an undirected link became two."""
        found = self._lookup.links(tail, head)
        if len(found) > 1:
            self.parallel = self.parallel or f"{quoted(tail)} and {quoted(head)}"
        return [link for e in found for link in self._by_record[int(self._records[e])]]

    def narrowed(self, links: list[int], link_id: Any) -> list[int]:
        """Return those of some parallel links that have an id, if any of them has it."""
        named = self._with_id(as_text(link_id)) if link_id is not None else []
        return [link for link in links if link in named] or links

    def links(self, cell: Any) -> list[int]:
        """Return the links in one cell: an id, two ends such as a-b, or a list of these."""
        if isinstance(cell, tuple | list) and len(cell) == 2:
            return self.between(*cell)
        text = as_text(cell)
        found = self._with_id(text) or self._by_ends(text.strip("()")) or _listed(text, self.links)
        if not found:
            raise InputError(
                f"There is no link {quoted(text)}. {suggestion(text, self._known)}Give a link's "
                "id, its ends in columns called source and target, or a node in one called node."
            )
        return found

    def nodes(self, cell: Any) -> list[int]:
        """Return the nodes in one cell: one, or a list."""
        text = as_text(cell)
        if not self._lookup.knows(text) and (found := _listed(text, self.nodes)):
            return found
        return [self._lookup.node(text if isinstance(cell, float) else cell)]

    def _with_id(self, text: str) -> list[int]:
        if self._lookup.knows_link(text):
            return self._lookup.links_with_id(text)
        return self._by_name.get(text, [])

    def _by_ends(self, text: str) -> list[int]:
        readings = []
        for gap in _BETWEEN_ENDS.finditer(text):
            ends = text[: gap.start()], text[gap.end() :]
            if all(map(self._lookup.knows, ends)):
                readings.append(ends)
        return self.between(*readings[0]) if len(readings) == 1 else []


def _listed(text: str, find: Callable[[str], list[int]]) -> list[int]:
    """Return all that a list in one cell names, or nothing if it is no such list."""
    for separator in (r"[;|]", r"[,\s]"):
        if len(parts := [part for part in re.split(separator, text) if part.strip()]) > 1:
            with suppress(InputError):
                return [member for part in parts for member in find(part.strip())]
    return []
