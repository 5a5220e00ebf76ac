"""Tables that are already Python objects: data frames, columns by name, lists of rows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.io.source.forks import require_polars
from weakspot.io.tables.table import Cells, Table, as_list, distinct_names
from weakspot.io.wording import quoted


def table_of_object(given: Any) -> Table:
    """Return the table in a data frame, a mapping of columns, or a list of rows."""
    if hasattr(given, "collect"):
        require_polars()
        given = given.collect()
    if hasattr(given, "get_columns"):
        return Table.of_columns({column.name: column for column in given.get_columns()}, _row)
    if hasattr(given, "iloc") and hasattr(given, "columns"):
        columns = [_of_pandas(given.iloc[:, position]) for position in range(given.shape[1])]
        if list(given.columns) == list(range(len(columns))):
            return replace(_unnamed(columns), labels=given.index)
        named = zip(distinct_names(given.columns), columns, strict=True)
        return replace(Table.of_columns(dict(named), _row), labels=given.index)
    if isinstance(given, Mapping):
        given = {k: list(v.values()) if isinstance(v, Mapping) else v for k, v in given.items()}
        sizes = {len(cells) if _is_row(cells) else -1 for cells in given.values()}
        if len(sizes) != 1 or -1 in sizes:
            raise InputError("A mapping must hold columns of one length, by their names.")
        return Table.of_columns({str(name): as_list(cells) for name, cells in given.items()}, _row)
    if isinstance(given, np.ndarray) and given.ndim == 2:
        return _unnamed([_whole(column) for column in given.T])
    if not isinstance(given, Iterable):
        raise InputError(
            f"A network cannot be read from {type(given).__name__!r}. Give a path, a graph, "
            "a data frame, a matrix or a list of links."
        )
    return _of_rows(list(given))


def _of_rows(rows: list[Any]) -> Table:
    if not rows:
        raise InputError("The list is empty. Give it at least one row.")
    if all(isinstance(row, Mapping) for row in rows):
        return Table.of_rows(rows, _row)
    for number, row in enumerate(rows):
        if not _is_row(row) or len(row) < 2:
            raise InputError(f"Row {number} is {quoted(row)}. Write a link as (u, v) or (u, v, p).")
    if all(isinstance(row[-1], Mapping) for row in rows):
        return Table.of_rows([{"source": u, "target": v, **rest[-1]} for u, v, *rest in rows], _row)
    if hasattr(rows[0], "_fields"):
        return Table.of_rows([dict(zip(rows[0]._fields, row, strict=False)) for row in rows], _row)
    width = max(map(len, rows))
    return _unnamed([[row[at] if at < len(row) else None for row in rows] for at in range(width)])


def _row(row: int) -> str:
    return f"row {row}"


def _is_row(cells: object) -> bool:
    return hasattr(cells, "__len__") and not isinstance(cells, str | bytes | Mapping | set)


def _unnamed(columns: Sequence[Cells]) -> Table:
    named = dict(zip(distinct_names([""] * len(columns)), columns, strict=True))
    return Table(Table.of_columns(named, _row).columns, _row, named=False)


def _of_pandas(series: Any) -> Cells:
    plain = isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf"
    return series.to_numpy() if plain else series.tolist()


def _whole(column: Any) -> Cells:
    """Undo the floats that node numbers became by sharing an array with probabilities."""
    whole = column.dtype.kind == "f" and np.all((np.abs(column) < 2**53) & (column % 1 == 0))
    return column.astype(np.int64) if whole else column
