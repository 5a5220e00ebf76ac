"""The options that say how NETWORK is read. Every command shares them."""

import functools
from collections.abc import Callable
from typing import Any

import click

__all__ = ["READING_OPTIONS", "reading_options"]

_FORMATS = (
    "table xlsx parquet matrix adjlist edgelist mtx dimacs metis pajek sif gml graphml gexf json "
    "epanet matpower psse pandapower sndlib repetita tntp geojson gpkg shp"
)

# Each option's settings, under the keyword that `weakspot.read` takes it by.
READING_OPTIONS: dict[str, dict[str, Any]] = {
    "probability": {
        "metavar": "X",
        "help": "Probability that a link is up: a number for all (0.9, 99.9%), or its column.",
    },
    "missing": {"metavar": "P", "help": "Probability of links that have none."},
    "scale": {
        "type": float,
        "metavar": "N",
        "help": "Value in the probability column that means certain, such as 100.",
    },
    "failure_probability": {
        "metavar": "X",
        "help": "Probability that a link is down: a number, or its column.",
    },
    "mtbf": {"metavar": "X", "help": "Mean hours between failures: a number, or its column."},
    "mttr": {"metavar": "X", "help": "Mean hours to repair: a number, or its column."},
    "outage_rate": {"metavar": "X", "help": "Failures a year: a number, or its column."},
    "failure_per_km": {
        "metavar": "X",
        "help": "Failures per km (a year, with --mttr): a number, or its column.",
    },
    "length": {"metavar": "COLUMN", "help": "Link lengths, in km unless its name says otherwise."},
    "both_ways": {
        "type": click.Choice(["mean", "min", "max", "product", "either"]),
        "help": "How to merge a pair whose two directions have different probabilities.",
    },
    "repeats": {
        "type": click.Choice(["parallel", "duplicates"]),
        "help": "Keep every row as a link of its own, or each pair only once.",
    },
    "directed": {"is_flag": True, "help": "Treat links as one-way."},
    "undirected": {"is_flag": True, "help": "Let every link run both ways."},
    "keep_closed": {"is_flag": True, "help": "Let every listed link work."},
    "no_split": {"is_flag": True, "help": "Join lines only at their ends."},
    "demand": {"metavar": "COLUMN", "help": "The node column that holds the demand."},
    "one_way": {"metavar": "COLUMN", "help": "With --directed: which links run one way."},
    "drop_closed": {"is_flag": True, "help": "Leave out closed pipes and lines out of service."},
    "drop_zones": {"is_flag": True, "help": "Leave out the TNTP zones that no route may cross."},
    "drop_where": {
        "metavar": "COLUMN=VALUE",
        "multiple": True,
        "help": "Leave out the links with this value; also < and >. Repeatable.",
    },
    "base_demands": {"is_flag": True, "help": "EPANET demands without patterns and multiplier."},
    "nodes": {
        "metavar": "FILE",
        "help": "Node table: id and any of label, weight, cost, p, supply, demand, x, y, lon, lat.",
    },
    "attach": {
        "metavar": "D",
        "help": "Add each point of --nodes to the nearest link within D, such as 50m.",
    },
    "supply": {
        "metavar": "ID",
        "multiple": True,
        "help": "A node that supplies the others, in place of the file's own. Repeatable.",
    },
    "demands": {
        "metavar": "FILE",
        "help": "Traffic: a table of origin, destination and amount, a matrix, or TNTP trips.",
    },
    "valves": {
        "metavar": "FILE|all",
        "help": "Isolation valves: a burst then takes its whole segment. A table of link and node, "
        "a list of links, points, or all of the model's own.",
    },
    "groups": {
        "metavar": "FILE",
        "help": "What fails together: group, p, and source and target, link or node.",
    },
    "scenarios": {
        "metavar": "FILE",
        "help": "Events of which at most one happens: scenario, probability, and link or node.",
    },
    "hazard": {
        "metavar": "FILE",
        "multiple": True,
        "help": "Polygons or a GeoTIFF, which take down all that they touch. Repeatable.",
    },
    "hazard_probability": {
        "metavar": "P",
        "multiple": True,
        "help": "Chance that each zone strikes: a number, or its column. One for each --hazard.",
    },
    "return_period": {
        "metavar": "YEARS",
        "multiple": True,
        "help": "Level of one hazard: years, or their column. One for each --hazard.",
    },
    "hazard_above": {
        "metavar": "X",
        "type": float,
        "multiple": True,
        "help": "A raster cell strikes where its value is above X.",
    },
    "source": {"metavar": "COLUMN", "help": "One end of each link, by name or number."},
    "target": {"metavar": "COLUMN", "help": "The other end of each link."},
    "link_cost": {"metavar": "COLUMN", "help": "What it costs to remove each link."},
    "capacity": {"metavar": "COLUMN", "help": "Link capacities, for --measure max-flow."},
    "ignore": {
        "metavar": "COLUMN",
        "multiple": True,
        "help": "Leave out a column or attribute. Repeatable.",
    },
    "format": {
        "metavar": "NAME",
        "help": f"Override the detected format: {', '.join(_FORMATS.split())}.",
    },
    "sheet": {"metavar": "NAME", "help": "Sheet of a workbook, by name or number."},
    "layer": {"metavar": "NAME", "help": "Layers of a GIS file, such as pipes,pumps."},
    "snap": {"metavar": "D", "help": "Join the ends of lines that are this close, such as 2m."},
    "split": {"is_flag": True, "help": "Also join lines at T-junctions and shared vertices."},
    "crs": {"metavar": "CODE", "help": "System of the coordinates, such as EPSG:27700."},
    "separator": {"metavar": "TEXT", "help": "What separates the cells of a table, such as ';'."},
    "first_row": {
        "type": click.Choice(["header", "counts", "link"]),
        "help": "What the first row of a table is, where that is in doubt.",
    },
    "encoding": {"metavar": "NAME", "help": "Text encoding, such as cp1250."},
}


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the reading options to a command, which gets those that were set as `reading`."""

    @functools.wraps(command)
    def gather(*arguments: Any, **options: Any) -> Any:
        given = {name: options.pop(name) for name in READING_OPTIONS}
        reading = {
            name: value
            for name, value in given.items()
            if value is not None and value is not False and value != ()
        }
        return command(*arguments, reading=reading, **options)

    decorated: Callable[..., Any] = gather
    for name, settings in reversed(READING_OPTIONS.items()):
        short = ["-p"] if name == "probability" else []
        decorated = click.option(*short, "--" + name.replace("_", "-"), name, **settings)(decorated)
    return decorated
