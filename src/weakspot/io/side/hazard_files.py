"""Read one file of hazards, polygons or a raster, and find what each of its zones touches."""

import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.libraries import require
from weakspot.geometry.lines import lines_on_the_map
from weakspot.geometry.segments import placed_nodes, spell_point
from weakspot.geometry.surfaces import Sphere
from weakspot.io.draft import Draft
from weakspot.io.geo import raster
from weakspot.io.geo.columns import as_layer
from weakspot.io.geo.layer import Layer, check_alike
from weakspot.io.side.events import CHANCE, chances
from weakspot.io.side.opener import blamed_on, side_table
from weakspot.io.side.vocabulary import Header
from weakspot.io.source.content import Content
from weakspot.io.tables import names
from weakspot.io.tables.fractions import read_fraction
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, listed, quoted
from weakspot.network import Network
from weakspot.spelling import option

_NAME = ("zone", "zonename", "name", "label", "hazard", "title", "zoneid", "id")
_HEADER = Header("zone,probability,wkt", (*CHANCE, *_NAME, *names.RETURN_PERIOD, "wkt", "geometry"))
_YEARS = re.compile(
    r"(?:1 ?(?:in|:|/) ?|rp|hq|t)? ?(\d[\d.,]*)[ -]?(?:y|yrs?|years?|a)?", re.IGNORECASE
)


class HazardTerms(NamedTuple):
    """What the options say of one file. A probability or period is a number or a column."""

    probability: Any = None
    period: Any = None
    above: Any = None


class Zones(NamedTuple):
    """The zones of one file. Zone `zones[i]` touches element `elements[i]`."""

    names: list[str]
    values: Floats
    """The chance of each zone or, if `by_period`, its return period in years."""
    by_period: bool
    zones: Integers
    elements: Integers
    is_raster: bool = False


def read_zones(given: Any, asked: HazardTerms, network: Network, draft: Draft) -> Zones:
    """Return the zones in a file or a Python object."""
    flag, packed = option("--hazard"), list[Content]()
    places = placed_nodes(network, flag)
    if raster.is_raster_path(given):
        with blamed_on(given, flag):
            return _of_raster(Path(given).expanduser(), None, asked, network, draft)

    def keep_raster(content: Any, _: list[str]) -> Table | None:
        """Set aside a raster that came packed, or from a stream."""
        if not isinstance(content, Content) or content.binary != "tiff":
            return None
        packed.append(content)
        return Table({}, str)

    with side_table(
        given, flag, _HEADER, draft.remarks, shapes="polygons", layouts=keep_raster
    ) as table:
        for content in packed:
            path = content.path and content.path.with_suffix("")
            return _of_raster(path, content.data, asked, network, draft)
        table = as_layer(table)
        if not isinstance(table, Layer) or not table.of_kind("polygons"):
            raise InputError(
                "There are no polygons. Give zones as a GIS file or as a column of WKT; a GIS can "
                "buffer points and lines into polygons."
            )
        layer = table.laid_over(places, network.crs, network.geographic)
        column, values, by_period = _chances(layer, layer.size, asked)
        for row in sorted(set(range(layer.size)) - {p.row for p in layer.of_kind("polygons")})[:1]:
            raise InputError(
                f"{layer.heading(row)}: the zone has no polygon. Draw it, or remove it."
            )
        draft.unused += layer.without([column, layer.find(_NAME)]).columns
        zones, elements = _touched(layer, network)
        if len(zones) == 0:
            raise _elsewhere(layer.parts[0].points[0], places[0])
        return Zones(_zone_names(layer), values, by_period, zones, elements)


def _elsewhere(hazard: Floats, network: Floats) -> InputError:
    return InputError(
        f"It covers no part of the network: it lies near {spell_point(hazard)}, and the network "
        f"near {spell_point(network)}. Check both coordinate systems, or leave it out."
    )


def _chances(table: Table, size: int, asked: HazardTerms) -> tuple[str | None, Floats, bool]:
    """Return the column, each zone's chance or return period, and whether they are periods."""
    by_period = asked.period is not None
    given = asked.period if by_period else asked.probability
    flag = option("--return-period") if by_period else option("--hazard-probability")
    if given is None:
        chance, period = table.find(CHANCE), table.find(names.RETURN_PERIOD)
        if chance and period:
            raise InputError(
                f"The zones have a probability and a return period. With "
                f"{option('--hazard-probability', chance)} they strike independently, and with "
                f"{option('--return-period', period)} they are levels of one hazard. Give one."
            )
        if (column := chance or period) is None:
            own = f", only: {listed(table.columns)}" if table.columns else ""
            raise InputError(
                f"The zones have no probability{own}. Give the chance that each strikes with "
                f"{option('--hazard-probability')}, or its years with {option('--return-period')}."
            )
        by_period = period is not None
    elif (
        table.columns
        and isinstance(given, str)
        and (table.match(given) or (to_number(given) is None and not _YEARS.fullmatch(given)))
    ):
        column = table.require(given, flag)
    else:
        value = _years(given, flag) if by_period else read_fraction(given, flag)
        return None, np.full(size, value), by_period
    if by_period:
        subjects = (f"{table.heading(row)}: {quoted(column)}" for row in range(size))
        years = map(_years, table.objects(column), subjects, [table.decimal] * size)
        return column, np.array(list(years)), True
    values = chances(table, column)
    for row in np.flatnonzero(np.isnan(values))[:1].tolist():
        raise InputError(f"{table.heading(row)}: the zone has no probability. Fill it in.")
    return column, values, False


