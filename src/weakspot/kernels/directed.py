"""Who reaches whom where some links run one way.

The working two-way links, and pairs of opposite one-way links, are joined first by union-find. What
is left is usually a small graph. Its strong components are found by Tarjan's algorithm, and
reachability among them is spread for 64 components at a time, one to each bit of a machine word.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import (
    FlagRows,
    Flags,
    FloatRows,
    Floats,
    IndexRows,
    Indices,
    IntegerRows,
    Integers,
    Words,
)
from weakspot.kernels.arcs import Arcs, Ways, list_arcs, new_arcs
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.components import join_world

_OPEN = -1
_CHUNK = 4096
_REMEMBERED = 4093
"""The gains of about this many pairs of components are remembered within a world."""


class Condensation(NamedTuple):
    """A directed graph and its strong components, which are numbered against the arcs."""

    ends: IndexRows
    """The tails of the arcs in the first row, and their heads in the second."""
    usable: FlagRows
    """The first row flags the arcs that count. The second is clear, as none runs both ways."""
    arcs: Arcs
    labels: Integers
    """Per vertex: its component."""
    crossings: IndexRows
    """Like `ends`, for the arcs between components, in the order of their tails."""
    masses: Floats
    twins: Integers
    """Per component: the other half if it is half of a zone, and else itself."""
    marks: Words
    """Per component: scratch that is clear between uses."""
    sums: FloatRows
    scratch: IntegerRows


class Reach(NamedTuple):
    """The strong components of a world."""

    parts: Condensation
    places: Indices
    """Per vertex of `Ways`: its component."""
    joining: Flags
    """Scratch, as is `live`."""
    live: Indices


def new_condensation(vertices: int, arcs: int) -> Condensation:
    """Return room for a graph, with one component to spare."""
    room = vertices + 1
    ends, crossings = np.empty((2, 2, arcs + 1), np.uint32)
    labels, twins = np.empty((2, room), np.int64)
    usable = np.zeros((2, arcs), np.bool_)
    usable[0] = True
    graph = ends, usable, new_arcs(room, arcs), labels, crossings, np.empty(room), twins
    scratch = np.zeros(room, np.uint64), np.zeros((8, 256)), np.empty((6, room), np.int64)
    return Condensation(*graph, *scratch)


def new_reach(ways: Ways) -> Reach:
    """Return room for the strong components of a world."""
    vertices = len(ways.exits) + len(ways.zones)
    scratch = np.empty(len(ways.links), np.bool_), np.empty(_CHUNK, np.uint32)
    parts = new_condensation(vertices, len(ways.one_way))
    return Reach(parts, np.empty(vertices, np.uint32), *scratch)


@inner
def condense(parts: Condensation, vertices: int, count: int) -> tuple[int, int]:
    """Label the graph of the first `count` arcs. Return its number of components and crossings."""
    arcs = Arcs(parts.arcs.starts[: vertices + 1], parts.arcs.heads, parts.arcs.sides)
    list_arcs(parts.ends[0], parts.ends[1], parts.usable[1], parts.usable[0][:count], arcs)
    labels, members, crossings = parts.labels[:vertices], parts.scratch[5], 0
    components = _label_strong(arcs, labels, members, parts.scratch)
    for vertex in members[:vertices]:
        for arc in range(arcs.starts[vertex], arcs.starts[vertex + 1]):
            tail, head = labels[vertex], labels[arcs.heads[arc]]
            parts.crossings[0, crossings], parts.crossings[1, crossings] = tail, head
            crossings += tail != head
    for component in range(components + 1):
        parts.masses[component], parts.twins[component] = 0, component
    return components, crossings


@inner
def _label_strong(arcs: Arcs, labels: Integers, members: Integers, scratch: IntegerRows) -> int:
    """Label the strong components, list their members in that order, and return their number."""
    ranks, lows, cursors, path, waiting = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for vertex in range(len(labels)):
        labels[vertex], ranks[vertex], cursors[vertex] = _OPEN, _OPEN, arcs.starts[vertex]
    visited = closed = count = 0
    for root in range(len(labels)):
        path[0], depth = root, 1 if ranks[root] == _OPEN else 0
        while depth:
            vertex = path[depth - 1]
            if ranks[vertex] == _OPEN:
                ranks[vertex] = lows[vertex] = visited
                waiting[visited - closed] = vertex
                visited += 1
            # An arc with an unvisited head is read again once that head is finished.
            arc, stop = cursors[vertex], signed(arcs.starts[vertex + 1])
            while arc < stop and ranks[arcs.heads[arc]] != _OPEN:
                if labels[arcs.heads[arc]] == _OPEN:
                    lows[vertex] = min(lows[vertex], lows[arcs.heads[arc]])
                arc += 1
            if arc < stop:
                cursors[vertex], path[depth], depth = arc, arcs.heads[arc], depth + 1
                continue
            depth -= 1
            if lows[vertex] == ranks[vertex]:
                while labels[vertex] == _OPEN:
                    member = waiting[visited - closed - 1]
                    labels[member], members[closed] = count, member
                    closed += 1
                count += 1
    return count


@inner
def condense_world(ways: Ways, up: Flags, reach: Reach) -> tuple[int, int]:
    """Label a world, given its working links. Return its number of components and crossings."""
    parts, places, joining, groups, count = reach.parts, reach.places, reach.joining, 0, 0
    for link in range(len(up)):
        joining[link] = up[link] & ways.joins[link] & up[ways.partners[link]]
    join_world(ways.tails, ways.heads, joining[: len(up)], places, reach.live)
    for vertex in range(len(places)):  # No parent exceeds its child, so it has its number by then.
        is_root = places[vertex] == vertex
        places[vertex] = groups if is_root else places[places[vertex]]
        groups += is_root
    for edge in ways.one_way:
        tail, head = places[ways.tails[edge]], places[ways.heads[edge]]
        parts.ends[0, count], parts.ends[1, count] = tail, head
        count += up[ways.links[edge]] & (tail != head)
    size = condense(parts, groups, count)
    for vertex in range(len(places)):
        places[vertex] = parts.labels[places[vertex]]
    return size


@inner
def weigh_world(ways: Ways, weights: Floats, nodes_up: Flags, reach: Reach) -> float:
    """Fill the masses and twins of the components, and return the pairs within them."""
    masses, twins, pairs = reach.parts.masses, reach.parts.twins, 0.0
    for node in range(len(weights)):
        weight = weights[node] * nodes_up[node]
        pairs += weight * masses[reach.places[node]]
        masses[reach.places[node]] += weight
    for zone in ways.zones:
        entry, leaving = reach.places[zone], reach.places[ways.exits[zone]]
        masses[leaving], twins[entry], twins[leaving] = masses[entry], leaving, entry
    return pairs


@inline
def _bit(lane: int) -> np.uint64:
    return np.uint64(1) << np.uint64(lane & 63)


@inner
def spread(crossings: IndexRows, count: int, side: int, marks: Words) -> None:
    """Pass each component's marks to all that reach it (side 0), or to all that it reaches (1)."""
    takers, givers = crossings[side], crossings[1 - side]
    for step in range(count):
        at = count - 1 - step if side else step
        marks[takers[at]] |= marks[givers[at]]


