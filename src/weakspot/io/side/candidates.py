"""The table of changes on offer to `harden`: what each one concerns, and what it costs."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.io import units
from weakspot.io.columns import as_text
from weakspot.io.probabilities.fractions import read_fractions
from weakspot.io.side.node_table import resolve
from weakspot.io.side.opener import side_table
from weakspot.io.source.content import is_file
from weakspot.io.tables import names
from weakspot.io.tables.table import Table
from weakspot.io.wording import listed, quoted
from weakspot.lookup import Lookup
from weakspot.network import Network
from weakspot.spelling import option

_PRICE = re.compile(r"cost|price|capex|investment")
_PER_LENGTH = re.compile(r"(per|/)[\W_]*(k?m|kilomet|met|mi|f(oo|ee)?t)", re.IGNORECASE)
_CHANCES = names.LINK_PROBABILITY + names.FAILURE
_REMEDY = "Write it as 0.9 or as 90%."


class NamedElements(NamedTuple):
    """Nodes and links of the network, numbered as elements."""

    elements: Integers
    costs: Floats | None
    probabilities: Floats | None
    """What an upgrade would make of each, if a column says so; NaN where it is blank."""


class CandidateLinks(NamedTuple):
    """Links that could be built. A blank cell, or a column that is not there, is NaN."""

    tails: Integers
    heads: Integers
    costs: Floats | None
    probabilities: Floats
    lengths: Floats
    capacities: Floats
    ids: list[str]


def read_elements(
    given: Any, network: Network, kinds: str, upgraded: str | bool, notes: list[str]
) -> NamedElements:
    """Return the nodes or links that the rows name.

    `upgraded` names the column of upgraded probabilities, or says whether to look for one.
    """
    example = "node,cost" if kinds == "nodes" else "source,target,cost or link,cost"
    with side_table(
        _as_rows(given, network), option("--candidates"), _is_header, example, notes
    ) as table:
        ends = _ends(table)
        rest = table.without(ends)
        node = rest.find(names.NODE_ID) if kinds != "links" else None
        link = rest.without([node]).find(names.LINK_NAME) if kinds != "nodes" else None
        if kinds == "nodes" and not node:
            more = f" To protect links, add {option('--elements', 'links')}." if ends else ""
            raise InputError(
                f"No column names the nodes: {listed(table.columns)}. Call one 'node'.{more}"
            )
        if not (ends or node or link):
            raise InputError(f"Its columns are {listed(table.columns)}. It needs {example}.")
        rows = _rows_of_elements(table, network, ends if kinds != "nodes" else [], link, node)
        price = _price_column(rest)
        chance = rest.find(_CHANCES) if upgraded is True else upgraded and rest.match(upgraded)
        taken = np.array(list(rows.values()), dtype=np.int64)
        _note_unused(table, [*ends, node, link, price, chance or None], notes)
        return NamedElements(
            np.array(list(rows), dtype=np.int64),
            _prices(table, price)[taken] if price else None,
            read_fractions(table, chance, remedy=_REMEDY).values[taken] if chance else None,
        )


def read_links(given: Any, network: Network, notes: list[str]) -> CandidateLinks:
    """Return the links in a table, whose ends must be nodes of the network."""
    example = "source,target,cost,p"
    with side_table(
        _as_rows(given, network), option("--candidates"), _is_header, example, notes
    ) as table:
        if not (ends := _ends(table)):
            raise InputError(f"No columns name the ends: {listed(table.columns)}. Use {example}.")
        find, rest = Lookup(network).node, table.without(ends)
        tails, heads = (np.array(_nodes(table, end, find), np.int64) for end in ends)
        for row in np.flatnonzero(tails == heads)[:1]:
            raise InputError(f"{table.heading(int(row))} joins a node to itself. Take it out.")
        price, link = _price_column(rest), rest.find(names.LINK_NAME)
        chance, length, capacity = map(rest.find, (_CHANCES, names.LENGTH, names.CAPACITY))
        _note_unused(table, [*ends, price, link, chance, length, capacity], notes)
        blank = np.full(len(tails), np.nan)
        return CandidateLinks(
            tails,
            heads,
            _prices(table, price) if price else None,
            read_fractions(table, chance, remedy=_REMEDY).values if chance else blank,
            table.amounts(length) * units.kilometres(length) if length else blank,
            table.amounts(capacity) if capacity else blank,
            list(map(as_text, table.objects(link))) if link else [""] * len(tails),
        )


def _as_rows(given: Any, network: Network) -> Any:
    """Turn Python's short forms into rows: names or pairs of ends, alone or mapped to costs."""
    if isinstance(given, Mapping) and all(isinstance(cost, Real) for cost in given.values()):
        return [{**_named(name, network), "cost": cost} for name, cost in given.items()]
    if is_file(given) or isinstance(given, Mapping) or hasattr(given, "columns"):
        return given
    if not isinstance(given, Iterable):
        raise InputError(
            f"{option('--candidates')} is {quoted(given)}. Give a file, a data frame or a list."
        )
    return [row if isinstance(row, Mapping) else _named(row, network) for row in given]


