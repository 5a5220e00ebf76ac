"""Put removed vertices back, cheapest first, with one union-find forest per world."""

from typing import Annotated, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from weakspot.arrays import Floats, IndexRows, Indices
from weakspot.kernels.compile import inline, inner, kernel
from weakspot.kernels.graph import Graph, Sample, toggle


class Forests(NamedTuple):
    """The components of each world of a sample."""

    parents: IndexRows
    """[vertex, world]"""
    masses: Annotated[NDArray[np.float32], 2]
    """[root, world]"""
    roots: Indices
    """Scratch: the distinct components around one vertex."""
    marks: NDArray[np.bool_]
    """Scratch: which vertices are in `roots`."""


def new_forests(graph: Graph, worlds: int) -> Forests:
    """Return the forests of a sample from which every vertex is removed."""
    count = len(graph.weights)
    return Forests(
        parents=np.empty((count, worlds), np.uint32),
        masses=np.empty((count, worlds), np.float32),
        roots=np.empty(int(np.diff(graph.starts).max()) + 1, np.uint32),
        marks=np.zeros(count, np.bool_),
    )


@inline
def _find(parents: Indices, world: int, vertex: np.uint32) -> np.uint32:
    while parents[vertex, world] != vertex:
        parents[vertex, world] = parents[parents[vertex, world], world]
        vertex = parents[vertex, world]
    return vertex


@inner
def _join(
    graph: Graph, sample: Sample, forests: Forests, vertex: np.uint32, commit: np.bool_
) -> float:
    """Return the pairs, summed over worlds, that a removed vertex would connect."""
    parents, masses, roots, marks = forests
    pairs = 0.0
    for world in range(np.uint32(parents.shape[1])):
        count, mass, top = np.uint32(0), graph.weights[vertex], vertex
        for word in range(graph.words[vertex], graph.words[vertex + np.uint32(1)]):
            bits = np.uint32(sample.live[word, world] & sample.present[word])
            while bits:
                neighbour = graph.neighbours[graph.word_slots[word] + trailing_zeros(bits)]
                bits = np.uint32(bits & (bits - np.uint32(1)))
                root = _find(parents, world, neighbour)
                added = masses[root, world] * (not marks[root])
                pairs, mass = pairs + mass * added, mass + added
                top = root if 2 * added >= mass else top
                marks[root], roots[count], count = True, root, np.uint32(count + 1)
        for i in range(count):
            marks[roots[i]] = False
            if commit:
                parents[roots[i], world] = top
        if commit:
            parents[vertex, world], masses[top, world] = top, mass
    return pairs


@kernel
def put_back(
    graph: Graph,
    sample: Sample,
    forests: Forests,
    vertices: Indices,
    prices: Floats,
    limit: float,
    excess: float,
) -> float:
    """Put back each vertex whose pairs per unit cost are within `limit`, while `excess` lasts.

    Return the excess of cost over the budget that is left; `prices` keeps what each was found at.
    """
    for vertex in vertices:
        if excess <= 0:
            break
        if limit < np.inf:
            pairs = _join(graph, sample, forests, vertex, np.bool_(False))
            prices[vertex] = pairs / graph.costs[vertex]
        if prices[vertex] <= limit:
            _join(graph, sample, forests, vertex, np.bool_(True))
            toggle(graph, sample, vertex)
            excess -= graph.costs[vertex]
    return excess
