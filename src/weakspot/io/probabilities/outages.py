"""Probabilities from failure statistics: MTBF and MTTR, outage rates, failures per kilometre."""

import math
from collections.abc import Callable

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.draft.lengths import find_lengths
from weakspot.io.options import Options
from weakspot.io.probabilities.given import is_per_link, table_of_values
from weakspot.io.tables import names, units
from weakspot.io.tables.fractions import Fractions
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.quantities import Size, read_quantity
from weakspot.io.wording import quoted
from weakspot.options.reading import Quantity
from weakspot.spelling import flag_of, option


def from_outages(draft: Draft, options: Options, places: Floats | None) -> Fractions | None:
    """Return the probabilities that the options or the columns imply, if they do.

    `places` holds the longitude and latitude of each node, where these are known.
    """
    table = draft.records
    mtbf, rate, per_km = options.mtbf, options.outage_rate, options.failure_per_km
    repair = table.find(names.MTTR) if options.mttr is None else options.mttr
    if not options.given("mtbf", "outage_rate", "failure_per_km"):
        column = table.find(names.OUTAGE_RATE)
        if repair is not None and table.find(names.MTBF):
            mtbf = table.find(names.MTBF)
        elif column and (units.unit_of(column) or units.Unit()).length:
            per_km = column
        elif column and repair is not None:
            rate = column
        else:
            return None
    if mtbf is not None:
        up, account = _hours(draft, mtbf, "mtbf")
        return _availability(draft, up, f"MTBF {account}", repair)
    keyword, given = ("outage_rate", rate) if per_km is None else ("failure_per_km", per_km)
    assert given is not None
    values, account, unit = _quantity(draft, given, keyword, units.rate, "1/yr")
    size = unit.size * (units.HOURS_A_YEAR if unit.time else 1)
    failures = values * size
    account += "" if math.isclose(size, 1) else f" × {size:.6g}"
    if per_km is not None or unit.length:
        draft.per_km = True
        if (lengths := find_lengths(draft, options.length, places)) is None:
            raise InputError(
                "A failure rate per km needs lengths. Name their column with "
                f"{option('--length')}, or give the nodes lon and lat with {option('--nodes')}."
            )
        failures, account = failures * lengths.values, f"{account} per km × {lengths.account}"
        if repair is None and per_km is not None:
            account += " a year" * bool(unit.time)
            return Fractions(np.exp(-failures), f"exp(-failures), with failures = {account}")
    with np.errstate(divide="ignore", over="ignore"):
        up = units.HOURS_A_YEAR / failures
    return _availability(draft, up, f"failures {account} a year", repair)


def _availability(draft: Draft, up: Floats, account: str, repair: Quantity | None) -> Fractions:
    if repair is None:
        raise InputError(
            f"The time that a repair takes is missing. Give {option('--mttr')}, as a column or in "
            "hours."
        )
    down, repair_account = _hours(draft, repair, "mttr")
    draft.outage_times = True
    with np.errstate(all="ignore"):
        values = np.where(np.isinf(up), 1.0, up / (up + down))
    return Fractions(values, f"the share of time up, given {account} and MTTR {repair_account}")


def _hours(draft: Draft, given: Quantity, keyword: str) -> tuple[Floats, str]:
    values, account, hours = _quantity(draft, given, keyword, units.hours, "h")
    return values * hours, account + (" in hours" if hours == 1 else f" in units of {hours:g} h")


def _quantity(
    draft: Draft, given: Quantity, keyword: str, size_of: Callable[[str], Size], example: str
) -> tuple[Floats, str, Size]:
    """Return a value for each record, an account of it, and its unit."""
    if is_per_link(given):
        values = table_of_values(draft, given, keyword).amounts(keyword, optional=True)
        return values, "as given for each link", size_of("")
    number, unit = to_number(given, None), ""
    if number is None:
        try:
            amount = None if draft.records.match(str(given)) else units.split_amount(str(given))
        except InputError as error:
            raise InputError(f"{option(flag_of(keyword))}: {error}") from None
        if amount is None:
            table = draft.records
            name, values, size = read_quantity(table, str(given), keyword, size_of, example)
            draft.columns[keyword.replace("_", " ")] = name
            return values, quoted(name), size
        number, unit = amount
    if not 0 <= number < np.inf:
        raise InputError(
            f"{option(flag_of(keyword))} is {given}. Give a number that is not negative."
        )
    return np.full(len(draft.tails), number), f"{number:g}", size_of(unit)
