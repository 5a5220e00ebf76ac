"""Grow short-path trees, add up their loads, and lengthen what they load.

An element's *load* is the weight of the tree below it. Any tree gives a valid bound, so the paths
need only be nearly shortest: the queue is a row of buckets, each first in, first out (Dial, 1969).
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from weakspot.arrays import FlagRows, Flags, Floats, IndexRows, Indices, Integers, Words
from weakspot.kernels.arcs import Arcs
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.compile import inline, inner, kernel, signed

_NONE = np.uint32(0xFFFFFFFF)
_FAR, _DONE = 1.0, -1.0
"""The distance of a node that no tree has reached yet, and of one that is in the tree."""


class Routes(NamedTuple):
    """What is routed, and where. Element `node_count + e` is link `e`."""

    arcs: Arcs
    goods: Commodities
    weights: Floats
    """What each node is worth to every commodity, besides that commodity's own amounts."""
    counts_sources: bool
    """Whether a source's own weight counts. It does not for pairs."""
    costs: Floats
    """Per element, as a share of the budget; 0 if it cannot be removed."""
    paces: Floats
    """Per element: the typical cost divided by its own; 0 if it cannot be removed."""
    region_starts: Integers
    regions: Integers
    """Runs of elements whose lengths must add up to 1 or more."""


class RoutingTrees(NamedTuple):
    """Scratch for one tree at a time."""

    distances: Floats
    below: Floats
    parents: Indices
    links: Indices
    order: Indices
    entries: IndexRows
    """A row for each time that a node was queued: the node, and the next entry of its bucket."""
    buckets: IndexRows
    """A row for each bucket: its first and its last entry."""
    filled: Words
    """One bit for each bucket that has entries."""


def new_forest(routes: Routes, buckets: int) -> RoutingTrees:
    """Return scratch with about this many buckets."""
    count, words = len(routes.weights), 1 + buckets // 64
    parents, links, order = np.empty((3, count), np.uint32)
    entries = np.empty((count + len(routes.arcs.heads), 2), np.uint32)
    rows, filled = np.empty((64 * words + 1, 2), np.uint32), np.zeros(words + 1, np.uint64)
    scratch = np.full(count, _FAR), np.zeros(count), parents, links, order
    return RoutingTrees(*scratch, entries, rows, filled)


@inline
def _enqueue(forest: RoutingTrees, node: int, distance: float, entry: int) -> None:
    bucket = np.uint64(distance * (len(forest.buckets) - 1))
    word, bit = bucket >> np.uint64(6), np.uint64(1) << (bucket & np.uint64(63))
    forest.distances[node], forest.entries[entry, 0], forest.entries[entry, 1] = (
        distance,
        node,
        _NONE,
    )
    if forest.filled[word] & bit:
        forest.entries[forest.buckets[bucket, 1], 1] = entry
    else:
        forest.filled[word] |= bit
        forest.buckets[bucket, 0] = entry
    forest.buckets[bucket, 1] = entry


@inner
def _grow(
    routes: Routes,
    forest: RoutingTrees,
    good: int,
    up: tuple[Flags, Flags],
    lengths: Floats,
    scale: float,
) -> int:
    """Grow the tree of one commodity out to the distance 1, and return its number of nodes."""
    arcs, goods, first_link = routes.arcs, routes.goods, np.uint32(len(routes.weights))
    queued = count = 0
    for source in goods.sources[goods.source_starts[good] : goods.source_starts[good + 1]]:
        if up[0][source] and scale * lengths[source] < _FAR:
            forest.parents[source] = _NONE
            _enqueue(forest, source, scale * lengths[source], queued)
            queued += 1
    for word in range(len(forest.filled)):
        while forest.filled[word]:
            entry = forest.buckets[64 * word + signed(trailing_zeros(forest.filled[word])), 0]
            while entry != _NONE:
                node = forest.entries[entry, 0]
                distance = forest.distances[node]
                if distance != _DONE:
                    forest.distances[node], forest.order[count] = _DONE, node
                    count += 1
                    if not goods.zones[node] or forest.parents[node] == _NONE:
                        for arc in range(arcs.starts[node], arcs.starts[node + np.uint32(1)]):
                            head, link = arcs.heads[arc], arcs.sides[arc] >> np.uint32(1)
                            further = distance + scale * (
                                lengths[head] + lengths[first_link + link]
                            )
                            if further < forest.distances[head] and up[1][link]:
                                forest.parents[head], forest.links[head] = node, link
                                _enqueue(forest, head, further, queued)
                                queued += 1
                entry = forest.entries[entry, 1]
            forest.filled[word] &= forest.filled[word] - np.uint64(1)
    return count


