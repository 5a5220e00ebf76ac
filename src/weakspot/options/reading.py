"""The options that say how a network is read. Every command takes them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

from weakspot.options import Option

FormatName = Literal[
    "table", "xlsx", "parquet", "matrix", "adjlist", "edgelist", "mtx", "dimacs", "metis", "pajek",
    "sif", "gml", "graphml", "gexf", "json", "epanet", "matpower", "psse", "pandapower", "sndlib",
    "repetita", "tntp", "geojson", "gpkg", "shp", "pypsa", "osm", "feather",
]  # fmt: skip
Quantity = float | str
"""A number that holds for every link, or the name of the column that holds it."""
Conditions = str | Iterable[str] | Mapping[str, object] | None
"""Texts such as "type=pump" or "depth>0.3", or a mapping of columns to values."""

_EACH = "Also an array, a Series or a mapping with a value for each link."
_FRAME = "Also a data frame."


@dataclass(frozen=True, kw_only=True, eq=False)
class _Chances:
    """How likely links are to fail."""

    probability: Annotated[
        Any,
        Option(
            "X",
            "The probability that a link is up: a number for all (0.9, 99.9%), its column, or a "
            "table of links and their probabilities.",
            _EACH,
            alias="--probability",
            common=True,
        ),
    ] = None
    missing: Annotated[Quantity | None, Option("P", "That of links which have none.")] = None
    scale: Annotated[float | None, Option("N", "The value that means certain, such as 100.")] = None
    failure_probability: Annotated[
        Any, Option("X", "The probability that a link is down: a number, or its column.", _EACH)
    ] = None
    mtbf: Annotated[
        Any, Option("X", "The mean time between failures: hours, '2 years', or a column.", _EACH)
    ] = None
    mttr: Annotated[Any, Option("X", "The mean time to repair, like `mtbf`.", _EACH)] = None
    outage_rate: Annotated[
        Any, Option("X", "Failures a year: a number, or its column. It needs `mttr`.", _EACH)
    ] = None
    failure_per_km: Annotated[
        Any, Option("X", "Failures per km (and year, with `mttr`): a number or a column.", _EACH)
    ] = None
    length: Annotated[
        str | None, Option("COLUMN", "The lengths of links, in km unless its name has a unit.")
    ] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class _Links:
    """Which links count, and which way they run."""

    directed: Annotated[bool, Option("", "A row with no mark of its own is one-way.")] = False
    undirected: Annotated[bool, Option("", "Every link runs both ways.")] = False
    one_way: Annotated[
        str | None, Option("COLUMN", "Which links run one way, if its name is not a usual one.")
    ] = None
    keep_closed: Annotated[
        bool, Option("", "Every listed link works, even one that is out of service.")
    ] = False
    drop_closed: Annotated[
        bool, Option("", "Also leave out what is closed at the start but can be started.")
    ] = False
    drop_zones: Annotated[bool, Option("", "Leave out the zones of a road model.")] = False
    drop_where: Annotated[
        Conditions,
        Option(
            "COLUMN=VALUE", "Leave out the links with this value; also < and >.", repeatable=True
        ),
    ] = None
    repeats: Annotated[
        Literal["parallel", "duplicates"] | None,
        Option("HOW", "Keep every row as a link of its own, or each pair only once."),
    ] = None
    both_ways: Annotated[
        Literal["mean", "min", "max", "product", "either"] | None,
        Option("HOW", "How to merge a pair whose two directions have different probabilities."),
    ] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class _Service:
    """What the network delivers."""

    nodes: Annotated[
        Any,
        Option("FILE", "A node table: id, and any of label, weight, cost, p, supply, demand and "
               "coordinates.", _FRAME),
    ] = None  # fmt: skip
    supply: Annotated[
        Any, Option("ID", "A node that supplies, in place of the input's own.", repeatable=True)
    ] = None
    demand: Annotated[str | None, Option("COLUMN", "The node column with the demand.")] = None
    base_demands: Annotated[
        bool, Option("", "Take EPANET's demands without their patterns and multiplier.")
    ] = False
    demands: Annotated[
        Any,
        Option("FILE", "Traffic: origin, destination and amount, a matrix or TNTP trips.", _FRAME),
    ] = None
    capacity: Annotated[
        str | None, Option("COLUMN", "The most that each link carries, such as a grid's rateB.")
    ] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class _Risks:
    """What fails together."""

    valves: Annotated[
        Any,
        Option(
            "FILE|all|none",
            "Isolation valves, with which a burst takes its whole segment: a table of link and "
            "node, a list of links, or points. Default: the model's own.",
        ),
    ] = None
    groups: Annotated[
        Any, Option("FILE", "Shared-risk groups: group, p, any cost, and a link or node.", _FRAME)
    ] = None
    scenarios: Annotated[
        Any,
        Option("FILE", "Events of which at most one happens: scenario, probability, and a link "
               "or node.", _FRAME),
    ] = None  # fmt: skip
    hazard: Annotated[
        Any,
        Option("FILE", "Polygons or a GeoTIFF, which take down all they touch.", repeatable=True),
    ] = None
    hazard_probability: Annotated[
        Quantity | Iterable[Quantity] | None,
        Option("P", "The chance that a zone strikes: a number or a column, for each `hazard`.",
               repeatable=True),
    ] = None  # fmt: skip
    return_period: Annotated[
        Quantity | Iterable[Quantity] | None,
        Option("YEARS", "In its place, the levels of one hazard.", repeatable=True),
    ] = None
    hazard_above: Annotated[
        float | Iterable[float] | None,
        Option("X", "A raster's cell strikes where it is above X. Default: 0.", repeatable=True),
    ] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class _Layout:
    """How the file is laid out."""

    format: Annotated[
        str | None,
        Option("NAME", f"In place of the detected format: {', '.join(get_args(FormatName))}."),
    ] = None
    source: Annotated[
        str | int | None, Option("COLUMN", "One end of each link, by name or by number from 1.")
    ] = None
    target: Annotated[str | int | None, Option("COLUMN", "The other end of each link.")] = None
    link_cost: Annotated[str | None, Option("COLUMN", "What it costs to remove a link.")] = None
    ignore: Annotated[
        Iterable[str], Option("COLUMN", "Leave out a column or attribute.", repeatable=True)
    ] = ()
    sheet: Annotated[str | int | None, Option("NAME", "A workbook's sheet, or its number.")] = None
    separator: Annotated[str | None, Option("TEXT", "What parts cells, such as ';' or tab.")] = None
    first_row: Annotated[
        Literal["header", "counts", "link"] | None,
        Option("WHAT", "What the first row of a table is, where that is in doubt."),
    ] = None
    encoding: Annotated[str | None, Option("NAME", "The text's encoding, such as cp1250.")] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class _Maps:
    """How a map becomes a network."""

    layer: Annotated[
        str | int | None,
        Option("NAME", "The layers of a GIS file, such as pipes,pumps; in OpenStreetMap roads, "
               "service, paths, ferries, railways, power or pipelines."),
    ] = None  # fmt: skip
    crs: Annotated[
        str | int | None, Option("CODE", "The system of the coordinates, such as EPSG:27700.")
    ] = None
    snap: Annotated[
        float | str | None, Option("D", "Join the ends of lines that are this close, such as 2m.")
    ] = None
    split: Annotated[bool, Option("", "Also join lines that run together, then part.")] = False
    no_split: Annotated[bool, Option("", "Join lines only at their ends.")] = False
    attach: Annotated[
        float | str | None,
        Option("D", "Add each point of `nodes` to the nearest link within D, such as 50m."),
    ] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class ReadingOptions(_Chances, _Links, _Service, _Risks, _Layout, _Maps):
    """All options of reading."""
