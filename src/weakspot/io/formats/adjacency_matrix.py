"""Adjacency matrices in a text file or a sheet, with or without names along their edges."""

from dataclasses import replace

import numpy as np
import polars as pl

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.shared import draft_of_matrix, is_adjacency
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables import names
from weakspot.io.tables.numbers import is_blank, to_number, to_numbers
from weakspot.io.tables.rows import Rows
from weakspot.io.tables.separators import split_rows
from weakspot.io.wording import quoted
from weakspot.spelling import option

_MOST_TITLES = 10
_UNNAMED = "(blank)"


def parse(content: Content, options: Options) -> Draft:
    """Read a file that the user has called a matrix."""
    return require(split_rows(content, options.separator)[0])


def require(rows: Rows) -> Draft:
    """Return the draft of rows that must be a matrix."""
    if draft := recognise(rows, asked=True):
        return draft
    raise _not_square()


def recognise(rows: Rows, *, asked: bool = False) -> Draft | None:
    """Return the draft of rows that are a square matrix, or None if they may be links."""
    rows = rows.where(~rows.marked | rows.matching(r"^#[^\s#]"))
    top = range(min(_MOST_TITLES, len(rows)))
    rows = rows.after(next((row for row in top if sum(map(bool, rows.cells(row))) > 1), 0))
    if len(rows) < 2:
        return None
    header, size = rows.cells(0), len(rows) - 1
    if len(header) in (size, size + 1):
        labels = rows.after(1).column(0).fill_null("").to_list()
        numeric_corner = len(header) > size and size < 4 and to_number(header[0]) is not None
        if set(labels) == set(header[-size:]) and len(set(labels)) == size and not numeric_corner:
            return _labelled(rows.after(1), labels, header[-size:], asked)
    named = len(header) == size and not _all_numbers(header)
    if named or len(header) == len(rows):
        body = rows.after(int(named))
        labels = header if named else [str(row) for row in range(len(body))]
        if asked or (_all_numbers(body.cells(0)) and not (named and names.end_columns(header))):
            values = _values(body, 0, asked)
            if values is not None and (asked or is_adjacency(values)):
                doubt = (
                    "Read a square of numbers as a matrix; for links give "
                    f"{option('--format', 'table')}."
                )
                return replace(
                    draft_of_matrix(values, labels), remarks=[] if asked or named else [doubt]
                )
    _refuse_oblong(rows)
    return None


def _labelled(body: Rows, labels: list[str], columns: list[str], asked: bool) -> Draft | None:
    numeric = any(_all_numbers(row[1:]) for row in body.sample(0, 3))
    values = _values(body, 1, sure=asked or numeric)
    if values is None:
        return None
    positions = {label: position for position, label in enumerate(columns)}
    ordered = values[:, [positions[label] for label in labels]]
    draft = draft_of_matrix(ordered, [label or _UNNAMED for label in labels])
    if "" in labels:
        draft.remarks.append(f"One row and its column have no name; the node is called {_UNNAMED}.")
    return draft


def _values(body: Rows, margin: int, sure: bool) -> Floats | None:
    """Return the numbers, 0 for a blank or inf. A fault is an error only if `sure`."""
    found = []
    for row in range(len(body)):
        cells = body.cells(row)[margin:]
        values, unreadable, _ = to_numbers(pl.Series(cells, dtype=pl.String), small=True)
        if unreadable is None and len(cells) <= len(body) and (margin or len(cells) == len(body)):
            found.append(np.pad(np.nan_to_num(values, posinf=0), (0, len(body) - len(cells))))
        elif not sure:
            return None
        elif unreadable is None:
            raise _not_square()
        else:
            place = body.place(row).capitalize()
            raise InputError(f"{place}: {quoted(cells[unreadable])} is not a number. Correct it.")
    return np.array(found)


def _all_numbers(cells: list[str]) -> bool:
    return all(is_blank(cell) or to_number(cell) is not None for cell in cells)


def _refuse_oblong(rows: Rows) -> None:
    """Refuse rows of zeros and ones, or mostly of zeros, which would pass for a few links."""
    header, sample = rows.cells(0), rows.sample(1, 50)
    cells = [row[1:] for row in sample]
    if len(header) < 3 or len(sample) < 3 or names.end_columns(header):
        return
    if not all(row and _all_numbers(row) for row in cells):
        return
    values = [[to_number(cell) or 0 for cell in row] for row in cells]
    flat = np.concatenate(values)
    # In a table of links the second column names nodes, so it is seldom 0 for long.
    zeros = np.mean([row[0] == 0 for row in values]) >= 0.25 and np.mean(flat == 0) >= 0.4
    wide = len(header) >= 5
    if np.all((flat >= 0) & (flat <= 1) if wide else np.isin(flat, (0, 1))) or (wide and zeros):
        raise _not_square()


def _not_square() -> InputError:
    return InputError(
        "This matrix is not square, or its rows and columns have different names. Give each node "
        "one row and one column, or list the links of a two-mode matrix one in each row. If the "
        f"rows are links already, give {option('--source', 1)} {option('--target', 2)}."
    )
