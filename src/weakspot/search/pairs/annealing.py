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
from weakspot.search.pairs.instance import Instance, SampleSize, count_of
from weakspot.search.pairs.parameters import CHAIN
from weakspot.search.pairs.reverse_greedy import keep_strongest

_SLICE_SECONDS = 0.02
"""The nominal seconds of one call that records worlds, so that deadlines and Ctrl-C get through."""


@dataclass(frozen=True)
class Stage:
    """A stretch of annealing on one sample of worlds."""

    worlds: SampleSize
    hot: float
    """The first temperature, as a share of the going price: the pairs that a unit of cost parts."""
    cold: float
    """The last temperature, in the same unit."""
    budget: float
    """What the removal may cost at the end. Any excess at the start shrinks steadily."""
    settling: float = CHAIN.settling
    """The share of the stage that is still to run when the removal has come down to the budget."""


def anneal(
    instance: Instance, start: Integers, stage: Stage, key: int, allowance: Allowance
) -> Integers:
    """Return the best removal within the stage's budget that annealing meets."""
    graph = instance.graph
    if allowance.left == 0:
        return keep_strongest(instance, start, np.diff(graph.starts) / graph.costs, stage.budget)
    sample = instance.draw(key, stage.worlds, start, allowance)
    count = count_of(stage.worlds)
    walk = new_walk(graph)
    ledger = new_ledger(graph, count)
    state = new_swap_state(graph, sample.removed, stage.budget, key)
    step = int(max(1, _SLICE_SECONDS / instance.pass_seconds))
    for first in range(0, count, step):
        if allowance.left > 0:
            record_worlds(graph, sample, walk, ledger, first, step)
            allowance.spend(min(step, count - first) * instance.pass_seconds)
    excess = max(0.0, instance.problem.cost(start) - stage.budget)
    loan = 0.0  # How far over the budget the removal may be at present.
    cooling = allowance.part(1)
    while (done := cooling.done) < 1:
        owed = float(np.floor(excess * max(0.0, 1 - done / (1 - stage.settling))))
        state.tally["slack"] += owed - loan
        loan = owed
        began = int(walk.clock[0])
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
    """Guess how many vertices one swap walks in a world that has this many connected pairs."""
    nodes = instance.model.node_count
    component = 1 + 2 * pairs / nodes  # The mean size of the component of a random node.
    walks = min(CHAIN.most_walks, CHAIN.components_walked * component / nodes)
    return walks * instance.vertex_count


def round_seconds(instance: Instance, removal: Integers, pairs: float) -> float:
    """Return the nominal time to try each vertex of a removal once in one world."""
    return max(1, len(removal)) * reach(instance, pairs) * instance.visit_seconds


def can_anneal(instance: Instance, one_round: float, seconds: float) -> bool:
    """Say whether there is time for annealing to do more good than its few worlds do harm."""
    rounds = 1 + CHAIN.noisy_rounds * instance.uncertainty
    return seconds > rounds * (one_round + CHAIN.setup_passes * instance.pass_seconds)


def polish_worlds(instance: Instance, one_round: float, seconds: float) -> int:
    """Return the most worlds on which cold annealing settles within this time."""
    each = CHAIN.polish_rounds * one_round + CHAIN.setup_passes * instance.pass_seconds
    return instance.worlds(min(CHAIN.most_polish_worlds, seconds / each))
