"""One depth-first walk over a component gives the pairs lost by removing each of its vertices.

This is Hopcroft and Tarjan's search for articulation points, with the weight of each subtree.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from weakspot.arrays import FloatRows, Floats, Indices, Integers
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.graph import Graph, Sample

_VISIT = np.dtype(
    [
        ("vertex", np.uint32),
        ("above", np.uint32),  # The visit that led here.
        ("low", np.uint32),  # The earliest visit that the subtree has a link to.
        ("word", np.uint32),
        ("bits", np.uint32),  # The slots of `word` that are still to be tried.
        ("mass", np.float64),  # The weight of the subtree.
        ("cut", np.float64),  # The weight that hangs on this vertex alone...
        ("loss", np.float64),  # ...and the pairs between its pieces; at the end, all pairs lost.
    ],
    align=True,
)


class Walk(NamedTuple):
    """Scratch for walks. After one, `visits[:count]` holds each `vertex` with its `loss`."""

    visits: Annotated[np.ndarray, _VISIT]
    stamps: Integers
    """Per vertex: the clock at its last visit, so that nothing needs clearing between walks."""
    clock: Integers


def new_walk(graph: Graph) -> Walk:
    """Return scratch for walks over a graph."""
    count = len(graph.weights)
    return Walk(np.empty(count, _VISIT), np.zeros(count, np.int64), np.ones(1, np.int64))


@inline
def _begin_visit(graph: Graph, walk: Walk, at: np.uint32, vertex: np.uint32) -> None:
    visit = walk.visits[at]
    visit.vertex, visit.mass = vertex, graph.weights[vertex]
    visit.cut = visit.loss = 0.0
    walk.stamps[vertex] = walk.clock[0] + at


@inline
def _end_visit(walk: Walk, at: np.uint32, low: np.uint32) -> np.uint32:
    """Fold a finished subtree into the visit above it, and return that visit."""
    below = walk.visits[at]
    above = walk.visits[below.above]
    hanging = below.mass * (low >= below.above)
    above.loss += hanging * above.cut
    above.cut += hanging
    above.mass += below.mass
    above.low = min(above.low, low)
    return np.uint32(below.above)


@inner
def explore(graph: Graph, sample: Sample, world: np.uint32, root: np.uint32, walk: Walk) -> int:
    """Walk the component of `root` in one world, and return how many vertices it has."""
    visits, began = walk.visits, walk.clock[0]
    at, low, count = np.uint32(0), np.uint32(0), np.uint32(1)
    _begin_visit(graph, walk, at, root)
    vertex, word = root, graph.words[root]
    bits = np.uint32(sample.live[word, world] & sample.present[word])
    while True:
        if bits:
            neighbour = graph.neighbours[graph.word_slots[word] + trailing_zeros(bits)]
            bits = np.uint32(bits & (bits - np.uint32(1)))
            if walk.stamps[neighbour] >= began:
                low = min(low, np.uint32(walk.stamps[neighbour] - began))
                continue
            visits[at].word, visits[at].bits, visits[at].low = word, bits, low
            _begin_visit(graph, walk, count, neighbour)
            visits[count].above = at
            at, low, count = count, count, np.uint32(count + 1)
            vertex, word = neighbour, graph.words[neighbour]
            bits = np.uint32(sample.live[word, world] & sample.present[word])
        elif word + np.uint32(1) < graph.words[vertex + np.uint32(1)]:
            word = np.uint32(word + 1)
            bits = np.uint32(sample.live[word, world] & sample.present[word])
        elif at:
            at = _end_visit(walk, at, low)
            vertex, low = visits[at].vertex, visits[at].low
            word, bits = visits[at].word, visits[at].bits
        else:
            break
    walk.clock[0] += count
    for i in range(count):
        visit, weight = visits[i], graph.weights[visits[i].vertex]
        others = visits[0].mass - weight
        visit.loss += weight * others + visit.cut * (others - visit.cut)
    return signed(count)


@inline
def _rejoined_pairs(
    graph: Graph, sample: Sample, world: np.uint32, vertex: int, roots: Indices, masses: Floats
) -> float:
    """Return the pairs that putting a vertex back would connect. A counted mass is negated."""
    joined, pairs = graph.weights[vertex], 0.0
    for counting in (True, False):
        for word in range(graph.words[vertex], graph.words[vertex + 1]):
            bits = np.uint32(sample.live[word, world] & sample.present[word])
            while bits:
                root = roots[graph.neighbours[graph.word_slots[word] + trailing_zeros(bits)]]
                bits = np.uint32(bits & (bits - np.uint32(1)))
                mass = max(masses[root], 0.0) * counting
                pairs += joined * mass
                joined += mass
                masses[root] = -abs(masses[root]) if counting else abs(masses[root])
    return pairs


@kernel
def fill_effects(graph: Graph, sample: Sample, walk: Walk, effects: FloatRows) -> None:
    """Fill `effects[world, v]` with the pairs that are connected with `v` and not without it."""
    roots, masses = np.empty(len(graph.weights), np.uint32), np.empty(len(graph.weights))
    for number in range(len(effects)):
        world, began = np.uint32(number), walk.clock[0]
        for root in range(len(roots)):
            if not sample.removed[root] and walk.stamps[root] < began:
                for i in range(explore(graph, sample, world, np.uint32(root), walk)):
                    effects[world, walk.visits[i].vertex] = walk.visits[i].loss
                    roots[walk.visits[i].vertex] = root
                masses[root] = walk.visits[0].mass
        for v in range(len(roots)):
            if sample.removed[v]:
                effects[world, v] = _rejoined_pairs(graph, sample, world, v, roots, masses)
