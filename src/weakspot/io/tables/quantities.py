"""A column of amounts together with its unit."""

import re
from collections.abc import Callable, Iterable
from itertools import takewhile
from typing import TypeVar

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.tables import names, units
from weakspot.io.tables.numbers import is_blank, to_numbers
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import quoted
from weakspot.spelling import flag_of, option

Size = TypeVar("Size")
_OF_UNITS = re.compile(r"units?of(?!measure)(.+)|(.*?)(?:units?(?:ofmeasure\w*)?|uom)")


def read_quantity(
    table: Table, wanted: str, keyword: str, size_of: Callable[[str], Size], example: str
) -> tuple[str, Floats, Size]:
    """Return the name, amounts and unit of the column that an option names.

    `size_of` is a function of `units`, and `example` a unit that it knows. The keyword may state
    the unit, as in "span (m)", where the column's name states none that is known.
    """
    flag = flag_of(keyword)
    name = table.require(wanted, option(flag))
    restated = wanted.casefold() != name.casefold() and units.unit_of(wanted) != units.Unit()
    try:
        size = size_of(name)
    except InputError as error:
        if not restated:
            stated = option(flag, f"{units.without_unit(name)} ({example})")
            raise InputError(
                f"{error} Rename the column, or state its unit, as in {stated}."
            ) from None
    else:
        if restated and units.unit_of(name) != units.Unit() and size != size_of(wanted):
            raise InputError(
                f"{option(flag, wanted)} states another unit than the column "
                f"{quoted(name)}. Give the column's own name, or rename it."
            )
    return name, table.amounts(name, optional=True), size_of(wanted) if restated else size


def with_stated_units(table: Table, ignored: Iterable[str] = ()) -> Table:
    """Move the units that a column such as "Units" or "length_unit" gives into the headers."""
    for column in table.without(map(table.match, ignored)).columns:
        if found := _OF_UNITS.fullmatch(names.key(column)):
            cells = ["" if is_blank(cell) else as_text(cell) for cell in table.objects(column)]
            sizes = {cell: _measure(f"_({cell})") for cell in dict.fromkeys(cells) if cell}
            owners = _described(table, column, found[1] or found[2], sizes) if sizes else []
            for owner in owners:
                table = _in_one_unit(table, owner, cells, sizes)
            table = table.without([column] if owners else [])
    return table


_Measure = tuple[float, object] | None
"""The size of a unit and what it measures; None if it is not known."""


def _measure(name: str) -> _Measure:
    unit = units.unit_of(name)
    return (unit.size, unit[1:]) if unit and any(unit[1:]) else units.flow_unit(name)


def _described(table: Table, column: str, stem: str, sizes: dict[str, _Measure]) -> list[str]:
    """Return the columns that a column of units describes: by its name, its cells or its place."""
    if stem and stem != "time":
        return table.find_all(names.LENGTH if stem in names.LENGTH else [stem])[:1]
    kinds, headers = {size[1] for size in sizes.values() if size}, list(table.columns)
    left = headers[: headers.index(column)][::-1]
    if (0, 1) in kinds and (length := table.find(names.LENGTH)):
        return [length]
    if (1, 0) in kinds and (times := table.find_all(names.MTBF + names.MTTR)):
        bare = [name for name in times if not _measure(name)] or times
        return list(takewhile(bare.__contains__, left)) or bare
    if not (kinds and left) or names.key(left[0]) in names.LINK_PROBABILITY + names.FAILURE:
        return []
    return [] if names.key(left[0]) in names.NODE_ID + names.LINK_ID else left[:1]


def _in_one_unit(table: Table, name: str, cells: list[str], sizes: dict[str, _Measure]) -> Table:
    """Convert a column to its first unit. A cell that cannot be converted is no number any more."""
    first = next(iter(sizes))
    own = _measure(name)
    if own and set(sizes.values()) != {own}:
        other = next(unit for unit in sizes if sizes[unit] != own)
        problem = f"but the column of units beside it says {quoted(other)}"
        raise table.error(cells.index(other), name, problem, "Remove the unit that is wrong.")
    title = name if own else f"{name} ({first})"
    if set(cells) == {first}:
        return table.changed(name, title)
    given, base = table.objects(name), sizes[first]
    values = to_numbers(given, small=False, decimal=table.decimal).values.tolist()

    def converted(cell: object, value: float, unit: str) -> object:
        if unit == first or value != value or value == 0:
            return cell
        if base and (size := sizes.get(unit)) and size[1] == base[1]:
            return value * size[0] / base[0]
        return f"{as_text(cell)} {unit or 'with no unit'}"

    return table.changed(name, title, list(map(converted, given, values, cells)))
