"""Coordinate systems. One is named by text: a code such as "EPSG:3089", or its definition."""

import contextlib
import functools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry.libraries import require
from weakspot.spelling import option

WGS84 = "EPSG:4326"
"""Longitude comes first here, as it does in GIS files."""

_SPELLINGS_OF_WGS84 = re.compile(
    r"(urn:[\w:.-]*:|https?://\S*/|OGC:+|\+init=)?(CRS:?84|WGS ?84|EPSG\W+([\d.]+\W+)?(4326|4979))",
    re.I,
)
_NAMES_A_FILE = re.compile(
    r"\b(init|file|nadgrids|geoidgrids|grids|model)\s*=(?!\s*(@null|epsg:\d+)(?![^\s\"]))"
    r"|PARAMETERFILE|PROJ4_GRIDS|GEOIDMODEL|\A\s*\{",
    re.I,
)
_TRUE_ENOUGH = 0.01
_STRAIGHT_ENOUGH = 1e-4
"""How far a converted segment may bend, as a share of its length. That is 0.5 m in about 5 km."""
_MOST_HALVINGS = 10


class Scale(NamedTuple):
    """How long one unit of a projected system is on the ground, around some points."""

    km: float
    nominal: bool
    """Whether that is simply the system's unit. In Web Mercator, for one, it is not."""
    spread: float
    """The most by which the true length differs from it, as a share, by place and direction."""


def checked(system: str) -> str:
    """Return a system's name, with one spelling for WGS 84. Refuse one that names a file."""
    system = system.strip()
    system = f"EPSG:{system}" if system.isdecimal() else system
    if _NAMES_A_FILE.search(system):
        raise InputError(
            "The coordinate system refers to another file, which is never opened. Name the system "
            f"by its code instead, as in {option('--crs', 'EPSG:27700')}."
        )
    return WGS84 if len(system) < 80 and _SPELLINGS_OF_WGS84.fullmatch(system) else system


def of_json(system: Any) -> str | None:
    """Return the name of a system that is given by its name, in PROJJSON, or not at all."""
    if system is None or isinstance(system, str):
        return system
    if code := system.get("id"):
        return f"{code['authority']}:{code['code']}"
    pyproj = require("pyproj", "A coordinate system with no code")
    with contextlib.suppress(pyproj.exceptions.CRSError):
        return str(pyproj.CRS.from_json_dict(system).to_wkt())
    return str(system.get("name"))


def shortest_name(system: str) -> str:
    """Return a system's code if it has one, else its definition."""
    code = None if system == WGS84 else _parsed(system).to_authority(min_confidence=90)
    return checked(":".join(code)) if code else system


def is_geographic(system: str) -> bool:
    """Tell whether a system's coordinates are longitudes and latitudes."""
    if system == WGS84:
        return True
    parsed = _parsed(system)
    if parsed.is_geographic and "degree" not in parsed.axis_info[0].unit_name.lower():
        raise InputError(f"The system {parsed.name!r} is not in degrees. Export it in {WGS84}.")
    return bool(parsed.is_geographic)


def names_degrees(system: object) -> bool:
    """Tell whether the system that a graph states is in degrees. An unknown one is not."""
    try:
        return system is not None and is_geographic(checked(str(system)))
    except InputError:
        return False


def fits_degrees(points: Floats) -> bool:
    """Tell whether points could be longitudes and latitudes."""
    return not np.any(np.abs(points) > (360, 90))


def is_on_earth(system: str) -> bool:
    """Tell whether a system can be converted to others, which a site's own grid cannot."""
    return system == WGS84 or _parsed(system).geodetic_crs is not None


def convert(points: Floats, source: str, target: str, *, strict: bool = True) -> Floats:
    """Return points in another system. Unless `strict`, those that it cannot show are infinite."""
    if source == target:
        return points
    converted = np.column_stack(_converter(source, target).transform(*points.T.tolist()))
    lost = np.isfinite(points).all(axis=1) & ~np.isfinite(converted).all(axis=1)
    if strict and lost.any():
        x, y = points[lost.argmax()]
        raise InputError(
            f"The point ({x:.9g}, {y:.9g}) cannot be converted from {_parsed(source).name!r} to "
            f"{_parsed(target).name!r}. Check the coordinate system; {option('--crs')} overrides "
            "the network's."
        )
    return converted


