"""Measure a world from its failures alone, in a time that does not grow with the network.

A spanning forest is laid out once, and a node's *position* is its number in preorder, so that each
subtree is a run of positions. The links outside the forest are *chords*. The failed links of the
forest cut it into *fragments*. Each fragment scans its chords until it is joined to one that hangs
from a root or from a bridge. The joined fragments are the components of the world.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from weakspot.arrays import Flags, FloatRows, Floats, IndexRows, Indices, Integers, Words
from weakspot.kernels.arcs import Arcs
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.failures import Failures

PAIRS, SUPPLY, LARGEST, TRIPS = range(4)
_NONE = np.uint32(0xFFFFFFFF)
_FRAGMENT = np.dtype(
    [
        ("top", np.uint32),  # The position of its highest node.
        ("stop", np.uint32),  # The end of that node's subtree.
        ("above", np.uint32),  # The fragment that it was cut from; itself at a root.
        ("after", np.uint32),  # The first later fragment outside that subtree.
        ("leader", np.uint32),  # A fragment of its component; in the end, the first.
        ("is_anchored", np.bool_),
        ("weight", np.float64),
        ("rest", np.float64),
        ("sources", np.float64),
    ],
    align=True,
)


class SpanningForest(NamedTuple):
    """A breadth-first spanning forest of the two-way links that can work."""

    arcs: Arcs
    """All links that can work, at both their ends."""
    positions: Indices
    """Per node."""
    lower_ends: Indices
    """Per link of the forest: the position of its lower end."""
    stops: Indices
    """Per position, like all that follow: the end of the subtree."""
    roots: Indices
    is_anchor: Flags
    """Whether it is a root, or hangs from a bridge."""
    sums: FloatRows
    """The subtree's weight in two parts, and its number of sources. The first part is so coarse
    that its sums are exact. So a light fragment keeps its digits when a heavy one is cut off."""
    chord_starts: Indices
    chords: IndexRows
    """A row for each end of a chord: the position of the other end, and the link."""


class Tally(NamedTuple):
    """What is counted in the components."""

    kind: int
    best: float
    """The value of a world without failures."""
    heaviest: Indices
    """For LARGEST: the roots, by descending weight."""
    one_way: IndexRows
    """For SUPPLY: a row for each one-way link, with the positions of its ends and the link."""
    trip_starts: Indices
    trip_ends: Indices
    amounts: Floats
    """For TRIPS: each trip is listed at the positions of both ends, with the other end."""


class _Scratch(NamedTuple):
    fragments: Annotated[np.ndarray, _FRAGMENT]
    stamps: Indices
    """Per position and then per link: the number of the last world in which it failed."""
    tops: Words
    """One bit for each position that is the top of a fragment."""
    used: Words
    """One bit for each word of `tops` that is not 0."""
    ends: IndexRows
    """Per one-way link: the components of its ends."""


@inner
def _search(arcs: Arcs, two_way: Flags, queue: Indices, parents: Indices, by_link: Indices) -> None:
    """List the nodes breadth first, and give each its parent and the link to it."""
    done = seen = 0
    for root in range(len(queue)):
        if parents[root] == _NONE:
            parents[root], queue[seen] = root, root
            seen += 1
        while done < seen:
            for arc in range(arcs.starts[queue[done]], arcs.starts[queue[done] + 1]):
                head, link = arcs.heads[arc], arcs.sides[arc] >> 1
                if parents[head] == _NONE and two_way[link]:
                    parents[head], by_link[head], queue[seen] = queue[done], link, head
                    seen += 1
            done += 1


@inner
def _list_chords(forest: SpanningForest, two_way: Flags, nodes: Indices, reach: IndexRows) -> None:
    """List the chords at each position, and the lowest and highest position that it reaches."""
    arcs, listed = forest.arcs, 0
    for at in range(len(nodes)):
        forest.chord_starts[at], reach[at, 0], reach[at, 1] = listed, at, at
        for arc in range(arcs.starts[nodes[at]], arcs.starts[nodes[at] + 1]):
            other, link = forest.positions[arcs.heads[arc]], arcs.sides[arc] >> 1
            if two_way[link] and forest.lower_ends[link] == _NONE:
                forest.chords[listed, 0], forest.chords[listed, 1] = other, link
                reach[at, 0], reach[at, 1] = min(reach[at, 0], other), max(reach[at, 1], other)
                listed += 1
    forest.chord_starts[len(nodes)] = listed


@kernel
def grow_forest(forest: SpanningForest, two_way: Flags, values: FloatRows) -> None:
    """Fill a forest whose arcs are set. `values` has each node's own share of `sums`."""
    positions, count = forest.positions, len(forest.positions)
    queue, parents = np.empty(count, np.uint32), np.full(count, _NONE, np.uint32)
    by_link, sizes = np.empty(count, np.uint32), np.full(count, np.uint32(1), np.uint32)
    _search(forest.arcs, two_way, queue, parents, by_link)
    for node in queue[::-1]:
        sizes[parents[node]] += sizes[node] * (parents[node] != node)
    for link in range(len(two_way)):
        forest.lower_ends[link] = _NONE
    nodes, next_free, free = np.empty(count, np.uint32), np.empty(count, np.uint32), 0
    for node in queue:
        if parents[node] == node:
            at, free = free, free + signed(sizes[node])
            forest.roots[at] = at
        else:
            at = signed(next_free[parents[node]])
            next_free[parents[node]] += sizes[node]
            forest.roots[at] = forest.roots[positions[parents[node]]]
            forest.lower_ends[by_link[node]] = at
        positions[node], nodes[at], next_free[node] = at, node, at + 1
        forest.stops[at] = at + sizes[node]
        for column in range(3):
            forest.sums[at, column] = values[node, column]
    reach = np.empty((count, 2), np.uint32)
    _list_chords(forest, two_way, nodes, reach)
    for at in range(count - 1, -1, -1):
        forest.is_anchor[at] = reach[at, 0] >= at and reach[at, 1] < forest.stops[at]
        above = positions[parents[nodes[at]]]
        reach[above, 0] = min(reach[above, 0], reach[at, 0])
        reach[above, 1] = max(reach[above, 1], reach[at, 1])
        for column in range(3 if above != at else 0):
            forest.sums[above, column] += forest.sums[at, column]


