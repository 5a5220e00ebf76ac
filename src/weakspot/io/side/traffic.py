"""The traffic between nodes: rows of origin, destination and amount, or a row for each trip."""

import re
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft, traffic_between
from weakspot.io.draft.nodes import unit_of_demand
from weakspot.io.side.opener import note_unused, side_table
from weakspot.io.side.resolver import Resolver
from weakspot.io.side.trip_layouts import TripLayouts, unknown_layout
from weakspot.io.side.vocabulary import Header, end_positions
from weakspot.io.tables import names
from weakspot.io.tables.numbers import to_numbers
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, listed, quoted
from weakspot.network import Network, Traffic
from weakspot.spelling import option

_HEADER = Header("origin,destination,amount", links=True)
_AMOUNT = (
    *("amount", "demand", "demands", "demandvalue", "trips", "traffic", "volume", "flow", "od"),
    *("value", "passengers", "count", "weight"),
)
_OF_ONE_TRIP = re.compile(r"time(stamp)?$|date$|duration|distance|length|(^|trip|agent|person)id$")
_ZONE = re.compile(r"zone|taz", re.IGNORECASE)
_MOST_PAIRS = 20_000_000


def read_traffic(given: Any, network: Network, draft: Draft) -> Traffic:
    """Return the traffic in a file or a Python object."""
    flag, notes, resolver = option("--demands"), draft.notes, Resolver(network)
    with side_table(given, flag, _HEADER, notes, layouts=TripLayouts(network, resolver)) as table:
        ends = _end_columns(table)
        if amount := _amount_column(table, ends):
            amounts, unit = table.amounts(amount), unit_of_demand(amount)
        else:
            amounts, unit = np.ones(len(table.cells(ends[0]))), "trips"
            notes.append("No column holds amounts of traffic, so each row counts as one trip.")
        if blank := int(np.isnan(amounts).sum()):
            notes.append(f"The traffic is 0 on {counted(blank, 'row')} with no {quoted(amount)}.")
        draft.unused += note_unused(table, [*ends, amount], flag, notes)
        by_zone = all(map(_ZONE.search, ends))
        if by_zone and draft.zone_nodes:
            origins, destinations, amounts = _between_zones(table, ends, amounts, draft)
        else:
            origins, destinations = (resolver.node_column(table, end) for end in ends)
            _note_zones_as_nodes(ends, by_zone, network, draft)
        pairs = origins.astype(np.uint32), destinations.astype(np.uint32)
        if (traffic := traffic_between(*pairs, amounts, notes, unit)) is None:
            raise InputError("No amount between two nodes is above 0. List at least one.")
    return traffic


def _end_columns(table: Table) -> list[str]:
    columns = list(table.columns)
    ends = end_positions(columns) or ((0, 1) if len(columns) in (2, 3) else None)
    if ends is None:
        raise unknown_layout()
    return [columns[end] for end in ends]


def _amount_column(table: Table, ends: list[str]) -> str | None:
    """Return the column of amounts, or None if each row is one trip."""
    rest = table.without(ends)
    found = rest.find_all(_AMOUNT) or [
        name
        for name in rest.without(rest.find_all(names.LINK_ID)).columns
        if not _OF_ONE_TRIP.search(names.key(name))
        and not np.isnan(to_numbers(rest.cells(name), small=True).values).all()
    ]
    if len(found) > 1:
        raise InputError(
            f"Its columns are {listed(table.columns)}. Keep one for the amount, and call it "
            "'amount'."
        )
    return next(iter(found), None)


def _between_zones(
    table: Table, ends: list[str], amounts: Floats, draft: Draft
) -> tuple[Integers, Integers, Floats]:
    """Return the trips between nodes. The nodes of a zone share its trips evenly."""
    numbers = {zone: number for number, zone in enumerate(draft.zone_nodes)}
    sizes = np.array([len(nodes) for nodes in draft.zone_nodes.values()])
    members, starts = np.concatenate(list(draft.zone_nodes.values())), np.cumsum(sizes) - sizes
    moving = np.flatnonzero(amounts > 0)
    zones = []
    for end in ends:
        cells = [as_text(cell).removesuffix(".0") for cell in table.objects(end)]
        for row in moving.tolist():
            if cells[row] not in numbers:
                remedy = f"Give a node that zone in the table of {option('--nodes')}."
                raise table.error(row, end, "which is the zone of no node", remedy)
        zones.append(np.array([numbers[cells[row]] for row in moving.tolist()], dtype=np.int64))
    counts = sizes[zones[0]] * sizes[zones[1]]
    if counts.sum() > _MOST_PAIRS:
        raise InputError(
            f"The zones have so many nodes that their trips join {counts.sum():,} pairs. Give "
            "one node of each zone the node_type 'centroid'."
        )
    rows = np.repeat(np.arange(len(counts)), counts)
    offsets = np.divmod(
        np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows], sizes[zones[1]][rows]
    )
    shared = "; the nodes of a zone share its trips evenly" if counts.max(initial=0) > 1 else ""
    draft.notes.append(
        f"Trips run between the nodes that the node table puts in their zones{shared}."
    )
    origins, destinations = (
        members[starts[z[rows]] + at] for z, at in zip(zones, offsets, strict=True)
    )
    return origins, destinations, (amounts[moving] / counts)[rows]


def _note_zones_as_nodes(ends: list[str], by_zone: bool, network: Network, draft: Draft) -> None:
    if by_zone and not draft.format.startswith("TNTP"):
        draft.notes.append(
            f"The zones in {listed(ends)} were taken for the nodes with the same ids. If they are "
            f"not, give {option('--nodes')} a table with the columns node_id and zone_id."
        )
    elif any(
        [str(network.nodes[v]) for v in nodes] != [z] for z, nodes in draft.zone_nodes.items()
    ):
        draft.notes.append(
            "The traffic was taken to run between nodes, though the node table has zones. For "
            "trips between zones, give the columns o_zone_id, d_zone_id and volume."
        )
