"""Keep the loss of every vertex in every world current while vertices come and go.

Only the components that a change touches are walked again.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.kernels.compile import inline, inner, kernel
from weakspot.kernels.graph import Graph, Sample, toggle
from weakspot.kernels.walk import Walk, explore

BLOCK = 64


class Ledger(NamedTuple):
    """The pairs that removing each present vertex would cut."""

    losses: Annotated[NDArray[np.float32], 2]
    """[vertex, world]"""
    totals: Floats
    """Summed over worlds."""
    merits: Floats
    """The reciprocal of each vertex's cost: 0 if it cannot be removed."""
    bounds: Floats
    """Per block of vertices: at least the highest total·merit in it."""
    changes: Floats
    """What `preview` found each total would change by..."""
    touched: Indices
    """...for these vertices, the first `touched_count[0]` of them."""
    is_touched: Flags
    touched_count: Integers


def new_ledger(graph: Graph, worlds: int) -> Ledger:
    """Return an empty ledger, which `record_worlds` is to fill."""
    count = len(graph.weights)
    return Ledger(
        losses=np.zeros((count, worlds), np.float32),
        totals=np.zeros(count),
        merits=1 / graph.costs,
        bounds=np.zeros(-(-count // BLOCK)),
        changes=np.zeros(count),
        touched=np.zeros(count + 1, np.uint32),
        is_touched=np.zeros(count, np.bool_),
        touched_count=np.zeros(1, np.int64),
    )


@inner
def _record(
    graph: Graph, sample: Sample, walk: Walk, ledger: Ledger, world: np.uint32, root: np.uint32
) -> None:
    for i in range(np.uint32(explore(graph, sample, world, root, walk))):
        vertex, loss = walk.visits[i].vertex, np.float32(walk.visits[i].loss)
        total = ledger.totals[vertex] + (np.float64(loss) - ledger.losses[vertex, world])
        ledger.totals[vertex], ledger.losses[vertex, world] = total, loss
        block = vertex // np.uint32(BLOCK)
        ledger.bounds[block] = max(ledger.bounds[block], total * ledger.merits[vertex])


@kernel
def record_worlds(
    graph: Graph, sample: Sample, walk: Walk, ledger: Ledger, first: int, count: int
) -> None:
    """Enter every vertex of some worlds."""
    for world in range(first, min(first + count, ledger.losses.shape[1])):
        began = walk.clock[0]
        for root in range(len(graph.weights)):
            if not sample.removed[root] and walk.stamps[root] < began:
                _record(graph, sample, walk, ledger, np.uint32(world), np.uint32(root))


@inner
def preview(graph: Graph, sample: Sample, walk: Walk, ledger: Ledger, vertex: np.uint32) -> float:
    """Return the pairs that a removed vertex would reconnect, and note how totals would change."""
    for i in range(ledger.touched_count[0]):
        ledger.changes[ledger.touched[i]], ledger.is_touched[ledger.touched[i]] = 0.0, False
    toggle(graph, sample, vertex)
    count, regain = np.uint32(0), 0.0
    for number in range(ledger.losses.shape[1]):
        world = np.uint32(number)
        for i in range(np.uint32(1), np.uint32(explore(graph, sample, world, vertex, walk))):
            other = walk.visits[i].vertex
            ledger.changes[other] += walk.visits[i].loss - ledger.losses[other, world]
            ledger.touched[count] = other
            count = np.uint32(count + (not ledger.is_touched[other]))
            ledger.is_touched[other] = True
        regain += walk.visits[0].loss
    toggle(graph, sample, vertex)
    ledger.touched_count[0] = count
    return regain


@inner
def exchange(graph: Graph, sample: Sample, walk: Walk, ledger: Ledger, back: int, out: int) -> None:
    """Put the vertex `back` back and take the vertex `out` out. Either may be -1, for none."""
    if back >= 0:
        toggle(graph, sample, np.uint32(back))
    if out >= 0:
        toggle(graph, sample, np.uint32(out))
    words = range(graph.words[out], graph.words[out + 1]) if out >= 0 else range(np.uint32(0))
    for number in range(ledger.losses.shape[1]):
        world = np.uint32(number)
        began = walk.clock[0]
        if back >= 0:
            _record(graph, sample, walk, ledger, world, np.uint32(back))
        for word in words:
            bits = np.uint32(sample.live[word, world] & sample.present[word])
            while bits:
                neighbour = graph.neighbours[graph.word_slots[word] + trailing_zeros(bits)]
                bits = np.uint32(bits & (bits - np.uint32(1)))
                if walk.stamps[neighbour] < began:
                    _record(graph, sample, walk, ledger, world, neighbour)


@inline
def _merit(sample: Sample, ledger: Ledger, vertex: int) -> float:
    return float(ledger.totals[vertex] * ledger.merits[vertex] * (not sample.removed[vertex]))


@inner
def strongest(sample: Sample, ledger: Ledger) -> int:
    """Return the present vertex with the highest loss per unit cost, or -1 if none has any."""
    while True:
        block = 0
        for other in range(len(ledger.bounds)):
            block = other if ledger.bounds[other] > ledger.bounds[block] else block
        best, merit = -1, 0.0
        for vertex in range(block * BLOCK, min(block * BLOCK + BLOCK, len(ledger.totals))):
            if _merit(sample, ledger, vertex) > merit:
                best, merit = vertex, _merit(sample, ledger, vertex)
        if merit >= ledger.bounds[block]:
            return best
        ledger.bounds[block] = merit
