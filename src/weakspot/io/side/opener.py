"""Open a table that accompanies a network, as tolerantly as an edge table."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from weakspot.errors import InputError
from weakspot.io.geo.columns import is_geo_frame, layer_of_frame
from weakspot.io.geo.layer import Kind, Layer
from weakspot.io.source.content import Content, is_file, load, name_of
from weakspot.io.source.forks import call_afresh, polars_would_hang
from weakspot.io.tables.frames import table_of_object
from weakspot.io.tables.table import Table


@contextmanager
def side_table(
    given: Any,
    option: str,
    is_header: Callable[[list[str]], bool],
    example: str,
    notes: list[str],
    shapes: Kind = "points",
) -> Iterator[Table]:
    """Yield the table in a file or data frame. Errors within the block are put down to it.

    From a GIS file it is a `Layer`: the one that holds these `shapes`.
    """
    from weakspot.io.geo.sources import side_layer, split_layer

    name = f"{option} {name_of(given)}" if is_file(given) else option
    try:
        found: list[str] = []
        if is_file(given):
            path, layer = split_layer(given)
            content = load(path)
            table = side_layer(content, shapes, layer, found) or table_of_content(
                content, is_header, found
            )
        else:
            table = layer_of_frame(given, None) if is_geo_frame(given) else table_of_object(given)
        if table is None or not (isinstance(table, Layer) or is_header(list(table.columns))):
            raise InputError(
                f"There is no header that names the columns. Add one, as in {example}."
            )
        notes += [f"{name}: {note}" for note in found]
        yield table
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def table_of_content(
    content: Content, is_header: Callable[[list[str]], bool], notes: list[str]
) -> Table | None:
    """Return the first table in a file that starts with such a header, if there is one."""
    if polars_would_hang():
        found = call_afresh(_plain_table, content, is_header)
        if found is None:
            return None
        columns, places, decimal, remarks = found
        notes += remarks
        return replace(Table.of_columns(columns, places.__getitem__), decimal=decimal)
    from weakspot.io.formats import parquet, workbook
    from weakspot.io.tables.body import table_of_rows
    from weakspot.io.tables.header import find_named_start
    from weakspot.io.tables.separators import split_rows

    notes += content.notes
    if content.binary == "parquet":
        return parquet.table_of(content)
    sheets = workbook.sheets(content, None) if content.binary else [("", split_rows(content)[0])]
    for _, rows in sheets:
        if start := find_named_start(rows, is_header):
            table = table_of_rows(rows, start)
            notes += start.notes
            return table
    return None


def _plain_table(
    content: Content, is_header: Callable[[list[str]], bool]
) -> tuple[dict[str, list[Any]], list[str], str | None, list[str]] | None:
    """Return a table's columns, places, decimal mark and notes, in a form that can be pickled."""
    notes: list[str] = []
    if (table := table_of_content(content, is_header, notes)) is None:
        return None
    columns = {name: table.objects(name) for name in table.columns}
    rows = range(max(map(len, columns.values()), default=0))
    return columns, list(map(table.place, rows)), table.decimal, notes
