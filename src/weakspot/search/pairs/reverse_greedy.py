"""Reverse greedy: remove too much, then put back what reconnects the fewest pairs.

A cut pays only once its last node goes, so forward greedy misses it; going backwards, it is the
last thing to be given up.
"""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.kernels.reverse_greedy import new_forests, put_back
from weakspot.runtime.allowance import Allowance
from weakspot.search.pairs.instance import Instance, SampleSize, count_of
from weakspot.search.pairs.parameters import GREEDY
from weakspot.worlds.effects import as_flags

_RUNS = 8192
"""Ties are broken at random between about this many runs of consecutive vertices."""
_SLICE_SECONDS = 0.02
"""The nominal seconds of one call of the kernel, so that deadlines and Ctrl-C get through."""
_FEWEST_PER_CALL = 16
"""One call is offered at least this many vertices, so that its overhead stays small."""
_CALL_SECONDS = 2e-5
"""The nominal seconds of that overhead."""
_VISITS_PER_WORLD = 0.5
"""Putting a vertex back takes one visit of a walk, and this many more for each world."""
_FILTER_SECONDS = 1e-8
"""The nominal seconds per removed vertex to choose those that are offered in a round."""


def trim(
    instance: Instance,
    start: Integers,
    budget: float,
    worlds: SampleSize,
    key: int,
    allowance: Allowance,
) -> Integers:
    """Return the part of a removal that fits the budget and is the most costly to put back."""
    if (excess := instance.problem.cost(start) - budget) <= 0:
        return start
    graph = instance.graph
    sample = instance.draw(key, worlds, start[:0], allowance)
    sample.removed[:], sample.present[:] = True, 0
    forests = new_forests(graph, count_of(worlds))
    prices = np.zeros(instance.vertex_count)
    seconds_each = instance.visit_seconds * (1 + count_of(worlds) * _VISITS_PER_WORLD)
    step = int(max(_FEWEST_PER_CALL, _SLICE_SECONDS / seconds_each))

    def offer(vertices: np.ndarray, limit: float, excess: float) -> float:
        for first in range(0, len(vertices), step):
            if excess > 0 and allowance.left > 0:
                some = vertices[first : first + step]
                excess = put_back(graph, sample, forests, some, prices, limit, excess)
                allowance.spend(_CALL_SECONDS + len(some) * seconds_each)
        return excess

    offer(np.flatnonzero(~as_flags(graph, start)).astype(np.uint32), np.inf, np.inf)
    # Low degrees go back first. Ties fall at random, in runs that keep a large graph in the cache.
    luck = np.random.default_rng(key).random(instance.vertex_count)
    sizes = np.diff(graph.starts)[start] + luck[start // (1 + instance.vertex_count // _RUNS)]
    order = start[np.argsort(sizes / graph.costs[start], kind="stable")].astype(np.uint32)
    limit = 0.0
    while excess > 0 and allowance.left > 0 and len(order):
        limit = max(limit * GREEDY.price_step, float(prices[order].min()))
        excess = offer(order[prices[order] <= limit * GREEDY.recheck], limit, excess)
        order = order[sample.removed[order]]
        allowance.spend(_FILTER_SECONDS * len(order))
    return keep_strongest(instance, order.astype(np.int64), prices, budget)


def keep_strongest(
    instance: Instance, removal: Integers, merits: Floats, budget: float
) -> Integers:
    """Drop the vertices of lowest merit until a removal fits the budget; later ones win ties."""
    order = removal[np.argsort(merits[removal], kind="stable")[::-1]]
    return order[np.cumsum(instance.problem.costs[order]) <= budget]