@inner
def weigh_beyond(
    parts: Condensation, size: tuple[int, int], side: int, worths: Floats, beyond: Floats
) -> None:
    """Fill `beyond` with the worth of the other components that each reaches (side 0), or that
    reach it (1). A zone that gets back to itself does not count.
    """
    marks, sums, listed, counts = parts.marks, parts.sums, parts.scratch, parts.scratch[4]
    for component in range(size[0]):
        beyond[component] = listed[2, component] = listed[3, component] = 0
    for end in range(2):  # Row 0 lists the components that take marks, and row 1 those that give.
        counts[end] = 0
        for component in parts.crossings[end ^ side][: size[1]]:
            if not listed[2 + end, component] and (end == 0 or worths[component] > 0):
                listed[2 + end, component], listed[end, counts[end]] = 1, component
                counts[end] += 1
    for first in range(0, counts[1], 64):
        givers = listed[1][first : min(first + 64, counts[1])]
        for lane in range(len(givers)):
            marks[givers[lane]], row, bit = _bit(lane), lane >> 3, 1 << (lane & 7)
            for subset in range(bit):  # The worth of every subset of each eight.
                sums[row, bit + subset] = sums[row, subset] + worths[givers[lane]]
        spread(parts.crossings, size[1], side, marks)
        for lane in range(len(givers)):
            marks[givers[lane]] &= ~_bit(lane)
            marks[parts.twins[givers[lane]]] &= ~_bit(lane)
        for taker in listed[0][: counts[0]]:
            lanes, marks[taker], row = marks[taker], 0, 0
            while lanes:
                beyond[taker] += sums[row, lanes & np.uint64(255)]
                lanes, row = lanes >> np.uint64(8), row + 1


