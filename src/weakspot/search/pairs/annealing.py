"""Improve a removal by annealing, on samples that grow as the temperature falls.

A start that is over the budget is the best way into a good answer: the network is then in small
pieces, moves are cheap, and the budget is lowered while the pieces rearrange themselves.
"""

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.anneal_swaps import anneal as anneal_slice
from weakspot.kernels.anneal_swaps import new_swap_state
from weakspot.kernels.ledger import new_ledger, record_worlds
from weakspot.kernels.walk import new_walk
from weakspot.runtime.allowance import Allowance
from weakspot.search.pairs.instance import Instance
from weakspot.search.pairs.parameters import CHAIN
from weakspot.search.pairs.reverse_greedy import keep_strongest


@dataclass(frozen=True)
class Stage:
    """A spell of annealing on one sample."""

    worlds: int
    """0 for a single world with every link up."""
    hot: float
    cold: float
    budget: float
    """What may be spent at the end; the excess at the start shrinks steadily."""
    settling: float = 0.1
    """The share of the stage that is left when the budget is reached."""


def anneal(
    instance: Instance, start: Integers, stage: Stage, key: int, allowance: Allowance
) -> Integers:
    """Return the best removal within the stage's budget that annealing meets."""
    graph = instance.graph
    if allowance.left == 0:
        return keep_strongest(instance, start, np.diff(graph.starts) / graph.costs, stage.budget)
    sample = instance.draw(key, stage.worlds, start, allowance)
    walk, ledger = new_walk(graph), new_ledger(graph, max(1, stage.worlds))
    state = new_swap_state(graph, sample.removed, stage.budget, key)
    step = int(max(1, 0.02 / instance.pass_seconds))
    for first in range(0, max(1, stage.worlds), step):
        if allowance.left > 0:
            record_worlds(graph, sample, walk, ledger, first, step)
            allowance.spend(min(step, max(1, stage.worlds) - first) * instance.pass_seconds)
    excess, loan = max(0.0, instance.problem.cost(start) - stage.budget), 0.0
    cooling = allowance.part(1)
    while (done := cooling.done) < 1:
        owed = float(np.floor(excess * max(0.0, 1 - done / (1 - stage.settling))))
        state.tally["slack"] += owed - loan
        loan, began = owed, int(walk.clock[0])
        temperature = stage.hot + (stage.cold - stage.hot) * done
        visits = int(cooling.slice / instance.visit_seconds)
        anneal_slice(graph, sample, walk, ledger, state, temperature, visits)
        cooling.spend((int(walk.clock[0]) - began) * instance.visit_seconds)
        if loan > 0:
            state.tally["best_pairs"] = np.inf
    if np.isfinite(state.tally["best_pairs"][0]):
        return state.best[: state.tally["best_count"][0]].astype(np.int64)
    merits = state.regains / graph.costs
    return keep_strongest(instance, np.flatnonzero(sample.removed), merits, stage.budget)


def reach(instance: Instance, pairs: float) -> float:
    """Guess how many vertices one try walks in a world that has this many connected pairs."""
    nodes = instance.model.node_count
    return min(1.3, 5 * (1 + 2 * pairs / nodes) / nodes) * instance.vertex_count


def round_seconds(instance: Instance, removal: Integers, pairs: float) -> float:
    """Return the nominal time to try each vertex of a removal once in one world."""
    return max(1, len(removal)) * reach(instance, pairs) * instance.visit_seconds


def can_anneal(instance: Instance, one_round: float, seconds: float) -> bool:
    """Say whether there is time for annealing to do more good than its few worlds do harm."""
    return seconds > (1 + 24 * instance.uncertainty) * (one_round + 3 * instance.pass_seconds)


def polish_worlds(instance: Instance, one_round: float, seconds: float) -> int:
    """Return the most worlds on which cold annealing settles within this time."""
    each = CHAIN.polish_rounds * one_round + 3 * instance.pass_seconds
    return instance.worlds(min(CHAIN.most_polish_worlds, seconds / each))
