"""Make a `Table` of the rows under a header: drop comments, and refuse rows that do not fit."""

import re
from dataclasses import replace
from functools import partial
from itertools import chain, groupby, zip_longest

import numpy as np
import polars as pl

from weakspot.arrays import Flags
from weakspot.errors import InputError
from weakspot.io.tables import names
from weakspot.io.tables.header import Start
from weakspot.io.tables.numbers import UNCLEAR, decimal_mark, is_blank, to_number, to_numbers
from weakspot.io.tables.rows import Rows
from weakspot.io.tables.subheaders import whole_header
from weakspot.io.tables.table import Table, distinct_names, spread
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option

_SAMPLE, _SAMPLE_FOR_NOTES = 100, 300
_MOST_FOOTNOTES = 20
_MARKED_NUMBER = re.compile(r"-?(\d+|\d{1,3}([.,]\d{3})+)[.,]\d+ ?%?")
_ARROWS = ("-", "--", "->", "<->", "=>", "–", "→")


def table_of_rows(rows: Rows, start: Start) -> Table:
    """Return the table that begins at `start`, and add to its remarks what was left out."""
    first, header = start.body, start.header
    headed = bool(header and first and not rows.marked[first - 1])
    if header and headed:
        first, header = whole_header(rows, first, header, start.remarks)
    body = rows.after(first)
    if headed:
        body = _without_repeats(body, rows.lines[start.body - 1], start.remarks)
    if body.marked.any():
        body = body.where(~_comments(body, header, start.remarks))
    body, header = _without_side_notes(body, header, start.remarks)
    body = _without_footnotes(body, start.remarks)
    if len(body) > 1 and _is_total(body.cells(len(body) - 1), len(header or ())):
        start.remarks.append(f"Skipped the total on {body.place(len(body) - 1)}.")
        body = body.where(np.arange(len(body)) < len(body) - 1)
    if len(body) == 0:
        raise InputError("The table has no rows. List at least one under its header.")
    widths = body.widths()
    if header and np.all(widths == len(header) + 1) and _counts_rows(body):
        header = ["", *header]
    width = len(header) if header else _usual_width(body, widths)
    if body.noun == "row":
        # A sheet has no separator that could stray into a cell.
        width = max(width, int(widths.max()))
        header = header and [*header, *[""] * (width - len(header))]
    for row in np.flatnonzero(widths > width)[:1]:
        raise _too_wide(body, int(row), width)
    sample = [header or [], *map(body.cells, range(min(_SAMPLE, len(body))))]
    margin = min(next(at for at, cell in enumerate([*row, "."]) if cell) for row in sample if row)
    if header == ["", *map(str, range(width - 1))]:
        header, margin = None, 1
    positions = list(range(margin, width))
    if header is None:
        used = {at for row in sample for at, cell in enumerate(row) if cell}
        positions = [at for at in positions if at in used or body.column(at).count()]
        if all(row[1:2] and row[1] in _ARROWS for row in sample[1:]):
            positions = [at for at in positions if at != 1]
    titles = distinct_names(header[margin:] if header else [""] * len(positions))
    table = _table(body, dict(zip(titles, positions, strict=True)), named=header is not None)
    return replace(table, decimal=decimal_of(body))


def decimal_of(body: Rows, *, by_column: bool = True) -> str | None:
    """Return the decimal mark that a table proves.

    Tables with semicolons mostly come from places where a point marks thousands. There 1.200
    beside 250 proves it, since a fixed number of decimals would have given 250.000. With no such
    proof, neither reading is safe.
    """
    if body.noun != "line":  # A sheet's own numbers come with a point, whatever is typed in it.
        return None
    sample = list(map(body.cells, range(min(_SAMPLE, len(body)))))
    numbers = [cell for row in sample for cell in row if _MARKED_NUMBER.fullmatch(cell)]
    if (mark := decimal_mark(numbers)) or not body.semicolons:
        return mark
    columns = zip_longest(*sample, fillvalue="") if by_column else [list(chain(*sample))]
    for cells in columns:
        whole = any(cell.isdecimal() and int(cell[:9]) for cell in cells)
        if whole and any("." in c and c.endswith("0") and c in numbers for c in cells):
            return ","
    return UNCLEAR


def _table(body: Rows, positions: dict[str, int], *, named: bool) -> Table:
    def excerpt(most: int) -> tuple[Table, float]:
        some = body.take(spread(len(body), most))
        return _table(some, positions, named=named), len(some) / len(body)

    fetchers = {name: partial(body.column, at) for name, at in positions.items()}
    return Table(fetchers, body.place, named=named, excerpt=excerpt)


def _too_wide(body: Rows, row: int, width: int) -> InputError:
    """Offer to read lists of neighbours only if the cells are names that begin other rows."""
    firsts = body.column(0)
    cells = {cell for cells in body.sample(0, _SAMPLE) for cell in cells[1:]}
    listed = len(cells & set(firsts.drop_nulls()))
    neighbours = firsts.n_unique() == len(body) and 2 * listed >= len(cells)
    neighbours = neighbours and not any(re.fullmatch(r"\d*\.\d+", cell) for cell in cells)
    return InputError(
        f"{body.place(row).capitalize()}: {quoted(body.text(row))} has {body.widths()[row]} cells, "
        f"but the table has {counted(width, 'column')}. Put quotes around a name or number that "
        "contains the separator. "
        + (
            f"For lists of neighbours give {option('--format', 'adjlist')}."
            if neighbours
            else "If this is no table with a link in each row, its layout is unknown: export one."
        )
    )


def _without_repeats(body: Rows, header: str, remarks: list[str]) -> Rows:
    repeats = (body.lines == header).to_numpy()
    if repeats.any():
        remarks.append(
            f"Skipped the header where it is repeated, as on {body.place(repeats.argmax())}."
        )
    return body.where(~repeats)


