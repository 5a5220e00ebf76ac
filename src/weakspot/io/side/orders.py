"""Read the order in which a user would remove nodes and links.

An order is a list of names, a file with a name on each line, or a table such as `rank` writes.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.io.columns import as_text
from weakspot.io.side.opener import table_of_content
from weakspot.io.source.content import is_file, load, name_of
from weakspot.io.tables import names
from weakspot.io.tables.frames import table_of_object
from weakspot.io.tables.table import Table
from weakspot.io.wording import quoted
from weakspot.lookup import Lookup
from weakspot.network import Network
from weakspot.spelling import option

_STEP = ("order", "rank", "step", "priority")
_NODE_ID = ("node", "nodeid", "vertex", "bus", "busid", "junction", "junctionid")
_ID = (*names.NODE_ID, *_NODE_ID, "label", "element")
_LINK_ID = tuple(name for name in names.LINK_ID if name not in ("id", "uid", "key"))
_NO_COLUMN = "No column names nodes or links. Call one 'node' or 'link'."


class _Row(NamedTuple):
    """What one row says: a name of either kind, or else a link's id, ends and position."""

    place: str
    name: Any = None
    link_id: str = ""
    ends: tuple[Any, ...] = ()
    position: str = ""
    kind: str = ""


def read_order(given: Any, network: Network, elements: str, costs: Floats) -> Integers:
    """Return the elements in their order. Each must be one that `costs` lets be removed."""
    name = option("--order", name_of(given)) if is_file(given) else option("--order")
    order = _Order(network, elements, costs)
    try:
        for row in _rows_of_file(given, order) if is_file(given) else _rows_of_object(given):
            try:
                order.add(row)
            except InputError as error:
                raise InputError(f"{row.place}: {error}") from None
        if not order.chosen:
            raise InputError("It names nothing. Give one node or link on each line.")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return np.fromiter(order.chosen, np.int64)


class _Order:
    """Collects the elements that rows name."""

    def __init__(self, network: Network, elements: str, costs: Floats) -> None:
        self._network, self._elements, self._costs = network, elements, costs
        self._lookup = Lookup(network)
        self.chosen: dict[int, str] = {}

    def knows(self, text: str) -> bool:
        """Tell whether this is the name of a node or the id of a link."""
        return self._lookup.knows(text) or self._lookup.knows_link(text)

    def takes_ends(self, cells: list[str]) -> bool:
        """Tell whether the cells of an only line are a link's ends, and not a list."""
        nodes = all(map(self._lookup.knows, cells))
        return len(cells) == 2 and nodes and self._elements == "links"

    def add(self, row: _Row) -> None:
        """Append what a row names, or say why it cannot be removed."""
        named = self._named(row)
        for element in named:
            kind = "node" if element < self._network.node_count else "link"
            if element in self.chosen:
                first = self.chosen[element].lower()
                raise InputError(f"This {kind} is already in {first}. Name each one once.")
            if self._elements not in (f"{kind}s", "both"):
                raise InputError(
                    f"This is a {kind}, but only {self._elements} are removed. Add "
                    f"{option('--elements', kind + 's')} or {option('--elements', 'both')}."
                )
            if self._costs[element] == np.inf:
                raise InputError(
                    f"This {kind} is protected. Leave out either it or its protection."
                )
        self.chosen |= dict.fromkeys(named, row.place)

    def _named(self, row: _Row) -> list[int]:
        lookup, first_link = self._lookup, self._network.node_count
        is_pair = isinstance(row.name, tuple | list) and len(row.name) == 2
        if is_pair and (self._elements == "links" or not lookup.knows(str(row.name))):
            row = row._replace(ends=tuple(row.name))
        if row.ends:
            return [first_link + self._between(row)]
        if row.link_id or self._is_link(row):
            return [first_link + link for link in lookup.links_with_id(row.link_id or row.name)]
        if as_text(row.name) == "":
            raise InputError("It names no node and no link. Fill one in.")
        return [lookup.node(as_text(row.name) if isinstance(row.name, float) else row.name)]

    def _is_link(self, row: _Row) -> bool:
        text = as_text(row.name)
        is_node, is_link = self._lookup.knows(text), self._lookup.knows_link(text)
        if row.kind in ("node", "link"):
            return row.kind == "link"
        if is_node and is_link and self._elements == "both":
            raise InputError(
                f"{quoted(text)} is both a node and a link. Give a table with the columns node "
                "and link."
            )
        return is_link if is_node != is_link else self._elements == "links"

    def _between(self, row: _Row) -> int:
        """Return the link between two ends: of parallel ones, the next that fits the row."""
        network, links = self._network, self._lookup.links(*row.ends)
        links = [link for link in links if str(link) == row.position] or links
        links = [link for link in links if network.link_id(link) == row.link_id] or links
        left = [link for link in links if network.node_count + link not in self.chosen]
        return max(left or links, key=lambda link: network.probabilities[link])


