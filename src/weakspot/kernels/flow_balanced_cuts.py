"""The most balanced cut of every size between two seeds, by one growing flow.

Two sides, 0 and 1, start as the seeds. At a maximum flow the lighter side absorbs all that it
reaches, its border is noted as a cut, and it takes in one point beyond that border. What a side has
absorbed is sealed by saturated arcs, so new flow runs only between the two newest points.
This is FlowCutter (Hamann and Strasser, "Graph bisection with Pareto optimization", 2018).
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from weakspot.arrays import FloatRows, Floats, IndexRows, Indices, Integers
from weakspot.kernels.compile import inner, kernel, signed

Singles = NDArray[np.float32]

_FREE, _REACHED, _ABSORBED = 0, 1, 3
"""A point's mark. Side 1 adds one to the last two."""
_NO_ROOM = 1e-5

_SIDE = np.dtype(
    [
        ("absorbed", np.int64),  # Of its queue. The next point is its newest: its end of the flow.
        ("reached", np.int64),
        ("absorbed_weight", np.float64),
        ("weight", np.float64),
        ("border", np.int64),  # The number of arcs that leave what it has absorbed.
    ]
)
_TALLY = np.dtype(
    [
        ("flow", np.float64),
        ("weight", np.float64),  # Of the whole piece.
        ("cuts", np.int64),  # How many are noted.
        ("noted_flow", np.float64),  # The flow at the last of them.
        ("work", np.int64),  # Visits to an arc.
    ]
)


class FlowGraph(NamedTuple):
    """Point `p` has the arcs `starts[p]:starts[p + 1]`. Each arc has a twin that runs back."""

    starts: Indices
    heads: Indices
    twins: Indices
    weights: FloatRows
    """[side, point]: what a side gains by reaching the point."""


class Growth(NamedTuple):
    """The state of one growing flow."""

    capacities: Annotated[Singles, 2]
    """[side, arc]. Side 1 searches against the flow, so it sees the capacity of the twin."""
    spare: Annotated[Singles, 2]
    marks: NDArray[np.uint8]
    via: Indices
    """Per point: the arc by which its side reached it."""
    leanings: NDArray[np.int32]
    """Per point: how much nearer it is to the seed of side 0 than to the other."""
    queues: IndexRows
    borders: IndexRows
    sides: Annotated[np.ndarray, _SIDE]
    tally: Annotated[np.ndarray, _TALLY]
    cuts: IndexRows
    """One row of arcs per cut. Each is dearer and more balanced than the one before."""
    sizes: Integers
    gains: Floats
    """Per cut: about the pairs that it parts."""


def new_growth(graph: FlowGraph, capacities: Singles, widest: int) -> Growth:
    """Return room for a flow whose cuts have at most `widest` arcs."""
    points = len(graph.starts) - 1
    return Growth(
        capacities=capacities,
        spare=np.empty_like(capacities),
        marks=np.empty(points, np.uint8),
        via=np.empty(points, np.uint32),
        leanings=np.empty(points, np.int32),
        queues=np.empty((2, points), np.uint32),
        borders=np.empty((2, widest), np.uint32),
        sides=np.zeros(2, _SIDE),
        tally=np.zeros(1, _TALLY),
        cuts=np.empty((2 * widest, widest), np.uint32),
        sizes=np.empty(2 * widest, np.int64),
        gains=np.empty(2 * widest),
    )


@inner
def _release(growth: Growth, side: int) -> None:
    """Forget what a side has reached beyond its newest point."""
    own, queue = growth.sides[side], growth.queues[side]
    for at in range(own.absorbed + 1, own.reached):
        growth.marks[queue[at]] = _FREE
    own.reached = own.absorbed + 1


@inner
def _spread(graph: FlowGraph, growth: Growth, side: int) -> int:
    """Search breadth first from a side's newest point. Return the other's newest if met, or -1."""
    own, queue, spare = growth.sides[side], growth.queues[side], growth.spare[side]
    marks, weights = growth.marks, graph.weights[side]
    at, count = np.uint64(own.absorbed), np.uint64(own.absorbed + 1)
    weight, work, met = own.absorbed_weight, 0, signed(-1)
    marks[queue[at]] = _REACHED + side
    while at < count and met < 0:
        point = queue[at]
        at, weight = at + np.uint64(1), weight + weights[point]
        first, stop = graph.starts[point], graph.starts[point + np.uint32(1)]
        work += signed(stop - first)
        for arc in range(first, stop):
            head = graph.heads[arc]
            if spare[arc] > _NO_ROOM:
                if marks[head] == _FREE:
                    marks[head], growth.via[head], queue[count] = _REACHED + side, arc, head
                    count += np.uint64(1)
                elif marks[head] == _REACHED + 1 - side:
                    growth.via[head], met = arc, signed(head)
    own.reached, own.weight = signed(count), weight
    growth.tally[0].work += work
    return met


@inner
def _augment(graph: FlowGraph, growth: Growth, side: int, end: int) -> None:
    """Fill the path by which a side reached the point `end`."""
    start, amount = growth.queues[side, growth.sides[side].absorbed], np.inf
    point = end
    while point != start:
        arc = growth.via[point]
        amount, point = min(amount, growth.spare[side, arc]), signed(graph.heads[graph.twins[arc]])
    growth.tally[0].flow += amount
    point = end
    while point != start and amount < np.inf:
        arc = growth.via[point]
        twin = graph.twins[arc]
        growth.spare[side, arc] -= amount
        growth.spare[side, twin] += amount
        growth.spare[1 - side, twin] -= amount
        growth.spare[1 - side, arc] += amount
        point = signed(graph.heads[twin])


