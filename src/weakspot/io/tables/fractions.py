"""A column of probabilities on any of the scales that people use."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.tables import names, units
from weakspot.io.tables.numbers import rescaled, to_number
from weakspot.io.tables.table import Table
from weakspot.io.wording import quoted
from weakspot.spelling import option


class Fractions(NamedTuple):
    """Probabilities of being up, NaN where missing, and where they came from."""

    values: Floats
    account: str


def read_fraction(value: object, flag: str) -> float:
    """Return the one probability that an option gives."""
    number = to_number(value)
    if number is None or not 0 <= number <= 1:
        hint = f" For a percentage write {number:g}%." if number and 1 < number <= 100 else ""
        raise InputError(f"{flag} is {quoted(value)}. A probability lies from 0 to 1.{hint}")
    return number


def read_fractions(
    table: Table,
    name: str,
    *,
    scale: float | None = None,
    failure: bool = False,
    remedy: str | None = None,
) -> Fractions:
    """Return the probabilities in a column. One whose name says failure is turned round."""
    failure = failure or names.key(name) in names.FAILURE
    values, _, percent = table.numbers(name, small=True, remedy="Write it as 0.9 or as 90%.")
    if percent and scale not in (None, 1, 100):
        raise InputError(
            f"{option('--scale')} does not apply: {quoted(name)} has percent signs. Leave it out."
        )
    scale = 1 if percent else scale or _evident_scale(table, name, values, failure)
    for row in np.flatnonzero((values < 0) | (values > scale))[:1]:
        problem = f"but a probability lies from 0 to {scale:g}"
        too_high = scale == 1 and values[row] > 1 and not percent
        remedy = remedy or (
            f"Correct it, or give {option('--scale', 100)} for percentages or "
            f"{option('--scale', 1000)} for STRING scores."
        )
        raise table.error(int(row), name, problem, remedy if too_high else "Correct it.")
    account = quoted(name) if table.named else name
    if scale != 1:
        account += " as percentages" if scale == 100 else f" on a scale of 0 to {scale:g}"
    if failure:
        return Fractions(1 - rescaled(values, scale), f"1 minus {account}")
    return Fractions(rescaled(values, scale), account)


def _evident_scale(table: Table, name: str, values: Floats, failure: bool) -> float:
    """Return the scale that the name or all the values state. One stray value states none."""
    above_one = bool(np.any(values > 1))
    if names.says_percent(name):
        return 100 if above_one or failure else 1
    unit = units.unit_of(name)
    if unit and unit.size < 1 and not (unit.time or unit.length):
        return float(f"{1 / unit.size:.12g}")  # ppm, or minutes a year
    if failure and (unit.time > 0 if unit else units.without_unit(name) != name.strip()):
        raise InputError(
            f"{quoted(name)} names no unit of probability that is known, such as %, ppm or h/yr. "
            f"Give the value that means certain, as in {option('--scale', 1)}."
        )
    if not above_one:
        return 1
    positive = values[values > 0]
    if table.find(["combinedscore"]) and np.all(positive == np.round(positive)):
        return 1000
    named = names.key(name) in names.LINK_PROBABILITY
    return 100 if named and positive.min() > 1 and 50 <= np.median(positive) <= 100 else 1