@kernel
def count_reaching(
    ways: Ways,
    weights: Floats,
    up: tuple[FlagRows, FlagRows],
    picks: IntegerRows,
    reach: Reach,
    pairs: Floats,
) -> int:
    """Fill `pairs` with half of each world's sum of w_u·w_v over u that reach another node v.

    `up` holds the nodes and the links. If `picks` has columns, they are nodes drawn in proportion
    to weight, and stand for all targets in the pairs that are connected one way only. Return the
    crossings of all worlds.
    """
    parts, crossings, total = reach.parts, 0, weights.sum()
    worths, beyond = np.empty(len(parts.masses)), np.empty(len(parts.masses))
    for world in range(len(pairs)):
        size = condense_world(ways, up[1][world], reach)
        pairs[world] = weigh_world(ways, weights, up[0][world], reach)
        for component in range(size[0]):
            worths[component] = 0 if picks.shape[1] else parts.masses[component]
        for node in picks[world]:
            worths[reach.places[node]] += total / picks.shape[1]
        weigh_beyond(parts, size, signed(0), worths, beyond)
        for component in range(size[0]):
            pairs[world] += parts.masses[component] * beyond[component] / 2
        crossings += size[1]
    return crossings


@kernel
def weigh_strongest(
    ways: Ways, weights: Floats, up: tuple[FlagRows, FlagRows], reach: Reach, largest: Floats
) -> None:
    """Fill `largest` with the weight of each world's heaviest strong component.

    A zone counts with every component that it reaches and that reaches it.
    """
    parts, marks = reach.parts, np.empty((2, len(reach.places)), np.uint64)
    for world in range(len(largest)):
        components, crossings = condense_world(ways, up[1][world], reach)
        weigh_world(ways, weights, up[0][world], reach)
        for first in range(0, len(ways.zones), 64):
            zones = ways.zones[first : first + 64]
            for side in range(2):
                for component in range(components):
                    marks[side, component] = 0
                for lane in range(len(zones)):
                    vertex = ways.exits[zones[lane]] if side else zones[lane]
                    marks[side, reach.places[vertex]] = _bit(lane)
                spread(parts.crossings, crossings, side, marks[side])
            for component in range(components):
                lanes = marks[0, component] & marks[1, component]
                for lane in range(
                    len(zones) if lanes and parts.twins[component] == component else 0
                ):
                    parts.masses[component] += weights[zones[lane]] * (lanes & _bit(lane) != 0)
        largest[world] = 0
        for component in range(components):
            largest[world] = max(largest[world], parts.masses[component])


@kernel
def mark_reached(
    ways: Ways, sources: Indices, up: tuple[FlagRows, FlagRows], reach: Reach, reached: FlagRows
) -> None:
    """Flag, per world, the nodes that a working source reaches."""
    marks, places = reach.parts.marks, reach.places
    for world in range(len(reached)):
        components, crossings = condense_world(ways, up[1][world], reach)
        for source in sources:
            if up[0][world, source]:
                marks[places[source]] = marks[places[ways.exits[source]]] = 1
        spread(reach.parts.crossings, crossings, signed(1), marks)
        row = reached[world]
        for node in range(len(row)):
            row[node] = marks[places[node]] != 0
        for component in range(components):
            marks[component] = 0


