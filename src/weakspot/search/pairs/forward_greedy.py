"""Forward greedy: remove the element whose loss costs the most pairs, and repeat.

On large networks each round takes a batch of elements, no two of them neighbours.
"""

import math

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.kernels.walk import fill_effects, new_walk
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.pairs.instance import Instance, free_elements
from weakspot.search.pairs.parameters import GREEDY
from weakspot.worlds.degrees import expected_degrees
from weakspot.worlds.effects import element_effects

_JOB_SECONDS = 0.05
"""The nominal seconds of one job: enough to outweigh handing it out, and few enough to stop
soon."""
_TIE_BREAK = 1e-14
"""A loss is raised by this share per rank of its degree, so that degrees decide between equals."""
_ROUND_SECONDS = 3e-4
"""The nominal seconds of one round, however small the network."""
_CHOICE_PASSES = 0.3
"""Choosing a round's batch takes as long as this many passes over a world."""


def greedy(problem: Problem, run: Run) -> Answer:
    """Return the greedy removal."""
    allowance = Allowance.of(run, default=GREEDY.seconds)
    removal = grow(Instance.of(problem), np.empty(0, np.int64), run, allowance)
    return Answer(problem.top_degree(np.append(free_elements(problem), removal)))


def grow(
    instance: Instance, start: Integers, run: Run, allowance: Allowance, busy: int = 0
) -> Integers:
    """Spend what a removal leaves of the budget, as far as the allowance and Ctrl-C allow.

    `busy` is the number of workers that have other jobs meanwhile.
    """
    problem = instance.problem
    removal = start
    cores = max(1, allowance.cores(run) - busy)
    ranks = np.argsort(np.argsort(expected_degrees(instance.model)[: instance.vertex_count]))
    tie_breaks = 1 + _TIE_BREAK * ranks
    losses = np.zeros(instance.vertex_count)
    memory = 0.0  # The number of rounds over which `losses` is a running mean.
    with run.interruptible():
        while allowance.left > instance.pass_seconds:
            run.progress("Removing greedily", problem.cost(removal) / max(problem.max_cost, 1))
            slack = problem.max_cost - problem.cost(removal)
            rounds, worlds = _schedule(instance, slack, cores, allowance)
            fresh = _mean_effects(instance, removal, worlds, run.branch(len(removal)))
            allowance.spend(_step_seconds(instance, worlds, cores))
            # With few worlds a round, earlier rounds know more about a vertex than this one does.
            remembered = max(1.0, GREEDY.remembered_worlds * instance.uncertainty / worlds)
            memory = memory * (1 - 1 / remembered) + 1
            losses += (fresh - losses) / memory
            batch = next_batch(instance, removal, losses * tie_breaks, slack / rounds)
            if len(batch) == 0:
                break
            removal = np.append(removal, batch)
    return problem.take_best(losses * tie_breaks, removal) if losses.any() else removal


def one_pass(instance: Instance) -> Integers:
    """Spend the budget on the largest single losses with every link up."""
    nothing = np.empty(0, np.int64)
    losses = element_effects(instance.graph, instance.model.best_world(), nothing)[0]
    return instance.problem.take_best(losses)


def _step_seconds(instance: Instance, worlds: int, cores: int) -> float:
    return (math.ceil(worlds / cores) + _CHOICE_PASSES) * instance.pass_seconds + _ROUND_SECONDS


def _schedule(
    instance: Instance, slack: float, cores: int, allowance: Allowance
) -> tuple[float, int]:
    """Return how many rounds are still to come, and the number of worlds for the next one."""
    thorough = allowance.left / _step_seconds(
        instance, instance.worlds(GREEDY.enough_worlds), cores
    )
    hasty = min(
        GREEDY.fewest_rounds * (1 - allowance.done),
        allowance.left / _step_seconds(instance, 1, cores),
    )
    rounds = max(1.0, min(slack, max(thorough, hasty)))
    each = max(1, int(allowance.left / rounds / instance.pass_seconds))
    return rounds, instance.worlds(min(GREEDY.most_worlds, cores * each))


def next_batch(instance: Instance, removal: Integers, losses: Floats, share: float) -> Integers:
    """Return the best vertex that fits the budget, and further ones up to `share` in cost."""
    problem, graph = instance.problem, instance.graph
    slack = problem.max_cost - problem.cost(removal)
    merits = np.where(graph.costs <= slack, losses / graph.costs, 0)
    merits[removal] = 0
    if share < GREEDY.least_batch or merits.max() == 0:
        return np.array([merits.argmax()])[: int(merits.max() > 0)]
    around = np.maximum.reduceat(np.append(merits[graph.neighbours], 0), graph.starts[:-1])
    peaks = np.flatnonzero((merits >= around) & (merits > 0))
    peaks = peaks[np.argsort(-merits[peaks], kind="stable")]
    fitting = np.searchsorted(np.cumsum(graph.costs[peaks]), min(share, slack), "right")
    return peaks[: max(1, int(fitting))]


def _mean_effects(instance: Instance, removal: Integers, worlds: int, run: Run) -> Floats:
    step = int(max(1, _JOB_SECONDS / instance.pass_seconds))
    jobs = [
        (removal, run.key(first), min(step, worlds - first), Allowance(0, False, run.halt))
        for first in range(0, worlds, step)
    ]
    total: Floats = sum(run.map(_summed_effects, instance, jobs), np.zeros(1)) / worlds
    return total


def _summed_effects(instance: Instance, job: tuple[Integers, int, int, Allowance]) -> Floats:
    removal, key, worlds, allowance = job
    sample = instance.draw(key, worlds, removal, allowance)
    effects = np.empty((worlds, instance.vertex_count))
    fill_effects(instance.graph, sample, new_walk(instance.graph), effects)
    total: Floats = effects.sum(axis=0)
    return total
