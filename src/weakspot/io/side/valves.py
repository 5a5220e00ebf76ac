"""Read isolation valves: the model's own, a table of link and node, a list of links, or points."""

from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.geo.points import points_over
from weakspot.io.side import vocabulary
from weakspot.io.side.lists import NameList
from weakspot.io.side.opener import note_unused, side_table
from weakspot.io.side.resolver import Resolver, in_row
from weakspot.io.side.segments import WHOLE_LINK, Valve, valves_of
from weakspot.io.side.valve_points import at_nodes, near_points
from weakspot.io.side.vocabulary import ElementColumns, Header
from weakspot.io.tables import names
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, quoted
from weakspot.network import Network, Valves
from weakspot.spelling import option

_HEADER = Header("link,node", ("x", "lon", "longitude", "wkt", "geometry"), nodes=True, links=True)
_KINDS = ("type", "linktype", "kind", "layer")
"""The columns that may say that a link is a valve or a pipe."""


def read_valves(given: Any, network: Network, resolver: Resolver, draft: Draft) -> Valves:
    """Return the valves that the option `valves` gives, with their segments."""
    flag = option("--valves")
    if isinstance(given, str) and given.casefold() == "all":
        found = _own_valves(network)
    else:
        layouts = NameList(resolver, _HEADER, "links")
        with side_table(given, flag, _HEADER, draft.notes, layouts=layouts) as table:
            found = _of_table(table, network, resolver, draft)
            if not found:
                raise InputError("It lists no valve. Add one, or leave the option out.")
    _note_pipes_as_valves(found, network, draft.notes)
    valves = valves_of(network, found)
    if valves.segment_count == 1:
        draft.notes.append(
            "The valves part nothing, so any burst closes the whole network. Check that "
            f"{flag} lists all isolation valves."
        )
    return valves


def _links_of_kind(network: Network, kind: str) -> list[int]:
    """Return the links that a column calls a pipe, or a valve."""
    found = (
        link
        for name, cells in network.link_columns.items()
        if names.key(name) in _KINDS
        for link, cell in enumerate(cells)
        if as_text(cell).casefold() in (kind, f"{kind}s")
    )
    return list(dict.fromkeys(found))


def _note_pipes_as_valves(found: list[Valve], network: Network, notes: list[str]) -> None:
    whole = {valve.link for valve in found if valve.node == WHOLE_LINK}
    if pipes := sorted(whole.intersection(_links_of_kind(network, "pipe"))):
        notes.append(
            f"{option('--valves')} lists {counted(len(pipes), 'pipe')} with no node, such as "
            f"{quoted(_link_name(network, pipes[0]))}. Each counts as a valve itself, so its burst "
            "closes no segment. To put a valve on a pipe, name one of its ends in a column 'node'."
        )


def _own_valves(network: Network) -> list[Valve]:
    found = _links_of_kind(network, "valve")
    if not found:
        raise InputError(
            f"{option('--valves', 'all')} takes the links of the type 'valve', and there are none. "
            f"Give a table of link and node, as in {option('--valves', 'valves.csv')}."
        )
    return [Valve(_link_name(network, link), link, WHOLE_LINK) for link in found]


def _of_table(table: Table, network: Network, resolver: Resolver, draft: Draft) -> list[Valve]:
    """Return the valves of a table. Names come before places, as they leave nothing to guess."""
    found = vocabulary.element_columns(table)
    own = [*vocabulary.headed_by(["valve"], found.links), *found.either]
    pipes = [name for name in found.links if name not in own][:1]
    nodes, places = found.nodes[:1], network.coordinates
    if nodes and (pipes or found.ends):
        in_service = _rows_in_service(table, pipes, resolver, draft)
        columns = ElementColumns(found.ends, pipes, [], own[:1])
        note_unused(
            table, [*columns.names, *nodes, *_row_numbers(table)], option("--valves"), draft.notes
        )
        return _beside_nodes(in_service, columns, nodes[0], network, resolver)
    if places is not None and (
        placed := points_over(table, places, network.crs, network.geographic)
    ):
        table, points = placed
        labels = _labels(table, own, len(points))
        labels = [label or f"valve in {table.place(row)}" for row, label in enumerate(labels)]
        return near_points(points, labels, network, draft.notes)
    if nodes:
        at = resolver.node_column(table, nodes[0])
        return at_nodes(at, [network.label(node) for node in at.tolist()], network, draft.notes)
    if not found.names:
        raise InputError(
            "It names no links, and its points cannot be placed. Give the columns link and node, "
            "or a network that has coordinates."
        )
    columns = resolver.columns(table)
    table = _rows_in_service(table, [*columns.links, *columns.either][:1], resolver, draft)
    rows = resolver.rows(table, columns, "links")
    for row, named in enumerate(rows):
        if named.nodes:
            raise InputError(
                f"{table.heading(row)}: This is a node. Name the link that is a valve, or head the "
                "column 'node'."
            )
    return [Valve(_link_name(network, e), e, WHOLE_LINK) for named in rows for e in named.links]


def _beside_nodes(
    table: Table, columns: ElementColumns, node_column: str, network: Network, resolver: Resolver
) -> list[Valve]:
    """Return a valve for each row. A row with no node makes its whole link a valve."""
    cells = table.objects(node_column)
    rows = resolver.rows(table, columns._replace(either=[]), "links")
    found, labels = [], _labels(table, columns.either, len(cells))
    for row, (cell, named) in enumerate(zip(cells, rows, strict=True)):
        with in_row(table, row):
            node = resolver.node(cell) if as_text(cell) else WHOLE_LINK
            links = [
                e for e in named.links if node in (WHOLE_LINK, network.tails[e], network.heads[e])
            ]
            if not links:
                link = named.links[0]
                tail, head = (
                    quoted(network.nodes[e[link]]) for e in (network.tails, network.heads)
                )
                name = quoted(_link_name(network, link))
                raise InputError(
                    f"The node {quoted(cell)} is no end of the link {name}, which joins {tail} and "
                    f"{head}. Name one of those."
                )
        beside = "" if node == WHOLE_LINK else f" at {network.nodes[node]}"
        found += [Valve(labels[row] or _link_name(network, e) + beside, e, node) for e in links]
    return found


def _rows_in_service(table: Table, columns: list[str], resolver: Resolver, draft: Draft) -> Table:
    """Leave out the valves on links that the input has, but that were dropped from the network."""
    if not columns or (ids := draft.columns.get("link id", "")) not in draft.records.columns:
        return table
    listed = set(map(as_text, draft.records.objects(ids)))
    cells = list(map(as_text, table.objects(columns[0])))
    is_idle = np.array([cell in listed and not resolver.knows_link(cell) for cell in cells], bool)
    if not is_idle.any():
        return table
    draft.notes.append(
        f"Left out {counted(int(is_idle.sum()), 'valve')} on links that were dropped."
    )
    return table.where(np.flatnonzero(~is_idle))


def _labels(table: Table, columns: list[str], count: int) -> list[str]:
    """Return the valves' own names, which are empty if they have none."""
    return list(map(as_text, table.objects(columns[0]))) if columns else [""] * count


def _row_numbers(table: Table) -> list[str]:
    """Return the first column if it only counts the rows, as a data frame's index does."""
    first = next(iter(table.columns))
    cells = list(map(as_text, table.objects(first)))
    return [first] if cells == list(map(str, range(len(cells)))) else []


def _link_name(network: Network, link: int) -> str:
    ends = f"{network.nodes[network.tails[link]]} – {network.nodes[network.heads[link]]}"
    return (network.link_ids[link] if network.link_ids else "") or ends
