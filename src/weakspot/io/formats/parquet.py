"""Parquet edge tables, read by Polars one column at a time."""

import io
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import polars as pl

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.shared import draft_of_table
from weakspot.io.options import Options
from weakspot.io.source import limits
from weakspot.io.source.content import Content
from weakspot.io.source.forks import call_afresh, polars_would_hang, require_polars
from weakspot.io.tables.table import Cells, Table, as_list, numbered

_DAMAGED = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)
_BYTES_A_ROW = 8
_STDERR = 2
_ONE_AT_A_TIME = threading.Lock()


def parse(content: Content, options: Options) -> Draft:
    """Read an edge table. As from any file, its nodes are text."""
    draft = draft_of_table(table_of(content), options)
    whole = all(isinstance(node, int | float) and node % 1 == 0 for node in draft.nodes)
    draft.nodes = [
        f"{node:.0f}" if whole and type(node) is float else str(node) for node in draft.nodes
    ]
    if len(set(draft.nodes)) < len(draft.nodes):
        raise InputError("One end column is text and the other numbers. Give both the same type.")
    return draft


def table_of(content: Content) -> Table:
    """Return the table in a Parquet file."""
    require_polars()
    with _reading():
        frame = pl.scan_parquet(io.BytesIO(content.data))
        columns, rows = frame.collect_schema().names(), frame.select(pl.len()).collect().item()
    limits.check_unpacked(rows * _BYTES_A_ROW, len(content.data))
    fetchers = {name: partial(_column, content.data, at) for at, name in enumerate(columns)}
    return Table(fetchers, numbered("row"))


def _column(data: bytes, position: int) -> Cells:
    if polars_would_hang():
        return call_afresh(_plain_column, data, position)
    with _reading():
        column = pl.scan_parquet(io.BytesIO(data)).select(pl.nth(position)).collect().to_series()
    return column.cast(pl.String) if column.dtype in (pl.Categorical, pl.Enum) else column


def _plain_column(data: bytes, position: int) -> list[object]:
    return as_list(_column(data, position))


@contextmanager
def _reading() -> Iterator[None]:
    """Turn what Polars raises into an error, and hold back the panic that Rust prints with it."""
    with _ONE_AT_A_TIME, tempfile.TemporaryFile() as held:
        original = os.dup(_STDERR)
        os.dup2(held.fileno(), _STDERR)
        try:
            yield
        except _DAMAGED as error:
            reason = str(error).partition("\n")[0]
            raise InputError(f"The Parquet file is damaged ({reason}). Export it again.") from None
        finally:
            os.dup2(original, _STDERR)
            os.close(original)
        held.seek(0)
        os.write(_STDERR, held.read())
