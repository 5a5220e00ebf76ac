"""A plain list in place of a side table: on each line a name, or the two ends of a link."""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.io.side.opener import headed_table
from weakspot.io.side.resolver import Preference, Resolver
from weakspot.io.side.vocabulary import Header
from weakspot.io.source.content import Content
from weakspot.io.tables.table import Table, numbered
from weakspot.io.wording import quoted


@dataclass(frozen=True)
class NameList:
    """The `layouts` of `side_table` for a list, which becomes a table with the column "element"."""

    resolver: Resolver
    header: Header
    prefer: Preference

    def __call__(self, given: Any, remarks: list[str]) -> Table | None:
        """Return the table of a list, or of a file with a header."""
        if isinstance(given, Content):
            return None if given.binary else self._of_text(given, remarks)
        has_columns = isinstance(given, Mapping) and all(map(np.ndim, given.values()))
        if hasattr(given, "columns") or has_columns:
            return None
        if not isinstance(given, Iterable):
            raise InputError(
                f"It is {given!r}. Give a file, a data frame, or a list of nodes or links."
            )
        entries = list(given)
        if entries and all(isinstance(entry, Mapping) for entry in entries):
            return Table.of_rows(entries, numbered("entry"))
        return Table.of_columns({"element": entries}, numbered("entry"))

    def _of_text(self, content: Content, remarks: list[str]) -> Table:
        knows = self.resolver.knows
        lines = [(number, line.strip()) for number, line in content.lines() if line.strip()]
        lines = [(number, line) for number, line in lines if line[0] != "#" or knows(line)]
        first = lines[0][1] if lines else ""
        if first.startswith(("{", "[")) and not knows(first):
            raise InputError(
                "This looks like JSON. Give the CSV of a result, or a name on each line."
            )
        is_list = not lines or knows(first) or all(map(knows, _split(first, _separator(first))))
        # A misspelt first name, such as "line 99", is no header.
        is_list = is_list or (
            _separator(first) == " " and first.split()[-1].isdecimal() and len(first.split()) == 2
        )
        if not is_list and (table := headed_table(content, self.header, remarks)):
            return table
        entries = [
            (number, name)
            for number, line in lines
            for name in self._names(number, line, len(lines))
        ]
        column = {"element": [name for _, name in entries]}
        return Table.of_columns(column, lambda row: f"line {entries[row][0]}")

    def _names(self, number: int, line: str, lines: int) -> list[Any]:
        """Return the names on a line. A misspelt name with a space in it is still one name."""
        knows, mark = self.resolver.knows, _separator(line)
        cells = [cell for cell in _split(line, mark) if cell]
        if knows(line) or not cells or (mark == " " and len(cells) > 1 and not knows(cells[0])):
            return [line]
        are_ends = len(cells) == 2 and all(map(self.resolver.knows_node, cells))
        if len(cells) == 1 or (lines == 1 and not (are_ends and self.prefer == "links")):
            return list(cells)
        if len(cells) > 2:
            raise InputError(
                f"Line {number}: {quoted(line)} is neither one name nor the two ends of a link. "
                f"If this is a table, add a header, as in {self.header.example}."
            )
        return [tuple(cells)]


def _separator(line: str) -> str:
    return next((mark for mark in "\t,;" if mark in line), " " if " " in line else ",")


def _split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{quoted(line)} cannot be split into cells ({error}).") from None
    return [cell.strip() for cell in cells]