@inner
def _absorb(graph: FlowGraph, growth: Growth, side: int) -> bool:
    """Make all that a side reaches its own, and renew its border. Say if the border fits."""
    own, border, count = growth.sides[side], growth.borders[side], 0
    for at in range(own.absorbed, own.reached):
        growth.marks[growth.queues[side, at]] = _ABSORBED + side
    for at in range(own.border):
        border[count] = border[at]
        count += growth.marks[graph.heads[border[at]]] != _ABSORBED + side
    for at in range(own.absorbed, own.reached):
        point = growth.queues[side, at]
        for arc in range(graph.starts[point], graph.starts[point + np.uint32(1)]):
            outside = growth.marks[graph.heads[arc]] != _ABSORBED + side
            # An arc whose element is removed has no flow that could be sent back.
            if outside and growth.capacities[side, arc] > 0 and growth.spare[1 - side, arc] > 0:
                if count == len(border):
                    return False
                border[count], count = arc, count + 1
    growth.tally[0].work += 2 * (own.reached - own.absorbed) + 2 * count + 8
    own.absorbed, own.absorbed_weight, own.border = own.reached, own.weight, count
    return True


@inner
def _note_and_choose(graph: FlowGraph, growth: Growth, side: int) -> int:
    """Note a side's border if no cut was as balanced. Return the point to take in, or -1.

    That is one which opens no new path, if there is any, and then the nearest to its own seed.
    """
    own, tally, chosen, best, lost = growth.sides[side], growth.tally[0], -1, -np.inf, 0.0
    for at in range(own.border):
        head = graph.heads[growth.borders[side, at]]
        mark, other = growth.marks[head], growth.sides[1 - side]
        # Where a node is an entry and an exit, only one of the two weighs for each side.
        lost += max(0.0, graph.weights[side, head] - graph.weights[1 - side, head])
        if mark == _ABSORBED + 1 - side or head == growth.queues[1 - side, other.absorbed]:
            continue
        merit = growth.leanings[head] * (1 - 2 * side) + 1e10 * (mark == _FREE)
        if merit > best:
            chosen, best = signed(head), merit
    rest = tally.weight - own.weight - lost
    gain = own.weight * rest + lost * (own.weight + rest)
    if tally.cuts == 0 or gain > growth.gains[tally.cuts - 1]:
        if tally.cuts == 0 or (tally.flow > tally.noted_flow and tally.cuts < len(growth.gains)):
            tally.cuts += 1
        row, tally.noted_flow = tally.cuts - 1, tally.flow
        growth.gains[row], growth.sizes[row] = gain, own.border
        for at in range(own.border):
            growth.cuts[row, at] = growth.borders[side, at]
    return chosen


@inner
def _measure_from(graph: FlowGraph, growth: Growth, side: int, seed: int) -> None:
    """Start a side at its seed, and enter the distances from there in the leanings."""
    own, queue = growth.sides[side], growth.queues[side]
    own.absorbed, own.absorbed_weight, own.border, queue[0] = 0, 0.0, 0, seed
    _spread(graph, growth, side)
    growth.tally[0].weight, growth.via[seed] = own.weight, 0
    for at in range(1, own.reached):  # An arc is read once, so its place can hold a distance.
        point = queue[at]
        growth.via[point] = growth.via[graph.heads[graph.twins[growth.via[point]]]] + 1
        growth.leanings[point] += signed(growth.via[point]) * (2 * side - 1)
    _release(growth, side)
    growth.marks[seed] = _FREE


@kernel
def grow_flow(
    graph: FlowGraph, growth: Growth, source: int, sink: int, most_flow: float, work: int
) -> bool:
    """Go on for about this much work, and say whether there is more to do.

    Before the first call, clear the marks, leanings and tally, and copy capacities to `spare`,
    with none for the arcs of removed elements.
    """
    tally = growth.tally[0]
    until = tally.work + work
    if tally.work == 0:
        for side in range(2):
            _measure_from(graph, growth, side, sink if side else source)
        growth.marks[source], growth.marks[sink] = _REACHED, _REACHED + 1
        growth.sides[0].weight = growth.sides[1].weight = -1.0
    while tally.flow <= most_flow:
        if tally.work > until:
            return True
        # A weight below zero marks a side whose reach is not known.
        side = signed(growth.sides[1].weight < growth.sides[0].weight)
        if growth.sides[side].weight < 0:
            end = _spread(graph, growth, side)
            if end >= 0:
                _augment(graph, growth, side, end)
                _release(growth, side)
                growth.sides[side].weight = -1.0
            continue
        if not _absorb(graph, growth, side):
            return False
        point = _note_and_choose(graph, growth, side)
        if point < 0:
            return False
        if growth.marks[point] != _FREE:
            _augment(graph, growth, 1 - side, point)
            _release(growth, 1 - side)
            growth.sides[1 - side].weight = -1.0
        own = growth.sides[side]
        growth.queues[side, own.absorbed], growth.marks[point] = point, _REACHED + side
        own.reached, own.weight = own.absorbed + 1, -1.0
    return False