def convert_lines(
    lines: Sequence[Floats], source: str, target: str, *, strict: bool = True
) -> list[Floats]:
    """Return lines in another system, with vertices added wherever a segment would bend there.

    A segment is straight in its own system. Longitudes run on across the date line.
    """
    if source == target or not lines:
        return list(lines)

    def step(starts: Floats, ends: Floats) -> Floats:
        return the_short_way(ends - starts) if is_geographic(target) else ends - starts

    points = np.concatenate(lines)
    owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    converted, open_ = (
        convert(points, source, target, strict=strict),
        np.append(owners[:-1] == owners[1:], False),
    )
    for _ in range(_MOST_HALVINGS):
        if not len(at := np.flatnonzero(open_)):
            break
        middles = (points[at] + points[at + 1]) / 2
        there = convert(middles, source, target, strict=strict)
        with np.errstate(invalid="ignore"):
            whole, half = step(converted[at], converted[at + 1]), step(converted[at], there)
            bends = np.hypot(*(half - whole / 2).T) > _STRAIGHT_ENOUGH * np.hypot(*whole.T) + 1e-9
        open_[at] = bends
        after = at[bends] + 1
        points, converted = (
            np.insert(points, after, middles[bends], 0),
            np.insert(converted, after, there[bends], 0),
        )
        owners, open_ = np.insert(owners, after, owners[after]), np.insert(open_, after, True)
    found = np.split(converted, np.flatnonzero(np.diff(owners)) + 1)
    if is_geographic(target):
        with np.errstate(invalid="ignore"):
            jumps = (np.abs(np.diff(converted[:, 0])) > 180) & (np.diff(owners) == 0)
        for line in np.unique(owners[:-1][jumps]).tolist():
            found[line][:, 0] = np.unwrap(found[line][:, 0], period=360)
    return found


def the_short_way(steps: Floats) -> Floats:
    """Return steps in degrees as they are if they cross the date line where that is shorter."""
    turns = np.where(np.abs(steps[:, 0]) > 180, np.round(steps[:, 0] / 360), 0)
    return np.column_stack([steps[:, 0] - 360 * turns, steps[:, 1]])


def scale_around(points: Floats, system: str) -> Scale:
    """Return the scale of a projected system, measured at the middle and edges of some points."""
    parsed = _parsed(system)
    unit = parsed.axis_info[0].unit_conversion_factor / 1000
    if not is_on_earth(system):
        return Scale(unit, True, 0.0)
    edges = points[[*np.nanargmin(points, axis=0), *np.nanargmax(points, axis=0)]]
    starts = np.repeat([np.nanmedian(points, axis=0), *edges], 2, axis=0)
    ends = starts + np.tile(np.eye(2), (5, 1)) * 0.01 / unit
    pairs = np.hstack([convert(side, system, WGS84) for side in (starts, ends)])
    stretches = parsed.get_geod().inv(*pairs.T)[2] / 10
    nominal = bool(np.all(np.abs(stretches - 1) < _TRUE_ENOUGH))
    typical = 1.0 if nominal else float(stretches[:2].mean())
    return Scale(unit * typical, nominal, float(np.abs(stretches / typical - 1).max()))


def unit_name(system: str) -> str:
    """Return the unit of a projected system, in short."""
    name = str(_parsed(system).axis_info[0].unit_name).lower()
    short = {"metre": "m", "meter": "m", "kilometre": "km"}
    return "ft" if "foot" in name else short.get(name, name)


@functools.lru_cache(maxsize=16)
def _parsed(system: str) -> Any:
    pyproj = require("pyproj", f"The coordinate system {system[:40]!r}")
    try:
        parsed = pyproj.CRS(checked(system))
    except pyproj.exceptions.CRSError:
        parsed = None
    if parsed is None or len(parsed.axis_info) < 2 or parsed.is_geocentric:
        raise InputError(
            f"{system[:60]!r} is no known coordinate system of a map. Name one by its code, as in "
            f"{option('--crs', 'EPSG:27700')}."
        )
    return parsed


@functools.lru_cache(maxsize=16)
def _converter(source: str, target: str) -> Any:
    systems = _parsed(source), _parsed(target)
    pyproj = require("pyproj", "Converting coordinates")
    try:
        return pyproj.Transformer.from_crs(*systems, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"Coordinates cannot be converted from {systems[0].name!r} to {systems[1].name!r}. "
            "Export all files in one coordinate system."
        ) from None
