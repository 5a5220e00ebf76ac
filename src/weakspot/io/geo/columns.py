"""Shapes in a column of a table: as WKT, as WKB, or as the objects of a GeoPandas frame."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.geometry.libraries import require
from weakspot.geometry.systems import WGS84
from weakspot.io.geo.layer import Kind, Layer, Part, as_object, flattened
from weakspot.io.tables import names
from weakspot.io.tables.frames import table_of_object
from weakspot.io.tables.numbers import is_blank
from weakspot.io.tables.table import Table, as_list
from weakspot.spelling import option

_WKT = re.compile(r"\s*(SRID=\d+;\s*)?(MULTI)?(POINT|LINESTRING|POLYGON)\s*(Z|M|ZM)?\s*\(", re.I)
_WKB_IN_HEX = re.compile(r"01(0[1-6]0000|E[9A-E]0300)[028AE]0[0-9A-F]{32,}", re.I)
_USUAL_NAMES = re.compile(r"geo|wk[tb]|shape|route|path|line|polygon|point|location", re.I)
_SRID = re.compile(r"\s*SRID=(\d+);", re.I)
_SAMPLE = 20
_KINDS: dict[int, Kind] = {0: "points", 1: "lines", 2: "lines", 3: "polygons"}
_DEEPEST_COLLECTION = 20


def is_shape(cell: object) -> bool:
    """Tell whether a cell holds a shape."""
    if isinstance(cell, bytes):
        cell = cell[:21].hex()
    if isinstance(cell, str):
        return bool(_WKT.match(cell) or _WKB_IN_HEX.match(cell))
    return hasattr(cell, "geom_type")


def shape_columns(table: Table) -> list[str]:
    """Return the columns that hold shapes, and are named so."""
    named = filter(_USUAL_NAMES.search, table.columns)
    return [name for name in named if any(map(is_shape, as_list(table.cells(name)[:_SAMPLE])))]


def as_layer(table: Table, system: str | None = None) -> Table:
    """Return a table as a layer if it has a column of shapes, and else as it is."""
    shapes = [] if isinstance(table, Layer) else shape_columns(table)
    return layer_of_column(table, shapes[0], system, None) if shapes else table


def shapes_of_arrow(kind: str, cells: list[Any]) -> list[Any]:
    """Return the shapes of a column of GeoArrow, which holds WKB, WKT or nested lists of points."""

    def nested(part: Any) -> Any:
        if isinstance(part, dict):
            return [part[axis] for axis in "xyz" if axis in part]
        return list(map(nested, part)) if isinstance(part, list) else part

    if (kind := kind.removeprefix("geoarrow.")) in ("wkb", "wkt"):
        return cells
    shape = require("shapely.geometry", "A column of shapes").shape
    return [shape({"type": kind, "coordinates": nested(cell)}) if cell else None for cell in cells]


def is_geo_frame(given: object) -> bool:
    """Tell whether an object is a frame or series of GeoPandas, or the same as decoded GeoJSON."""
    if isinstance(given, dict):
        return isinstance(kind := given.get("type"), str) and kind == "FeatureCollection"
    return hasattr(type(given), "to_crs") and hasattr(given, "geometry")


def layer_of_frame(frame: Any, override: object) -> Layer:
    """Return the layer of such an object."""
    if isinstance(frame, dict):
        from weakspot.io.geo.geojson import layer_of_document

        return layer_of_document(frame, override)
    if not hasattr(frame, "columns"):
        frame = frame.to_frame("geometry")
    system = frame.crs and frame.crs.to_string()
    layer = layer_of_column(table_of_object(frame), str(frame.geometry.name), system, override)
    return replace(layer, format="GeoPandas frame")


def layer_of_column(table: Table, name: str, system: str | None, override: object) -> Layer:
    """Return a table as a layer. `system` is the one that its file or data frame states."""
    shapely = require("shapely", "A column of shapes")
    cells = table.objects(name)
    shapes, codes = np.full(len(cells), None, dtype=object), set()
    for row, cell in enumerate(cells):
        if hasattr(cell, "geom_type"):
            shapes[row] = cell
            continue
        if is_blank(cell):
            continue
        if isinstance(cell, str) and (prefix := _SRID.match(cell)):
            codes.add(int(prefix[1]))
            cell = cell[prefix.end() :]
        try:
            is_text = isinstance(cell, str) and not _WKB_IN_HEX.match(cell)
            shallow = not is_text or cell.upper().count("COLLECTION") <= _DEEPEST_COLLECTION
            if not (shallow if is_text else is_shape(cell)):
                raise TypeError
            shapes[row] = (
                shapely.from_wkt(cell.replace("\xa0", " ")) if is_text else shapely.from_wkb(cell)
            )
        except (shapely.errors.ShapelyError, TypeError, NotImplementedError):
            remedy = f'Write it as in "LINESTRING (0 0, 1 1)", or give {option("--ignore", name)}.'
            raise table.error(row, name, "which is not a valid shape", remedy) from None
    codes = (codes | set(shapely.get_srid(shapes).tolist())) - {0, -1}
    if len(codes) > 1 and not override:
        raise InputError(
            f"The shapes are in several coordinate systems, such as SRID {min(codes)} and "
            f"{max(codes)}. Convert them all to one."
        )
    system = system or next((f"EPSG:{code}" for code in codes), None)
    return layer_of_shapes(table.without([name]), shapes, system).located(override)


def layer_of_end_points(table: Table, columns: Sequence[str], override: object) -> Layer:
    """Return a table as straight lines. `columns` hold the x and y of one end and of the other."""
    degrees = any(word in columns[1].casefold() for word in names.LATITUDE)
    points = np.column_stack([table.numbers(name, small=degrees).values for name in columns])
    for row, column in np.argwhere(~np.isfinite(points))[:1].tolist():
        raise table.error(row, columns[column], "but each end needs its place", "Fill it in.")
    parts = [Part(row, "lines", line) for row, line in enumerate(points.reshape(-1, 2, 2))]
    layer = Layer.of(table.without(columns), len(parts), parts, None)
    return layer.located(override, by_default=WGS84 if degrees else None)


def layer_of_shapes(table: Table, shapes: Any, system: str | None) -> Layer:
    """Return the layer of a table and an array of Shapely's shapes."""
    shapely = require("shapely", "Reading shapes")
    size, rows = len(shapes), np.arange(len(shapes))
    while np.any(shapely.get_type_id(shapes) > max(_KINDS)):
        shapes, owners = shapely.get_parts(shapes, return_index=True)
        rows = rows[owners]
    present = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    shapes, rows = shapes[present], rows[present].tolist()
    kinds = [_KINDS[code] for code in shapely.get_type_id(shapes).tolist()]
    ends = np.cumsum(shapely.get_num_coordinates(shapes))
    in_space = shapely.get_coordinates(shapes, include_z=True)
    points, raised = in_space[:, :2].copy(), shapely.has_z(shapes).tolist()
    parts = []
    for at, (start, stop) in enumerate(pairwise([0, *ends.tolist()])):
        if kinds[at] == "polygons":
            outline, *holes = map(shapely.get_coordinates, shapely.get_rings(shapes[at]))
            parts.append(Part(rows[at], "polygons", outline, tuple(holes)))
        else:
            heights = in_space[start:stop, 2] if raised[at] else None
            parts.append(Part(rows[at], kinds[at], points[start:stop], (), heights))
    return Layer.of(_unnested(table), size, parts, system)


def _unnested(table: Table) -> Table:
    columns: dict[str, Any] = {}
    for name, fetch in table.columns.items():
        if any(isinstance(as_object(cell), dict) for cell in as_list(fetch()[:_SAMPLE])):
            rows = [flattened({name: cell}) for cell in table.objects(name)]
            columns |= Table.of_rows(rows, table.place).columns
        else:
            columns[name] = fetch
    return replace(table, columns=columns)
