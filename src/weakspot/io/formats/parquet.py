"""Parquet and Feather (Arrow IPC), with the shapes that they declare."""

import io
import json
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.io.draft import Draft
from weakspot.io.formats.shared import draft_of_table
from weakspot.io.geo.columns import layer_of_column, shapes_of_arrow
from weakspot.io.geo.lines import draft_of_shapes
from weakspot.io.options import Options
from weakspot.io.source import limits
from weakspot.io.source.content import Content
from weakspot.io.source.forks import require_polars
from weakspot.io.tables.table import Cells, Table, numbered

_MALFORMED = (OSError, ValueError, LookupError, TypeError, AttributeError)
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
    data, geo, column, system = content.data, None, None, None
    if data.startswith(b"FEA1"):
        raise InputError("This is version 1 of Feather, which is not read. Save it as version 2.")
    with _reading():
        if content.binary == "parquet":
            scan, geo = pl.scan_parquet(data), pl.read_parquet_metadata(io.BytesIO(data)).get("geo")
        else:
            scan = pl.scan_ipc(data) if data.startswith(b"A") else pl.read_ipc_stream(data).lazy()
        width = max(_BYTES_A_ROW, len(scan.collect_schema()))
        limits.check_unpacked(width * scan.select(pl.len()).collect().item(), len(data))
        frame = scan.cast({pl.Categorical: pl.String, pl.Enum: pl.String}).collect()
        columns: dict[str, Cells] = frame.to_dict()
        for name, kind in frame.schema.items():
            if isinstance(kind, pl.BaseExtension) and kind.ext_name().startswith("geoarrow."):
                columns[name] = shapes_of_arrow(kind.ext_name(), frame[name].to_list())
                if column is None:
                    column, system = name, json.loads(kind.ext_metadata() or "{}").get("crs")
        if geo is not None and (about := json.loads(geo))["primary_column"] in columns:
            column = about["primary_column"]
            system = about["columns"][column].get("crs", systems.WGS84)
        return Table.of_columns(columns, numbered("row")), column, systems.of_json(system)


@contextmanager
def _reading() -> Iterator[None]:
    """Turn what Polars raises into an error, and hold back the panic that Rust prints with it."""
    with _ONE_AT_A_TIME, tempfile.TemporaryFile() as held:
        original = os.dup(_STDERR)
        os.dup2(held.fileno(), _STDERR)
        try:
            yield
        except InputError:
            raise
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, *_MALFORMED) as error:
            reason = str(error).partition("\n")[0]
            raise InputError(f"The file is damaged ({reason}). Export it again.") from None
        finally:
            os.dup2(original, _STDERR)
            os.close(original)
        held.seek(0)
        os.write(_STDERR, held.read())
