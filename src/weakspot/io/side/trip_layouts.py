"""Turn a matrix of trips, or trips with no header, into rows of origin, destination and amount."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.io.formats import sndlib, tntp, workbook
from weakspot.io.side.opener import headed_table
from weakspot.io.side.resolver import Resolver
from weakspot.io.side.vocabulary import end_positions
from weakspot.io.source.content import Content
from weakspot.io.tables import names
from weakspot.io.tables.body import decimal_of
from weakspot.io.tables.frames import table_of_object
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.rows import Rows
from weakspot.io.tables.separators import split_rows
from weakspot.io.tables.table import Table, as_text, numbered
from weakspot.io.wording import quoted
from weakspot.network import Network

_MOST_TITLES = 10


@dataclass(frozen=True)
class TripLayouts:
    """The `layouts` of `side_table` for traffic."""

    network: Network
    resolver: Resolver

    def __call__(self, given: Any, remarks: list[str]) -> Table:
        """Return the rows of trips in a file or a Python object."""
        return (
            self._of_file(given, remarks) if isinstance(given, Content) else self._of_object(given)
        )

    def _is_header(self, cells: list[str]) -> bool:
        of_matrix = all(
            self.resolver.knows_node(cell) or self._is_total(cell) for cell in cells[1:]
        )
        return end_positions(cells) is not None and not of_matrix

    def _is_total(self, name: Hashable) -> bool:
        return names.key(str(name)) in (*names.TOTAL, "all") and not self.resolver.knows_node(name)

    def _of_file(self, content: Content, remarks: list[str]) -> Table:
        if not content.binary and tntp.is_trips(content):
            return tntp.read_trips(content, remarks)
        if not content.binary and sndlib.is_native(content):
            return sndlib.read_demands(content)
        if table := headed_table(content, self._is_header, remarks):
            return table
        if content.binary not in (None, "xlsx"):
            raise unknown_layout()
        sheets = (
            workbook.sheets(content, None) if content.binary else [("", split_rows(content)[0])]
        )
        top_words = [] if content.binary else content.head().strip().partition("\n")[0].split()
        if len(top_words) > 2 and all(map(self.resolver.knows_node, top_words[1:])):
            # A triangle that is lined up by hand has runs of spaces, which set no cells apart.
            sheets = sheets if "\t" in content.head() else [("", split_rows(content, "space")[0])]
        for _, rows in sheets:
            # Titles may stand above the first row that names a node or holds a number.
            for top in range(min(_MOST_TITLES, len(rows))):
                cells = [] if rows.marked[top] else rows.cells(top)[1:]
                if any(self.resolver.knows_node(c) or to_number(c) is not None for c in cells):
                    body = rows.where(~rows.marked & (np.arange(len(rows)) >= top))
                    table = self._without_header(body, remarks)
                    return replace(table, decimal=decimal_of(body, by_column=False))
        raise unknown_layout()

    def _without_header(self, rows: Rows, remarks: list[str]) -> Table:
        """Read a matrix, or rows of two or three cells under any header or none."""
        first, width, size = rows.cells(0), int(rows.widths().max()), self.network.node_count
        knows, body = self.resolver.knows_node, rows.after(1)
        # Three rows of three cells are a matrix only if its diagonal is empty.
        square = len(rows) == width == size and to_number(first[0]) is not None
        if square and (size != 3 or not any(to_number(rows.column(at)[at]) for at in range(3))):
            order = _in_numbered_order(self.network)
            return self._of_matrix(order, order, _aligned(rows, 0, size, remarks), rows.place)
        if width == 2 and all(map(knows, first)) and all(map(knows, rows.column(1))):
            return _long(rows.column(0), rows.column(1), place=rows.place)
        if 3 != len(body) == len(set(first)) == width and all(map(knows, first)):
            return self._of_matrix(first, first, _aligned(body, 0, width, remarks), body.place)
        # R leaves out the cell in the corner, and spaces cannot mark one that is blank.
        blank_corner = rows.spaced and width != 3 and body.column(0)[:1].to_list() == first[:1]
        columns = first if len(first) == width - 1 or blank_corner else first[1:]
        if width != 3 or (all(map(knows, columns)) and not knows(first[0])):
            if not any(map(knows, columns)):
                raise unknown_layout()
            cells = _aligned(body, 1, len(columns), remarks)
            return self._of_matrix(body.column(0).to_list(), columns, cells, body.place)
        return _long(*(rows.column(at) for at in range(3)), place=rows.place)

    def _of_object(self, given: Any) -> Table:
        network, size = self.network, self.network.node_count
        if hasattr(given, "tocoo") or (
            isinstance(given, np.ndarray) and given.shape == (size, size)
        ):
            if given.shape != (size, size):
                raise InputError(
                    f"The matrix has shape {given.shape}. It needs a row for each node."
                )
            from scipy.sparse import coo_array

            entries = coo_array(given)
            ends = [
                [network.nodes[at] for at in axis.tolist()] for axis in (entries.row, entries.col)
            ]
            return _long(*ends, entries.data, place=lambda at: f"row {entries.row[at]}")
        if hasattr(given, "columns") and hasattr(given, "iloc"):
            unnamed = list(given.columns) == [0, 1, 2] and given.shape != (size, size)
            if (
                all(
                    self.resolver.knows_node(name) or self._is_total(name) for name in given.columns
                )
                and not unnamed
            ):
                cells = given.to_numpy().tolist()
                return self._of_matrix(
                    list(given.index), list(given.columns), cells, numbered("row")
                )
        elif hasattr(given, "items") and (table := _of_mapping(dict(given.items()))):
            return table
        return table_of_object(given)

    def _of_matrix(
        self,
        origins: Sequence[Hashable],
        destinations: Sequence[Hashable],
        cells: Sequence[Sequence[Any]],
        place: Callable[[int], str],
    ) -> Table:
        totals = {name for name in (*origins, *destinations) if self._is_total(name)}
        entries: list[tuple[Any, ...]] = [
            (row, destination, cell)
            for row, values in enumerate(cells)
            for destination, cell in zip(destinations, values, strict=False)
            if as_text(cell) not in ("", "-") and totals.isdisjoint((origins[row], destination))
        ]
        rows, ends, amounts = ([entry[part] for entry in entries] for part in range(3))
        return _long(
            [origins[row] for row in rows],
            ends,
            amounts,
            place=lambda at: f"{place(rows[at])}, column {quoted(ends[at])}",
        )


def _aligned(body: Rows, margin: int, size: int, remarks: list[str]) -> list[list[str]]:
    """Return the cells of a matrix in their columns, which spaces do not mark in a short row."""
    rows = [body.cells(row)[margin:] for row in range(len(body))]
    gaps = [size - len(cells) for cells in rows]
    upper = len(rows) > 1 and gaps[0] < 2 and bool(np.all(np.diff(gaps) == 1))
    on_diagonal = len(rows) > 2 and not any(gaps[:1]) and all(c[:1] in (["0"], ["-"]) for c in rows)
    if upper and (body.spaced or on_diagonal):
        remarks.append("Read the matrix as an upper triangle: each amount counts once.")
        return [[""] * gap + cells for gap, cells in zip(gaps, rows, strict=True)]
    lower = len(rows) > 1 and gaps[-1] < 2 and bool(np.all(np.diff(gaps) == -1))
    if body.spaced and any(gap > 0 for gap in gaps) and not lower:
        short = next(row for row, gap in enumerate(gaps) if gap > 0)
        raise InputError(
            f"{body.place(short).capitalize()} has {len(rows[short])} amounts for {size} columns, "
            "and spaces do not show which are blank. Write 0 for each blank."
        )
    return rows


def _of_mapping(given: Mapping[Any, Any]) -> Table | None:
    """Read {origin: {destination: amount}} or {(origin, destination): amount}."""
    if all(isinstance(inner, Mapping) for inner in given.values()):
        given = {(u, v): amount for u, inner in given.items() for v, amount in inner.items()}
    pairs = list(given)
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        return None
    ends = [[pair[end] for pair in pairs] for end in (0, 1)]
    return _long(*ends, list(given.values()), place=lambda at: f"the pair {pairs[at]!r}")


def _long(*columns: Any, place: Callable[[int], str]) -> Table:
    named = zip(("origin", "destination", "amount"), columns, strict=False)
    return Table.of_columns(dict(named), place)


def _in_numbered_order(network: Network) -> list[Hashable]:
    """Return the node of each row of a bare matrix: the order of a file's rows would be a guess."""
    if not all(str(node).isdecimal() for node in network.nodes):
        raise InputError("The matrix does not name its nodes. Add a first row and column that do.")
    return sorted(network.nodes, key=lambda node: int(str(node)))


def unknown_layout() -> InputError:
    """Return the error for traffic in no known layout."""
    return InputError(
        "Its layout is not understood. Give the columns origin,destination,amount, or a matrix "
        "with the nodes in its first row and column."
    )
