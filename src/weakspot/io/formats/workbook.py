"""Excel and OpenDocument workbooks, read by `fastexcel`. Formulas are never run."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import reduce

import fastexcel
import polars as pl

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats import adjacency_matrix
from weakspot.io.formats.edge_table import draft_of_rows
from weakspot.io.options import Options
from weakspot.io.source import limits
from weakspot.io.source.content import Content
from weakspot.io.source.forks import require_polars
from weakspot.io.tables import names
from weakspot.io.tables.header import find_named_start
from weakspot.io.tables.rows import Rows, rows_of_cells
from weakspot.io.wording import listed, quoted, suggestion
from weakspot.spelling import option

_DAMAGED = (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
_OF_ALL_LINKS = ("links", "edges", "branches", "network")
_OF_SIDE_TABLE = re.compile(
    r"demand|traffic|trip|\bod\b|group|risk|srlg|scenario|candidate|offer|quote", re.IGNORECASE
)
"""The titles of sheets that name pairs of nodes too, but are not the network."""
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Z]{1,9})(\d{1,18})["'][^>]*+(?<!/)>""")


def parse(content: Content, options: Options) -> Draft:
    """Read the sheet that was asked for, or else the one that has a header of links."""
    found = list(sheets(content, options.sheet))
    if not found:
        raise InputError("The sheet is empty. List one link in each row.")
    wanted = {str(name).casefold() for name in (options.source, options.target) if name}

    def is_header(cells: list[str]) -> bool:
        return bool(names.end_columns(cells) or wanted & {cell.casefold() for cell in cells})

    headed = [sheet for sheet in found if find_named_start(sheet[1], is_header)]
    tabular = [sheet for sheet in found if sheet[1].widths().max() > 1]
    name, rows = (headed or tabular or found)[0]
    rivals = [title for title, _ in headed if not _OF_SIDE_TABLE.search(title)]
    rivals = [title for title in rivals if names.key(title) in _OF_ALL_LINKS] or rivals
    if len(rivals) > 1:
        raise InputError(
            f"The sheets {listed(rivals)} all list links. Choose one, as in "
            f"{option('--sheet', rivals[0])}, or copy all links of the network onto one sheet."
        )
    name, rows = (rivals[0], dict(headed)[rivals[0]]) if rivals else (name, rows)
    as_matrix = str(options.format).lower() == "matrix"
    draft = adjacency_matrix.require(rows) if as_matrix else draft_of_rows(rows, options)
    draft.format += f" on sheet {quoted(name)} of a workbook"
    draft.unused += [other for other, _ in found if other != name]
    return draft


def sheets(content: Content, wanted: str | int | None) -> Iterator[tuple[str, Rows]]:
    """Yield the name and rows of the sheet that is wanted, or of each that is not empty."""
    require_polars()
    try:
        _check_archive(content.data)
        reader = fastexcel.read_excel(content.data)
        chosen = reader.sheet_names if wanted is None else [_find(reader.sheet_names, str(wanted))]
        loaded = [(name, _load(reader, name)) for name in chosen]
    except _DAMAGED as error:
        reason = str(error).partition("\n")[0]
        raise InputError(
            f"The workbook is damaged or has a password ({reason}). Save it again, or as CSV."
        ) from None
    filled = [(hidden, name, rows_of_cells(cells)) for name, (hidden, cells) in loaded if cells]
    # A hidden sheet is not what its owner sees, so it counts only if no other holds a table.
    seen = any(not hidden and rows.widths().max(initial=0) > 1 for hidden, _, rows in filled)
    yield from (
        (name, rows) for hidden, name, rows in filled if len(rows) and not (hidden and seen)
    )


def _find(sheet_names: list[str], wanted: str) -> str:
    for name in sheet_names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(sheet_names):
        return sheet_names[int(wanted) - 1]
    raise InputError(
        f"There is no sheet {quoted(wanted)}. {suggestion(wanted, sheet_names)}"
        f"There are: {listed(sheet_names)}."
    )


def _load(reader: fastexcel.ExcelReader, name: str) -> tuple[bool, list[pl.Series]]:
    """Return whether a sheet is hidden, and its columns as text."""
    sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    if sheet.width == 0:
        return False, []
    numbers = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns = []
    for text, number in zip(sheet.to_polars(), numbers, strict=True):
        # As text a number is cut to nine decimals, which would make 0.9999999999 certain.
        cut = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        columns.append(number.cast(pl.String).zip_with(cut, text))
    return sheet.visible != "visible", columns


def _check_archive(data: bytes) -> None:
    """Verify each member, which `fastexcel` does not, and refuse a sheet too large to allocate."""
    if not data.startswith(b"PK"):
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()), len(data))
    for member in archive.infolist():
        text = archive.read(member)
        if member.filename.startswith("xl/worksheets/") and member.filename.endswith(".xml"):
            _check_extent(text)


def _check_extent(sheet: bytes) -> None:
    """Go by the cells that hold something, since a sheet's own <dimension> may be untrue."""
    cells = _FILLED_CELL.findall(sheet)
    letters = max({column for column, _ in cells}, key=lambda c: (len(c), c), default=b"")
    height = max(map(int, {row for _, row in cells}), default=0)
    width = reduce(lambda total, letter: 26 * total + letter - 64, letters, 0)
    if width * height > limits.MOST_SHEET_CELLS:
        raise InputError(
            f"A sheet reaches to {letters.decode()}{height}, beyond the limit of "
            f"{limits.MOST_SHEET_CELLS:,} cells. Delete the stray cells, or save it as CSV."
        )
