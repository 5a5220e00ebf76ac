"""Hazard zones: polygons that strike independently. Each becomes a shared-risk group."""

from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry.libraries import require
from weakspot.geometry.lines import link_lines, on_the_map
from weakspot.geometry.segments import placed_nodes
from weakspot.geometry.surfaces import Sphere
from weakspot.io.geo.columns import layer_of_column, shape_columns
from weakspot.io.geo.layer import Layer
from weakspot.io.side.events import CHANCE, chances
from weakspot.io.side.opener import side_table
from weakspot.io.side.vocabulary import Header
from weakspot.io.tables.table import as_text
from weakspot.io.wording import counted, listed, quoted
from weakspot.network import Network, RiskGroups
from weakspot.spelling import option

_NAME = ("zone", "zonename", "name", "label", "hazard", "title", "zoneid", "id")
_HEADER = Header("zone,probability,wkt", (*CHANCE, *_NAME, "wkt", "geometry"))


def with_hazard(given: Any, network: Network, notes: list[str]) -> RiskGroups:
    """Return the network's groups, and after them one for each zone."""
    places = placed_nodes(network, option("--hazard"))
    with side_table(given, option("--hazard"), _HEADER, notes, shapes="polygons") as table:
        if not isinstance(table, Layer) and (shapes := shape_columns(table)):
            table = layer_of_column(table, shapes[0], None, None)
        if not isinstance(table, Layer) or not table.of_kind("polygons"):
            raise InputError(
                "There are no polygons. Give zones as a GIS file or as a column of WKT; a GIS can "
                "buffer points and lines into polygons."
            )
        layer = table.laid_over(places, network.crs, network.geographic)
        probabilities = _probabilities(layer)
        zones, elements = _touched(layer, network)
    zone_names = _zone_names(layer)
    is_link = elements >= network.node_count
    notes.append(
        f"{counted(layer.size, 'hazard zone')}, each striking independently, can take down "
        f"{counted(len(set(elements[~is_link])), 'node')} and "
        f"{counted(len(set(elements[is_link])), 'link')}."
    )
    if len(idle := np.setdiff1d(np.arange(layer.size), zones)):
        notes[-1] += f" {len(idle):,} of them, such as {quoted(zone_names[idle[0]])}, touch nothing"
        notes[-1] += "." if len(zones) else ": check that zones and network lie in the same place."
    nobody = np.empty(0, np.uint32)
    old = network.groups or RiskGroups((), np.empty(0), nobody, nobody)
    zones = (zones + len(old.names)).astype(np.uint32)
    return RiskGroups(
        names=(*old.names, *zone_names),
        probabilities=np.append(old.probabilities, 1 - probabilities),
        groups=np.append(old.groups, zones[is_link]),
        links=np.append(old.links, (elements[is_link] - network.node_count).astype(np.uint32)),
        node_groups=np.append(old.node_groups, zones[~is_link]),
        nodes=np.append(old.nodes, elements[~is_link].astype(np.uint32)),
    )


def _probabilities(layer: Layer) -> Floats:
    if (column := layer.find(CHANCE)) is None:
        raise InputError(
            f"The zones have no probability, only: {listed(layer.columns) or 'their shapes'}. Add "
            "a property 'probability': the chance that the zone strikes."
        )
    values = chances(layer, column)
    for row in np.flatnonzero(np.isnan(values))[:1].tolist():
        raise InputError(f"{layer.heading(row)}: the zone has no probability. Fill it in.")
    for row in sorted(set(range(layer.size)) - {p.row for p in layer.of_kind("polygons")})[:1]:
        raise InputError(f"{layer.heading(row)}: the zone has no polygon. Draw it, or remove it.")
    return values


def _zone_names(layer: Layer) -> list[str]:
    column = layer.find(_NAME)
    cells = list(map(as_text, layer.objects(column))) if column else [""] * layer.size
    unique, counts = np.unique(cells, return_counts=True)
    shared = set(unique[counts > 1].tolist())
    return [
        f"zone {number}" if not name else f"{name} (zone {number})" if name in shared else name
        for number, name in enumerate(cells, start=1)
    ]


def _touched(layer: Layer, network: Network) -> tuple[Integers, Integers]:
    """Return the pairs of a zone and an element that it touches."""
    shapely = require("shapely", option("--hazard"))
    parts = layer.of_kind("polygons")
    polygons = shapely.make_valid([shapely.Polygon(part.points, part.holes) for part in parts])
    rows = np.array([part.row for part in parts])
    places = placed_nodes(network, option("--hazard"))
    lines = [(link, line) for link, line in enumerate(link_lines(network)) if line is not None]
    if network.geographic:
        places = Sphere().normal(places)
        lines = [(link, piece) for link, line in lines for piece in on_the_map(line)]
        # A zone across the date line may count its longitudes on beyond 180°.
        turns = [shapely.transform(polygons, lambda at, x=x: at + x) for x in ((360, 0), (-360, 0))]
        polygons, rows = np.concatenate([polygons, *turns]), np.tile(rows, 3)
    shapes = [*shapely.points(places), *(shapely.LineString(line) for _, line in lines)]
    owners = np.append(np.arange(len(places)), [len(places) + link for link, _ in lines])
    polygon, shape = shapely.STRtree(shapes).query(polygons, "intersects")
    zones, elements = np.unique([rows[polygon], owners[shape].astype(np.int64)], axis=1)
    return zones, elements
