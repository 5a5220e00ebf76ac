"""A column of amounts together with its unit."""

from collections.abc import Callable
from typing import TypeVar

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.tables import units
from weakspot.io.tables.table import Table
from weakspot.io.wording import quoted
from weakspot.spelling import flag_of, option

Size = TypeVar("Size")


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
    return name, table.amounts(name), size_of(wanted) if restated else size