@inline
def _mark_top(scratch: _Scratch, position: np.uint32) -> None:
    word = position >> np.uint32(6)
    scratch.tops[word] |= np.uint64(1) << np.uint64(position & np.uint32(63))
    scratch.used[word >> np.uint32(6)] |= np.uint64(1) << np.uint64(word & np.uint32(63))


@inline
def _fail_link(
    forest: SpanningForest, scratch: _Scratch, link: np.uint32, stamp: np.uint32
) -> None:
    scratch.stamps[np.uint32(len(forest.positions)) + link] = stamp
    top = forest.lower_ends[link]
    if top != _NONE:
        _mark_top(scratch, top)
        _mark_top(scratch, forest.roots[top])


@inline
def _fail(forest: SpanningForest, scratch: _Scratch, element: np.uint32, stamp: np.uint32) -> None:
    """Take down a link, or a node with its links."""
    if element >= len(forest.positions):
        _fail_link(forest, scratch, np.uint32(element - len(forest.positions)), stamp)
        return
    scratch.stamps[forest.positions[element]] = stamp
    _mark_top(scratch, forest.positions[element])
    for arc in range(forest.arcs.starts[element], forest.arcs.starts[element + np.uint32(1)]):
        _fail_link(forest, scratch, np.uint32(forest.arcs.sides[arc] >> np.uint32(1)), stamp)


@inline
def _cut(forest: SpanningForest, scratch: _Scratch) -> np.uint32:
    """Turn the marked tops into fragments in preorder, clear the marks, and return the count."""
    fragments, count, above = scratch.fragments, np.uint32(0), np.uint32(0)
    for block in range(len(scratch.used)):
        while scratch.used[block]:
            word = np.uint32(64 * block + signed(trailing_zeros(scratch.used[block])))
            scratch.used[block] &= scratch.used[block] - np.uint64(1)
            while scratch.tops[word]:
                top = np.uint32(64 * signed(word) + signed(trailing_zeros(scratch.tops[word])))
                scratch.tops[word] &= scratch.tops[word] - np.uint64(1)
                new = fragments[count]
                new.top, new.stop, new.leader, new.after = top, forest.stops[top], count, _NONE
                new.weight, new.rest = forest.sums[top, 0], forest.sums[top, 1]
                new.sources, new.is_anchored = forest.sums[top, 2], forest.is_anchor[top]
                if forest.roots[top] == top:
                    above = count
                else:
                    while fragments[above].stop <= top:
                        fragments[above].after, above = count, fragments[above].above
                    fragments[above].weight -= new.weight
                    fragments[above].rest -= new.rest
                    fragments[above].sources -= new.sources
                new.above, above, count = above, count, np.uint32(count + 1)
    return count


