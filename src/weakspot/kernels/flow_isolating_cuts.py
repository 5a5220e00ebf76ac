"""Grow cuts that part some demand from every supply, by pushing flow from the demand outwards.

A growth works within a ball around its seed, and takes all beyond the ball as supplied. So its
cost follows the size of the ball, and each cut that it notes is a true one.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from weakspot.arrays import Flags, Floats, Indices, IntegerRows, Integers, Words
from weakspot.kernels.compile import inner, kernel, signed
from weakspot.kernels.draw import next_below

_OUTSIDE, _OPEN, _SUPPLIED, _LOST = 0, 1, 2, 3
_EMPTY = 1e-12
"""A residual below this share of the budget is rounding."""


class FeedGraph(NamedTuple):
    """Arcs run from a vertex to those that can feed it. Each has a twin of capacity 0."""

    starts: Indices
    heads: Indices
    twins: Indices
    capacities: Floats
    """Per arc: the cost of its element."""
    elements: Integers
    demands: Floats
    supplied: Flags
    """Per vertex: whether no removal can part it from a supply."""


class GrowthState(NamedTuple):
    """Scratch for one growth. Between two, every vertex is outside and no flow runs."""

    residuals: Floats
    sides: Integers
    marks: Integers
    """Per vertex: the clock of the last search that met it."""
    entries: Indices
    ball: Indices
    queue: Indices
    border: Indices
    """The arcs of the present cut."""
    clock: Integers
    """It counts the vertices visited."""
    stream: Words


class CutRecords(NamedTuple):
    """The cuts that were the best so far, at their cost, for some vertex behind them."""

    records: Annotated[NDArray[np.float32], 2]
    """[vertex, class of cost]: the most demand per cost of a cut that the vertex was behind."""
    floors: Floats
    """Per class: a cut must have more demand per cost than this."""
    cheapest: float
    classes_per_doubling: float
    items: Integers
    """For each cut: its class, two counts, so many elements, and so many vertices with demand."""
    filled: Integers


def new_growth(graph: FeedGraph, key: int) -> GrowthState:
    """Return scratch for a graph."""
    count = len(graph.demands)
    sides, marks = np.zeros((2, count), np.int64)
    entries, ball, queue = np.empty((3, count), np.uint32)
    border, clock = np.empty(len(graph.heads), np.uint32), np.ones(1, np.int64)
    stream = np.array([key], np.uint64)
    return GrowthState(
        graph.capacities.copy(), sides, marks, entries, ball, queue, border, clock, stream
    )


@inner
def _open_ball(graph: FeedGraph, growth: GrowthState, seed: int, size: int) -> int:
    """Open up to `size` vertices around a seed. Return how many they are with their rim."""
    ball, sides, at, count = growth.ball, growth.sides, 0, 1
    ball[0], sides[seed] = seed, _SUPPLIED
    while at < min(count, size):
        vertex, at = ball[at], at + 1
        if not graph.supplied[vertex]:
            sides[vertex] = _OPEN
            for arc in range(graph.starts[vertex], graph.starts[vertex + 1]):
                head = graph.heads[arc]
                if sides[head] == _OUTSIDE:
                    ball[count], sides[head], count = head, _SUPPLIED, count + 1
    growth.clock[0] += count
    return count


@inner
def _augment(graph: FeedGraph, growth: GrowthState, source: int, empty: float) -> float:
    """Push flow along a shortest path from a vertex to a supplied one, and return how much."""
    queue, residuals, mark, at, count = growth.queue, growth.residuals, growth.clock[0], 0, 1
    queue[0], growth.marks[source], end = source, mark, -1
    while at < count and end < 0:
        vertex, at = queue[at], at + 1
        for arc in range(graph.starts[vertex], graph.starts[vertex + 1]):
            head = graph.heads[arc]
            if residuals[arc] > empty and growth.marks[head] != mark:
                if growth.sides[head] == _LOST:
                    continue
                growth.marks[head], growth.entries[head] = mark, arc
                queue[count], count = head, count + 1
                if growth.sides[head] == _SUPPLIED:
                    end = signed(head)
    growth.clock[0] += count
    if end < 0:
        for at in range(count):
            growth.sides[queue[at]] = _LOST
        return 0.0
    amount, step = np.inf, end
    while step != source:
        amount = min(amount, residuals[growth.entries[step]])
        step = signed(graph.heads[graph.twins[growth.entries[step]]])
    while end != source and amount < np.inf:
        arc = growth.entries[end]
        residuals[arc] -= amount
        residuals[graph.twins[arc]] += amount
        end = signed(graph.heads[graph.twins[arc]])
    return amount


@inner
def _saturate(
    graph: FeedGraph, growth: GrowthState, vertex: int, flow: float, budget: float
) -> float:
    """Push flow from a vertex until it is lost or the budget is passed. Return all flow so far."""
    while growth.sides[vertex] == _OPEN and flow <= budget:
        flow += _augment(graph, growth, vertex, _EMPTY * budget)
    return flow


@inner
def _widen(graph: FeedGraph, growth: GrowthState, count: int, empty: float) -> tuple[float, int]:
    """Lose all that has no way left to a supply. Return the lost demand and the border's size."""
    queue, sides, mark, at, end = growth.queue, growth.sides, growth.clock[0], 0, 0
    for vertex in growth.ball[:count]:
        if sides[vertex] == _SUPPLIED:
            queue[end], growth.marks[vertex], end = vertex, mark, end + 1
    while at < end:
        vertex, at = queue[at], at + 1
        for arc in range(graph.starts[vertex], graph.starts[vertex + 1]):
            tail = graph.heads[arc]
            is_new = sides[tail] == _OPEN and growth.marks[tail] != mark
            if is_new and growth.residuals[graph.twins[arc]] > empty:
                queue[end], growth.marks[tail], end = tail, mark, end + 1
    lost, size = 0.0, 0
    for vertex in growth.ball[:count]:
        if growth.marks[vertex] != mark:
            sides[vertex] = _LOST
            lost += graph.demands[vertex]
            for arc in range(graph.starts[vertex], graph.starts[vertex + 1]):
                if growth.marks[graph.heads[arc]] == mark and graph.capacities[arc] > 0:
                    growth.border[size], size = arc, size + 1
    growth.clock[0] += count
    return lost, size


