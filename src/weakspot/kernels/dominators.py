"""What hangs on each node and link, from the dominator tree of one search.

A node dominates another if every path from the sources to the other passes through it. The tree
comes from the Semi-NCA algorithm (Georgiadis, Tarjan and Werneck, "Finding dominators in
practice", 2006), which serves one-way and two-way links alike.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Flags, FloatRows, Floats, Indices, Integers
from weakspot.kernels.arcs import Arcs, list_arcs, new_arcs
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.compile import inline, inner, kernel
from weakspot.kernels.rooted import (
    NO_LINK,
    DepthFirst,
    begin,
    end,
    leads_on,
    worth_beyond,
    would_extend,
)


class Dominators(NamedTuple):
    """Arrays over the numbers of a search."""

    incoming: Arcs
    """The world's arcs, listed by the node that they enter."""
    above: Indices
    """The nearest dominator."""
    bridges: Indices
    """The link without which the node is not reached and that ends at it, or `NO_LINK`."""
    masses: Floats
    semis: Indices
    """The semidominator. This and the rest are scratch."""
    lows: Indices
    ancestors: Indices


def new_dominators(search: DepthFirst, *, both_ways: bool) -> Dominators:
    """Return room for the dominators of a search, given whether all links run both ways."""
    nodes = len(search.numbers)
    incoming = search.arcs if both_ways else new_arcs(nodes, len(search.arcs.heads))
    above, bridges, semis, lows, ancestors = np.zeros((5, nodes + 1), np.uint32)
    return Dominators(incoming, above, bridges, np.zeros(nodes + 1), semis, lows, ancestors)


@inline
def _lowest_semi(tree: Dominators, path: Indices, start: int, done_above: int) -> int:
    """Return the least semidominator from `start` up to the numbers still to do; compress."""
    depth, at = 0, start
    while tree.ancestors[at] > done_above:
        path[depth], at, depth = at, tree.ancestors[at], depth + 1
    for step in range(depth - 1, -1, -1):
        at = path[step]
        tree.lows[at] = min(tree.lows[at], tree.lows[tree.ancestors[at]])
        tree.ancestors[at] = tree.ancestors[tree.ancestors[at]]
    return tree.lows[start]  # type: ignore[no-any-return]


@inner
def dominate(search: DepthFirst, zones: Flags, count: int, tree: Dominators) -> None:
    """Fill `tree.above` and `tree.bridges`."""
    arcs, node_count = tree.incoming, len(zones)
    for number in range(count - 1, 0, -1):
        node, entry = search.nodes[number], search.entries[number]
        bypass = 0 if search.is_source[node] else number  # The highest start of another way in.
        for arc in range(arcs.starts[node], arcs.starts[node + 1]):
            tail, link = arcs.heads[arc], arcs.sides[arc] >> 1
            other = search.numbers[tail]
            usable = other and search.kept[node_count + link] and leads_on(search, zones, tail)
            if usable and link != entry:
                if other > number:
                    other = _lowest_semi(tree, search.queue, other, number)
                bypass = min(bypass, other)
        tree.bridges[number] = entry if bypass == number else NO_LINK
        tree.semis[number] = tree.lows[number] = min(bypass, search.parents[number])
        tree.ancestors[number] = search.parents[number]
    for number in range(1, count):
        above = search.parents[number]
        while above > tree.semis[number]:
            above = tree.above[above]
        tree.above[number] = above


@inner
def _add_losses(search: DepthFirst, count: int, tree: Dominators, effects: Floats) -> None:
    for number in range(count):
        tree.masses[number] = 0
    for number in range(count - 1, 0, -1):
        mass = tree.masses[number] + search.worths[search.nodes[number]]
        tree.masses[tree.above[number]] += mass
        effects[search.nodes[number]] += mass
        if tree.bridges[number] != NO_LINK:
            effects[len(search.numbers) + tree.bridges[number]] += mass


@inner
def _node_regain(search: DepthFirst, zones: Flags, incoming: Arcs, node: int) -> float:
    reached = search.is_source[node]
    for arc in range(incoming.starts[node], incoming.starts[node + 1]):
        if search.kept[len(zones) + (incoming.sides[arc] >> 1)]:
            reached |= would_extend(search, zones, incoming.heads[arc], node)
    return worth_beyond(search, zones, node) if reached else 0.0


@inner
def _arc_regain(search: DepthFirst, zones: Flags, tail: int, head: int) -> float:
    if search.kept[head] and would_extend(search, zones, tail, head):
        return worth_beyond(search, zones, head)
    return 0.0


@kernel
def add_effects(
    ends: tuple[Indices, Indices],
    both_ways: Flags,
    goods: Commodities,
    up: tuple[FlagRows, FlagRows],
    removal: Integers,
    search: DepthFirst,
    tree: Dominators,
    effects: FloatRows,
) -> None:
    """Add to `effects[world, element]` what is delivered with the element and not without it.

    `search.kept` flags all but `removal`. The search and tree of the last commodity are left.
    """
    zones, node_count, is_symmetric = goods.zones, len(goods.zones), both_ways.all()
    for world in range(len(effects)):
        list_arcs(ends[0], ends[1], both_ways, up[1][world], search.arcs)
        if not is_symmetric:
            list_arcs(ends[1], ends[0], both_ways, up[1][world], tree.incoming)
        row = effects[world]
        for commodity in range(len(goods.source_starts) - 1):
            count = begin(search, goods, commodity, up[0][world])
            dominate(search, zones, count, tree)
            _add_losses(search, count, tree, row)
            for element in removal:
                link = element - node_count
                if link < 0:
                    row[element] += _node_regain(search, zones, tree.incoming, element)
                elif up[1][world, link]:
                    for side in range(1 + both_ways[link]):
                        tail, head = ends[side][link], ends[1 - side][link]
                        row[element] += _arc_regain(search, zones, tail, head)
            if world + 1 < len(effects) or commodity + 2 < len(goods.source_starts):
                end(search, goods, commodity, count)


@kernel
def sum_from_above(above: Indices, values: Floats) -> None:
    """Add to the value of each number those of all its dominators."""
    for number in range(1, len(values)):
        values[number] += values[above[number]]
