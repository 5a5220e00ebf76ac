"""The links of a network as a table, and those among them that meet a condition."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags
from weakspot.errors import InputError
from weakspot.io.options import several
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import listed, quoted
from weakspot.network import Network

_CONDITION = re.compile(r"(\s*[^=<>\s][^=<>]*?)(<=|>=|!=|=|<|>)(.*)", re.DOTALL)
_COMPARISONS = {"<": np.less, ">": np.greater, "<=": np.less_equal, ">=": np.greater_equal}


def link_table(network: Network) -> Table:
    """Return a network's link columns as a table, whose errors name the link."""

    def place(link: int) -> str:
        if name := network.link_id(link):
            return f"link {quoted(name)}"
        ends = (network.label(int(end[link])) for end in (network.tails, network.heads))
        return "the link from " + " to ".join(map(quoted, ends))

    return Table({name: partial(list, c) for name, c in network.link_columns.items()}, place)


class Condition(NamedTuple):
    """A test of one column, such as depth>0.3."""

    column: str
    sign: str
    value: object

    def __str__(self) -> str:
        return f"{self.column}{self.sign}{self.value}"


def read_conditions(given: object, flag: str) -> list[Condition]:
    """Return the conditions in one text or several, or in a mapping of columns to values.

    >>> [tuple(found) for found in read_conditions(["type = pump", "depth>=0.3"], "")]
    [('type', '=', 'pump'), ('depth', '>=', '0.3')]
    """
    if isinstance(given, Mapping):
        return [
            Condition(str(k), "=", one) for k, values in given.items() for one in several(values)
        ]
    found = []
    for text in several(given):
        if not (parts := _CONDITION.fullmatch(str(text))):
            raise InputError(
                f"{flag} is {text!r}. Give a column and a value, as 'type=pump' or 'depth>0.3'."
            )
        found.append(Condition(parts[1].strip(), parts[2], parts[3].strip()))
    return found


def links_where(network: Network, given: object, flag: str) -> list[int]:
    """Return the links that meet any of the conditions that an option gives."""
    table = link_table(network)
    held = {
        "probability": network.probabilities,
        "p": network.probabilities,
        "length_km": network.link_lengths,
    }
    own = {name: cells for name, cells in held.items() if cells is not None}
    table = replace(
        table,
        columns={**table.columns, **Table.of_columns(own, str).without(table.columns).columns},
    )
    meeting = (rows_where(table, condition) for condition in read_conditions(given, flag))
    return sorted({link for flags in meeting for link in np.flatnonzero(flags).tolist()})


def rows_where(table: Table, condition: Condition) -> Flags:
    """Flag the rows that meet a condition. Cells are equal as numbers, or in any letter case."""
    column, sign, value = condition
    name, number = table.require(column, str(condition)), to_number(value, None)
    if sign in _COMPARISONS:
        if number is None or np.isnan(number):
            raise InputError(
                f"{condition}: {quoted(value)} is no plain number. Give one in the unit of the "
                "column, with no mark for thousands."
            )
        return np.asarray(_COMPARISONS[sign](table.numbers(name).values, number))
    cells, number = list(map(as_text, table.objects(name))), to_number(value)
    wanted, spellings = as_text(value).casefold(), dict.fromkeys(cells)
    equal = {
        cell
        for cell in spellings
        if cell.casefold() == wanted or (number is not None and to_number(cell) == number)
    }
    if not equal:
        raise InputError(
            f"No link has {quoted(value)} in {quoted(name)}. Its values are: {listed(spellings)}."
        )
    return np.array([(cell in equal) == (sign == "=") for cell in cells], dtype=bool)
