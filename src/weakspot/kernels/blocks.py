"""The traffic that depends on each node and link of an undirected world, from one search.

A block is a bridge, or a largest part that no single node splits. Nodes and blocks form a tree
(Harary and Prins, 1966), and a trip depends on just the nodes and bridges along its path in it.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, FloatRows, Floats, Indices, Integers
from weakspot.kernels.arcs import list_arcs
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.rooted import DepthFirst, begin, end


class BlockTree(NamedTuple):
    """The node that a search numbers `i` has place 2i + 1, and a block that it opens place 2i."""

    above: Integers
    jumps: Integers
    """A place further up, so that a climb takes logarithmic time (Myers, 1983)."""
    depths: Integers
    lows: Integers
    """Per number: the least number that its subtree has another link to."""
    amounts: Floats
    trips: Integers
    """How many trips pass. Where none does, what is left of `amounts` is rounding."""


def new_block_tree(nodes: int) -> BlockTree:
    """Return room for the tree of a world."""
    above, jumps, depths, lows, trips = np.zeros((5, 2 * nodes + 2), np.int64)
    return BlockTree(above, jumps, depths, lows, np.zeros(2 * nodes + 2), trips)


@inline
def _attach(tree: BlockTree, place: int, above: int) -> None:
    jump = tree.jumps[above]
    even = 2 * tree.depths[jump] == tree.depths[above] + tree.depths[tree.jumps[jump]]
    tree.above[place], tree.depths[place] = above, tree.depths[above] + 1
    tree.jumps[place] = tree.jumps[jump] if even else above


@inner
def _build(search: DepthFirst, count: int, tree: BlockTree) -> None:
    for number in range(count):
        tree.lows[number] = number
    for number in range(count - 1, 0, -1):
        node, parent = search.nodes[number], search.parents[number]
        for arc in range(search.arcs.starts[node], search.arcs.starts[node + 1]):
            if search.arcs.sides[arc] >> 1 != search.entries[number]:
                tree.lows[number] = min(tree.lows[number], search.numbers[search.arcs.heads[arc]])
        tree.lows[parent] = min(tree.lows[parent], tree.lows[number])
    for number in range(1, count):
        parent = signed(search.parents[number])
        if parent == 0:
            _attach(tree, 2 * number + 1, 0)
        elif tree.lows[number] >= parent:
            _attach(tree, 2 * number, 2 * parent + 1)
            _attach(tree, 2 * number + 1, 2 * number)
        else:
            _attach(tree, 2 * number + 1, tree.above[2 * parent + 1])


@inline
def _meeting(tree: BlockTree, one: int, other: int) -> int:
    """Return the lowest place above both, which is 0 if no path joins them."""
    if tree.depths[one] < tree.depths[other]:
        one, other = other, one
    while tree.depths[one] > tree.depths[other]:
        far = tree.depths[tree.jumps[one]] >= tree.depths[other]
        one = tree.jumps[one] if far else tree.above[one]
    while one != other:
        steps = tree.above if tree.jumps[one] == tree.jumps[other] else tree.jumps
        one, other = steps[one], steps[other]
    return one


@inline
def _add(tree: BlockTree, place: int, amount: float, trips: int) -> None:
    tree.amounts[place] += amount
    tree.trips[place] += trips


@inner
def _sum_upwards(search: DepthFirst, count: int, tree: BlockTree, losses: Floats) -> None:
    for place in range(2 * count - 1, 1, -1):
        amount, trips, number = tree.amounts[place], tree.trips[place], place >> 1
        tree.amounts[place], tree.trips[place] = 0, 0
        if trips == 0:
            continue
        _add(tree, tree.above[place], amount, trips)
        if place & 1:
            losses[search.nodes[number]] = amount
        elif tree.lows[number] == number:
            losses[len(search.numbers) + search.entries[number]] = amount


@kernel
def fill_trip_losses(
    ends: tuple[Indices, Indices],
    roots: Commodities,
    trips: tuple[Indices, Indices],
    amounts: Floats,
    up: tuple[FlagRows, FlagRows],
    search: DepthFirst,
    tree: BlockTree,
    losses: FloatRows,
) -> None:
    """Set `losses[world, element]`, which starts at 0. `roots` has every origin as a source."""
    for world in range(len(losses)):
        list_arcs(ends[0], ends[1], up[1][world], up[1][world], search.arcs)
        count = begin(search, roots, 0, up[0][world])
        _build(search, count, tree)
        for row in range(len(amounts)):
            one = 2 * signed(search.numbers[trips[0][row]]) + 1
            other = 2 * signed(search.numbers[trips[1][row]]) + 1
            top = _meeting(tree, one, other) if min(one, other) > 1 else 0
            if top:
                _add(tree, one, amounts[row], 1)
                _add(tree, other, amounts[row], 1)
                _add(tree, top, -amounts[row], -1)
                _add(tree, tree.above[top], -amounts[row], -1)
        _sum_upwards(search, count, tree, losses[world])
        end(search, roots, 0, count)
