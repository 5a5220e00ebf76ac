"""Parquet and Feather (Arrow IPC) tables, read by Polars one column at a time."""

import io
import json
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import polars as pl

from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.io.draft import Draft
from weakspot.io.formats.shared import draft_of_table
from weakspot.io.geo.columns import layer_of_column, shape_of_arrow
from weakspot.io.geo.lines import draft_of_shapes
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
    table, column, system = _opened(content)
    if column is None or column in map(table.match, options.ignore):
        draft = draft_of_table(table, options)
    else:
        draft = draft_of_shapes(table, column, options, system)
    whole = all(isinstance(node, int | float) and node % 1 == 0 for node in draft.nodes)
    draft.nodes = [
        f"{node:.0f}" if whole and type(node) is float else str(node) for node in draft.nodes
    ]
    if len(set(draft.nodes)) < len(draft.nodes):
        raise InputError("One end column is text and the other numbers. Give both the same type.")
    return draft


def table_of(content: Content) -> Table:
    """Return the table in a file; as a layer, if the file declares a column of shapes."""
    table, column, system = _opened(content)
    return table if column is None else layer_of_column(table, column, system, None)


def _opened(content: Content) -> tuple[Table, str | None, str | None]:
    """Return the table, and the column of shapes and coordinate system that the file declares."""
    require_polars()
    if content.data.startswith(b"FEA1"):
        raise InputError("This is version 1 of Feather, which is not read. Save it as version 2.")
    with _reading():
        frame = _scan(content.data)
        schema, rows = frame.collect_schema(), frame.select(pl.len()).collect().item()
        is_parquet = content.binary == "parquet"
        geo = pl.read_parquet_metadata(io.BytesIO(content.data)).get("geo") if is_parquet else None
    limits.check_unpacked(rows * _BYTES_A_ROW, len(content.data))
    fetchers = {name: partial(_column, content.data, at) for at, name in enumerate(schema)}
    try:
        column, system = _declared(geo, schema)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"The description of the shapes is damaged ({error}). Export it again."
        ) from None
    return Table(fetchers, numbered("row")), column, system


def _declared(geo: str | None, schema: pl.Schema) -> tuple[str | None, str | None]:
    """Read the metadata of GeoParquet, whose default is degrees, or else that of GeoArrow."""
    if geo is not None:
        column = (found := json.loads(geo))["primary_column"]
        system = found["columns"][column].get("crs", systems.WGS84)
        return column if column in schema else None, systems.of_json(system)
    for column, kind in schema.items():
        if isinstance(kind, pl.BaseExtension) and kind.ext_name().startswith("geoarrow."):
            return column, systems.of_json(json.loads(kind.ext_metadata() or "{}").get("crs"))
    return None, None


def _scan(data: bytes) -> pl.LazyFrame:
    if data.startswith(b"\xff"):
        return pl.read_ipc_stream(data).lazy()
    return pl.scan_parquet(data) if data.startswith(b"PAR1") else pl.scan_ipc(data)


def _column(data: bytes, position: int) -> Cells:
    if polars_would_hang():
        return call_afresh(_plain_column, data, position)
    with _reading():
        column = _scan(data).select(pl.nth(position)).collect().to_series()
    if isinstance(column.dtype, pl.BaseExtension):
        kind, column = column.dtype.ext_name(), column.ext.storage()
        if kind.startswith("geoarrow.") and column.dtype.is_nested():
            return [
                shape_of_arrow(kind.removeprefix("geoarrow."), cell) for cell in column.to_list()
            ]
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
            raise InputError(f"The file is damaged ({reason}). Export it again.") from None
        finally:
            os.dup2(original, _STDERR)
            os.close(original)
        held.seek(0)
        os.write(_STDERR, held.read())