@inner
def _note(
    graph: FeedGraph,
    growth: GrowthState,
    count: int,
    size: int,
    cost: float,
    lost: float,
    noted: CutRecords,
) -> None:
    """Add the present cut to those noted, if it sets a record and there is room."""
    grade = int(noted.classes_per_doubling * math.log2(cost / noted.cheapest) + 0.5)
    grade, ratio = min(grade, len(noted.floors) - 1), np.float32(lost / cost)
    first = noted.filled[0]
    if ratio <= noted.floors[grade] or first + 3 + size + count > len(noted.items):
        return
    end, is_record = first + 3 + size, False
    for vertex in growth.ball[:count]:
        if growth.sides[vertex] == _LOST and graph.demands[vertex] > 0:
            noted.items[end], end = vertex, end + 1
            if ratio > noted.records[vertex, grade]:
                noted.records[vertex, grade], is_record = ratio, True
    if is_record:
        noted.items[first], noted.items[first + 1] = grade, size
        noted.items[first + 2], noted.filled[0] = end - first - 3 - size, end
        for at in range(size):
            noted.items[first + 3 + at] = graph.elements[growth.border[at]]


@inner
def _pierced(graph: FeedGraph, growth: GrowthState, size: int) -> int:
    """Return a random open vertex just beyond the cut, or -1."""
    choice, seen = -1, 0
    for arc in growth.border[:size]:
        if growth.sides[graph.heads[arc]] == _OPEN:
            seen += 1
            if next_below(growth.stream, seen) == 0:
                choice = signed(graph.heads[arc])
    return choice


@kernel
def grow_cuts(
    graph: FeedGraph,
    growth: GrowthState,
    plans: IntegerRows,
    anchors: Flags,
    budget: float,
    noted: CutRecords,
) -> None:
    """Make a growth for each row of `plans`: a seed, the size of its ball, and that of its core.

    The seed and the anchors in the core are lost first. Each later step loses one vertex beyond
    the cut, and so gives the next larger cut, until one would cost more than the budget.
    """
    for row in range(len(plans)):
        count, flow = _open_ball(graph, growth, plans[row, 0], plans[row, 1]), 0.0
        for vertex in growth.ball[: min(count, plans[row, 2])]:
            if anchors[vertex]:
                flow = _saturate(graph, growth, signed(vertex), flow, budget)
        pierced = plans[row, 0]
        while pierced >= 0:
            flow = _saturate(graph, growth, pierced, flow, budget)
            if flow > budget or flow == 0:
                break
            lost, size = _widen(graph, growth, count, _EMPTY * budget)
            _note(graph, growth, count, size, flow, lost, noted)
            pierced = _pierced(graph, growth, size)
        for vertex in growth.ball[:count]:
            if growth.sides[vertex] != _SUPPLIED:
                for arc in range(graph.starts[vertex], graph.starts[vertex + 1]):
                    twin = graph.twins[arc]
                    growth.residuals[arc] = graph.capacities[arc]
                    growth.residuals[twin] = graph.capacities[twin]
            growth.sides[vertex] = _OUTSIDE