def _rows_of_object(given: Any) -> Iterable[_Row]:
    if hasattr(given, "columns") and (table := table_of_object(given)) is not None:
        return _rows_of_table(table)
    if not isinstance(given, Iterable):
        raise InputError(
            f"It is {given!r}. Give a file, a data frame, or a list of nodes or links."
        )
    return (_Row(f"Entry {number}", name) for number, name in enumerate(given, 1))


def _rows_of_file(given: Any, order: _Order) -> Iterable[_Row]:
    content = load(given)
    if content.binary:
        if (table := table_of_content(content, _is_header, [])) is None:
            raise InputError(_NO_COLUMN)
        return _rows_of_table(table)
    lines = [(number, line) for number, line in content.lines() if line.strip()]
    lines = [(number, line) for number, line in lines if line[0] != "#" or order.knows(line)]
    first = lines[0][1].strip() if lines else ""
    if first.startswith(("{", "[")) and not order.knows(first):
        raise InputError("This looks like JSON. Give the CSV of a result, or a name on each line.")
    header = _split(first, mark := _separator(first))
    if not _is_header(header) or all(map(order.knows, header)) or order.knows(first):
        return _rows_of_lines(lines, order)
    rows = [dict(zip(header, _split(line, mark), strict=False)) for _, line in lines[1:]]
    return (
        _rows_of_table(Table.of_rows(rows, lambda row: f"line {lines[row + 1][0]}")) if rows else []
    )


def _rows_of_lines(lines: list[tuple[int, str]], order: _Order) -> Iterator[_Row]:
    for number, line in lines:
        cells = _cells(line, order)
        if len(cells) == 1 or (len(lines) == 1 and not order.takes_ends(cells)):
            yield from (_Row(f"Line {number}", cell) for cell in cells)
        elif len(cells) == 2:
            yield _Row(f"Line {number}", ends=tuple(cells))
        else:
            raise InputError(
                f"Line {number}: {quoted(line)} is neither one name nor the two ends of a link. "
                "If this is a table, add a header with a column 'node' or 'link'."
            )


def _rows_of_table(table: Table) -> list[_Row]:
    if not _is_header(columns := list(table.columns)):
        raise InputError(_NO_COLUMN)
    ends = [columns[end] for end in names.end_columns(columns) or ()]
    others, count = table.without(ends), len(table.objects(columns[0]))

    def cells(name: str | None) -> list[Any]:
        return [None] * count if name is None else table.objects(name)

    spelt = {re.sub(r"[\W_]", "", name.casefold()): name for name in others.columns}
    link = next((spelt[name] for name in _LINK_ID if name in spelt), None)
    node = next((spelt[name] for name in _NODE_ID if name in spelt), None)
    name = node or others.without([link]).find(_ID)
    kinds = ["node"] * count if node else cells(spelt.get("kind"))
    texts = zip(cells(link), cells(spelt.get("linkposition")), kinds, strict=True)
    pairs = zip(*map(cells, ends or (None, None)), strict=True)
    rows = []
    for row, (cell, pair, said) in enumerate(zip(cells(name), pairs, texts, strict=True)):
        link_id, position, kind = map(as_text, said)
        named_ends = tuple(map(as_text, pair)) if any(map(as_text, pair)) else ()
        rows.append(_Row(table.heading(row), cell, link_id, named_ends, position, kind))
    if (step := others.find(_STEP)) is None:
        return rows
    return [rows[row] for row in np.argsort(table.numbers(step).values, kind="stable")]


def _cells(line: str, order: _Order) -> list[str]:
    """Return the names on a line. A misspelt name with a space in it is still one name."""
    line, mark = line.strip(), _separator(line.strip())
    cells = [cell for cell in _split(line, mark) if cell]
    is_one = order.knows(line) or not cells or (mark == " " and not order.knows(cells[0]))
    return [line] if is_one else cells


def _separator(line: str) -> str:
    return next((mark for mark in "\t,;" if mark in line), " " if " " in line else ",")


def _split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{quoted(line)} cannot be split into cells ({error}).") from None
    return [cell.strip() for cell in cells]


def _is_header(cells: list[str]) -> bool:
    named = any(names.key(cell) in (*_ID, *_LINK_ID) for cell in cells)
    return named or names.end_columns(cells) is not None
