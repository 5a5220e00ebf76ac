"""Read isolation valves: the model's own, a table of link and node, a list of links, or points."""

import re

import numpy as np

from weakspot.arrays import Flags
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.geo.points import points_over
from weakspot.io.options import Options
from weakspot.io.side import vocabulary
from weakspot.io.side.lists import NameList
from weakspot.io.side.opener import side_table
from weakspot.io.side.resolver import Resolver, in_row
from weakspot.io.side.segments import WHOLE_LINK, Valve, valves_of
from weakspot.io.side.valve_points import at_nodes, near_points
from weakspot.io.side.vocabulary import ElementColumns, Header
from weakspot.io.tables import names
from weakspot.io.tables.table import Table, as_text
from weakspot.io.tables.words import NO, YES, Words, meanings
from weakspot.io.wording import counted, quoted
from weakspot.network import Network, Valves
from weakspot.spelling import option

_HEADER = Header("link,node", ("x", "lon", "longitude", "wkt", "geometry"), nodes=True, links=True)
_KINDS = ("type", "linktype", "kind", "layer")
"""The columns that may say that a link is a valve or a pipe."""
_WORKS, _STUCK, _SHUT = range(3)
_STATES = meanings(
    {
        _WORKS: "open opened normallyopen on active inservice ok working operable operational",
        _SHUT: "closed close shut normallyclosed nc off stuckclosed",
        _STUCK: "inoperable broken stuck stuckopen seized failed faulty inaccessible buried "
        "outofservice inactive abandoned removed planned proposed",
    }
) | {"": _WORKS}
_ANSWERS = {
    r"(is)?(operable|operational|works|working|functional|accessible|inservice|active|enabled)": (
        meanings({_WORKS: YES, _STUCK: NO})
    ),
    r"(is)?(inoperable|broken|stuck)": meanings({_STUCK: YES, _WORKS: NO}),
    r"(is|normally)?(closed|shut)": meanings({_SHUT: YES, _WORKS: NO}),
    r"(is|normally|currently)?open|(valve|normal|initial|lifecycle)?status"
    r"|(valve|normal)(state|position)": meanings({_WORKS: YES, _SHUT: NO}),
}
"""What yes and no mean in the columns that give a valve's state."""


def read_valves(listed: Network, draft: Draft, options: Options) -> tuple[list[Valve], list[int]]:
    """Return the valves that can be closed, and the links that a shut valve takes out.

    `listed` also has the links that were left out, as a valve may stand on one of those.
    """
    given = options.valves
    if isinstance(given, str) and given.casefold() in ("all", "none"):
        return _own_valves(listed) if given.casefold() == "all" else [], []
    resolver = Resolver(listed)
    layouts = NameList(resolver, _HEADER, "links")
    with side_table(given, option("--valves"), _HEADER, draft.remarks, layouts=layouts) as table:
        table, found = _of_table(table, listed, resolver, draft)
        if not found:
            raise InputError("It lists no valve. Add one, or leave the option out.")
        states = {} if options.keep_closed else _states(table)
    shut = [valve.link for valve in found if states.get(valve.row) == _SHUT]
    for state, noun in ((_SHUT, "shut valve"), (_STUCK, "inoperable valve")):
        if count := list(states.values()).count(state):
            effect = "Nothing flows through" if state == _SHUT else "A burst reaches past"
            draft.remarks.append(f"{effect} {counted(count, noun)}.")
    found = [valve for valve in found if valve.row not in states]
    _note_pipes_as_valves(found, listed, draft.notes)
    return found, shut


def placed_valves(
    found: list[Valve], network: Network, kept_nodes: Flags, kept_links: Flags, draft: Draft
) -> Valves:
    """Return valves with their segments, on a network that has since lost some nodes and links."""
    nodes, links = np.append(np.cumsum(kept_nodes) - 1, WHOLE_LINK), np.cumsum(kept_links) - 1
    kept = [valve for valve in found if valve.link < len(links) and kept_links[valve.link]]
    if idle := len(found) - len(kept):
        draft.remarks.append(f"Left out {counted(idle, 'valve')} on links that were left out.")
    moved = (Valve(name, links[link], nodes[node]) for name, link, node, _ in kept)
    valves = valves_of(network, moved)
    if valves.segment_count == 1:
        draft.notes.append(
            "The valves part nothing, so any burst closes the whole network. Check that "
            f"{option('--valves')} lists all isolation valves."
        )
    return valves


