"""The length of each record in km: from a column, from its route, or from its ends."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry.surfaces import EARTH_RADIUS_KM
from weakspot.io.draft import Draft
from weakspot.io.tables import names, units
from weakspot.io.tables.numbers import to_numbers
from weakspot.io.tables.quantities import read_quantity
from weakspot.io.wording import quoted
from weakspot.spelling import option

_USUAL_UNITS = ("km", "m", "mi", "ft")
_SAME_LENGTH = 0.1
"""A column is in a unit if that brings it this close to the drawn routes, as a share."""
_LEAST_RATIO, _MOST_RATIO = 0.75, 20.0
"""The ratios of a stated length to a drawn one that coarse drawings and detours can explain."""


class Lengths(NamedTuple):
    """Lengths in km, NaN where unknown, and where they came from."""

    values: Floats
    account: str


def find_lengths(draft: Draft, column: str | None, places: Floats | None) -> Lengths | None:
    """Return the lengths in the named column, or else the best that the input has.

    `places` holds the longitude and latitude of each node, where these are known.
    """
    if column is None and draft.lengths is not None:
        if draft.drawn_lengths is not None and (name := draft.records.find(names.LENGTH)):
            _note_passed_over(draft, name, draft.drawn_lengths)
        return Lengths(draft.lengths, draft.lengths_account)
    if name := draft.records.find(names.LENGTH) if column is None else column:
        return _of_column(draft, name, places)
    return _measured(draft, places)


def _measured(draft: Draft, places: Floats | None) -> Lengths | None:
    """Return the lengths on the map: of each route, or else between the ends."""
    if draft.drawn_lengths is not None:
        return Lengths(draft.drawn_lengths, "the length of each link's route")
    if places is None:
        return None
    lengths = great_circle(places[draft.tails], places[draft.heads])
    if draft.routes is None:
        return Lengths(lengths, "the great-circle distance")
    for record, route in enumerate(draft.routes):
        if route is not None:
            lengths[record] = great_circle(route[:-1], route[1:]).sum()
    return Lengths(lengths, "the length of each link's route")


def usable_lengths(draft: Draft, column: str | None, places: Floats | None) -> Lengths | None:
    """Return the lengths too; but a column that nobody asked for is no reason to refuse a file."""
    try:
        return find_lengths(draft, column, places)
    except InputError as error:
        if column is not None:
            raise
        draft.notes.append(f"The links have no lengths, as their column cannot be used. {error}")
        return None


def great_circle(starts: Floats, ends: Floats) -> Floats:
    """Return the distances in km between rows of (longitude, latitude)."""
    (lon1, lat1), (lon2, lat2) = np.radians(starts).T, np.radians(ends).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2
    haversine += np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


class _UnitFit(NamedTuple):
    per_km: float
    """The typical value of a column for each km on the map."""
    unit: str
    """The usual unit that comes nearest to that."""
    fits: bool


def _fit(values: Floats, drawn: Floats) -> _UnitFit | None:
    if not (both := (values > 0) & (drawn > 0)).any():
        return None
    per_km = float(np.median(values[both] / drawn[both]))
    misses = {unit: abs(np.log(per_km * units.UNITS[unit].size)) for unit in _USUAL_UNITS}
    unit = min(misses, key=lambda unit: misses[unit])
    return _UnitFit(per_km, unit, bool(misses[unit] < _SAME_LENGTH))


def _note_passed_over(draft: Draft, name: str, drawn: Floats) -> None:
    """Point out a column with no unit that says something else than the routes, which are used."""
    fit = _fit(to_numbers(draft.records.cells(name), small=False).values, drawn)
    if fit and not fit.fits:
        draft.notes.append(
            f"The lengths are those of the routes. {quoted(name)} disagrees with them in every "
            f"usual unit; {option('--length', f'{name} ({fit.unit})')} takes it instead."
        )


def _of_column(draft: Draft, wanted: str, places: Floats | None) -> Lengths:
    name, values, size = read_quantity(draft.records, wanted, "length", units.kilometres, "km")
    draft.columns["length"] = name
    restated = name != wanted and units.unit_of(wanted) != units.Unit()
    bare = not restated and units.unit_of(name) == units.Unit()
    account = f"{quoted(name)}, taken as km" if bare else quoted(wanted if restated else name)
    drawn = None if draft.settled else _measured(draft, places)
    fit = drawn and _fit(values, drawn.values)
    if not (drawn and fit) or _LEAST_RATIO <= fit.per_km * size <= _MOST_RATIO:
        return Lengths(values * size, account)
    per_km, unit, fits = fit
    # A Shapefile cuts distance_miles to distance_m.
    open_to_doubt = bare or (not restated and names.may_be_cut(name))
    if open_to_doubt and fits and draft.routes is not None:
        draft.notes.append(f"Took {quoted(name)} to be in {unit}, which fits the drawn routes.")
        return Lengths(values * units.UNITS[unit].size, f"{quoted(name)}, taken as {unit}")
    remedy = "Check its unit and the coordinate system"
    if bare:
        remedy = f"State its unit, as in {option('--length', f'{name} ({unit})')}"
    draft.notes.append(
        f"The lengths in {account} disagree with the map: they are typically {per_km * size:.3g} "
        f"times {drawn.account}. {remedy}; or measure the map with {option('--ignore', name)}."
    )
    return Lengths(values * size, account)
