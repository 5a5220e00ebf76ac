"""Formats whose header gives the number of nodes, and whose links name them by number."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import polars as pl

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.source import limits
from weakspot.io.tables.rows import Rows
from weakspot.io.tables.table import Table
from weakspot.io.wording import counted, quoted


def read_count(text: str, place: str) -> int:
    """Return a count, or the number of a node."""
    if not (text.isascii() and text.isdecimal() and len(text) <= 18):
        raise InputError(f"{place.capitalize()}: {quoted(text)} is not a whole number. Correct it.")
    return int(text)


def draft_of_numbered(
    rows: Rows,
    first: int,
    columns: Mapping[str, int],
    nodes: int | None,
    links: int | None,
    *,
    gaps: bool = False,
) -> Draft:
    """Return the draft of rows whose ends stand in column `first` and the next.

    Nodes are numbered from 1, or from 0 if a link names 0. `nodes` and `links` are the header's
    counts. Without a count, or with `gaps`, numbers may be higher than the count.
    """
    ends = np.array([_node_numbers(rows, first), _node_numbers(rows, first + 1)])
    base = 0 if ends.size and ends.min() == 0 else 1
    if nodes is not None and ends.max(initial=-1) < nodes + base:
        limits.check_claim(nodes, len(rows))
        numbers, positions = np.arange(base, base + nodes), ends - base
    else:
        numbers, positions = np.unique(ends, return_inverse=True)
        if nodes is not None and (len(numbers) > nodes or not gaps):
            row = int(ends.max(axis=0).argmax())
            raise InputError(
                f"{rows.place(row).capitalize()}: there is no node {ends.max()}, as the header "
                f"declares {counted(nodes, 'node')}. Correct one of them."
            )
    widest = int(rows.widths().max(initial=0))
    fetchers = {name: partial(rows.column, at) for name, at in columns.items() if at < widest}
    return Draft(
        nodes=list(map(str, numbers.tolist())),
        tails=positions[0].astype(np.uint32),
        heads=positions[1].astype(np.uint32),
        records=Table(fetchers, rows.place),
        notes=limits.miscount(links, len(rows)),
    )


def _node_numbers(rows: Rows, column: int) -> np.ndarray:
    numbers = rows.column(column).cast(pl.Int64, strict=False).fill_null(-1).to_numpy()
    for row in np.flatnonzero(numbers < 0)[:1]:
        raise InputError(
            f"{rows.place(row).capitalize()}: {quoted(rows.text(row))} does not give two node "
            "numbers. Correct or remove it."
        )
    return numbers
