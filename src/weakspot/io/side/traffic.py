"""The traffic between nodes: a table of origin, destination and amount, a matrix, or TNTP trips."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from weakspot.arrays import Indices
from weakspot.errors import InputError
from weakspot.io.columns import as_text
from weakspot.io.draft import traffic_between
from weakspot.io.formats import sndlib, tntp, workbook
from weakspot.io.nodes import unit_of_demand
from weakspot.io.side.opener import table_of_content
from weakspot.io.source.content import Content, is_file, load, name_of
from weakspot.io.tables import names
from weakspot.io.tables.frames import table_of_object
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.rows import Rows
from weakspot.io.tables.separators import split_rows
from weakspot.io.tables.table import Table, as_list, numbered
from weakspot.io.wording import counted, listed, quoted
from weakspot.lookup import Lookup
from weakspot.network import Network, Traffic
from weakspot.spelling import option

_AMOUNT = (
    *("amount", "demand", "demands", "demandvalue", "trips", "traffic", "volume", "flow", "od"),
    *("value", "passengers", "count", "weight"),
)
_MOST_TITLES = 10
_SHORT_ENDS = (("o", "d"), ("ozoneid", "dzoneid"), ("ozone", "dzone"), ("onodeid", "dnodeid"))


def read_traffic(given: Any, network: Network, notes: list[str]) -> Traffic:
    """Return the traffic in a file or a Python object."""
    try:
        lookup = Lookup(network)
        if is_file(given):
            table = _of_file(load(given), network, lookup, notes)
        else:
            table = _of_object(given, network)
        origin, destination, amount = _roles(table)
        ends = [_positions(table, name, lookup) for name in (origin, destination)]
        amounts = table.amounts(amount)
        if blank := int(np.isnan(amounts).sum()):
            notes.append(f"The traffic is 0 on {counted(blank, 'row')} with no {quoted(amount)}.")
        traffic = traffic_between(ends[0], ends[1], amounts, notes, unit_of_demand(amount))
        if traffic is None:
            raise InputError("No amount between two nodes is above 0. List at least one.")
    except InputError as error:
        name = option("--demands", name_of(given)) if is_file(given) else option("--demands")
        raise InputError(f"{name}: {error}") from None
    return traffic


def _of_file(content: Content, network: Network, lookup: Lookup, notes: list[str]) -> Table:
    def is_header(cells: list[str]) -> bool:
        return _ends(cells) is not None and not all(map(lookup.knows, cells[1:]))

    if not content.binary and tntp.is_trips(content):
        return tntp.read_trips(content, notes)
    if not content.binary and sndlib.is_native(content):
        return sndlib.read_demands(content)
    if table := table_of_content(content, is_header, notes):
        return table
    sheets = workbook.sheets(content, None) if content.binary else [("", split_rows(content)[0])]
    for _, rows in sheets:
        # Titles may stand above the first row that names a node or holds a number.
        for top in range(min(_MOST_TITLES, len(rows))):
            cells = [] if rows.marked[top] else rows.cells(top)[1:]
            if any(lookup.knows(cell) or to_number(cell) is not None for cell in cells):
                return _without_header(
                    rows.where(~rows.marked & (np.arange(len(rows)) >= top)), network, lookup
                )
    raise _unknown_layout()


def _without_header(rows: Rows, network: Network, lookup: Lookup) -> Table:
    """Read a matrix, or rows of three cells under any header or none."""
    first, width, size = rows.cells(0), int(rows.widths().max()), network.node_count
    # Three rows of three cells are a matrix only if its diagonal is empty.
    square = len(rows) == width == size and to_number(first[0]) is not None
    if square and (size != 3 or not any(to_number(rows.column(at)[at]) for at in range(3))):
        order = _in_numbered_order(network)
        return _of_matrix(order, order, [rows.cells(row) for row in range(size)], rows.place)
    body = rows.after(1)
    if 3 != len(body) == len(set(first)) == width and all(map(lookup.knows, first)):
        return _of_matrix(first, first, [body.cells(row) for row in range(width)], body.place)
    # R leaves out the cell in the corner.
    columns = first if len(first) == width - 1 else first[1:]
    if width != 3 or (all(map(lookup.knows, columns)) and not lookup.knows(first[0])):
        if not any(map(lookup.knows, columns)):
            raise _unknown_layout()
        cells = [body.cells(row) for row in range(len(body))]
        return _of_matrix([row[0] for row in cells], columns, [r[1:] for r in cells], body.place)
    return _long(*(rows.column(at) for at in range(3)), place=rows.place)


def _of_object(given: Any, network: Network) -> Table:
    size = network.node_count
    if hasattr(given, "tocoo") or (isinstance(given, np.ndarray) and given.shape == (size, size)):
        if given.shape != (size, size):
            raise InputError(f"The matrix has shape {given.shape}. It needs a row for each node.")
        from scipy.sparse import coo_array

        entries = coo_array(given)
        ends = [[network.nodes[at] for at in axis.tolist()] for axis in (entries.row, entries.col)]
        return _long(*ends, entries.data, place=lambda at: f"row {entries.row[at]}")
    if hasattr(given, "columns") and hasattr(given, "iloc"):
        lookup = Lookup(network)
        unnamed = list(given.columns) == [0, 1, 2] and given.shape != (size, size)
        if all(lookup.knows(str(name)) for name in given.columns) and not unnamed:
            cells = given.to_numpy().tolist()
            return _of_matrix(list(given.index), list(given.columns), cells, numbered("row"))
    elif hasattr(given, "items") and (table := _of_mapping(dict(given.items()))):
        return table
    return table_of_object(given)


def _of_mapping(given: Mapping[Any, Any]) -> Table | None:
    """Read {origin: {destination: amount}} or {(origin, destination): amount}."""
    if all(isinstance(inner, Mapping) for inner in given.values()):
        given = {(u, v): amount for u, inner in given.items() for v, amount in inner.items()}
    pairs = list(given)
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        return None
    ends = [[pair[end] for pair in pairs] for end in (0, 1)]
    return _long(*ends, list(given.values()), place=lambda at: f"the pair {pairs[at]!r}")


def _of_matrix(
    origins: Sequence[Hashable],
    destinations: Sequence[Hashable],
    cells: Sequence[Sequence[Any]],
    place: Callable[[int], str],
) -> Table:
    entries: list[tuple[Any, ...]] = [
        (row, destination, cell)
        for row, values in enumerate(cells)
        for destination, cell in zip(destinations, values, strict=False)
        if as_text(cell) not in ("", "-") and not _is_total(origins[row], destination)
    ]
    rows, ends, amounts = ([entry[part] for entry in entries] for part in range(3))
    return _long(
        [origins[row] for row in rows],
        ends,
        amounts,
        place=lambda at: f"{place(rows[at])}, column {quoted(ends[at])}",
    )


def _is_total(*margins: Hashable) -> bool:
    return any(
        str(name).casefold() in ("total", "totals", "grand total", "sum") for name in margins
    )


def _long(*columns: Any, place: Callable[[int], str]) -> Table:
    named = zip(("origin", "destination", "amount"), columns, strict=True)
    return Table.of_columns(dict(named), place)


def _in_numbered_order(network: Network) -> list[Hashable]:
    """Return the node of each row of a bare matrix: the order of a file's rows would be a guess."""
    if not all(str(node).isdecimal() for node in network.nodes):
        raise InputError("The matrix does not name its nodes. Add a first row and column that do.")
    return sorted(network.nodes, key=lambda node: int(str(node)))


