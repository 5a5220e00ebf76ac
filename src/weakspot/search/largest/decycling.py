"""Break every cycle, and order the nodes for putting back."""

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.anneal_division import CostGraph
from weakspot.kernels.belief_propagation import Core, peel, propagate
from weakspot.runtime.allowance import Allowance
from weakspot.search.largest.parameters import DECYCLING

_LOWEST_LOG_ODDS = -60.0
"""The floor on a node's log odds. Lower odds could round a message, which is a divisor, to 0."""


def return_order(graph: CostGraph, allowance: Allowance) -> Integers:
    """Return all nodes: those that cannot go, a forest from its leaves in, and then the rest."""
    costs, degrees = graph.node_costs, np.diff(graph.starts).astype(np.int64)
    removable = np.isfinite(costs)
    forest = _forest(graph, degrees, allowance) if removable.any() else degrees[:0]
    rank = len(costs) + degrees / costs
    rank[forest] = np.arange(len(forest))
    rank[~removable] = -1
    return np.argsort(rank, kind="stable")


def _forest(graph: CostGraph, degrees: Integers, allowance: Allowance) -> Integers:
    """Remove the likeliest nodes of the 2-core until there is none, or the time is up."""
    count, costs = len(degrees), graph.node_costs
    twins = np.argsort(graph.neighbours, kind="stable").astype(np.uint32)
    messages = np.tile([0.5, 1.0], (len(twins), 1))
    core = Core(
        graph.starts, graph.neighbours, twins, np.ones(count, np.bool_), degrees.copy(), messages
    )
    log_odds = -DECYCLING.coldness * costs / np.median(costs[np.isfinite(costs)])
    odds = np.exp(np.maximum(log_odds, _LOWEST_LOG_ODDS))
    beliefs = np.zeros(count)
    forest = [_peel(core, np.flatnonzero(degrees < 2))]
    passes = DECYCLING.settling_passes
    while not allowance.exhausted:
        nodes = np.flatnonzero(core.inside)
        if len(choices := nodes[np.isfinite(costs[nodes])]) == 0:
            break
        for _ in range(passes):
            propagate(core, nodes, odds, beliefs)
        seconds = DECYCLING.step_seconds + DECYCLING.slot_seconds * degrees[nodes].sum()
        share = DECYCLING.removed_share * seconds / max(allowance.left, seconds)
        step = max(1, int(np.clip(share, DECYCLING.least_step, DECYCLING.most_step) * len(choices)))
        likeliest = choices[np.sort(np.argpartition(-beliefs[choices], step - 1)[:step])]
        forest.append(_peel(core, likeliest)[step:])
        allowance.spend(passes * seconds)
        passes = 1
    return np.concatenate(forest)


def _peel(core: Core, nodes: Integers) -> Integers:
    """Take some nodes out of the core, and return them with all that follow them out."""
    leaving = np.empty(len(core.inside), np.int64)
    leaving[: len(nodes)] = nodes
    return leaving[: peel(core, leaving, len(nodes))].copy()