def _years(cell: object, subject: str, decimal: str | None = None) -> float:
    """Return a return period.

    >>> [_years(cell, "") for cell in (100, "1 in 200", "HQ50", "1,000-year")]
    [100.0, 200.0, 50.0, 1000.0]
    """
    found = _YEARS.fullmatch(as_text(cell))
    text = found[1] if found else cell
    grouped = isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}(,\d{3}|\.\d00)+", str(text))
    if grouped and "." in str(text) and decimal != ",":
        raise InputError(
            f"{subject} is {quoted(cell)}, whose point could mark decimals or thousands. Write it "
            "without."
        )
    years = to_number(re.sub(r"[.,]", "", str(text)) if grouped else text)
    if years is None or not 1 <= years < np.inf:
        raise InputError(
            f"{subject} is {quoted(as_text(cell))}. Give a return period of 1 year or more, as 100."
        )
    return years


def _zone_names(layer: Layer) -> list[str]:
    column = layer.find(_NAME)
    cells = list(map(as_text, layer.objects(column))) if column else [""] * layer.size
    uses = Counter(cells)
    return [
        f"zone {number}" if not name else f"{name} (zone {number})" if uses[name] > 1 else name
        for number, name in enumerate(cells, start=1)
    ]


def _elements_as_lines(network: Network) -> tuple[list[Floats], Integers]:
    """Return the nodes and links as lines on the map, and the element that each line belongs to."""
    places = placed_nodes(network, option("--hazard"))
    places = Sphere().normal(places) if network.geographic else places
    pieces = lines_on_the_map(network)
    links = np.repeat(np.arange(network.link_count), [len(lines) for lines in pieces])
    lines = [*np.stack([places, places], axis=1), *(line for lines in pieces for line in lines)]
    return lines, np.append(np.arange(len(places)), len(places) + links)


def _touched(layer: Layer, network: Network) -> tuple[Integers, Integers]:
    """Return the pairs of a zone and an element that it touches."""
    shapely = require("shapely", option("--hazard"))
    parts = layer.of_kind("polygons")
    polygons = shapely.make_valid([shapely.Polygon(part.points, part.holes) for part in parts])
    rows, (lines, owners) = np.array([part.row for part in parts]), _elements_as_lines(network)
    if network.geographic:
        # A zone across the date line may count its longitudes on beyond 180°.
        turns = [shapely.transform(polygons, lambda at, x=x: at + x) for x in ((360, 0), (-360, 0))]
        polygons, rows = np.concatenate([polygons, *turns]), np.tile(rows, 3)
    points = shapely.points([line[0] for line in lines[: network.node_count]])
    shapes = [*points, *map(shapely.LineString, lines[network.node_count :])]
    polygon, shape = shapely.STRtree(shapes).query(polygons, "intersects")
    zones, elements = np.unique([rows[polygon], owners[shape]], axis=1)
    return zones, elements


def _of_raster(
    path: Path | None, data: bytes | None, asked: HazardTerms, network: Network, draft: Draft
) -> Zones:
    """Return a raster as one zone: its cells above the level."""
    level = 0.0 if asked.above is None else to_number(asked.above, None)
    if level is None or not np.isfinite(level):
        raise InputError(f"{option('--hazard-above')} is {quoted(asked.above)}. Give a number.")
    _, values, by_period = _chances(Table({}, str), 1, asked)
    lines, owners = _elements_as_lines(network)
    name = path.stem if path else "raster"
    with raster.open_raster(path, data) as opened:
        corners = np.array([opened.transform * at for at in ((0, 0), opened.cells.shape[::-1])])
        if own := network.crs or (systems.WGS84 if network.geographic else None):
            lines = systems.convert_lines(lines, own, opened.system, strict=False)
        else:
            check_alike(corners, np.concatenate(lines), False)
            draft.remarks.append(f"The network was taken to be in the system of {quoted(name)}.")
        found = raster.touched(opened, lines, level)
    if not found.inside.any():
        raise _elsewhere(corners.mean(axis=0), lines[0][0])
    is_link = owners >= network.node_count
    struck, unknown, inside = (set(owners[flags & is_link].tolist()) for flags in found)
    draft.remarks.append(
        f"In {quoted(name)}, cells above {level:g} ({option('--hazard-above')}) touch "
        f"{counted(len(struck), 'link')}, and cells with no data {len(unknown - struck):,} others."
    )
    # These name no file, so that several rasters give each just once.
    if outside := network.link_count - len(inside):
        draft.notes.append(f"The raster does not reach {counted(outside, 'link')}.")
    if unknown - struck:
        draft.notes.append("Some links lie on raster cells with no data, which do not strike.")
    elements = np.unique(owners[found.struck])
    return Zones([name], values, by_period, np.zeros_like(elements), elements, True)
