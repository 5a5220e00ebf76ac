"""The traffic between nodes: rows of origin, destination and amount, or a row for each trip."""

import re
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft, traffic_between
from weakspot.io.draft.nodes import unit_of_demand
from weakspot.io.formats import gmns
from weakspot.io.side.opener import side_table
from weakspot.io.side.resolver import Resolver
from weakspot.io.side.trip_layouts import TripLayouts, unknown_layout
from weakspot.io.side.vocabulary import Header, end_positions
from weakspot.io.tables import names, units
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
_OF_ONE_TRIP = re.compile(
    r"(time|stamp|date|hour|minute|period|day|week|month|year|id|mode|purpose|type|class)$"
    r"|duration|distance|length|depart|arriv|^(age|speed|fare|hr)$"
)
_TRIP_ID = ("tripid", "agentid", "personid", "trip", "agent")
_ZONE = re.compile(r"zone|taz", re.IGNORECASE)
_MOST_PAIRS = 20_000_000


def read_traffic(given: Any, network: Network, draft: Draft) -> Traffic:
    """Return the traffic in a file or a Python object."""
    resolver = Resolver(network)
    layouts = TripLayouts(network, resolver)
    with side_table(given, option("--demands"), _HEADER, draft.remarks, layouts=layouts) as table:
        ends = _end_columns(table)
        if amount := _amount_column(table, ends):
            amounts, unit = table.amounts(amount), unit_of_demand(amount)
        else:
            amounts, unit = np.ones(len(table.cells(ends[0]))), "trips"
        if blank := int(np.isnan(amounts).sum()):
            rows = counted(blank, "row")
            draft.notes.append(f"The traffic is 0 on {rows} with no {quoted(amount)}.")
        if clash := units.clash([amount, draft.columns.get("rating")]):
            raise InputError(clash)
        draft.unused += table.without([*ends, amount]).columns
        by_zone = all(map(_ZONE.search, ends))
        if by_zone and draft.zone_nodes:
            origins, destinations, amounts = _between_zones(table, ends, amounts, draft)
        else:
            origins, destinations = (resolver.node_column(table, end) for end in ends)
            _refuse_zones_as_nodes(table, ends, network, draft)
        pairs = origins.astype(np.uint32), destinations.astype(np.uint32)
        if (traffic := traffic_between(*pairs, amounts, draft.remarks, unit)) is None:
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
    usual = rest.find_all(_AMOUNT)
    found = usual or [
        name
        for name in rest.without(rest.find_all(names.LINK_ID + _TRIP_ID)).columns
        # Trips per hour are an amount, though their name ends in a time.
        if (" per " in name.replace("_", " ") or not _OF_ONE_TRIP.search(names.key(name)))
        and not np.isnan(to_numbers(rest.cells(name), small=True).values).all()
    ]
    # Where a pair has several rows, each may be one trip, which the column only describes.
    pairs = list(zip(*map(table.objects, ends), strict=True)) if found and not usual else []
    if len(found) > 1 or (pairs and (rest.find(_TRIP_ID) or len(set(pairs)) < len(pairs))):
        raise InputError(
            f"It is not clear whether {listed(found)} holds the traffic. Keep one column for the "
            "amount, and call it 'amount'; or none, if each row is one trip."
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
    draft.remarks.append(
        f"Trips run between the nodes that the node table puts in their zones{shared}."
    )
    origins, destinations = (
        members[starts[z[rows]] + at] for z, at in zip(zones, offsets, strict=True)
    )
    return origins, destinations, (amounts[moving] / counts)[rows]


def _refuse_zones_as_nodes(table: Table, ends: list[str], network: Network, draft: Draft) -> None:
    """Refuse numbers that may be those of zones, which need not be the nodes with these numbers."""
    if all(map(_ZONE.search, ends)) and draft.format.startswith(gmns.TITLE):
        raise InputError(
            f"{listed(ends)} name zones, whose nodes are not known. Give {option('--nodes')} a "
            "table with node_id and zone_id. If they are nodes, call them origin and destination."
        )
    if all(map(_ZONE.search, ends)):
        draft.remarks.append(f"The zones in {listed(ends)} are the nodes with the same ids.")
    zones = {zone: [str(network.nodes[v]) for v in at] for zone, at in draft.zone_nodes.items()}
    if zones and "node" not in ends[0].casefold():
        named = {as_text(cell) for end in ends for cell in table.objects(end)}
        if named <= set(zones) and any(zones[name] != [name] for name in named):
            raise InputError(
                f"It is not clear whether {listed(ends)} name nodes or zones. Call them o_node_id "
                "and d_node_id, or o_zone_id and d_zone_id."
            )
