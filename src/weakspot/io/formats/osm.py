"""OpenStreetMap, as XML or PBF. A link is the stretch of a way between two junctions.

libosmium rewrites the file with one object on each line (its format OPL), and Polars reads those
lines, so that Python never visits a node.
"""

import re
import tempfile
from pathlib import Path

import numpy as np
import osmium
import polars as pl

from weakspot.errors import InputError
from weakspot.geometry.libraries import require
from weakspot.geometry.systems import WGS84
from weakspot.io.draft import Draft
from weakspot.io.draft.lengths import route_lengths
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.table import Table
from weakspot.io.wording import counted, listed
from weakspot.spelling import option, switch

_MAIN_ROADS = "(motorway|trunk|primary|secondary|tertiary)(_link)?"
_ROAD_TAGS = "oneway junction lanes maxspeed surface"
_LAYERS = {
    "roads": ("highway", f"{_MAIN_ROADS}|unclassified|residential|living_street|road", _ROAD_TAGS),
    "service": ("highway", "service|track|busway", _ROAD_TAGS),
    "paths": ("highway", "footway|path|pedestrian|steps|cycleway|bridleway", "surface"),
    "ferries": ("route", "ferry", ""),
    "railways": ("railway", "rail|narrow_gauge|light_rail|subway|tram", "usage service"),
    "power": ("power", "line|minor_line|cable", "voltage circuits location operator"),
    "pipelines": ("man_made", "pipeline", "substance diameter location operator"),
}
"""For each layer, the key and the values that mark its ways, and the tags that become columns."""
_KEYS = list(dict.fromkeys(key for key, _, _ in _LAYERS.values()))
_COMMON_TAGS = "name ref bridge tunnel"
_STAGES = ["construction", "proposed", "planned", "disused", "abandoned"]
_ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")
"""The tags that say whether a car may pass. The first that a way has decides."""
_DELETED = re.compile(rb"""<way\s(?=[^>]*\baction=["']delete)[^>]*\bid=["'](-?\d+)""")


def parse(content: Content, options: Options) -> Draft:
    """Read the public roads, or the layers that the options name."""
    with tempfile.TemporaryDirectory() as folder:
        ways, nodes = _objects(content, Path(folder, "map.opl"))
        held = [layer for layer in _LAYERS if ways[f"in {layer}"].any()]
        layers = _chosen(held, options)
        chosen = ways.filter(pl.any_horizontal(f"in {layer}" for layer in layers))
        working = chosen.filter(options.keep_closed | _is_in_service())
        listed_stops = _stops(working, nodes)
        stops = listed_stops.drop_nulls("lon")
        stations = ways.filter(pl.col("power").is_in(["substation", "plant"]), "power" in layers)
        stops = _within_stations(stops, stations, nodes) if len(stations) else stops
    tags = " ".join([*(f"{_LAYERS[k][0]} {_LAYERS[k][2]}" for k in layers), _COMMON_TAGS])
    labels = dict(stations.select("w" + pl.col("id"), _text("name")).rows())
    columns = working.select("id", *map(_text, dict.fromkeys(tags.split())))
    draft = _draft(stops, columns, labels, not options.no_split)
    draft.format = f"OpenStreetMap, {' and '.join(layers)}"
    draft.unused += [f"layer {layer}" for layer in held if layer not in layers]
    if closed := len(chosen) - len(working):
        draft.remarks.append(
            f"Left out {counted(closed, 'way')} not in service or not open to cars; "
            f"{switch('--keep-closed')} keeps such ways."
        )
    if cut := listed_stops.filter(pl.col("lon").is_null())["way"].n_unique():
        draft.remarks.append(
            f"The file lacks some nodes of {counted(cut, 'way')}, as at the edge of an extract. "
            "Such a way runs through the nodes that are there."
        )
    return draft


