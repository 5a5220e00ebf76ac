"""The length of each record in km: from a column, from its route, or from its ends."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.libraries import is_installed
from weakspot.geometry.surfaces import Sphere, surface_of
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
            _remark_passed_over(draft, name, draft.drawn_lengths)
        return Lengths(draft.lengths, draft.lengths_account)
    if name := draft.records.find(names.LENGTH) if column is None else column:
        return _of_column(draft, name, places, asked=column is not None)
    return _measured(draft, places)


def _measured(draft: Draft, places: Floats | None) -> Lengths | None:
    """Return the lengths on the map: of each route, or else between the ends."""
    if draft.drawn_lengths is not None:
        return Lengths(draft.drawn_lengths, "the length of each link's route")
    if places is None:
        return None
    lengths = Sphere().between(places[draft.tails], places[draft.heads])
    if not any(route is not None for route in draft.routes or ()):
        return Lengths(lengths, "the great-circle distance")
    along = _along(draft.routes or (), systems.WGS84, True)
    return Lengths(np.where(np.isnan(along), lengths, along), "the length of each link's route")


def route_lengths(draft: Draft) -> Floats | None:
    """Return the length of each route in km, if the unit of the coordinates is known."""
    if draft.crs is None or not any(route is not None for route in draft.routes or ()):
        return None
    known = draft.geographic or is_installed("pyproj")
    return _along(draft.routes or (), draft.crs, draft.geographic) if known else None


def _along(routes: Sequence[Floats | None], system: str, geographic: bool) -> Floats:
    drawn = [route for route in routes if route is not None]
    points, km = np.concatenate(drawn), 1.0
    if not geographic:
        if (scale := systems.scale_around(points, system)).nominal:
            km = scale.km
        else:
            points, geographic = systems.convert(points, system, systems.WGS84), True
    steps = np.append(surface_of(geographic).between(points[:-1], points[1:]), 0)
    lasts = np.cumsum([len(route) for route in drawn]) - 1
    steps[lasts] = 0
    lengths = np.full(len(routes), np.nan)
    lengths[[route is not None for route in routes]] = np.add.reduceat(
        km * steps, np.append(0, lasts[:-1] + 1)
    )
    return lengths


def usable_lengths(draft: Draft, column: str | None, places: Floats | None) -> Lengths | None:
    """Return the lengths too; but a column that nobody asked for is no reason to refuse a file."""
    try:
        return find_lengths(draft, column, places)
    except InputError as error:
        if column is not None:
            raise
        draft.remarks.append(f"The links have no lengths, as their column cannot be used. {error}")
        return None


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


def _remark_passed_over(draft: Draft, name: str, drawn: Floats) -> None:
    """Point out a column with no unit that says something else than the routes, which are used."""
    fit = _fit(to_numbers(draft.records.cells(name), small=False).values, drawn)
    if fit and not fit.fits:
        draft.remarks.append(
            f"The lengths are those of the routes. {quoted(name)} disagrees with them in every "
            f"usual unit; {option('--length', f'{name} ({fit.unit})')} takes it instead."
        )


def _of_column(draft: Draft, wanted: str, places: Floats | None, *, asked: bool) -> Lengths:
    """Return the lengths in a column, whose unit is checked against the map."""
    name, values, size = read_quantity(draft.records, wanted, "length", units.kilometres, "km")
    restated = name != wanted and units.unit_of(wanted) != units.Unit()
    bare = not restated and units.unit_of(name) == units.Unit()
    account = f"{quoted(name)}, taken as km" if bare else quoted(wanted if restated else name)
    # A file that weakspot wrote holds the lengths that were meant.
    trusted = draft.settled or "kind" in draft.used
    drawn = None if trusted else _measured(draft, places)
    fit = drawn and _fit(values, drawn.values)
    if drawn and fit and not _LEAST_RATIO <= fit.per_km * size <= _MOST_RATIO:
        doubt = (
            f"The lengths in {account} disagree with the map: they are typically "
            f"{fit.per_km * size:.3g} times {drawn.account}."
        )
        instead = f"or measure the map with {option('--ignore', name)}."
        # A Shapefile cuts distance_miles to distance_m.
        open_to_doubt = bare or (not restated and names.may_be_cut(name))
        if open_to_doubt and fit.fits and draft.routes is not None:
            size = units.UNITS[fit.unit].size
            account = f"{quoted(name)}, taken as {fit.unit}, which fits the routes"
        elif bare:
            stated = option("--length", f"{name} ({fit.unit})")
            raise InputError(f"{doubt} State their unit, as in {stated}, {instead}")
        elif fit.fits and not asked:
            raise InputError(f"{doubt} Confirm them with {option('--length', name)}, {instead}")
        else:
            draft.remarks.append(doubt)
    lengths = values * size
    if not trusted and draft.hydraulics is None:  # A pump truly has no length.
        lengths = _without_zeros(draft, name, lengths, drawn)
    draft.columns["length"] = name
    mended = np.any(lengths > values * size)
    return Lengths(lengths, f"{account}, or the map where that is 0" if mended else account)


def _without_zeros(draft: Draft, name: str, lengths: Floats, drawn: Lengths | None) -> Floats:
    """Measure the drawn links whose length is 0, which is how a GIS leaves a number blank."""
    zeros = lengths == 0
    if drawn and zeros.all():
        return np.nan_to_num(drawn.values)
    for record in np.flatnonzero(zeros).tolist() if draft.routes else ():
        if (route := (draft.routes or ())[record]) is None or not np.ptp(route, axis=0).any():
            continue
        if drawn is None:
            remedy = f"Fill it in, or name the coordinate system with {option('--crs')}."
            raise draft.records.error(record, name, "but the link has a route", remedy)
        lengths[record] = drawn.values[record]
    return lengths
