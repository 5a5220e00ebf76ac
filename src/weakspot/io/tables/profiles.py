"""What a sample of a table shows about each of its columns."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.io.tables.table import as_text

PLACEHOLDERS = frozenset(
    {"-", "--", "–", "—", "?", "n/a", "N/A", "#N/A", "<NA>", "\\N", "NaN", "NULL", "(null)"}
    | {"#REF!", "#VALUE!", "<Null>", "<NULL>", "n.a.", "N.A."}
    | {
        spell(words)
        for words in ("not available", "not applicable", "not known", "no data")
        for spell in (str, str.upper, str.title, str.capitalize)
    }
)
"""What programs write for a missing value, and nobody calls a node."""
MISSING_WORDS = frozenset({"nan", "NAN", "NA", "null", "Null", "None", "none"})
"""These are also names: nan is a gene, and NA a country."""
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)? ?%?")
_SERIAL = re.compile(r"\D*(\d{1,15})")
_DATE = re.compile(
    r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d(:\d\d)?)($|[ T])"
)
_MOST = 0.9


@dataclass(frozen=True, eq=False)
class Profile:
    """One column. Equal cells have equal codes in all the columns of a table."""

    codes: Integers
    """For each row; -1 where the cell is empty or a placeholder."""
    distinct: Integers
    numbers: Floats | None
    """The distinct values in order, if nearly all cells are numbers."""
    values: Floats | None
    """Those numbers for each row, NaN where there is none."""
    measured: bool
    """Whether it holds fractions, dates or times of day, and so hardly names."""
    counts_rows: bool
    """Whether nearly each cell is one more than the cell above, as in 7, 8, 9 or L7, L8, L9."""
    ticks: bool
    """Whether it rises as a clock does: in even steps, or in seconds since 1970."""

    @property
    def missing(self) -> float:
        """The share of cells that hold nothing."""
        return float(np.mean(self.codes < 0))

    @property
    def unique(self) -> bool:
        """Whether no cell is repeated."""
        return len(self.distinct) == len(self.codes)

    @property
    def numbers_rows(self) -> bool:
        """Whether it counts the rows as ids do: from 0 or 1, or after a word."""
        return self.counts_rows and (self.values is None or self.values[0] in (0, 1))

    @cached_property
    def rises(self) -> bool:
        """Whether it holds numbers in ascending order, some of them repeated."""
        repeats = 1 < len(self.distinct) < len(self.codes)
        return (
            repeats
            and self.values is not None
            and bool(np.all(self.values[1:] >= self.values[:-1]))
        )

    @cached_property
    def whole(self) -> Integers | None:
        """The number in each row that has one, if they are all whole and none is huge."""
        if self.values is None or self.measured:
            return None
        values = self.values[~np.isnan(self.values)]
        return values.astype(np.int64) if np.all(np.abs(values) < 2**53) else None

    def is_like(self, other: "Profile") -> bool:
        """Tell whether both hold numbers, or both text."""
        return (self.numbers is None) == (other.numbers is None)


def profiles(sample: Mapping[int, Sequence[object]]) -> dict[int, Profile]:
    """Return the profile of each column of a sample, by its position."""
    known: dict[str, int] = dict.fromkeys(("", *PLACEHOLDERS), -1)
    return {at: _profile(list(map(as_text, cells)), known) for at, cells in sample.items()}


def _profile(cells: list[str], known: dict[str, int]) -> Profile:
    codes = np.array([known.setdefault(cell, len(known)) for cell in cells], dtype=np.int64)
    spellings = {cell for cell in set(cells) - MISSING_WORDS if known[cell] >= 0}
    found = {c: float(c.replace(",", ".").rstrip(" %")) for c in spellings if _NUMBER.fullmatch(c)}
    numeric = len(found) > _MOST * len(spellings)
    numbers = np.sort([value for value in found.values() if math.isfinite(value)])
    dated = 0 if numeric else sum(bool(_DATE.match(cell)) for cell in spellings)
    return Profile(
        codes=codes,
        distinct=np.unique(codes[codes >= 0]),
        numbers=numbers if numeric else None,
        values=np.array([found.get(cell, math.nan) for cell in cells]) if numeric else None,
        measured=bool(np.any(numbers % 1 > 0)) if numeric else dated > _MOST * len(spellings),
        counts_rows=len(spellings) == len(cells) > 2 and _counts(cells[:500]),
        ticks=numeric and _ticks(cells[:500]),
    )


def _counts(cells: list[str]) -> bool:
    serials = [int(found[1]) if (found := _SERIAL.fullmatch(cell)) else -2 for cell in cells]
    return sum(b == a + 1 for a, b in pairwise(serials)) >= _MOST * (len(cells) - 1)


def _ticks(cells: list[str]) -> bool:
    if not all(cell.isascii() and cell.isdecimal() and len(cell) < 16 for cell in cells):
        return False
    steps = np.diff(np.array(cells, dtype=np.int64))
    return bool(np.all(steps >= 0) and (np.gcd.reduce(steps) >= 5 or len(cells[0]) in (10, 13)))
