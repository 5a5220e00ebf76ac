"""Drafts of the two layouts that files and Python objects share: a table and a matrix."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.draft.ends import draft_of_ends, unusual_ends
from weakspot.io.formats import gmns
from weakspot.io.geo.columns import layer_of_end_points, shape_columns
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.table import Table, as_list


def draft_of_table(table: Table, options: Options) -> Draft:
    """Return the draft of a table with one link in each row, which may hold its shape."""
    if gmns.fits(table):
        return replace(
            _draft(gmns.with_whole_capacities(table, options), options), format=gmns.TITLE
        )
    return _draft(table, options)


def _draft(table: Table, options: Options) -> Draft:
    heeded = table.without(map(table.match, options.ignore))
    if shapes := shape_columns(heeded):
        from weakspot.io.geo.lines import draft_of_shapes

        return draft_of_shapes(table, shapes[0], options)
    places = names.coordinate_ends(list(heeded.columns))
    named = options.given("source", "target") or names.end_columns(
        list(heeded.without(places).columns)
    )
    if places and not named and not unusual_ends(heeded.without(places), options):
        from weakspot.io.geo.lines import draft_of_layer

        return draft_of_layer(
            layer_of_end_points(table, places, options.crs), options, is_table=True
        )
    return draft_of_ends(table, options)


def draft_of_matrix(matrix: Any, nodes: Iterable[Hashable] | None = None) -> Draft:
    """Return the draft of a dense or sparse adjacency matrix; a zero is no link."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"The matrix has shape {matrix.shape}. An adjacency matrix is square.")
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocoo()
        linked = entries.data != 0
        rows, columns, values = entries.row[linked], entries.col[linked], entries.data[linked]
    else:
        rows, columns = np.nonzero(matrix)
        values = np.asarray(matrix)[rows, columns]
    if values.dtype.kind not in "biuf":
        raise InputError(f"The matrix holds {values.dtype} values. It must hold real numbers.")
    ids = range(matrix.shape[0]) if nodes is None else distinct_nodes(nodes)
    if len(ids) != matrix.shape[0]:
        raise InputError(f"There are {len(ids)} nodes for a matrix of {matrix.shape[0]} rows.")
    # A matrix of ones says which links exist, and nothing of how likely they are.
    weighted = bool(np.any(values[rows != columns] != 1))
    records = Table.of_columns(
        {"value": values} if weighted else {},
        lambda entry: f"row {ids[rows[entry]]}, column {ids[columns[entry]]}",
    )
    return Draft(
        nodes=ids,
        tails=rows.astype(np.uint32),
        heads=columns.astype(np.uint32),
        records=records,
        unnamed_values="value" if weighted else None,
        mirrored=True,
        format="adjacency matrix",
    )


def is_adjacency(square: np.ndarray) -> bool:
    """Tell an adjacency matrix from a table that happens to have as many links as columns."""
    hollow, symmetric = not square.diagonal().any(), np.array_equal(square, square.T)
    if len(square) <= 3:
        return bool(square.max(initial=0) <= 1) or (hollow and symmetric and len(square) == 3)
    return bool(square.max() <= 1) or hollow or symmetric


def distinct_nodes(nodes: Iterable[Hashable]) -> list[Hashable]:
    ids = as_list(nodes)
    if len(set(ids)) != len(ids):
        raise InputError("`nodes` names a node twice. List each once.")
    return ids
