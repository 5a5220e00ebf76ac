"""Read the order in which a user would remove nodes and links.

An order is a list of names, a file with a name on each line, or a table such as `rank` writes.
"""

from typing import Any, cast

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.io.side.lists import NameList
from weakspot.io.side.opener import side_table
from weakspot.io.side.resolver import Named, Preference, Resolver, in_row
from weakspot.io.side.vocabulary import Header
from weakspot.io.tables.table import as_text
from weakspot.network import Network
from weakspot.spelling import option

_HEADER = Header("rank,node or rank,link", nodes=True, links=True)
_STEP = ("order", "rank", "step", "priority")


def read_order(
    given: Any, network: Network, elements: str, costs: Floats, source: str = ""
) -> Integers:
    """Return the elements in their order. Each must be one that `costs` lets be removed."""
    resolver, prefer = Resolver(network), cast(Preference, elements)
    layouts, chosen = NameList(resolver, _HEADER, prefer), dict[int, str]()
    with side_table(given, source or option("--order"), _HEADER, [], layouts=layouts) as table:
        if not (columns := resolver.columns(table)).names:
            raise InputError("No column names nodes or links. Call one 'node' or 'link'.")
        rows = resolver.rows(table, columns, prefer)
        step, position = table.find(_STEP), table.find(["position"])
        steps = table.numbers(step).values if step else np.arange(len(rows))
        positions = table.objects(position) if position else [None] * len(rows)
        for row in np.argsort(steps, kind="stable").tolist():
            with in_row(table, row):
                for element in _elements(network, rows[row], as_text(positions[row]), chosen):
                    _check(
                        element < network.node_count, elements, costs[element], chosen.get(element)
                    )
                    chosen[element] = table.place(row)
        if not chosen:
            raise InputError("It names nothing. Give one node or link on each line.")
    return np.fromiter(chosen, np.int64)


def _elements(network: Network, named: Named, position: str, chosen: dict[int, str]) -> list[int]:
    """Return what a row removes. Two ends take the most reliable of their links that is left."""
    links = named.links
    if named.ends:
        links = [link for link in links if str(link) == position] or links
        left = [link for link in links if network.node_count + link not in chosen]
        links = [max(left or links, key=lambda link: network.probabilities[link])]
    return [network.node_count + link for link in links] or named.nodes


def _check(is_node: bool, elements: str, cost: float, earlier: str | None) -> None:
    """Say why an element cannot be removed, if it cannot."""
    kind = "node" if is_node else "link"
    if earlier:
        raise InputError(f"This {kind} is already in {earlier}. Name each one once.")
    if elements not in (f"{kind}s", "both"):
        raise InputError(
            f"This is a {kind}, but only {elements} are removed. Add "
            f"{option('--elements', kind + 's')} or {option('--elements', 'both')}."
        )
    if cost == np.inf:
        raise InputError(f"This {kind} is protected. Leave out either it or its protection.")