def _objects(content: Content, path: Path) -> tuple[pl.DataFrame, pl.LazyFrame]:
    """Return the latest version of the ways that may be links, and the places of all nodes."""
    # The text is UTF-8 by now, whatever its declaration says.
    data = content.data if content.binary else re.sub(rb"\A\s*<\?xml[^>]*>", b"", content.data)
    if re.search(rb"<remark>\s*runtime error", data[-1000:]):
        raise InputError("Overpass stopped with an error, so the map is not whole. Ask again.")
    source = osmium.io.FileBuffer(data, content.binary or "osm")
    target = osmium.io.File(str(path), "opl,add_metadata=version,locations_on_ways=true")
    keys = osmium.filter.KeyFilter(*_KEYS)
    keys.enable_for(osmium.osm.WAY)
    try:
        with (
            osmium.SimpleWriter(target) as writer,
            osmium.io.Reader(source, osmium.osm.NODE | osmium.osm.WAY) as reader,
        ):
            osmium.apply(reader, keys, writer)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"The map is damaged ({str(error)[:200]}). Fetch it again.") from None
    fields = pl.Schema(dict.fromkeys(("id", "version", "visible", "tags", "x", "y"), pl.String))
    lines = pl.scan_csv(
        path, separator=" ", has_header=False, quote_char=None, schema=fields,
        missing_columns="insert", raise_if_empty=False,
    )  # fmt: skip
    deleted = [] if content.binary else [f"w{way.decode()}" for way in _DELETED.findall(data)]
    ways = (
        lines.filter(pl.col("id").str.starts_with("w"))
        .unique("id", keep="last", maintain_order=True)
        .filter(pl.col("visible") == "dV", ~pl.col("id").is_in(deleted))
        .select(pl.col("id", "tags").str.slice(1), stops=pl.col("x").str.slice(1).str.split(","))
        .with_columns(map(_tag, [*_KEYS, *_STAGES, *_ACCESS, "area"]))
        .with_columns(map(_is_in, _LAYERS))
    )
    nodes = lines.filter(pl.col("id").str.starts_with("n")).select(
        node=pl.col("id").str.slice(1),
        x=pl.col("x").str.slice(1).cast(pl.Float64, strict=False),
        y=pl.col("y").str.slice(1).cast(pl.Float64, strict=False),
    )
    return ways.collect(), nodes


def _tag(key: str) -> pl.Expr:
    return pl.col("tags").str.extract(f"(?:^|,){key}=([^,]*)").fill_null("").alias(key)


def _text(key: str) -> pl.Expr:
    """Return a tag with its escapes undone: OPL writes a space as %20%."""

    def plain(cells: pl.Series) -> pl.Series:
        codes = cells.str.extract_all("%[0-9a-f]+%").explode().drop_nulls().unique()
        letters = {code: chr(int(code[1:-1], 16)) for code in codes}
        return cells.str.replace_many(letters) if letters else cells

    return _tag(key).map_batches(plain, pl.String)


def _is_in(layer: str) -> pl.Expr:
    """Flag the ways of a layer. One that is being built, say, names its kind under that stage."""
    key, values, _ = _LAYERS[layer]
    kind = pl.coalesce(*(pl.when(pl.col(key) == stage).then(stage) for stage in _STAGES), key)
    return (kind.str.contains(f"^({values})$") & (pl.col("area") != "yes")).alias(f"in {layer}")


def _is_in_service() -> pl.Expr:
    access = pl.coalesce(pl.col(_ACCESS).replace("", None)).fill_null("")
    barred = access.is_in(["no", "private"]) & (pl.col("in roads") | pl.col("in service"))
    return ~pl.any_horizontal(barred, pl.col(_KEYS).is_in(_STAGES), pl.col(_STAGES) == "yes")


def _chosen(held: list[str], options: Options) -> list[str]:
    """Return the layers that were asked for; or else the roads, or the only layer."""
    asked = [name.strip() for name in str(options.layer).casefold().split(",")]
    if options.layer is None:
        asked = ["roads"] if "roads" in held else held[:1] * (len(held) == 1)
    if not held:
        raise InputError("The map has no roads, railways, power lines or pipelines. Give another.")
    if not asked or not set(asked) <= _LAYERS.keys() or not set(asked) & set(held):
        raise InputError(
            f"The layers of this map are {listed(held)}. Choose one, as in "
            f"{option('--layer', held[0])}, or several with commas between them."
        )
    return list(dict.fromkeys(asked))


