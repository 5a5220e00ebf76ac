"""What is left after each step of an order of removal, and the annealing of that order.

The removed elements are put back from the last to the first, and a union-find structure merges the
components that they join (Newman and Ziff, 2000). So one pass gives every step.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FloatRows, Floats, Integers, Words
from weakspot.kernels.compile import inline, inner, kernel
from weakspot.kernels.draw import next_fraction

PAIRS, SUPPLY, LARGEST = range(3)


class Remnants(NamedTuple):
    """Some worlds as one graph, with a vertex for each component that the whole removal leaves.

    The first vertices are the removed elements: of k, element i of world w is vertex w·k + i.
    """

    kind: int
    starts: Integers
    neighbours: Integers
    weights: Floats
    sources: Floats
    """The working supplies in each vertex."""
    bases: Floats
    """The measure of each world after the whole removal."""


@inline
def _root(parent: Integers, vertex: int) -> int:
    while parent[vertex] != vertex:
        parent[vertex] = parent[parent[vertex]]
        vertex = parent[vertex]
    return vertex


@inner
def _put_back(
    graph: Remnants, order: Integers, parent: Integers, sums: FloatRows, left: FloatRows
) -> None:
    steps, mass, fed = len(order), sums[0], sums[1]
    for vertex in range(len(parent)):
        parent[vertex] = vertex if vertex >= steps * len(graph.bases) else -1
        mass[vertex], fed[vertex] = graph.weights[vertex], graph.sources[vertex]
    for world in range(len(graph.bases)):
        left[world, steps] = graph.bases[world]
        for step in range(steps - 1, -1, -1):
            own = world * steps + order[step]
            parent[own], gain = own, mass[own] * (graph.kind == SUPPLY and fed[own] > 0)
            for at in range(graph.starts[own], graph.starts[own + 1]):
                other = (
                    _root(parent, graph.neighbours[at])
                    if parent[graph.neighbours[at]] >= 0
                    else own
                )
                if other == own:
                    continue
                if graph.kind == PAIRS:
                    gain += mass[own] * mass[other]
                elif graph.kind == SUPPLY and (fed[own] > 0) != (fed[other] > 0):
                    gain += mass[other] if fed[own] > 0 else mass[own]
                parent[other] = own
                mass[own] += mass[other]
                fed[own] += fed[other]
            later = left[world, step + 1]
            left[world, step] = max(later, mass[own]) if graph.kind == LARGEST else later + gain


@kernel
def fill_steps(graph: Remnants, order: Integers, left: FloatRows) -> None:
    """Fill a row per world with the measure after 0, 1, 2 and more steps of an order."""
    vertices = len(graph.weights)
    _put_back(graph, order, np.empty(vertices, np.int64), np.empty((2, vertices)), left)


@kernel
def anneal_order(
    graph: Remnants,
    costs: Floats,
    beta: float,
    order: Integers,
    temperatures: Floats,
    stream: Words,
) -> float:
    """Try one exchange of two neighbouring runs at each temperature, and return the last area.

    The area ends at the first step that leaves at most the share `beta`.
    """
    steps, parent = len(order), np.empty(len(graph.weights), np.int64)
    sums, left = np.empty((2, len(parent))), np.empty((len(graph.bases), steps + 1))
    trial, area = np.empty(steps, np.int64), np.inf
    for move in range(len(temperatures) + 1):
        # Short runs are the likeliest, but all elements of one cut can move together.
        one, other = int(steps ** next_fraction(stream)), int(steps ** next_fraction(stream) ** 2)
        length = min(steps, one + other) * (move > 0)
        first = int(next_fraction(stream) * (steps - length + 1))
        shift = one if next_fraction(stream) < 0.5 else other
        for step in range(steps):
            trial[step] = order[step]
        for place in range(length):
            trial[first + place] = order[first + (place + shift) % length]
        _put_back(graph, trial, parent, sums, left)
        for world in range(1, len(left)):
            for step in range(steps + 1):
                left[0, step] += left[world, step]
        tried = 0.0
        for step in range(steps):
            if left[0, step] > beta * left[0, 0]:
                tried += costs[trial[step]] * (left[0, step] + left[0, step + 1]) / 2
        if move == 0 or tried - area <= -temperatures[move - 1] * np.log(1 - next_fraction(stream)):
            area = tried
            for step in range(steps):
                order[step] = trial[step]
    return area
