"""Numbers as people write them: 0.9, "0,9", "99.9%", "1 200"."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Floats

NOTHING = frozenset({"", "-", "–", "--", "none"})
"""The blanks that say that there is nothing. The others say that a value is not known."""
_BLANKS = NOTHING | {"?", "na", "n/a", "#n/a", "<na>", "nan", "null", "\\n"}
UNCLEAR = "unclear"
"""The decimal mark of a table in which 1.200 is as doubtful as 1,200."""
_DECORATION = re.compile(r"^[$€£']\s*|\s*[$€£]$|(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]*)?")
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
# Dividing by 100 leaves a rounding error, and 99.9% must equal 0.999.
_DIGITS = 15


class Numbers(NamedTuple):
    """The numbers of one column."""

    values: Floats
    """NaN where a cell is blank or unreadable."""
    unreadable: int | None = None
    """The first row whose cell is neither blank nor a number."""
    percent: bool = False
    """Whether cells had a percent sign, which has been applied."""


def is_blank(cell: object) -> bool:
    """Tell whether a cell that should hold a number says that it has none."""
    return cell is None or str(cell).strip().casefold() in _BLANKS


def to_number(cell: object, decimal: str | None = "either") -> float | None:
    """Return the number in a cell, or None. `decimal` is the decimal mark: None if unknown.

    >>> to_number("99,9 %"), to_number("1,200", "."), to_number("1,200", None)
    (0.999, 1200.0, None)
    """
    if not isinstance(cell, str):
        try:
            return float(cell)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            return None
    if decimal not in (",", UNCLEAR) and _PLAIN.fullmatch(cell):
        return float(cell)
    text = _DECORATION.sub("", unicodedata.normalize("NFKC", cell).strip().replace("−", "-"))
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    thousands = "." if decimal == "," or (decimal == UNCLEAR and "." in text) else ","
    if decimal != "either" and not percent and _GROUPED[thousands].fullmatch(text):
        if decimal in (None, UNCLEAR):
            return None
        text = text.replace(thousands, "")
    try:
        value = float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        return None
    return round(value / 100, _DIGITS) if percent else value


def rescaled(values: Floats, scale: float) -> Floats:
    """Return values on a scale up to `scale` as fractions."""
    if scale == 1:
        return values
    with np.errstate(over="ignore"):
        return np.round(values / scale, _DIGITS)


def to_numbers(cells: Any, *, small: bool, decimal: str | None = None) -> Numbers:
    """Read a list, an array or a Polars series. `small` numbers have no thousands separator.

    `decimal` is the mark that the rest of the table uses, for a column that proves none.
    """
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
        return Numbers(cells.astype(np.float64))
    if type(cells).__module__.startswith("polars"):
        return _from_series(cells, small, decimal)
    return _from_objects(list(cells), small, decimal)


def _from_series(series: Any, small: bool, decimal: str | None) -> Numbers:
    """Let Polars read the plain spellings, since a column can have millions of cells."""
    import polars as pl

    if series.dtype.is_numeric() or series.dtype == pl.Boolean:
        return Numbers(series.cast(pl.Float64).to_numpy(writable=True))
    if series.dtype != pl.String:
        return _from_objects(series.to_list(), small, decimal)
    values = series.cast(pl.Float64, strict=False)
    if small and values.null_count() > series.null_count():
        values = series.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    thousands = decimal in (",", UNCLEAR) and not small and series.str.contains(r"\.").any()
    if values.null_count() == series.null_count() and not thousands:
        return Numbers(values.to_numpy(writable=True))
    spellings = series.unique(maintain_order=True).drop_nulls()
    found = _from_objects(spellings.to_list(), small, decimal)
    values = series.replace_strict(spellings, found.values, default=None, return_dtype=pl.Float64)
    row = None if found.unreadable is None else series.index_of(spellings[found.unreadable])
    return Numbers(values.to_numpy(writable=True), row, found.percent)


def _from_objects(cells: list[Any], small: bool, usual: str | None) -> Numbers:
    texts = [cell for cell in cells if isinstance(cell, str)]
    decimal = "either" if small else decimal_mark(texts) or usual
    values = np.full(len(cells), math.nan)
    unreadable = None
    for row, cell in enumerate(cells):
        if (value := to_number(cell, decimal)) is not None:
            values[row] = value
        elif unreadable is None and not is_blank(cell):
            unreadable = row
    return Numbers(values, unreadable, any("%" in text for text in texts))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that some cell proves. A lone "1,200" proves nothing."""
    proven = None
    for text in texts:
        marks = re.findall(r"[.,]", text)
        if not marks:
            continue
        if len(marks) > 1 and marks[0] == marks[-1]:
            mark = "," if marks[0] == "." else "."
        elif len(marks) > 1 or not _GROUPED[marks[0]].fullmatch(_DECORATION.sub("", text.strip())):
            mark = marks[-1]
        else:
            continue
        if mark == ".":
            return mark
        proven = mark
    return proven
