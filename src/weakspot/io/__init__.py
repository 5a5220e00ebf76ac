"""Read a network from a file, a reference name or a Python object."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Unpack

from weakspot.errors import InputError
from weakspot.io.assemble.build import NO_PROBABILITIES, build_network
from weakspot.io.formats import parse
from weakspot.io.formats.reference import draft_of_reference, is_reference
from weakspot.io.objects.again import draft_of_network
from weakspot.io.objects.memory import draft_of_object
from weakspot.io.options import ReadingOptions, check_options
from weakspot.io.source.content import is_file, load, name_of
from weakspot.io.source.forks import call_afresh, polars_would_hang, portable
from weakspot.network import Network

__all__ = ["read"]


def read(network: Any, /, **options: Unpack[ReadingOptions]) -> Network:
    """Read a network. What was merged, dropped or assumed is in its `notes`.

    `network` is a path, "-" for standard input, an open file, a `topohub` name such as
    "topozoo:TataNld", a NetworkX graph, a pandas or Polars data frame, a sparse or dense
    adjacency matrix, a list of links or a `Network`. Nodes from a file are strings, spelled as
    in the file; nodes from Python are the caller's own objects.

    Args:
        probability: A number for every link (0.9 or "99.9%"), the column that holds it, or
            an array, Series or mapping with a value for each link.
        missing: The probability of links that have none.
        scale: The value in the probability column that means certain, such as 100.
        failure_probability: The probability of being down, as a number or a column.
        mtbf: The mean time between failures: hours, an amount such as "2 years", or a column.
        mttr: The mean time to repair, given in the same way.
        outage_rate: Failures a year, as a number or a column; needs `mttr`.
        failure_per_km: Failures per km, as a number or a column; with `mttr`, per km and year.
        length: The column of lengths. It may state their unit, as in "span (m)".
        both_ways: "mean", "min", "max", "product" or "either", for a pair whose two
            directions have different probabilities.
        repeats: "parallel" keeps every row as a link; "duplicates" keeps each pair once.
        directed: Treat links as one-way.
        undirected: Let every link run both ways.
        keep_closed: Let every listed link work.
        no_split: Join lines only at their ends.
        demand: The node column that holds the demand.
        one_way: With `directed`, the column that says which links run one way. Usual names such
            as "oneway" and "direction" need no keyword.
        drop_closed: Leave out the links that are closed or out of service.
        drop_zones: Leave out the zones of a TNTP file through which no route may pass.
        drop_where: Leave out the links that meet a condition, such as "highway=footway" or
            "voltage<110", or any of several.
        base_demands: Take EPANET's demands without their patterns and multiplier.
        format: The file's format, such as "table" or "epanet", in place of the one detected.
        encoding: The code page of a text file or a Shapefile, such as "cp1250".
        separator: What stands between the cells of a text table, such as ";" or "tab".
        sheet: The sheet of a workbook, by name or by number from 1.
        layer: The layers of a GIS file, by name or by number from 1, with commas between them.
        first_row: "header", "counts" or "link", where a table's first row is in doubt.
        source: The column with one end of each link, by name or by number from 1.
        target: The column with the other end.
        link_cost: The column with what it costs to remove each link.
        capacity: The column with the most that each link carries.
        ignore: Columns or attributes to leave out.
        nodes: A node table, as a path or a data frame: id, and any of label, weight, cost, p,
            supply, demand, x and y or lon and lat.
        supply: The nodes that supply the others, in place of the input's own.
        demands: The traffic between nodes: a table of origin, destination and amount, a matrix,
            or TNTP trips.
        valves: Isolation valves, with which a burst takes its whole segment: "all" for the
            model's own, a table of link and node, a list of valve links, or points.
        groups: A table of shared-risk groups: group, p, and source and target, link or node.
        scenarios: A table of events of which at most one happens: scenario, probability, and a
            link or node that it takes down.
        hazard: Polygons or a GeoTIFF, or a list of such files. A zone that strikes takes down all
            that it touches.
        hazard_probability: The chance that each zone strikes, independently: a number or a
            column, or a list with one for each file.
        return_period: In place of that, years. Return periods are levels of one hazard.
        hazard_above: A cell of a raster strikes where its value is above this; 0 unless given.
        split: For lines with no named ends: also join them where one ends on another or they
            share a vertex, unless they are on different levels.
        attach: Add each point of `nodes` to the nearest link within this distance, such as "50m",
            at the nearer of its ends. Demands add up.
        snap: For lines with no named ends: join ends that are this close.
        crs: The system of the coordinates, such as "EPSG:27700", in place of the input's own.

    Raises:
        InputError: The input cannot be used. The message names the cause, place and remedy.

    >>> read([("a", "b", 0.9), ("b", "c", "80%")]).probabilities.tolist()
    [0.9, 0.8]
    >>> read("topozoo:Abilene", probability=0.99)
    <Network 'topozoo:Abilene': 11 nodes, 14 links>
    """
    return read_network(network, options)


def read_network(given: Any, chosen: ReadingOptions, *, describing: bool = False) -> Network:
    """Read a network. One that is only being described may lack probabilities."""
    options = check_options(chosen)
    if polars_would_hang() and (is_file(given) or is_file(options.demands)):
        return _read_afresh(given, chosen, describing)
    if isinstance(given, Network):
        if given.origin.probabilities == NO_PROBABILITIES and not describing and not chosen:
            raise InputError("The links have no probabilities. Give one, as in probability=0.9.")
        if not chosen:
            return given
        options = check_options({"directed": given.directed, **chosen})
    name = given.origin.name if isinstance(given, Network) else name_of(given)
    with _explained(name if is_file(given) else None), _without_collection():
        if isinstance(given, Network):
            draft = draft_of_network(given, options)
        elif not is_file(given):
            draft = draft_of_object(given, options)
        elif isinstance(given, str) and is_reference(given):
            draft = draft_of_reference(given, options)
        else:
            draft = parse(load(given, options.encoding), options)
        return build_network(draft, options, name, describing=describing)


def _read_afresh(given: Any, chosen: ReadingOptions, describing: bool) -> Network:
    given = sys.stdin.buffer if isinstance(given, str) and given == "-" else given
    options = {name: portable(value) for name, value in chosen.items()}
    return call_afresh(partial(read_network, describing=describing), portable(given), options)


@contextmanager
def _explained(name: str | None) -> Iterator[None]:
    """Put the file's name before an error."""
    try:
        yield
    except InputError as cause:
        raise InputError(f"{name}: {cause}" if name else str(cause)) from None


@contextmanager
def _without_collection() -> Iterator[None]:
    """Pause the garbage collector, which would walk a million features again and again in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
