"""The node table: an id, and any of label, weight, cost, p, supply, demand and coordinates."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.geo.points import as_node_table
from weakspot.io.nodes import DEMAND, GENERATION, SUPPLY, NodeFacts
from weakspot.io.options import Options
from weakspot.io.side.opener import side_table
from weakspot.io.tables import names
from weakspot.io.tables.table import Table
from weakspot.io.wording import listed, quoted
from weakspot.lookup import Lookup
from weakspot.network import Network
from weakspot.spelling import option

_FACTS = {
    *("weight", "x", "y", "label", "pos", "wkt", "geometry", *SUPPLY, *GENERATION, *DEMAND),
    *(*names.COST, *names.PROBABILITY, *names.FAILURE, *names.LONGITUDE, *names.LATITUDE),
}


def take_node_table(options: Options, draft: Draft, facts: NodeFacts, ignored: set[str]) -> None:
    """Add a node table's facts; `ignored` loses the names of the columns that it left out."""
    given = _with_ids(options.nodes)
    with side_table(given, option("--nodes"), _is_header, "id,weight,cost,p", draft.notes) as table:
        matches = {wanted: table.match(wanted) for wanted in options.ignore}
        ignored -= {wanted for wanted, name in matches.items() if name}
        table = table.without(matches.values())
        table = as_node_table(table, draft, facts, options)
        ids = table.find(names.NODE_ID) or next(iter(table.columns), "")
        if not ids or (names.key(ids) in _FACTS and names.key(ids) != "label"):
            raise InputError(f"No column holds the ids: {listed(table.columns)}. Call one 'id'.")
        positions = _positions(table, ids, _lookup(draft, facts))
        table = table.without([ids])
        used = facts.take(table, positions, strict=True)
        if not used and not matches:
            raise InputError(
                f"None of its columns is understood: {listed(table.columns)}. Call them label, "
                "weight, cost, p, supply, demand, x and y, or lon and lat."
            )
        if (demand := table.find(DEMAND)) and not table.find(["weight"]):
            draft.notes.append(
                f"Each node's demand is {quoted(demand)}, which {option('--measure', 'supply')} "
                "counts. For pairs to count by it, call the column 'weight'."
            )
        if unused := table.without(used).columns:
            draft.notes.append(f"Unused columns of the node table: {listed(unused)}.")


def take_supplies(given: Any, draft: Draft, facts: NodeFacts) -> None:
    """Make the named nodes the only supplies."""
    lookup = _lookup(draft, facts)
    single = isinstance(given, str) or not isinstance(given, Iterable)
    wanted = [given] if single or (isinstance(given, tuple) and given in draft.nodes) else given
    facts.supplies = np.zeros(facts.count, dtype=bool)
    facts.columns.pop("node supply", None)
    try:
        facts.supplies[[lookup.node(node) for node in wanted]] = True
    except InputError as error:
        raise InputError(f"{option('--supply')}: {error}") from None
    facts.drop_generation(np.flatnonzero(~facts.supplies))
    if facts.generation is not None:  # A node that is named a supply must be able to give.
        facts.drop_generation(np.flatnonzero(facts.generation == 0))
    if not facts.supplies.any():
        raise InputError(f"{option('--supply')} names no node. Name at least one, or leave it out.")


def resolve(table: Table, row: int, find: Callable[..., Any], *cells: Hashable) -> Any:
    """Look up what a row names, and put the row's place before any error."""
    try:
        if any(cell is None for cell in cells):
            raise InputError("A node's id is missing. Fill it in.")
        return find(*cells)
    except InputError as error:
        raise InputError(f"{table.heading(row)}: {error}") from None


def _is_header(cells: list[str]) -> bool:
    keys = {names.key(cell) for cell in cells}
    return not (_FACTS.isdisjoint(keys) and keys.isdisjoint(names.NODE_ID))


def _with_ids(given: Any) -> Any:
    """Give an id column to attributes by node, and to a pandas frame that is indexed by node."""
    if isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        return [{**row, "id": node} for node, row in given.items()]
    if hasattr(given, "reset_index") and hasattr(given, "columns"):
        keys = {names.key(str(name)) for name in given.columns}
        counting = type(given.index).__name__ == "RangeIndex" and given.index.name is None
        if keys.isdisjoint(names.NODE_ID) and not counting:
            return given.rename_axis("id").reset_index()
    return given


def _lookup(draft: Draft, facts: NodeFacts) -> Lookup:
    labels = tuple(facts.labels) if facts.labels else None
    none = np.empty(0, dtype=np.uint32)
    return Lookup(
        Network(
            nodes=tuple(draft.nodes),
            labels=labels,
            probabilities=np.empty(0),
            tails=none,
            heads=none,
        )
    )


def _positions(table: Table, ids: str, lookup: Lookup) -> Integers:
    rows: dict[int, int] = {}
    for row, node in enumerate(table.objects(ids)):
        earlier = rows.setdefault(resolve(table, row, lookup.node, node), row)
        if earlier != row:
            raise InputError(
                f"{table.heading(row)}: {quoted(node)} is already on {table.place(earlier)}. "
                "List each node once."
            )
    return np.array(list(rows), dtype=np.int64)