@kernel
def sum_reached(ways: Ways, goods: Commodities, up: FlagRows, reach: Reach, sums: Floats) -> None:
    """Sum, per world, the amounts that their commodity's one source reaches."""
    marks, places = reach.parts.marks, reach.places
    for world in range(len(up)):
        components, crossings = condense_world(ways, up[world], reach)
        total = 0.0
        for first in range(0, len(goods.sources), 64):
            stop = min(first + 64, len(goods.sources))
            for origin in range(first, stop):
                marks[places[ways.exits[goods.sources[origin]]]] |= _bit(origin)
            spread(reach.parts.crossings, crossings, signed(1), marks)
            for origin in range(first, stop):
                bit = _bit(origin)
                for row in range(goods.target_starts[origin], goods.target_starts[origin + 1]):
                    total += goods.amounts[row] * (marks[places[goods.targets[row]]] & bit != 0)
            for component in range(components):
                marks[component] = 0
        sums[world] = total


@kernel
def fill_arc_gains(
    ways: Ways,
    weights: Floats,
    up: tuple[FlagRows, FlagRows],
    new_ends: tuple[Indices, Indices],
    reach: Reach,
    gains: FloatRows,
) -> None:
    """Set `gains[world, i]`, which starts at 0, to the pairs that the `i`th new arc would add."""
    parts, places, (tails, heads) = reach.parts, reach.places, new_ends
    ranks, ranked = parts.scratch[0], parts.scratch[1]
    codes, known = np.empty(_REMEMBERED, np.int64), np.empty(_REMEMBERED)
    for world in range(len(gains)):
        components, crossings = condense_world(ways, up[1][world], reach)
        weigh_world(ways, weights, up[0][world], reach)
        count = _rank_components(ways, reach, (components, crossings), new_ends)
        table = np.zeros(((count + 63) // 64, count), np.uint64)
        for rank in range(count):
            table[rank >> 6, rank] = _bit(rank)
        for block in range(len(table)):
            spread(parts.crossings, crossings, signed(0), table[block])
        for slot in range(min(_REMEMBERED, count * count)):
            codes[slot] = -1
        for i in range(len(tails)):
            tail, head = ranks[places[ways.exits[tails[i]]]], ranks[places[heads[i]]]
            both_up = up[0][world, tails[i]] and up[0][world, heads[i]]
            if both_up and not table[head >> 6, tail] & _bit(head):
                code = tail * count + head
                slot = code % _REMEMBERED
                if codes[slot] != code:
                    codes[slot], known[slot] = code, _new_pairs(parts, table, ranked, tail, head)
                gains[world, i] = known[slot] / 2


@inner
def _rank_components(
    ways: Ways, reach: Reach, size: tuple[int, int], new_ends: tuple[Indices, Indices]
) -> int:
    """Give a rank to each component at an arc, old or new, and return how many there are.

    The ranks and their components fill two rows of the scratch. The crossings then hold ranks.
    """
    crossings, places, count = reach.parts.crossings, reach.places, 0
    ranks, ranked = reach.parts.scratch[0], reach.parts.scratch[1]
    for component in range(size[0]):
        ranks[component] = 0
    for at in range(size[1]):
        ranks[crossings[0, at]] = ranks[crossings[1, at]] = 1
    for i in range(len(new_ends[0])):
        ranks[places[ways.exits[new_ends[0][i]]]] = ranks[places[new_ends[1][i]]] = 1
    for component in range(size[0]):
        ranked[count], is_used, ranks[component] = component, ranks[component], count
        count += is_used
    for at in range(size[1]):
        crossings[0, at], crossings[1, at] = ranks[crossings[0, at]], ranks[crossings[1, at]]
    return count


@inner
def _new_pairs(parts: Condensation, table: Words, ranked: Integers, tail: int, head: int) -> float:
    """Return the ordered pairs that an arc between two rows of the table would connect."""
    pairs = 0.0
    for source in range(tail, table.shape[1]):  # Arcs lead to lower numbers.
        if not table[tail >> 6, source] & _bit(tail):
            continue
        mass, twin = parts.masses[ranked[source]], parts.twins[ranked[source]]
        for block in range(len(table)):
            lanes, target = table[block, head] & ~table[block, source], 64 * block
            while lanes:
                if lanes & np.uint64(1) and ranked[target] != twin:
                    pairs += mass * parts.masses[ranked[target]]
                lanes, target = lanes >> np.uint64(1), target + 1
    return pairs
