"""Search one world from the sources of a commodity, along links that may run one way.

Supply is one commodity with many sources. Traffic is a commodity for each origin.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Flags, FloatRows, Floats, Indices
from weakspot.kernels.arcs import Arcs, list_arcs, new_arcs
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.compile import inline, inner, kernel

NO_LINK = np.uint32(0xFFFFFFFF)


class DepthFirst(NamedTuple):
    """A depth-first search. Nodes are numbered from 1 as they are met; 0 stands above all."""

    arcs: Arcs
    kept: Flags
    """Per element: whether it may be used."""
    is_source: Flags
    worths: Floats
    numbers: Indices
    """Per node; 0 if it was not reached."""
    nodes: Indices
    """This and the next three are per number."""
    parents: Indices
    entries: Indices
    """The link by which the node was reached."""
    cursors: Indices
    queue: Indices
    queued: Flags


def new_search(nodes: int, links: int, kept: Flags) -> DepthFirst:
    """Return room for a search."""
    is_source, queued = np.zeros((2, nodes), np.bool_)
    met, parents, entries, cursors, queue = np.zeros((5, nodes + 1), np.uint32)
    arcs, worths, numbers = new_arcs(nodes, 2 * links), np.zeros(nodes), np.zeros(nodes, np.uint32)
    return DepthFirst(
        arcs, kept, is_source, worths, numbers, met, parents, entries, cursors, queue, queued
    )


@inline
def leads_on(search: DepthFirst, zones: Flags, node: int) -> bool:
    """Say whether the commodity may leave a node."""
    return bool(search.is_source[node] or not zones[node])


@inline
def _enter(search: DepthFirst, node: int, number: int, parent: int, link: int) -> None:
    search.numbers[node], search.nodes[number] = number, node
    search.parents[number], search.entries[number] = parent, link
    search.cursors[number] = search.arcs.starts[node]


@inner
def begin(search: DepthFirst, goods: Commodities, commodity: int, nodes_up: Flags) -> int:
    """Number the nodes that a commodity reaches, and return the first number that is left."""
    for row in range(goods.target_starts[commodity], goods.target_starts[commodity + 1]):
        search.worths[goods.targets[row]] += goods.amounts[row]
    first, stop = goods.source_starts[commodity], goods.source_starts[commodity + 1]
    for row in range(first, stop):
        search.is_source[goods.sources[row]] = nodes_up[goods.sources[row]]
    arcs, count, node_count = search.arcs, 1, len(nodes_up)
    for row in range(first, stop):
        source = goods.sources[row]
        if not (nodes_up[source] and search.kept[source]) or search.numbers[source]:
            continue
        _enter(search, source, count, 0, NO_LINK)  # type: ignore[arg-type]
        at, count = count, count + 1
        while at:
            node, arc = search.nodes[at], search.cursors[at]
            if arc == arcs.starts[node + 1] or not leads_on(search, goods.zones, node):
                at = search.parents[at]
                continue
            search.cursors[at] += 1
            head, link = arcs.heads[arc], arcs.sides[arc] >> 1
            if search.numbers[head] == 0 and search.kept[head] and search.kept[node_count + link]:
                _enter(search, head, count, at, link)
                at, count = count, count + 1
    return count


@inner
def end(search: DepthFirst, goods: Commodities, commodity: int, count: int) -> None:
    """Clear what `begin` has set."""
    for row in range(goods.target_starts[commodity], goods.target_starts[commodity + 1]):
        search.worths[goods.targets[row]] = 0
    for row in range(goods.source_starts[commodity], goods.source_starts[commodity + 1]):
        search.is_source[goods.sources[row]] = False
    for number in range(1, count):
        search.numbers[search.nodes[number]] = 0


@inner
def worth_beyond(search: DepthFirst, zones: Flags, start: int) -> float:
    """Return the worth of the unreached nodes that reaching `start` would bring in."""
    arcs, queue, node_count = search.arcs, search.queue, len(zones)
    queue[0], search.queued[start] = start, True
    worth, at, count = 0.0, 0, 1
    while at < count:
        node, at = queue[at], at + 1
        worth += search.worths[node]
        if not leads_on(search, zones, node):
            continue
        for arc in range(arcs.starts[node], arcs.starts[node + 1]):
            head, link = arcs.heads[arc], arcs.sides[arc] >> 1
            usable = search.kept[head] and search.kept[node_count + link]
            if usable and search.numbers[head] == 0 and not search.queued[head]:
                queue[count], search.queued[head] = head, True
                count += 1
    for at in range(count):
        search.queued[queue[at]] = False
    return worth


@inline
def would_extend(search: DepthFirst, zones: Flags, tail: int, head: int) -> bool:
    """Say whether an arc would take the commodity to a node that it has not reached."""
    return bool(search.numbers[tail] and not search.numbers[head] and leads_on(search, zones, tail))


@inner
def _misses_a_target(search: DepthFirst, goods: Commodities, commodity: int) -> bool:
    for row in range(goods.target_starts[commodity], goods.target_starts[commodity + 1]):
        if search.numbers[goods.targets[row]] == 0:
            return True
    return False


@kernel
def add_link_gains(
    ends: tuple[Indices, Indices],
    both_ways: Flags,
    goods: Commodities,
    up: tuple[FlagRows, FlagRows],
    new_ends: tuple[Indices, Indices],
    search: DepthFirst,
    gains: FloatRows,
) -> None:
    """Add to `gains[world, i]` what a working arc between the `i`th new ends would deliver."""
    beyond, (tails, heads) = np.empty(len(goods.zones)), new_ends
    for world in range(len(gains)):
        list_arcs(ends[0], ends[1], both_ways, up[1][world], search.arcs)
        for commodity in range(len(goods.source_starts) - 1):
            count = begin(search, goods, commodity, up[0][world])
            if _misses_a_target(search, goods, commodity):
                for node in range(len(beyond)):
                    beyond[node] = -1 if up[0][world, node] else 0
                for i in range(len(tails)):
                    if would_extend(search, goods.zones, tails[i], heads[i]):
                        if beyond[heads[i]] < 0:
                            _weigh_piece(search, goods.zones, both_ways, heads[i], beyond)
                        gains[world, i] += beyond[heads[i]]
            end(search, goods, commodity, count)


@inner
def _weigh_piece(
    search: DepthFirst, zones: Flags, both_ways: Flags, start: int, beyond: Floats
) -> None:
    """Note `worth_beyond` for a node, and for all that two-way links join to it past no zone."""
    arcs, queue, beyond[start] = search.arcs, search.queue, worth_beyond(search, zones, start)
    queue[0], at, count = start, 0, 0 if zones[start] else 1
    while at < count:
        node, at = queue[at], at + 1
        for arc in range(arcs.starts[node], arcs.starts[node + 1]):
            head = arcs.heads[arc]
            if both_ways[arcs.sides[arc] >> 1] and beyond[head] < 0 and not zones[head]:
                queue[count], beyond[head], count = head, beyond[start], count + 1