def _is_total(cells: list[str], width: int) -> bool:
    cells = cells + [""] * (width - len(cells))
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or names.key(filled[0]) not in names.TOTAL:
        return False
    return "" in cells[cells.index(filled[0]) :] and not any(
        to_number(c) is None for c in filled[1:]
    )


def _counts_rows(body: Rows) -> bool:
    """Tell whether the first column numbers the rows: R gives that column no name."""
    first = body.column(0).cast(pl.Int64, strict=False)
    counting = first.equals(pl.int_range(1, len(body) + 1, eager=True))
    return counting and len(body) > 2 and body.cells(0)[-2] != "0"


def _usual_width(body: Rows, widths: np.ndarray) -> int:
    usual = int(np.bincount(widths).argmax())
    if usual <= 2 and widths.max() == 3:
        values, unreadable, _ = to_numbers(body.column(2), small=True)
        if unreadable is None and not np.any(values > 1):
            return 3
    return max(usual, min(2, int(widths.max())))


def _comments(body: Rows, header: list[str] | None, remarks: list[str]) -> Flags:
    """Tell comments from links whose first node has a name such as #12."""
    ends = (names.end_columns(header) if header else None) or (0, 1)
    sample = body.sample(0, _SAMPLE)
    widths = {len(row) for row in sample} | ({len(header)} if header else set())
    numeric = [
        all(to_number(row[at]) is not None for row in sample if at < len(row)) and bool(sample)
        for at in range(max(widths, default=0))
    ]
    shaped = {}
    for row in np.flatnonzero(body.marked).tolist():
        cells = body.cells(row)
        fits = len(cells) > 1 and (len(cells) in widths or not widths) and cells[0].strip("#%/")
        below = zip(cells[1:], numeric[1:], strict=False)
        if fits and all(is_blank(c) or to_number(c) is not None for c, number in below if number):
            shaped[row] = cells
    comments = body.marked.copy()
    if not shaped:
        return comments
    unmarked = body.where(~body.marked)
    plain = {name for at in (0, ends[1]) for name in unmarked.column(at).drop_nulls()}
    targets = set(body.column(ends[1]).drop_nulls())
    known = plain | targets if ends[0] == 0 else set()
    disabled = []
    for row, cells in shaped.items():
        name, bare = cells[0], cells[0].lstrip("#%/ ")
        # A first row of words that no other row has, such as "#Drug Gene", names the columns.
        heading = row == 0 and not header and len(shaped) == 1 and bool(plain)
        heading = heading and cells[1] not in plain and not re.search(r"\d", "".join(cells))
        remark = bare in known or name[1] == " " or _same(cells, header) or heading
        if name not in targets and remark:
            disabled += [row] * (bare in known)
        else:
            comments[row] = False
    if disabled:
        remarks.append(f"Skipped {_describe(body, disabled)}, as commented out.")
    if kept := [row for row in shaped if not comments[row]]:
        remarks.append(f"Read {_describe(body, kept)}, as data and not as a comment.")
    return comments


def _same(cells: list[str], header: list[str] | None) -> bool:
    return header is not None and cells[1:] == header[1:]


def _describe(body: Rows, rows: list[int]) -> str:
    example = f"{quoted(body.text(rows[0]))} ({body.place(rows[0])})"
    return f"{counted(len(rows), body.noun)}, such as {example}"


def _without_footnotes(body: Rows, remarks: list[str]) -> Rows:
    """Return the rows less those at the end that follow a blank one and hold just a sentence."""
    first = len(body)
    for row in reversed(range(max(1, len(body) - _MOST_FOOTNOTES), len(body))):
        cells = [cell for cell in body.cells(row) if cell]
        if len(cells) != 1 or not (len(cells[0].split()) > 2 or ":" in cells[0]):
            break
        if body.numbers[row] > body.numbers[row - 1] + 1:
            first = row
    if first == len(body):
        return body
    remarks.append(f"Skipped the text under the table, from {body.place(first)} on.")
    return body.where(np.arange(len(body)) < first)


def _without_side_notes(
    body: Rows, header: list[str] | None, remarks: list[str]
) -> tuple[Rows, list[str] | None]:
    """Return the rows and the header less the sparse columns that an empty one sets apart."""
    if body.spaced or len(body) == 0:
        return body, header
    widths = body.widths()
    # The widest rows hold the notes, however far down they stand.
    odd = np.flatnonzero(widths > np.bincount(widths).argmax())[:_SAMPLE_FOR_NOTES]
    rows = [
        body.cells(row)
        for row in sorted({*range(min(_SAMPLE_FOR_NOTES, len(body))), *odd.tolist()})
    ]
    filled = np.zeros(max(int(widths.max()), len(header or ())), dtype=int)
    for cells in [header or [], *rows]:
        filled[: len(cells)] += np.array([bool(cell) for cell in cells], dtype=int)
    runs = groupby(range(len(filled)), key=lambda at: filled[at] > 0)
    blocks = [list(block) for used, block in runs if used]
    if len(blocks) < 2:
        return body, header
    main = max(blocks, key=lambda block: filled[block].sum())
    height = filled[main].max()
    kept = [block for block in blocks if block is main or filled[block].max() >= 0.8 * height]
    start, stop = kept[0][0], kept[-1][-1] + 1
    beside = [c for cells in [header or [], *rows] for c in cells[:start] + cells[stop:] if c]
    if not beside or stop - start < 2:
        return body, header
    remarks.append(f"Left out the cells beside the table, such as {quoted(beside[0])}.")
    return body.between(start, stop), header and header[start:stop]