def _state_columns(table: Table) -> dict[str, dict[str, int]]:
    """Return the columns that give the valves' states, with the meanings of their words."""
    return {
        name: _STATES | answers
        for name in table.columns
        for usual, answers in _ANSWERS.items()
        if re.fullmatch(usual, names.key(name))
    }


def _states(table: Table) -> dict[int, int]:
    """Return the state of each row whose valve is shut or cannot be operated."""
    found: dict[int, int] = {}
    for name, code in _state_columns(table).items():
        for row, state in enumerate(Words.of(table, name).decoded(code, -1).tolist()):
            if state < 0:
                remedy = "Write 'open', 'closed' or 'inoperable'."
                raise table.error(row, name, "which is no clear state of a valve", remedy)
            if state > found.get(row, _WORKS):
                found[row] = state
    return found


def isolation_valves(network: Network, draft: Draft) -> list[Valve]:
    """Return a water model's throttle valves, if they are its isolation valves.

    EPANET has no other kind for them. A few that leave most pipes in one segment only throttle.
    """
    kinds = network.link_columns.get("valve type", ())
    links = [link for link, kind in enumerate(kinds) if kind == "TCV"]
    if found := [Valve(_link_name(network, link), link, WHOLE_LINK) for link in links]:
        segments = valves_of(network, found).segments[network.node_count :]
        sizes = np.bincount(segments[segments >= 0], minlength=1)
        if 0 < 2 * sizes.max() <= sizes.sum():
            draft.remarks.append(
                f"Took {counted(len(found), 'throttle valve')} for isolation valves; with "
                f"{option('--valves', 'none')} a lost pipe takes only itself."
            )
            return found
    draft.remarks.append(
        "The model has no isolation valves that part it into segments, so a lost pipe takes only "
        f"itself. Give them with {option('--valves', placeholder='FILE')}."
    )
    return []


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


def _of_table(
    table: Table, network: Network, resolver: Resolver, draft: Draft
) -> tuple[Table, list[Valve]]:
    """Return the rows of a table and their valves. Names come before places, as they are sure."""
    states = list(_state_columns(table))
    found = vocabulary.element_columns(table.without(states))
    own = [*vocabulary.headed_by(["valve"], found.links), *found.either]
    pipes = [name for name in found.links if name not in own][:1]
    nodes, places = found.nodes[:1], network.coordinates
    if nodes and (pipes or found.ends):
        columns = ElementColumns(found.ends, pipes, [], own[:1])
        used = [*columns.names, *nodes, *states, *_row_numbers(table)]
        draft.unused += table.without(used).columns
        return table, _beside_nodes(table, columns, nodes[0], network, resolver)
    if places is not None and (
        placed := points_over(table, places, network.crs, network.geographic)
    ):
        table, points = placed
        labels = _labels(table, own, len(points))
        labels = [label or f"valve in {table.place(row)}" for row, label in enumerate(labels)]
        return table, near_points(points, labels, network, draft)
    if nodes:
        at = resolver.node_column(table, nodes[0]).tolist()
        unplaced = [Valve(network.label(node), -1, node, row) for row, node in enumerate(at)]
        return table, at_nodes(unplaced, network, draft.notes)
    if not found.names:
        raise InputError(
            "It names no links, and its points cannot be placed. Give the columns link and node, "
            "or a network that has coordinates."
        )
    valves = []
    for row, named in enumerate(
        resolver.rows(table, resolver.columns(table.without(states)), "links")
    ):
        if named.nodes:
            raise InputError(
                f"{table.heading(row)}: This is a node. Name the link that is a valve, or head the "
                "column 'node'."
            )
        valves += [Valve(_link_name(network, e), e, WHOLE_LINK, row) for e in named.links]
    return table, valves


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
        found += [
            Valve(labels[row] or _link_name(network, e) + beside, e, node, row) for e in links
        ]
    return found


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