@inline
def _load(
    routes: Routes,
    element: int,
    load: float,
    step: float,
    most: float,
    lengths: Floats,
    loads: Floats,
) -> float:
    """Add to an element's load and length, and return what the added length costs."""
    loads[element] += load
    before = float(lengths[element])
    lengths[element] = min(most, before * (1 + step * load * routes.paces[element]))
    return float(routes.costs[element] * (lengths[element] - before))


@inner
def _refill_regions(routes: Routes, lengths: Floats, whole: float) -> float:
    """Scale up each region whose lengths add up to less than a whole, and return what it costs."""
    added = 0.0
    for region in range(len(routes.region_starts) - 1):
        first, stop = routes.region_starts[region], routes.region_starts[region + 1]
        total = 0.0
        for at in range(first, stop):
            total += lengths[routes.regions[at]]
        for at in range(first, stop if 0 < total < whole else first):
            element = routes.regions[at]
            more = lengths[element] * (whole / total - 1)
            lengths[element] += more
            added += routes.costs[element] * more
    return added


@kernel
def route(
    routes: Routes,
    forest: RoutingTrees,
    trees: tuple[Integers, Integers, Floats],
    up: tuple[FlagRows, FlagRows],
    step: float,
    lengths: Floats,
    loads: Floats,
) -> tuple[float, int]:
    """Grow some trees, each given by its commodity, its world and its multiplier.

    Add their loads to `loads`, and change `lengths`, which stay at most 1 and cost no more than
    they did. Return the weight of the trees, and the number of their nodes.
    """
    goods, first_link = routes.goods, np.uint32(len(routes.weights))
    # Rather than shrink all lengths after each tree, divide them by how much they have grown.
    grown, total, visits = 1.0, 0.0, 0
    for tree in range(len(trees[0])):
        good, world, multiplier = trees[0][tree], trees[1][tree], trees[2][tree]
        count = _grow(routes, forest, good, (up[0][world], up[1][world]), lengths, 1 / grown)
        for at in range(goods.target_starts[good], goods.target_starts[good + 1]):
            if forest.distances[goods.targets[at]] == _DONE:
                forest.below[goods.targets[at]] += multiplier * goods.amounts[at]
        most = grown * (1 + 1e-9)
        for at in range(count - 1, -1, -1):
            node = forest.order[at]
            load, parent = forest.below[node], forest.parents[node]
            forest.distances[node], forest.below[node] = _FAR, 0.0
            if parent != _NONE or routes.counts_sources:
                load += multiplier * routes.weights[node]
            grown += _load(routes, node, load, step, most, lengths, loads)
            if parent == _NONE:
                total += load
            else:
                forest.below[parent] += load
                link = first_link + forest.links[node]
                grown += _load(routes, link, load, step, most, lengths, loads)
        grown += _refill_regions(routes, lengths, grown)
        visits += count
    for element in range(len(lengths)):
        lengths[element] /= grown
    return total, visits


@kernel
def fill_nearby_order(arcs: Arcs, order: Integers) -> None:
    """List the nodes so that each run of the list lies close together.

    The list is a depth-first walk of a breadth-first forest.
    """
    count = len(order)
    queue, parents = np.empty(count, np.int64), np.full(count, -1, np.int64)
    sizes, places = np.ones(count, np.int64), np.empty(count, np.int64)
    done = seen = 0
    for root in range(count):
        if parents[root] < 0:
            parents[root], queue[seen] = root, root
            seen += 1
        while done < seen:
            for arc in range(arcs.starts[queue[done]], arcs.starts[queue[done] + 1]):
                if parents[arcs.heads[arc]] < 0:
                    parents[arcs.heads[arc]], queue[seen] = queue[done], arcs.heads[arc]
                    seen += 1
            done += 1
    for at in range(count - 1, -1, -1):
        if parents[queue[at]] != queue[at]:
            sizes[parents[queue[at]]] += sizes[queue[at]]
    free = 0
    for node in queue:  # A node's place is followed by its subtrees; `places` is the next free one.
        if parents[node] == node:
            place, free = free, free + sizes[node]
        else:
            place = places[parents[node]]
            places[parents[node]] += sizes[node]
        order[place], places[node] = node, place + 1
