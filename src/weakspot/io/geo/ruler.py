"""Distances that users give: a plain number in the map's own unit, or one that names its unit."""

import re
from typing import NamedTuple

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.libraries import is_installed
from weakspot.io.tables.units import UNITS
from weakspot.spelling import option

_NOTABLE_SPREAD = 0.02


class Ruler(NamedTuple):
    """Reads and spells distances on one map: in km on the sphere, else in its coordinates' unit."""

    points: Floats
    geographic: bool
    system: str | None

    def read(self, given: object, flag: str, notes: list[str]) -> float:
        """Return the distance that an option gives."""
        number, unit = _split(given, flag)
        if not unit:
            return number
        if self.geographic:
            return number * unit
        if self.system is None:
            raise InputError(
                f"{flag} is {given!r}, but the unit of the coordinates is unknown. Give a plain "
                "number in their unit, or name their system, as in "
                f"{option('--crs', 'EPSG:27700')}. Degrees are {option('--crs', 'EPSG:4326')}."
            )
        scale = systems.scale_around(self.points, self.system)
        if not scale.nominal:
            off = f", and off by up to {scale.spread:.0%} elsewhere" * (
                scale.spread > _NOTABLE_SPREAD
            )
            notes.append(
                f"The coordinate system stretches distances: {given} is "
                f"{number * unit / scale.km:.6g} of its units at the network's middle{off}."
            )
        return float(f"{number * unit / scale.km:.12g}")

    @property
    def unit(self) -> str:
        """The unit of plain numbers, or nothing if it is unknown."""
        if self.geographic:
            return "km"
        known = self.system is not None and is_installed("pyproj")
        return systems.unit_name(self.system) if self.system and known else ""

    def spell(self, distance: float) -> str:
        """Return a distance for a message."""
        if self.geographic and distance < 1:
            return f"{1000 * distance:.3g} m"
        return f"{float(f'{distance:.3g}'):,.12g} {self.unit}".strip()

    def as_option(self, distance: float) -> str:
        """Return a distance as it would be typed."""
        if self.geographic:
            return f"{1000 * distance:.6g}m" if distance < 1 else f"{distance:.6g}km"
        return f"{distance:.6g}"


def _split(given: object, flag: str) -> tuple[float, float | None]:
    """Return the number in a distance, and the size in km of the unit that it names.

    >>> _split("2.5 Miles", "--radius"), _split(40, "--radius")
    ((2.5, 1.609344), (40.0, None))
    """
    parts = re.fullmatch(
        r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d\d?)?) *(\D*)", str(given).lower().strip()
    )
    if parts and not parts[2]:
        return float(parts[1]), None
    if parts and (unit := UNITS.get(parts[2])) and unit.length:
        return float(parts[1]), unit.size
    raise InputError(
        f"{flag} is {given!r}. Give a distance such as 2.5, 500m or 3km, with a point for "
        "decimals. The units are km, m, cm, mi, yd and ft."
    )