@inline
def _leader(scratch: _Scratch, fragment: np.uint32) -> np.uint32:
    fragments = scratch.fragments
    while fragments[fragment].leader != fragment:
        fragments[fragment].leader = fragments[fragments[fragment].leader].leader
        fragment = fragments[fragment].leader
    return fragment


@inline
def _component(scratch: _Scratch, count: np.uint32, position: np.uint32) -> np.uint32:
    """Return the leader at a position of a tree that has fragments."""
    fragments, found = scratch.fragments, np.uint32(0)
    while count > 1:
        half = np.uint32(count >> np.uint32(1))
        found = np.uint32(found + half * np.uint32(fragments[found + half].top <= position))
        count = np.uint32(count - half)
    while fragments[found].stop <= position:
        found = fragments[found].above
    return _leader(scratch, found)


@inline
def _run(scratch: _Scratch, count: np.uint32, stop: np.uint32, below: np.uint32) -> np.uint32:
    """Return where a run of a fragment's positions ends: at the fragment `below`, or at `stop`."""
    return np.uint32(min(stop, scratch.fragments[below].top)) if below < count else stop


@inline
def _join(
    forest: SpanningForest,
    scratch: _Scratch,
    count: np.uint32,
    fragment: np.uint32,
    stamp: np.uint32,
) -> None:
    """Join a fragment to those that its working chords reach, until one of them is anchored.

    No working link joins two anchors, so the links that are left out change nothing.
    """
    fragments, first_link = scratch.fragments, np.uint32(len(forest.positions))
    own, below = _leader(scratch, fragment), np.uint32(fragment + 1)
    start, stop = fragments[fragment].top, fragments[fragment].stop
    while not fragments[own].is_anchored:
        end = _run(scratch, count, stop, below)
        for chord in range(forest.chord_starts[start], forest.chord_starts[end]):
            position, link = forest.chords[chord, 0], forest.chords[chord, 1]
            if not start <= position < end and scratch.stamps[first_link + link] != stamp:
                other = _component(scratch, count, position)
                own, other = min(own, other), max(own, other)
                fragments[other].leader = own
                fragments[own].is_anchored |= fragments[other].is_anchored
                if fragments[own].is_anchored:
                    return
        if end == stop:
            return
        start, below = fragments[below].stop, fragments[below].after


@inline
def _lost_pairs(scratch: _Scratch, count: np.uint32) -> float:
    lost = before = 0.0
    for at in range(count):
        fragment = scratch.fragments[at]
        before *= fragment.above != at
        lost += fragment.weight * before
        before += fragment.weight
    return lost


@inline
def _lost_demand(
    forest: SpanningForest, tally: Tally, scratch: _Scratch, count: np.uint32, stamp: np.uint32
) -> float:
    fragments, ends, working = scratch.fragments, scratch.ends, 0
    for row in range(len(tally.one_way)):
        ends[working, 0] = _component(scratch, count, tally.one_way[row, 0])
        ends[working, 1] = _component(scratch, count, tally.one_way[row, 1])
        working += scratch.stamps[len(forest.positions) + tally.one_way[row, 2]] != stamp
    is_spreading = True
    while is_spreading:
        is_spreading = False
        for row in range(working):
            if fragments[ends[row, 1]].sources == 0 and fragments[ends[row, 0]].sources > 0:
                fragments[ends[row, 1]].sources, is_spreading = 1.0, True
    lost = 0.0
    for at in range(count):
        lost += fragments[at].weight * (fragments[at].sources == 0)
    return lost


@inline
def _largest(
    forest: SpanningForest, tally: Tally, scratch: _Scratch, count: np.uint32, stamp: np.uint32
) -> float:
    fragments, largest = scratch.fragments, 0.0
    for at in range(count):
        largest = max(largest, fragments[at].weight * (scratch.stamps[fragments[at].top] != stamp))
    for root in tally.heaviest:
        weight = float(forest.sums[root, 0] + forest.sums[root, 1])
        if weight <= largest:
            break
        is_whole = True
        for at in range(count):
            is_whole &= fragments[at].top != root
        if is_whole:
            return weight
    return largest