def _stops(ways: pl.DataFrame, nodes: pl.LazyFrame) -> pl.DataFrame:
    """Return the nodes of each way in their order, with their places if the file has them."""
    stops = ways.select("stops").with_row_index("way").explode("stops")
    # Overpass can write the places on the ways themselves.
    fields = pl.col("stops").str.extract_groups("n(?<node>.+)x(?<lon>.+)?y(?<lat>.+)?")
    stops = stops.select("way", fields.struct.unnest()).drop_nulls("node")
    used = nodes.join(stops.lazy(), "node", "semi").collect(engine="streaming")
    used = used.unique("node", keep="last")
    return stops.join(used, "node", "left", maintain_order="left").select(
        "way",
        "node",
        lon=pl.coalesce("x", pl.col("lon").cast(pl.Float64)),
        lat=pl.coalesce("y", pl.col("lat").cast(pl.Float64)),
    )


def _within_stations(stops: pl.DataFrame, ways: pl.DataFrame, nodes: pl.LazyFrame) -> pl.DataFrame:
    """Make one node of the ends in each substation, since its busbars are seldom drawn."""
    fences = _stops(ways, nodes).drop_nulls("lon").filter(pl.len().over("way") >= 4)
    if fences.is_empty():
        return stops
    shapely = require("shapely", "Joining power lines at their substations")
    stations, indices = np.unique(fences["way"], return_inverse=True)
    areas = shapely.polygons(shapely.linearrings(fences["lon", "lat"].to_numpy(), indices=indices))
    # Of nested areas the largest comes last, and so decides.
    order = np.argsort(shapely.area(areas))
    is_end = stops["way"].is_first_distinct() | stops["way"].is_last_distinct()
    ends = stops.filter(pl.col("node").is_in(stops["node"].filter(is_end).implode()))
    tree = shapely.STRtree(shapely.points(ends["lon", "lat"].to_numpy()))
    area, end = tree.query(areas[order], "intersects")
    names = dict(zip(ends["node"][end], "w" + ways["id"][stations[order[area]]], strict=True))
    return stops.with_columns(pl.col("node").replace(names))


def _draft(stops: pl.DataFrame, ways: pl.DataFrame, labels: dict[str, str], split: bool) -> Draft:
    """Cut the ways at the nodes that they share. A loop joins nothing, and is left out."""
    moves = pl.struct("way", "node").rle_id().is_first_distinct()
    stops = stops.filter(moves, pl.len().over("way") > 1)
    way, node, points = stops["way"], stops["node"], stops["lon", "lat"].to_numpy(order="c")
    for stray in node.filter(np.any(np.abs(points) > (180, 90), axis=1))[:1]:
        raise InputError(f"Node {stray} is not on the earth. Correct its lat and lon.")
    is_shared = node.is_duplicated() & split
    cuts = np.flatnonzero(way.is_first_distinct() | way.is_last_distinct() | is_shared)
    is_link = (way[cuts[:-1]] == way[cuts[1:]]) & (node[cuts[:-1]] != node[cuts[1:]])
    spans = np.column_stack([cuts[:-1], cuts[1:]])[is_link.to_numpy()]
    if len(spans) == 0:
        raise InputError(
            "No way is in service and has its nodes in the file. Export the nodes too; an Overpass "
            "query can end with: out geom;"
        )
    links, ends = ways[way[spans[:, 0]]], stops[spans.ravel()]
    ends = ends.with_columns(label=links["name"][np.arange(spans.size) // 2])
    streets = pl.col("label").filter(pl.col("label") != "").unique(maintain_order=True)
    nodes = ends.group_by("node", maintain_order=True).agg(pl.first("lon", "lat"), streets)
    label = pl.col("node").replace_strict(labels, default=pl.col("label").list.join(" / "))
    nodes = nodes.with_columns(label=label)
    positions = ends["node"].replace_strict(nodes["node"], np.arange(len(nodes), dtype=np.uint32))
    ids, names = links["id"].to_list(), nodes["node"].to_list()
    columns = {cells.name: cells for cells in links if (cells != "").any()}
    draft = Draft(
        nodes=names,
        tails=positions[0::2].to_numpy(writable=True),
        heads=positions[1::2].to_numpy(writable=True),
        records=Table.of_columns(columns, lambda row: f"way {ids[row]}"),
        node_table=Table.of_columns(nodes.drop("node").to_dict(), lambda at: f"node {names[at]}"),
        routes=[points[start : stop + 1] for start, stop in spans.tolist()],
        physical=True,
        geographic=True,
        crs=WGS84,
        columns={"link id": "id"},
    )
    draft.lengths = route_lengths(draft)
    return draft