def _named(name: Any, network: Network) -> dict[str, Any]:
    if not isinstance(name, tuple | list | np.ndarray) or (
        isinstance(name, tuple) and name in network.nodes
    ):
        return {"id": name}
    if len(name) == 3 and isinstance(name[2], Mapping):
        return {"source": name[0], "target": name[1], **name[2]}
    if len(name) != 2:
        raise InputError(
            f"{option('--candidates')} holds {quoted(name)}. Write a link as (u, v), or with its "
            "cost and probability as (u, v, {'cost': 5, 'p': 0.9})."
        )
    return {"source": name[0], "target": name[1]}


def _is_header(cells: list[str]) -> bool:
    keys = {names.key(cell) for cell in cells}
    return bool(names.end_columns(cells)) or not keys.isdisjoint(names.NODE_ID + names.LINK_NAME)


def _ends(table: Table) -> list[str]:
    columns = list(table.columns)
    return [columns[end] for end in names.end_columns(columns) or ()]


def _cells(table: Table, column: str) -> list[Any]:
    """Return a column of names: None for a blank, and 7 for 7.0."""
    texts = ((cell, as_text(cell)) for cell in table.objects(column))
    return [None if not text else text if isinstance(cell, float) else cell for cell, text in texts]


def _nodes(table: Table, column: str, find: Any) -> list[int]:
    return [resolve(table, row, find, cell) for row, cell in enumerate(_cells(table, column))]


def _rows_of_elements(
    table: Table, network: Network, ends: list[str], link: str | None, node: str | None
) -> dict[int, int]:
    """Return the row of each element.

    Two ends, or an id, stand for all the links that have them. If they are repeated, the rows go
    to those links in turn.
    """
    lookup, rows, mentions = Lookup(network), dict[int, int](), Counter[tuple[int, ...]]()
    columns = {name: _cells(table, name) for name in (*ends, link, node) if name}
    for row, cells in enumerate(zip(*columns.values(), strict=True)):
        by_column = dict(zip(columns, cells, strict=True))
        pair = [by_column[end] for end in ends]
        named = pair, by_column.get(link or ""), by_column.get(node or "")
        elements = tuple(resolve(table, row, partial(_elements, lookup, network, *named)))
        if mentions[elements] == len(elements):
            raise InputError(
                f"{table.heading(row)} repeats {table.place(rows[elements[-1]])}. "
                "List each node or link once."
            )
        rows.update(dict.fromkeys(elements[mentions[elements] :], row))
        mentions[elements] += 1
    return rows


def _elements(lookup: Lookup, network: Network, ends: list[Any], link: Any, node: Any) -> list[int]:
    """Return what one row names."""
    ids = [as_text(name) for name in (link, node) if lookup.knows_link(as_text(name))]
    if any(end is not None for end in ends):
        links = lookup.links(*ends)
        links = [e for e in links if network.link_id(e) in ids] or links
    elif node is not None and (lookup.knows(as_text(node)) or not ids):
        return [lookup.node(node)]
    elif link is not None or ids:
        links = lookup.links_with_id(ids[0] if ids else link)
    else:
        raise InputError("It names no node and no link. Fill one in.")
    return [network.node_count + link for link in links]


def _price_column(table: Table) -> str | None:
    found = [name for name in table.columns if _PRICE.search(name.casefold())]
    totals = [name for name in found if not _PER_LENGTH.search(name)]
    if found and not totals:
        raise InputError(
            f"{quoted(found[0])} is a cost for each unit of length. Give each row's whole cost, or "
            f"leave the column out and use {option('--cost-per-km')}."
        )
    plain = [name for name in totals if names.key(name) == "cost"] or totals
    if len(plain) > 1:
        raise InputError(f"Several columns could hold the costs: {listed(plain)}. Call one 'cost'.")
    return next(iter(plain), None)


def _prices(table: Table, column: str) -> Floats:
    prices = table.amounts(column, most=np.inf)
    for row in np.flatnonzero(np.isnan(prices))[:1]:
        raise InputError(
            f"{table.heading(int(row))} has no {quoted(column)}. Fill it in, or take the row out."
        )
    return prices


def _note_unused(table: Table, used: list[str | None], notes: list[str]) -> None:
    if unused := table.without(used).columns:
        notes.append(f"Unused columns of {option('--candidates')}: {listed(unused)}.")