@inline
def _lost_trips(tally: Tally, scratch: _Scratch, count: np.uint32) -> float:
    """Return the amounts between components. The heaviest one's trips need not be looked at."""
    fragments, main, lost = scratch.fragments, np.uint32(0), 0.0
    for at in range(count):
        if fragments[at].above == at:
            main, other = np.uint32(at), np.uint32(at + 1)
            while other < count and fragments[other].above != other:
                main = other if fragments[other].weight > fragments[main].weight else main
                other = np.uint32(other + 1)
            main = fragments[main].leader
        own, start, below = fragments[at].leader, fragments[at].top, np.uint32(at + 1)
        while own != main:
            end = _run(scratch, count, fragments[at].stop, below)
            for trip in range(tally.trip_starts[start], tally.trip_starts[end]):
                other = _component(scratch, count, tally.trip_ends[trip])
                lost += tally.amounts[trip] * (other == main or other > own)
            if end == fragments[at].stop:
                break
            start, below = fragments[below].stop, fragments[below].after
    return lost


@inline
def _value(forest: SpanningForest, tally: Tally, scratch: _Scratch, stamp: np.uint32) -> float:
    """Return the value of the world whose failures are marked."""
    for row in range(len(tally.one_way)):
        _mark_top(scratch, forest.roots[tally.one_way[row, 0]])
        _mark_top(scratch, forest.roots[tally.one_way[row, 1]])
    fragments, count, is_whole = scratch.fragments, _cut(forest, scratch), len(tally.one_way) == 0
    for at in range(count):
        _join(forest, scratch, count, np.uint32(at), stamp)
    for at in range(count):
        fragment = fragments[at]
        fragment.leader = fragments[fragment.leader].leader
        fragment.weight += fragment.rest
        if fragment.leader != at:
            fragments[fragment.leader].weight += fragment.weight
            fragments[fragment.leader].sources += fragment.sources
            fragment.weight = 0.0
        elif scratch.stamps[fragment.top] == stamp:
            fragment.sources, is_whole = 0.0, False
        else:
            is_whole &= fragment.above == at
    if is_whole:
        return tally.best
    if tally.kind == PAIRS:
        return tally.best - _lost_pairs(scratch, count)
    if tally.kind == SUPPLY:
        return tally.best - _lost_demand(forest, tally, scratch, count, stamp)
    if tally.kind == LARGEST:
        return _largest(forest, tally, scratch, count, stamp)
    return tally.best - _lost_trips(tally, scratch, count)


@kernel
def measure_failures(
    forest: SpanningForest,
    tally: Tally,
    groups: tuple[Integers, Indices, int],
    worlds: Failures,
    removals: Failures,
    values: FloatRows,
) -> None:
    """Fill `values[world, i]` with the value of each world under removal `i`.

    `groups` holds where each group's elements start, those elements, and the first scenario's coin.
    """
    nodes, elements = len(forest.positions), len(forest.positions) + len(forest.lower_ends)
    scratch = _Scratch(
        np.empty(nodes + 1, _FRAGMENT),
        np.zeros(elements, np.uint32),
        np.zeros(nodes // 64 + 1, np.uint64),
        np.zeros(nodes // 4096 + 1, np.uint64),
        np.empty((len(tally.one_way), 2), np.uint32),
    )
    _measure_each(forest, tally, groups, worlds, removals, values, scratch)


@inline
def _measure_each(
    forest: SpanningForest,
    tally: Tally,
    groups: tuple[Integers, Indices, int],
    worlds: Failures,
    removals: Failures,
    values: FloatRows,
    scratch: _Scratch,
) -> None:
    (member_starts, members, first_scenario), first_group = groups, len(scratch.stamps)
    stamp = np.uint32(0)
    for world in range(len(values)):
        first, stop = worlds.starts[world], worlds.starts[world + 1]
        scenario = _NONE  # Of the scenarios whose coins are down, only the first happens.
        for at in range(
            first, stop if first_scenario < first_group + len(member_starts) - 1 else 0
        ):
            if worlds.coins[at] >= first_scenario:
                scenario = min(scenario, worlds.coins[at])
        for column in range(values.shape[1]):
            if first == stop and removals.starts[column] == removals.starts[column + 1]:
                values[world, column] = tally.best
                continue
            stamp = np.uint32(stamp + 1)
            for at in range(first, stop):
                coin = worlds.coins[at]
                if coin < first_group:
                    _fail(forest, scratch, coin, stamp)
                elif coin < first_scenario or coin == scenario:
                    group = coin - first_group
                    for member in range(member_starts[group], member_starts[group + 1]):
                        _fail(forest, scratch, members[member], stamp)
            for at in range(removals.starts[column], removals.starts[column + 1]):
                _fail(forest, scratch, removals.coins[at], stamp)
            values[world, column] = _value(forest, tally, scratch, stamp)
