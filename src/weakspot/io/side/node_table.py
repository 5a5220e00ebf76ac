"""The node table: an id, and any of label, weight, cost, p, supply, demand and coordinates."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.draft.nodes import DEMAND, GENERATION, SUPPLY, NodeFacts
from weakspot.io.geo.points import as_node_table
from weakspot.io.options import Options
from weakspot.io.side.opener import name_of_side, side_table
from weakspot.io.side.resolver import Resolver
from weakspot.io.side.vocabulary import Header, element_columns
from weakspot.io.tables import names
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, listed, quoted
from weakspot.network import Network
from weakspot.spelling import option

_FACTS = {
    *("weight", "label", "pos", "wkt", "geometry", *SUPPLY, *GENERATION, *DEMAND),
    *(*names.COST, *names.PROBABILITY, *names.FAILURE, *names.LONGITUDE, *names.LATITUDE),
    *(*names.X, *names.Y),
}
_HEADER = Header("id,weight,cost,p", tuple(_FACTS), nodes=True)


def take_node_table(
    options: Options,
    draft: Draft,
    facts: NodeFacts,
    ignored: set[str],
    take_more: Callable[[Table, Integers], list[str]] = lambda *_: [],
) -> None:
    """Add a node table's facts; `ignored` loses the names of the columns that it left out.

    `take_more` reads further columns for the nodes at some positions, and returns their names.
    """
    with side_table(_with_ids(options.nodes), option("--nodes"), _HEADER, draft.remarks) as table:
        matches = {wanted: table.match(wanted) for wanted in options.ignore}
        ignored -= {wanted for wanted, name in matches.items() if name}
        draft.unused += filter(None, matches.values())
        if options.demand is not None and facts.demands is None and "demand" not in facts.faults:
            table.require(options.demand, option("--demand"))
        if options.attach is not None:
            from weakspot.io.side.customers import attach_points

            draft.unused += attach_points(table.without(matches.values()), draft, facts, options)
            return
        table = as_node_table(table.without(matches.values()), draft, facts, options)
        resolver = _resolver(draft, facts)
        ids = _id_column(table, resolver)
        table = _without_total(table, ids, resolver)
        if _add_unlinked(table, ids, resolver, draft, facts):
            resolver = _resolver(draft, facts)
        positions, table = _positions(table, ids, resolver), table.without([ids])
        earlier = facts.faults.get("demand")
        used = facts.take(table, positions, strict=True) + take_more(table, positions)
        if (fault := facts.faults.get("demand")) not in (None, earlier):
            facts.faults["demand"] = f"{name_of_side(options.nodes, option('--nodes'))}: {fault}"
        if options.demands is not None:
            used += _take_zones(table, positions, draft)
        if not used and not matches:
            raise InputError(
                f"None of its columns is understood: {listed(table.columns)}. Call them label, "
                "weight, cost, p, supply, demand, x and y, or lon and lat; or name the demand "
                f"with {option('--demand')}."
            )
        draft.unused += table.without(used).columns


def _take_zones(table: Table, positions: Integers, draft: Draft) -> list[str]:
    """Note the nodes of each traffic zone, as GMNS gives them. A centroid stands for its zone."""
    if (column := table.find(("zoneid", "zone", "taz", "tazid"))) is None:
        return []
    kind = table.find(["type"])
    kinds = map(as_text, table.objects(kind) if kind else [""] * len(positions))
    centroids: dict[str, list[int]] = {}
    for node, zone, text in zip(positions.tolist(), table.objects(column), kinds, strict=True):
        if name := as_text(zone).removesuffix(".0"):
            members = centroids if "centroid" in text.casefold() else draft.zone_nodes
            members.setdefault(name, []).append(node)
    draft.zone_nodes |= centroids
    return [column, kind] if kind and centroids else [column]


def take_supplies(given: Any, draft: Draft, facts: NodeFacts) -> None:
    """Make the named nodes the only supplies."""
    resolver = _resolver(draft, facts)
    single = isinstance(given, str) or not isinstance(given, Iterable)
    wanted = [given] if single or (isinstance(given, tuple) and given in draft.nodes) else given
    facts.supplies = np.zeros(facts.count, dtype=bool)
    facts.columns.pop("node supply", None)
    try:
        facts.supplies[[resolver.node(node) for node in wanted]] = True
    except InputError as error:
        raise InputError(f"{option('--supply')}: {error}") from None
    facts.drop_generation(np.flatnonzero(~facts.supplies))
    if facts.generation is not None:  # A node that is named a supply must be able to give.
        facts.drop_generation(np.flatnonzero(facts.generation == 0))
    if not facts.supplies.any():
        raise InputError(f"{option('--supply')} names no node. Name at least one, or leave it out.")


def _with_ids(given: Any) -> Any:
    """Give an id column to attributes by node, and to a pandas frame that is indexed by node."""
    if isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        return [{**row, "id": node} for node, row in given.items()]
    if hasattr(given, "reset_index") and hasattr(given, "columns"):
        found = element_columns(list(map(str, given.columns)))
        named = found.nodes or any(names.key(name) in names.NODE_ID for name in found.either)
        counting = type(given.index).__name__ == "RangeIndex" and given.index.name is None
        if not named and not counting:
            return given.rename_axis("id").reset_index()
    return given


def _resolver(draft: Draft, facts: NodeFacts) -> Resolver:
    """Return a resolver for the nodes, before there are any links."""
    labels, none = tuple(facts.labels) if facts.labels else None, np.empty(0, dtype=np.uint32)
    nodes = tuple(draft.nodes)
    return Resolver(
        Network(nodes=nodes, labels=labels, probabilities=np.empty(0), tails=none, heads=none)
    )


def _id_column(table: Table, resolver: Resolver) -> str:
    """Return the column that names the nodes: of several, the first that names only nodes."""
    found = element_columns(table)
    usual = [*table.find_all(names.NODE_ID), *found.nodes, *found.either]
    first = [name for name in list(table.columns)[:1] if names.key(name) not in _FACTS]
    if not (options := list(dict.fromkeys(usual + first))):
        raise InputError(f"No column holds the ids: {listed(table.columns)}. Call one 'id'.")
    fitting = (name for name in options if all(map(resolver.knows_node, table.objects(name))))
    return next(fitting, options[0]) if len(options) > 1 else options[0]


def _without_total(table: Table, ids: str, resolver: Resolver) -> Table:
    """Leave out a row of sums, which would pass for a node with no links."""
    cells = list(map(as_text, table.objects(ids)))
    sums = [at for at in {0, len(cells) - 1} if cells and names.key(cells[at]) in names.TOTAL]
    sums = [at for at in sums if not resolver.knows_node(cells[at])]
    return table.where(np.delete(np.arange(len(cells)), sums)) if sums else table


def _add_unlinked(
    table: Table, ids: str, resolver: Resolver, draft: Draft, facts: NodeFacts
) -> bool:
    """Add the nodes that no link names, if the table lists all others: then none is misspelt."""
    cells = [cell for cell in table.objects(ids) if as_text(cell)]
    spare = {as_text(cell): cell for cell in cells if not resolver.knows_node(cell)}
    if not spare or len(set(map(as_text, cells))) - len(spare) < len(draft.nodes):
        return False
    as_given = not isinstance(draft.nodes[0], str)
    draft.nodes = [*draft.nodes, *(spare.values() if as_given else spare)]
    if draft.zones is not None:
        draft.zones = np.pad(draft.zones, (0, len(spare)))
    facts.rearrange(np.append(np.arange(facts.count), [-1] * len(spare)))
    draft.remarks.append(
        f"Added {counted(len(spare), 'node')} of the node table that no link names, such as "
        f"{quoted(next(iter(spare)))}."
    )
    return True


def _positions(table: Table, ids: str, resolver: Resolver) -> Integers:
    positions, rows = resolver.node_column(table, ids), dict[int, int]()
    for row, node in enumerate(positions.tolist()):
        if (earlier := rows.setdefault(node, row)) != row:
            raise InputError(
                f"{table.heading(row)}: {quoted(table.cells(ids)[row])} is already on "
                f"{table.place(earlier)}. List each node once."
            )
    return positions
