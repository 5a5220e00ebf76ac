"""A table whose rows have shapes, whichever format it came from."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.libraries import INSTALL, is_installed
from weakspot.geometry.segments import degrees_among_lengths, spell_point
from weakspot.io.tables.table import Table
from weakspot.spelling import option

Kind = Literal["points", "lines", "polygons"]
PLAIN = "plane"
"""What `--crs` takes for coordinates that are neither degrees nor on any known grid."""
_DEEPEST_PROPERTY = 3


class Part(NamedTuple):
    """One point, line or polygon. A row may have several."""

    row: int
    kind: Kind
    points: Floats
    holes: tuple[Floats, ...] = ()
    heights: Floats | None = None
    """Of the points of a line, if it has any."""


@dataclass(frozen=True, kw_only=True)
class Layer(Table):
    """The properties of features, and their shapes."""

    size: int
    parts: Sequence[Part]
    """In the order of their rows."""
    system: str | None = None
    geographic: bool = False
    format: str = ""
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, table: Table, size: int, parts: Sequence[Part], system: str | None) -> Layer:
        """Return a table of `size` rows with their shapes."""
        kept = table.columns, table.place, table.named, table.labels, table.decimal
        return cls(*kept, size=size, parts=parts, system=system)

    def of_kind(self, kind: Kind) -> list[Part]:
        """Return the points, the lines or the polygons."""
        return [part for part in self.parts if part.kind == kind]

    def vertices(self) -> Floats:
        """Return the points of all shapes, without those of holes."""
        return np.concatenate([np.empty((0, 2)), *(part.points for part in self.parts)])

    def take(self, rows: Sequence[int]) -> Table:
        """Return the properties of some rows, less those that none of them has."""

        table = Table(self.columns, self.place, self.named, self.labels, self.decimal)
        if list(rows) == list(range(self.size)):
            return table
        table = table.where(np.array(rows, np.int64))
        return table.without(n for n in self.columns if all(map(is_absent, table.cells(n))))

    def converted(self, system: str) -> Layer:
        """Return the layer in another coordinate system."""
        if self.system in (None, system) or not self.parts:
            return self
        assert self.system is not None
        rings = [ring for part in self.parts for ring in (part.points, *part.holes)]
        moved, parts = iter(systems.convert_lines(rings, self.system, system)), []
        geographic = systems.is_geographic(system)
        for part in self.parts:
            points, holes = next(moved), tuple(next(moved) for _ in part.holes)
            if geographic and part.kind == "polygons":
                points, holes = _closed_on_the_map(
                    points, holes, np.array_equal(*part.points[[0, -1]])
                )
            heights = part.heights if len(points) == len(part.points) else None
            parts.append(Part(part.row, part.kind, points, holes, heights))
        return replace(self, parts=parts, system=system, geographic=geographic)

    def laid_over(self, points: Floats, system: str | None, geographic: bool) -> Layer:
        """Return the layer in the system of a network's points, or in its own if one is unknown."""
        if self.system and (target := system or (systems.WGS84 if geographic else None)):
            return self.converted(target)
        check_alike(self.vertices(), points, geographic)
        return self

    def located(self, override: object = None, *, by_default: str | None = None) -> Layer:
        """Return the layer with its coordinate system settled, and checked against its shapes.

        `by_default` is the system that the format prescribes where a file names none.
        """
        points, stated = self.vertices(), override or self.system
        self._check_numbers(points)
        if stated is not None and str(stated).casefold() == PLAIN:
            return replace(self, system=None, geographic=False)
        if stated is None:
            return self._guessed(points, by_default)
        system = systems.checked(str(stated))
        if system != systems.WGS84 and not override and not is_installed("pyproj"):
            self.remarks.append(f"The unit of the coordinate system is unknown without: {INSTALL}")
            return replace(self, system=system, geographic=systems.fits_degrees(points))
        geographic = systems.is_geographic(system)
        if geographic and not systems.fits_degrees(points):
            part = next(part for part in self.parts if not systems.fits_degrees(part.points))
            stray = part.points[np.any(np.abs(part.points) > (360, 90), axis=1)][0]
            raise InputError(
                f"{self.heading(part.row)}: {spell_point(stray)} is no longitude and latitude, "
                "though the coordinate system says so. Put the longitude first, or name the true "
                f"system, as in {option('--crs', 'EPSG:27700')}."
            )
        return replace(self, system=systems.shortest_name(system), geographic=geographic)

    def _guessed(self, points: Floats, by_default: str | None) -> Layer:
        if not len(points):
            return self
        degrees = systems.fits_degrees(points) and bool(by_default or np.any(points % 0.5 != 0))
        if not (degrees and by_default):
            taken = "longitudes and latitudes" if degrees else "a plane of unknown unit"
            self.remarks.append(
                f"No coordinate system is named, so the coordinates were taken as {taken}; "
                f"{option('--crs')} names a system, and {option('--crs', PLAIN)} none."
            )
        if not systems.fits_degrees(points) and systems.fits_degrees(points[:, ::-1]):
            self.remarks.append("If the coordinates are degrees, put the longitude first.")
        return replace(self, system=systems.WGS84, geographic=True) if degrees else self

    def _check_numbers(self, points: Floats) -> None:
        rows = np.repeat([p.row for p in self.parts], [len(p.points) for p in self.parts])
        for at in np.flatnonzero(~np.all(np.abs(points) < 1e15, axis=1))[:1]:
            raise InputError(
                f"{self.heading(rows[at])}: {spell_point(points[at])} is not a place. Correct it."
            )
        if mixed := degrees_among_lengths(points):
            first, second = (f"{self.place(rows[at])} at {spell_point(points[at])}" for at in mixed)
            raise InputError(
                f"The coordinates mix degrees, as in {first}, with lengths, as in {second}. "
                "Convert them all to one coordinate system."
            )


