"""GeoJSON (RFC 7946), with the `crs` member of 2008 too. It needs no library."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry.systems import WGS84
from weakspot.io.geo.layer import PLAIN, Kind, Layer, Part, flattened
from weakspot.io.tables.table import Table, numbered
from weakspot.io.wording import quoted
from weakspot.spelling import option

UNKNOWN_SYSTEM = "The coordinate system is unknown, so these are the input's own coordinates."
"""The note in a file that weakspot wrote, if its coordinates are not degrees."""
_KINDS: dict[str, Kind] = {"point": "points", "linestring": "lines", "polygon": "polygons"}


def layer_of_document(document: Any, override: object) -> Layer:
    """Return the features of a decoded document. `override` replaces its coordinate system."""
    features = _features(document)
    rows = []
    parts: list[Part] = []
    for row, feature in enumerate(features):
        properties = feature.get("properties") if isinstance(feature, dict) else False
        if not isinstance(properties, dict) and properties not in (None, []):
            raise InputError(f"Feature {row + 1} is {quoted(feature)}. Export the file again.")
        rows.append(flattened(properties or {}))
        if "id" in feature:
            rows[-1].setdefault("id", feature["id"])
        try:
            parts += _parts(row, feature.get("geometry"))
        except (TypeError, ValueError, KeyError, IndexError, AttributeError, OverflowError):
            raise InputError(
                f"Feature {row + 1}: the geometry {quoted(feature['geometry'])} is not valid "
                "GeoJSON. Correct it, or export the file again."
            ) from None
    table = Table.of_rows(rows, numbered("feature"))
    layer = Layer.of(table, len(rows), parts, None if override else _named_system(document))
    return replace(layer, format="GeoJSON").located(override, by_default=WGS84)


def _features(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Topology":
        raise InputError("This is TopoJSON. Export it as GeoJSON.")
    if isinstance(document, dict) and isinstance(features := document.get("features"), list):
        if "spatialReference" in document or "geometryType" in document:
            raise InputError("This is Esri JSON. Export it as GeoJSON; a query takes f=geojson.")
        return features
    if kind == "Feature":
        return [document]
    if kind == "GeometryCollection" and isinstance(document.get("geometries"), list):
        return [{"geometry": geometry} for geometry in document["geometries"]]
    if kind is not None and "coordinates" in document:
        return [{"geometry": document}]
    raise InputError("The JSON has no list of 'features'. Export it as GeoJSON.")


def _named_system(document: Any) -> str | None:
    member = document.get("crs") if isinstance(document, dict) else None
    if member is None and isinstance(document, dict) and document.get("note") == UNKNOWN_SYSTEM:
        return PLAIN
    if member is None or isinstance(member, str):
        return member
    properties = member.get("properties") if isinstance(member, dict) else None
    if isinstance(properties, dict) and (name := properties.get("name") or properties.get("code")):
        return str(name)
    raise InputError(
        "The coordinate system is given by a link or not by name, and links are never opened. "
        f"Name it, as in {option('--crs', 'EPSG:27700')}."
    )


def _parts(row: int, geometry: Any) -> Iterator[Part]:
    if not geometry:
        return
    name = geometry["type"].lower()
    if name == "geometrycollection":
        for member in geometry["geometries"]:
            yield from _parts(row, member)
        return
    kind, coordinates = _KINDS[name.removeprefix("multi")], geometry["coordinates"]
    for shape in filter(len, coordinates if name.startswith("multi") else [coordinates]):
        if kind == "polygons":
            outline, *holes = (_points(ring, 3) for ring in shape)
            yield Part(row, kind, outline, tuple(holes))
        elif kind == "lines":
            yield Part(row, kind, _points(shape, 2), (), _heights(shape))
        else:
            yield Part(row, kind, _points([shape], 1))


def _heights(positions: Any) -> Floats | None:
    if len(positions[0]) < 3:
        return None
    heights = (position[2] if len(position) > 2 else None for position in positions)
    return np.array([z if isinstance(z, int | float) else np.nan for z in heights], np.float64)


def _points(positions: Any, fewest: int) -> Floats:
    points = np.array([(x, y) for x, y, *_ in positions], dtype=np.float64)
    if points.ndim != 2 or len(points) < fewest or isinstance(positions[0], str):
        raise ValueError
    return points
