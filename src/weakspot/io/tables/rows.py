"""Rows of cells, kept as lines of text so that a column costs memory only when it is used."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from weakspot.arrays import Flags, Indices, Integers
from weakspot.errors import InputError
from weakspot.io.source.forks import polars_would_hang, require_polars

SPACES = " "
WIDE_SPACES = "  "
"""Two or more spaces: columns lined up by hand, whose names may hold single spaces."""
COMMENT = r"^\s*(#|%|//)"
# Stands between cells once they may contain the file's own separator.
_NEUTRAL = "\x1f"
_LINE = pl.col("line")
# A line less the spaces around it, and less a comment that follows two or more words.
_TRIMMED = _LINE.str.replace(r"(\S\s+\S+)\s+#\s.*", "${1}").str.strip_chars()


@dataclass(frozen=True)
class Rows:
    """The rows of a file that are not blank, with their quotes removed."""

    lines: pl.Series
    numbers: Indices
    """The line of the file on which each row starts."""
    marked: Flags
    """Which rows begin like a comment."""
    separator: str
    spaced: bool = False
    """Whether the file separates cells by spaces, so that none can be empty."""
    noun: str = "line"
    semicolons: bool = False
    """Whether the file separates cells by semicolons."""

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int | np.integer) -> str:
        """Return where a row stands in the file."""
        return f"{self.noun} {self.numbers[row]}"

    def text(self, row: int) -> str:
        """Return a row for a message."""
        return " ".join(self.cells(row)).strip()

    def cells(self, row: int) -> list[str]:
        """Return one row's cells, less the empty ones at its end."""
        cells = [cell.strip() for cell in self.lines[int(row)].split(self.separator)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def sample(self, start: int, count: int) -> list[list[str]]:
        """Return the cells of the rows from `start` on that do not begin like a comment."""
        plain = np.flatnonzero(~self.marked[start : start + 20 * count])[:count] + start
        return [self.cells(row) for row in plain]

    def column(self, position: int) -> pl.Series:
        """Return one column as text, null where a cell is empty."""
        if polars_would_hang():
            split = (line.split(self.separator)[position:] for line in self.lines.to_list())
            return pl.Series(
                [(rest and rest[0].strip()) or None for rest in split], dtype=pl.String
            )
        cell = _LINE.str.split_exact(self.separator, position).struct[position].str.strip_chars()
        return _compute(self.lines, cell.replace("", None))

    def widths(self) -> Indices:
        """Return the number of cells in each row, less the empty ones at its end."""
        return self._widths

    @cached_property
    def _widths(self) -> Indices:
        trimmed = _LINE.str.strip_chars_end(self.separator + " \t\xa0")
        count = trimmed.str.count_matches(self.separator, literal=True) + 1
        return _compute(self.lines, count).to_numpy()

    def after(self, start: int) -> Rows:
        """Return the rows from `start` on."""
        return self.take(slice(start, None))

    def where(self, kept: Flags) -> Rows:
        """Return some of the rows."""
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def take(self, rows: Integers | slice) -> Rows:
        """Return the rows with these numbers."""
        return replace(
            self, lines=self.lines[rows], numbers=self.numbers[rows], marked=self.marked[rows]
        )

    def between(self, start: int, stop: int) -> Rows:
        """Return some of the columns, less the rows that are blank in them."""
        cells = _LINE.str.split(self.separator).list.slice(start, stop - start)
        lines = _compute(self.lines, cells.list.join(self.separator))
        return _without_blanks(replace(self, lines=lines))

    def matching(self, pattern: str) -> Flags:
        """Tell which rows contain a regular expression."""
        return _matching(self.lines, pattern)


def rows_of_text(data: bytes, separator: str, *, quotes: bool = True) -> Rows:
    """Split text into rows. `separator` is any text, `SPACES` or `WIDE_SPACES`."""
    require_polars()
    data = data.replace(_NEUTRAL.encode(), b" ")
    spaced, semicolons = separator in (SPACES, WIDE_SPACES), separator == ";"
    if not spaced and len(separator.encode()) > 1:
        data, separator = data.replace(separator.encode(), _NEUTRAL.encode()), _NEUTRAL
    lines = pl.read_lines(data)["line"]
    marked = _matching(lines, COMMENT)
    quotes = quotes and b'"' in data
    if separator == SPACES and not quotes:
        lines = _with_single_spaces(lines)
    elif spaced:
        lines, separator = _split_at_spaces(lines, separator, quotes), _NEUTRAL
    elif quotes:
        lines, separator = _unquote(lines, separator, marked)
    numbers = np.arange(1, len(lines) + 1, dtype=np.uint32)
    return _without_blanks(Rows(lines, numbers, marked, separator, spaced, semicolons=semicolons))


def rows_of_cells(columns: Sequence[pl.Series]) -> Rows:
    """Make rows of the text columns of a sheet."""
    lines = pl.select(pl.concat_str([c.fill_null("") for c in columns], separator=_NEUTRAL))
    series = lines.to_series().rename("line")
    numbers = np.arange(1, len(series) + 1, dtype=np.uint32)
    return _without_blanks(Rows(series, numbers, _matching(series, COMMENT), _NEUTRAL, noun="row"))


def split_words(line: str) -> list[str]:
    """Split at spaces, but not within double quotes.

    >>> split_words('1 "New York" 0.5')
    ['1', 'New York', '0.5']
    """
    if '"' not in line:
        return line.split()
    return [inner or bare for inner, bare in re.findall(r'"([^"]*)"(?!\S)|(\S+)', line)]


def _compute(lines: pl.Series, expression: pl.Expr) -> pl.Series:
    """Evaluate in batches, so that what is made on the way never exists for all lines at once."""
    return lines.to_frame().lazy().select(expression).collect(engine="streaming").to_series()


def _matching(lines: pl.Series, pattern: str) -> Flags:
    return _compute(lines, _LINE.str.contains(pattern)).to_numpy()


def _without_blanks(rows: Rows) -> Rows:
    """Drop rows of nothing but separators, and the rules and fences of Markdown."""
    filler = rf"\s\x{ord(rows.separator):02x}"
    rule = rf"[{filler}:+]*[-=]{{3}}[-={filler}:+]*"
    return rows.where(~rows.matching(rf"^([{filler}]*|{rule}|```\w*)$"))


def _replace_lines(lines: pl.Series, changed: dict[int, str]) -> pl.Series:
    return lines.scatter(list(changed), list(changed.values())) if changed else lines


def _with_single_spaces(lines: pl.Series) -> pl.Series:
    """Tidy only the lines that need it, since a regular expression is slow to replace."""
    lines = _compute(lines, _LINE.str.replace_all("\t", " ", literal=True))
    untidy = _matching(lines, r"^ |  | #|[^\S ]")
    tidy = _compute(lines.filter(untidy), _TRIMMED.str.replace_all(r"\s+", " "))
    return lines.scatter(np.flatnonzero(untidy), tidy) if len(tidy) else lines


def _split_at_spaces(lines: pl.Series, separator: str, quotes: bool) -> pl.Series:
    gap = r"\s+" if separator == SPACES else r"\s{2,}|\t"
    split = _TRIMMED.str.replace_all(gap, _NEUTRAL)
    if not quotes:
        return _compute(lines, split)
    split = split.str.replace_all(rf'"([^"{_NEUTRAL}]*)"', "${1}")
    result = _compute(lines, split)
    hard = np.flatnonzero(_matching(result, '"'))
    words = (_NEUTRAL.join(split_words(line)) for line in lines.gather(hard))
    return _replace_lines(result, dict(zip(hard.tolist(), words, strict=True)))


def _unquote(lines: pl.Series, separator: str, marked: Flags) -> tuple[pl.Series, str]:
    """Strip plain quotes at once; leave to `csv` the few that hold a separator or a line end."""
    mark = rf"\x{ord(separator):02x}"
    cell = rf'( *"[^"{mark}]*" *|[^"{mark}]*)'
    hard = np.flatnonzero(~_matching(lines, rf"^{cell}({mark}{cell})*$"))
    plain = _LINE.str.replace_all('"', "", literal=True)
    if len(hard) == 0:
        return _compute(lines, plain), separator
    texts, changed = lines.to_list(), dict[int, str]()
    for start in hard.tolist():
        if start not in changed:
            stop = start + 1 if marked[start] else len(texts)
            cells, used = _read_record((texts[at] + "\n" for at in range(start, stop)), separator)
            if cells is None and not marked[start]:
                raise InputError(f'Line {start + 1}: a quote (") is not closed. Close it.')
            changed |= dict.fromkeys(range(start, start + used), "")
            changed[start] = _NEUTRAL.join(cells or [texts[start]]).replace("\n", " ")
    neutral = _compute(lines, plain.str.replace_all(separator, _NEUTRAL, literal=True))
    return _replace_lines(neutral, changed), _NEUTRAL


def _read_record(lines: Iterable[str], separator: str) -> tuple[list[str] | None, int]:
    """Return the cells of the first record and how many lines it takes."""
    padded = re.compile(rf'(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|$)')
    tidy = (padded.sub("", line) for line in lines)
    reader = csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return None, 1