def _ends(columns: Sequence[str]) -> tuple[int, int] | None:
    keys = [names.key(name) for name in columns]
    short = [(keys.index(o), keys.index(d)) for o, d in _SHORT_ENDS if {o, d} <= set(keys)]
    return names.end_columns(columns) or next(iter(short), None)


def _roles(table: Table) -> tuple[str, str, str]:
    columns = list(table.columns)
    ends = _ends(columns) or ((0, 1) if len(columns) == 3 else None)
    if ends is None:
        raise _unknown_layout()
    origin, destination = columns[ends[0]], columns[ends[1]]
    rest = table.without([origin, destination])
    others = rest.find_all(_AMOUNT) or list(rest.without(rest.find_all(names.LINK_ID)).columns)
    if len(others) != 1:
        raise InputError(
            f"Its columns are {listed(columns)}. Keep one for the amount, and call it 'amount'."
        )
    return origin, destination, others[0]


def _positions(table: Table, column: str, lookup: Lookup) -> Indices:
    cells = as_list(table.cells(column))
    known: dict[Hashable, int] = {}
    for row, cell in enumerate(cells):
        try:
            if not isinstance(cell, Hashable) or cell not in known:
                if not as_text(cell):
                    raise InputError(f"{quoted(column)} is blank. Name a node.")
                position = lookup.node(as_text(cell) if isinstance(cell, float) else cell)
                known[cell] = position
        except InputError as error:
            raise InputError(f"{table.heading(row)}: {error}") from None
    return np.array([known[cell] for cell in cells], dtype=np.uint32)


def _unknown_layout() -> InputError:
    return InputError(
        "Its layout is not understood. Give the columns origin,destination,amount, or a matrix "
        "with the nodes in its first row and column."
    )