def check_alike(own: Floats, points: Floats, geographic: bool) -> None:
    """Refuse shapes that cannot be in the same system as the points of a network."""
    if not len(own) or systems.fits_degrees(own) == systems.fits_degrees(points):
        return
    lows, highs = ([end(side, axis=0) for side in (own, points)] for end in (np.nanmin, np.nanmax))
    if geographic or np.any(np.max(lows, axis=0) > np.min(highs, axis=0)):
        raise InputError(
            f"Degrees are mixed with lengths: its shapes lie around {spell_point(own[0])}, and "
            f"the network around {spell_point(np.nanmedian(points, axis=0))}. Export both in "
            "one coordinate system, or name the network's, as in "
            f"{option('--crs', 'EPSG:27700')}."
        )


def _closed_on_the_map(
    outline: Floats, holes: tuple[Floats, ...], closed: bool
) -> tuple[Floats, tuple[Floats, ...]]:
    """Close an outline that runs round a pole, and keep holes on its side of the date line."""
    if closed and abs(outline[-1, 0] - outline[0, 0]) > 180:
        pole = np.copysign(90, outline[:, 1].mean())
        outline = np.concatenate([outline, [(outline[-1, 0], pole), (outline[0, 0], pole)]])
    turns = (np.round((outline[:, 0].mean() - hole[0, 0]) / 360) for hole in holes)
    return outline, tuple(
        hole + np.array([360 * turn, 0]) for hole, turn in zip(holes, turns, strict=True)
    )


def stacked(layers: Sequence[Layer]) -> Layer:
    """Return several layers as one, in the coordinate system of the first."""
    first = layers[0]
    if len(layers) == 1:
        return first
    layers = [layer.converted(first.system) if first.system else layer for layer in layers]
    starts = np.cumsum([0, *(layer.size for layer in layers)]).tolist()

    def column(name: str) -> Callable[[], list[Any]]:
        return lambda: [
            cell
            for layer in layers
            for cell in (layer.objects(name) if name in layer.columns else [None] * layer.size)
        ]

    def place(row: int) -> str:
        at = int(np.searchsorted(starts, row, side="right")) - 1
        return layers[at].place(row - starts[at])

    return replace(
        first,
        columns={name: column(name) for layer in layers for name in layer.columns},
        place=place,
        size=starts[-1],
        parts=[
            part._replace(row=start + part.row)
            for start, layer in zip(starts, layers, strict=False)
            for part in layer.parts
        ],
        remarks=list(dict.fromkeys(text for layer in layers for text in layer.remarks)),
    )


def flattened(properties: Mapping[str, Any], depth: int = 0) -> dict[str, Any]:
    """Return properties with those of nested objects brought up. An object stands for its id.

    >>> flattened({"start": {"name": "Bari", "id": 7}, "p": 0.9})
    {'start': 7, 'start.name': 'Bari', 'start.id': 7, 'p': 0.9}
    """
    flat: dict[str, Any] = {}
    for name, given in properties.items():
        value = as_object(given)
        if isinstance(value, str | int | float) or not isinstance(value, Mapping):
            flat[name] = value
        elif value.get("type") == "Point":
            flat[name] = value.get("coordinates")
        elif depth < _DEEPEST_PROPERTY:
            inner = flattened(value, depth + 1)
            flat[name] = inner.get("id", inner.get("name"))
            flat |= {f"{name}.{key}": cell for key, cell in inner.items()}
    return flat


def as_object(cell: Any) -> Any:
    """Return the object that a cell spells in JSON, as formats without nesting store it."""
    if isinstance(cell, str) and cell.startswith("{"):
        with suppress(ValueError, RecursionError):
            return json.loads(cell)
    return cell


def is_absent(cell: object) -> bool:
    """Tell whether a property has no value."""
    return cell is None or (isinstance(cell, str | float) and (cell == "" or cell != cell))
