"""Reverse greedy: remove too much, then put back what reconnects the fewest pairs.

A cut pays only once its last node goes, so forward greedy misses it; going backwards, it is the
last thing to be given up.
"""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.kernels.reverse_greedy import new_forests, put_back
from weakspot.runtime.allowance import Allowance
from weakspot.search.pairs.instance import Instance
from weakspot.search.pairs.parameters import GREEDY
from weakspot.worlds.effects import as_flags

_RUNS = 8192


def trim(
    instance: Instance, start: Integers, budget: float, worlds: int, key: int, allowance: Allowance
) -> Integers:
    """Return the part of a removal that fits the budget and is the most costly to put back."""
    if (excess := instance.problem.cost(start) - budget) <= 0:
        return start
    graph = instance.graph
    sample = instance.draw(key, worlds, start[:0], allowance)
    sample.removed[:], sample.present[:] = True, 0
    forests, prices = new_forests(graph, max(1, worlds)), np.zeros(instance.vertex_count)
    seconds_each = instance.visit_seconds * (1 + max(1, worlds) / 2)
    step = int(max(16, 0.02 / seconds_each))

    def offer(vertices: np.ndarray, limit: float, excess: float) -> float:
        for first in range(0, len(vertices), step):
            if excess > 0 and allowance.left > 0:
                some = vertices[first : first + step]
                excess = put_back(graph, sample, forests, some, prices, limit, excess)
                allowance.spend(2e-5 + len(some) * seconds_each)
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
        allowance.spend(1e-8 * len(order))
    return keep_strongest(instance, order.astype(np.int64), prices, budget)


def keep_strongest(
    instance: Instance, removal: Integers, merits: Floats, budget: float
) -> Integers:
    """Drop the vertices of lowest merit until a removal fits the budget; later ones win ties."""
    order = removal[np.argsort(merits[removal], kind="stable")[::-1]]
    return order[np.cumsum(instance.problem.costs[order]) <= budget]
