"""The length of each record in km: from a column, from its route, or from its ends."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry.surfaces import EARTH_RADIUS_KM
from weakspot.io.draft import Draft
from weakspot.io.tables import names, units
from weakspot.io.tables.quantities import read_quantity
from weakspot.io.wording import quoted


class Lengths(NamedTuple):
    """Lengths in km, NaN where unknown, and where they came from."""

    values: Floats
    account: str


def find_lengths(draft: Draft, column: str | None, places: Floats | None) -> Lengths | None:
    """Return the lengths in the named column, or else the best that the input has.

    `places` holds the longitude and latitude of each node, where these are known.
    """
    if column is not None:
        return _of_column(draft, column)
    if draft.lengths is not None:
        return Lengths(draft.lengths, draft.lengths_account)
    if name := draft.records.find(names.LENGTH):
        return _of_column(draft, name)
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
    except InputError:
        if column is not None:
            raise
        return None


def great_circle(starts: Floats, ends: Floats) -> Floats:
    """Return the distances in km between rows of (longitude, latitude)."""
    (lon1, lat1), (lon2, lat2) = np.radians(starts).T, np.radians(ends).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2
    haversine += np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def _of_column(draft: Draft, wanted: str) -> Lengths:
    name, values, size = read_quantity(draft.records, wanted, "length", units.kilometres, "km")
    draft.columns["length"] = name
    if units.unit_of(wanted) == units.unit_of(name) == units.Unit():
        return Lengths(values * size, f"{quoted(name)}, taken as km")
    return Lengths(values * size, quoted(name if units.unit_of(wanted) == units.Unit() else wanted))
