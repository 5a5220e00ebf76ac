"""Named columns of cells, whichever format they came from."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.io.source.forks import polars_would_hang
from weakspot.io.tables import names
from weakspot.io.tables.numbers import NOTHING, Numbers, to_number, to_numbers
from weakspot.io.wording import listed, quoted, suggestion

# A list, a NumPy array or a Polars series.
Cells = Any
_SAMPLED_CELLS, _FEWEST_SAMPLED_ROWS, _RUNS = 30_000, 1500, 10


@dataclass(frozen=True)
class Table:
    """Columns that are fetched only when used, and the place of each row for messages."""

    columns: Mapping[str, Callable[[], Cells]]
    place: Callable[[int], str]
    named: bool = True
    """False if the columns had no header and are called "column 1", "column 2" and so on."""
    labels: Sequence[Hashable] | None = None
    """What a Python caller calls the rows: a frame's index, or a multigraph's (u, v, key)."""
    decimal: str | None = None
    """The decimal mark, if some cell of the table proves it."""
    excerpt: Callable[[int], tuple[Table, float]] | None = None
    """A quicker way to about so many rows than fetching whole columns, and their share of all."""

    @classmethod
    def of_columns(cls, columns: Mapping[str, Cells], place: Callable[[int], str]) -> Table:
        """Make a table of columns that are already at hand."""
        return cls({name: _constant(cells) for name, cells in columns.items()}, place)

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[Any, Any]], place: Callable[[int], str]) -> Table:
        """Make a table of the attributes of nodes or links."""

        def column(name: object) -> Callable[[], Cells]:
            return lambda: [row.get(name) for row in rows]

        used = dict.fromkeys(name for row in rows for name in row)
        return cls({str(name): column(name) for name in used}, place)

    def without(self, dropped: Iterable[str | None]) -> Table:
        """Return the table less some columns."""
        gone = set(dropped)
        kept = {name: cells for name, cells in self.columns.items() if name not in gone}
        return replace(self, columns=kept)

    def changed(self, name: str, new_name: str, cells: Cells | None = None) -> Table:
        """Return the table with a column renamed, and with other cells if they are given."""
        fetch = self.columns[name] if cells is None else _constant(cells)
        columns = (((new_name, fetch) if c[0] == name else c) for c in self.columns.items())
        return replace(self, columns=dict(columns), excerpt=None)

    def where(self, rows: Integers) -> Table:
        """Return some of the rows."""

        def column(name: str) -> Callable[[], Cells]:
            return lambda: _take(self.cells(name), rows)

        return replace(
            self,
            columns={name: column(name) for name in self.columns},
            place=lambda row: self.place(int(rows[row])),
            labels=None if self.labels is None else _take(self.labels, rows),
            excerpt=None,
        )

    def sample(self, positions: Sequence[int]) -> tuple[dict[int, list[Any]], float]:
        """Return some columns on rows from all over the table, and the share of rows taken."""
        most = max(_FEWEST_SAMPLED_ROWS, _SAMPLED_CELLS // max(3, len(positions)))
        titles = list(self.columns)
        if self.excerpt and not polars_would_hang():
            table, share = self.excerpt(most)
            return {at: table.objects(titles[at]) for at in positions}, share
        found, share = {}, 1.0
        for at in positions:
            cells = self.cells(titles[at])
            rows = spread(len(cells), most)
            found[at], share = as_list(_take(cells, rows)), len(rows) / max(1, len(cells))
        return found, share

    def cells(self, name: str) -> Cells:
        """Return one column as it was given."""
        cells = self.columns[name]()
        return as_list(cells) if polars_would_hang() and hasattr(cells, "gather") else cells

    def objects(self, name: str) -> list[Any]:
        """Return one column as Python objects."""
        return as_list(self.cells(name))

    def find_all(self, usual: Sequence[str]) -> list[str]:
        """Return the columns that have one of the usual names, the most usual first."""
        found = [name for name in self.columns if names.key(name) in usual]
        return sorted(found, key=lambda name: usual.index(names.key(name)))

    def find(self, usual: Sequence[str]) -> str | None:
        """Return the column that has the most usual of these names, if any."""
        return next(iter(self.find_all(usual)), None)

    def match(self, wanted: str) -> str | None:
        """Return the column that a user means by this name, if any."""
        spellings: tuple[Callable[[str], str], ...] = (str, str.casefold, names.key)
        for spell in spellings:
            for name in self.columns:
                if spell(name) == spell(wanted) != "":
                    return name
        return None

    def require(self, wanted: str, option: str) -> str:
        """Return the column that an option names, or raise an error that lists the columns."""
        if (name := self.match(wanted)) is not None:
            return name
        known = f"There are: {listed(self.columns, 20)}." if self.columns else "There are none."
        raise InputError(
            f"{option}: there is no column or attribute {quoted(wanted)}. "
            f"{suggestion(wanted, self.columns)}{known}"
        )

    def numbers(self, name: str, *, small: bool = False, remedy: str = "Correct it.") -> Numbers:
        """Return a column's numbers, NaN where blank, or raise an error that names the row."""
        found = to_numbers(self.cells(name), small=small, decimal=self.decimal)
        if found.unreadable is not None:
            if to_number(self.cells(name)[found.unreadable]) is not None:
                problem = "whose mark could stand for decimals or thousands"
                remedy = "Write it with no mark for thousands, or with four decimals."
                raise self.error(found.unreadable, name, problem, remedy)
            raise self.error(found.unreadable, name, "which is not a number", remedy)
        return found

    def amounts(
        self,
        name: str,
        *,
        remedy: str = "Correct it.",
        most: float = 1e100,
        optional: bool | Flags = False,
    ) -> Floats:
        """Return a column of numbers that may not be negative; NaN where a cell is empty.

        A cell such as n/a is an error, except in the rows that are `optional`.
        """
        values = self.numbers(name, remedy=remedy).values
        for row in np.flatnonzero((values < 0) | (values > most))[:1]:
            problem = "which is negative" if values[row] < 0 else "which is too large"
            raise self.error(int(row), name, problem, remedy)
        self.refuse_unknown(name, np.isnan(values) & ~np.asarray(optional), remedy)
        return values

    def refuse_unknown(self, name: str, blank: Flags, remedy: str) -> None:
        """Raise an error if one of some blank cells says that its value is not known."""
        if len(rows := np.flatnonzero(blank)):
            for row, cell in zip(rows.tolist(), self.where(rows).objects(name), strict=True):
                if isinstance(cell, str) and cell.strip().casefold() not in NOTHING:
                    raise self.error(row, name, "so its value is not known", remedy)

    def error(self, row: int, name: str, problem: str, remedy: str) -> InputError:
        """Return an error about one cell."""
        cell = quoted(self.cells(name)[row])
        return InputError(f"{self.heading(row)}: {quoted(name)} is {cell}, {problem}. {remedy}")

    def heading(self, row: int) -> str:
        """Return a row's place as the start of a sentence."""
        place = self.place(row)
        return place[:1].upper() + place[1:]


