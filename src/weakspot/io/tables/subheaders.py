"""A header of several rows: units, types or finer names under it, or headings above it."""

import re
from itertools import zip_longest

from weakspot.errors import InputError
from weakspot.io.tables import names, units
from weakspot.io.tables.numbers import is_blank, to_number
from weakspot.io.tables.rows import Rows
from weakspot.io.wording import quoted

_SAMPLE = 300
_MOST_ROWS = 3
_TYPE = re.compile(
    r"(u?int|float|str|bool|char|varchar)\w*|double|real|text|number|numeric|factor|object|date"
    r"|datetime|long|none|unitless|units?|-*",
    re.IGNORECASE,
)


def whole_header(
    rows: Rows, body: int, header: list[str], remarks: list[str]
) -> tuple[int, list[str]]:
    """Return the first row of data and the header, with the rows around it that complete it."""
    if body > 1 and rows.numbers[body - 2] + 1 == rows.numbers[body - 1] and not rows.spaced:
        header = _with_headings(rows.cells(body - 2), header)
    for row in range(body, min(body + _MOST_ROWS, len(rows) - 1)):
        cells = rows.cells(row)
        if rows.marked[row] or not _describes_columns(cells, rows.sample(row + 1, _SAMPLE)):
            break
        if rows.spaced and len(cells) != len(header):
            raise InputError(
                f"{rows.place(row).capitalize()}: {quoted(rows.text(row))} seems to hold units, "
                "but not one for each column. Write - for the columns that have none."
            )
        header, body = _with_details(header, cells), row + 1
        remarks.append(f"Read {rows.place(row)}, {quoted(rows.text(row))}, as part of the header.")
    return body, header


def _bare(cell: str) -> str:
    return cell.strip("()[]{}<> ")


def _is_unit(cell: str) -> bool:
    return bool(cell) and units.unit_of(f"_({_bare(cell)})") not in (None, units.Unit())


def _describes_columns(cells: list[str], below: list[list[str]]) -> bool:
    """Tell whether a row has no data: words above the numbers, and no names above the names."""
    if not below or any(to_number(cell) not in (None, 1) for cell in cells):
        return False
    if all(map(is_blank, cells)):
        return True
    over_numbers, strange = [], []
    for at, cell in enumerate(cells):
        column = [row[at] for row in below if at < len(row) and not is_blank(row[at])]
        if is_blank(cell) or _TYPE.fullmatch(_bare(cell)) or _bare(cell) != cell:
            strange += [cell] * (column.count(cell) > len(column) / 2 and not is_blank(cell))
        elif 2 * sum(to_number(other) is not None for other in column[:20]) > len(column[:20]):
            over_numbers.append(cell)
        elif not names.is_column_word(cell):
            strange.append(cell)
    if "1" in over_numbers and not any(map(_is_unit, cells)):
        return False
    words = [cell for cell in cells if not is_blank(cell) and cell != "1"]
    recurs = sum(not set(words).isdisjoint(row) for row in below) > (len(below) > _MOST_ROWS)
    telling = any(
        _is_unit(word) or _TYPE.fullmatch(_bare(word)) or names.is_column_word(word)
        for word in words
    )
    if strange:
        return not recurs and any(len(c) > 1 and _is_unit(c) for c in over_numbers)
    return not recurs and (telling or len(over_numbers) > 2)


def _with_details(header: list[str], details: list[str]) -> list[str]:
    """Put each detail in brackets after its name, which a merged cell gives to several columns."""
    joined, last = [], ""
    for name, detail in zip_longest(header, map(_bare, details), fillvalue=""):
        last = name or last
        repeated = _is_unit(detail) and units.unit_of(name) == units.unit_of(f"_({detail})")
        if is_blank(detail) or detail == "1" or _TYPE.fullmatch(detail) or repeated:
            joined.append(name)
        else:
            joined.append(f"{last} ({detail})" if last else detail)
    return joined


def _with_headings(headings: list[str], header: list[str]) -> list[str]:
    """Take from the row above what a name lacks: its unit, or what the unit is of."""
    if sum(map(bool, headings)) < 1 or any(to_number(cell) is not None for cell in headings):
        return header
    joined = []
    for at, (heading, name) in enumerate(zip_longest(headings, header, fillvalue="")):
        if at and heading and _bare(heading).casefold() in units.UNITS:
            name = f"{name} ({_bare(heading)})"
        elif at and heading and (not name or _is_only_unit(name)):
            name = f"{heading} ({_bare(name)})" if name else heading
        joined.append(name)
    return joined


def _is_only_unit(name: str) -> bool:
    return _is_unit(name) and (len(name) > 1 or name in "mh%")
