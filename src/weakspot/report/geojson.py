"""The network as GeoJSON (RFC 7946), with a result's findings as properties."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.lines import link_lines, on_the_map, ring_on_the_map
from weakspot.geometry.surfaces import Sphere
from weakspot.io.geo.geojson import UNKNOWN_SYSTEM
from weakspot.network import Network
from weakspot.report import attributes
from weakspot.report.attributes import Attributes
from weakspot.report.picture import Picture
from weakspot.spelling import option

_encode = json.JSONEncoder(allow_nan=False, default=lambda scalar: scalar.item()).encode
Geometry = dict[str, Any] | None


def check_placed(network: Network) -> None:
    """Refuse a network that cannot be put on a map, before any work is done for it."""
    if network.coordinates is None:
        raise InputError(
            "The nodes have no coordinates, which GeoJSON needs. Give them with "
            f"{option('--nodes')}, as a table of id, lon and lat; or write .graphml."
        )
    _in_wgs84(network, [network.coordinates[:1]])


def to_geojson(network: Network, findings: Attributes, picture: Picture | None) -> list[bytes]:
    """Return a collection of the picture's areas, the links and the nodes."""
    check_placed(network)
    of_nodes, of_links = attributes.of_nodes_and_links(network, findings)
    features = [
        *_areas(network, picture),
        *_links(network, of_links),
        *_nodes(network, of_nodes),
    ]
    notes = "".join(f' "note": {_encode(note)},' for note in _notes(network))
    body = ",\n".join(map(_encode, features))
    return [f'{{"type": "FeatureCollection",{notes} "features": [\n{body}\n]}}\n'.encode()]


def _notes(network: Network) -> list[str]:
    return [] if _is_on_earth(network) else [UNKNOWN_SYSTEM]


def _is_on_earth(network: Network) -> bool:
    return network.geographic or (network.crs is not None and systems.is_on_earth(network.crs))


def _in_wgs84(network: Network, shapes: list[Floats]) -> list[Floats]:
    """Return shapes in longitude and latitude, if the network's system is known."""
    if not shapes or network.crs in (None, systems.WGS84) or not _is_on_earth(network):
        return shapes
    return [
        shape.round(9) for shape in systems.convert_lines(shapes, str(network.crs), systems.WGS84)
    ]


def _feature(kind: str, properties: dict[str, Any], geometry: Geometry) -> dict[str, Any]:
    known = {
        name: value
        for name, value in properties.items()
        if value is not None and not (isinstance(value, float) and not math.isfinite(value))
    }
    return {"type": "Feature", "properties": {"kind": kind, **known}, "geometry": geometry}


def _geometry(kind: str, parts: list[Any]) -> Geometry:
    if len(parts) == 1:
        return {"type": kind, "coordinates": parts[0]}
    return {"type": f"Multi{kind}", "coordinates": parts}


def _nodes(network: Network, columns: Attributes) -> Iterator[dict[str, Any]]:
    assert network.coordinates is not None
    points = np.concatenate(_in_wgs84(network, list(network.coordinates[:, np.newaxis])))
    points = Sphere().normal(points) if network.geographic else points
    columns = {k: v for k, v in columns.items() if k not in ("x", "y", "lon", "lat")}
    for node, point in enumerate(points.tolist()):
        row = {"id": str(network.nodes[node]), **{k: v[node] for k, v in columns.items()}}
        is_placed = math.isfinite(sum(point))
        yield _feature("node", row, _geometry("Point", [point]) if is_placed else None)


def _links(network: Network, columns: Attributes) -> Iterator[dict[str, Any]]:
    lines = link_lines(network)
    converted = iter(_in_wgs84(network, [line for line in lines if line is not None]))
    routes, on_earth = network.routes or [None] * len(lines), _is_on_earth(network)
    for link, line in enumerate(lines):
        shapes = [] if line is None else [next(converted)]
        if shapes and on_earth:
            shapes = on_the_map(shapes[0], drawn=routes[link] is not None or not network.geographic)
        pieces = [shape.tolist() for shape in shapes]
        source, target = (str(network.nodes[end[link]]) for end in (network.tails, network.heads))
        row = {"source": source, "target": target, **{k: v[link] for k, v in columns.items()}}
        # JSON has no infinity, and a blank would not read back as a DC line or a protected link.
        row |= {name: "inf" for name in ("reactance", "cost") if row.get(name) == math.inf}
        yield _feature("link", row, _geometry("LineString", pieces) if pieces else None)


def _areas(network: Network, picture: Picture | None) -> Iterator[dict[str, Any]]:
    areas = picture.areas if picture else ()
    for area, ring in zip(areas, _in_wgs84(network, [a.outline for a in areas]), strict=True):
        rings = ring_on_the_map(ring) if _is_on_earth(network) else [ring]
        polygons = [[_anticlockwise(ring).tolist()] for ring in rings]
        yield _feature("area", {"label": area.label}, _geometry("Polygon", polygons))


def _anticlockwise(ring: Floats) -> Floats:
    x, y = (ring - ring[0]).T
    return ring if np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) >= 0 else ring[::-1]