def as_list(cells: Cells) -> list[Any]:
    """Return cells as Python objects."""
    if isinstance(cells, np.ndarray):
        return list(cells.tolist())
    return list(cells.to_list() if hasattr(cells, "to_list") else cells)


def spread(count: int, most: int) -> Integers:
    """Return at most `most` of `count` rows, in runs: neighbouring rows show what is in order."""
    if count <= most:
        return np.arange(count)
    starts = np.linspace(0, count - most // _RUNS, _RUNS).astype(np.int64)
    return np.add.outer(starts, np.arange(most // _RUNS)).ravel()


def _take(cells: Cells, rows: Integers) -> Cells:
    if isinstance(cells, np.ndarray) or hasattr(cells, "gather"):
        return cells[rows]
    return [cells[row] for row in rows.tolist()]


def distinct_names(header: Iterable[object]) -> list[str]:
    """Return column names with the blank and repeated ones made distinct."""
    found: dict[str, None] = {}
    for position, cell in enumerate(header, start=1):
        name = str(cell) or f"column {position}"
        while name in found:
            name = f"{name} (column {position})"
        found[name] = None
    return list(found)


def numbered(noun: str) -> Callable[[int], str]:
    """Return the place of each row, counted from 1."""
    return lambda row: f"{noun} {row + 1}"


def _constant(cells: Cells) -> Callable[[], Cells]:
    return lambda: cells


def as_text(cell: object) -> str:
    """Return a cell as it would be typed: nothing for a blank, and 7 for 7.0."""
    if isinstance(cell, float):
        return "" if cell != cell else str(int(cell) if cell.is_integer() else cell)
    return "" if cell is None or type(cell).__name__ == "NAType" else str(cell).strip()
