"""Open a table that accompanies a network, as tolerantly as an edge table."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from weakspot.errors import InputError
from weakspot.io.geo.columns import is_geo_frame, layer_of_frame
from weakspot.io.geo.layer import Kind
from weakspot.io.geo.points import with_system_beside
from weakspot.io.geo.sources import side_layer, split_layer
from weakspot.io.side.vocabulary import Header
from weakspot.io.source.content import Content, is_file, load, name_of
from weakspot.io.source.forks import call_afresh, polars_would_hang
from weakspot.io.tables.frames import table_of_object
from weakspot.io.tables.quantities import with_stated_units
from weakspot.io.tables.table import Table
from weakspot.io.wording import listed
from weakspot.spelling import file_name

_NO_TABLES = {"tiff": "a raster", "folder": "a folder", "pbf": "an OpenStreetMap file"}

HeaderTest = Callable[[list[str]], bool]
Layouts = Callable[[Any, list[str]], Table | None]
"""Reads the layouts that only some side tables have, from a `Content` or a Python object.

It may add to the remarks, and returns None for an ordinary table.
"""


@contextmanager
def side_table(
    given: Any,
    flag: str,
    header: Header,
    remarks: list[str],
    *,
    shapes: Kind = "points",
    layouts: Layouts | None = None,
) -> Iterator[Table]:
    """Yield the table in a file or a Python object. Errors within the block are put down to it.

    `flag` is the option that gave it. From a GIS file the table is a `Layer`: the one that holds
    these `shapes`.
    """
    with blamed_on(given, flag) as name:
        found: list[str] = []
        table: Table | None
        if is_file(given):
            path, layer = split_layer(given)
            content = load(path)
            table = side_layer(content, shapes, layer)
            found += content.notes + content.remarks
            table = table or (layouts and layouts(content, found))
            table = table or headed_table(content, header, found)
            table = table and with_system_beside(table, content.path)
        elif is_geo_frame(given):
            table = layer_of_frame(given, None)
        elif not (table := layouts and layouts(given, found)):
            table = table_of_object(_with_named_index(given))
            table = table if header(list(table.columns)) else None
        if table is None:
            raise InputError(
                f"There is no header that names the columns. Add one, as in {header.example}."
            )
        remarks += [f"{name}: {note}" for note in found]
        yield with_stated_units(table)


def name_of_side(given: Any, flag: str) -> str:
    """Return what messages call a side input."""
    return f"{flag} {file_name(name_of(given))}" if is_file(given) else flag


@contextmanager
def blamed_on(given: Any, flag: str) -> Iterator[str]:
    """Yield the name of a side input, and put it before any error."""
    name = name_of_side(given, flag)
    try:
        yield name
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def note_unused(table: Table, used: Iterable[str | None], flag: str, notes: list[str]) -> None:
    """Name the columns that played no part, for a table that `info` does not describe."""
    if unused := list(table.without(used).columns):
        notes.append(f"Unused columns of {flag}: {listed(unused)}.")


def headed_table(content: Content, header: HeaderTest, remarks: list[str]) -> Table | None:
    """Return the first table in a file that starts with such a header, if there is one."""
    if polars_would_hang():
        found = call_afresh(_plain_table, content, header)
        if found is None:
            return None
        columns, places, decimal, found_remarks = found
        remarks += found_remarks
        return replace(Table.of_columns(columns, places.__getitem__), decimal=decimal)
    from weakspot.io.formats import parquet, tntp, workbook
    from weakspot.io.tables.body import table_of_rows
    from weakspot.io.tables.header import find_lone_start, find_named_start
    from weakspot.io.tables.rows import rows_of_text
    from weakspot.io.tables.separators import split_rows

    if kind := _NO_TABLES.get(content.binary or ""):
        raise InputError(f"This is {kind}. Give a table, or a GIS file of points.")
    if content.binary in ("parquet", "feather"):
        return parquet.table_of(content)
    if content.binary:
        sheets = [rows for _, rows in workbook.sheets(content, None)]
    else:
        content = tntp.without_line_ends(content)
        sheets = [split_rows(content)[0]]
    starts = [(rows, find_named_start(rows, header)) for rows in sheets]
    if not any(start for _, start in starts):
        # In a table of one column, spaces are parts of the names.
        sheets = sheets if content.binary else [rows_of_text(content.data, "\t")]
        starts = [(rows, find_lone_start(rows, header)) for rows in sheets]
    for rows, start in starts:
        if start:
            table = table_of_rows(rows, start)
            remarks += start.remarks
            return table
    return None


def _plain_table(
    content: Content, header: HeaderTest
) -> tuple[dict[str, list[Any]], list[str], str | None, list[str]] | None:
    """Return a table's columns, places, decimal mark and remarks, in a form that can be pickled."""
    remarks: list[str] = []
    if (table := headed_table(content, header, remarks)) is None:
        return None
    columns = {name: table.objects(name) for name in table.columns}
    rows = range(max(map(len, columns.values()), default=0))
    return columns, list(map(table.place, rows)), table.decimal, remarks


def _with_named_index(given: Any) -> Any:
    """Make columns of the index of a pandas frame, if it has names."""
    if isinstance(given, Mapping) or not (hasattr(given, "iloc") and hasattr(given, "columns")):
        return given
    named = [name for name in given.index.names if name is not None and name not in given.columns]
    return given.reset_index(named)[[*given.columns, *named]] if named else given
