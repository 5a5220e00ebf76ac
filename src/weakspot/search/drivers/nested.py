"""Put a removal into the order in which the measure falls fastest.

The elements are put back one by one, each time the one that restores least for its cost, and that
sequence is reversed. Where one pass gives all steps, the order is then annealed.
"""

from dataclasses import replace

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import ROUNDING, TINY_COST
from weakspot.kernels.orders import Remnants, anneal_order
from weakspot.measures.along_order import has_one_pass, left_after_steps, remnants
from weakspot.problem import Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.worlds.worldset import WorldSet

_MOST_WORLDS, _MOST_ROUNDS = 16, 200
_GREEDY_WORK = 4e8
_SECONDS = 3.0
"""The most counted work for one annealing."""
_SMALLER, _EFFORT = (0.125, 0.25, 0.5, 0.75), 0.05
_RESTARTS, _STAGES, _MOVES_PER_PAIR = 2, 200, 200
_HOTTEST, _COLDEST = 0.2, 0.002
"""Temperatures, as shares of the area that an average step adds."""


def fastest_order(problem: Problem, removal: Integers, beta: float | None, run: Run) -> Integers:
    """Return the order with the least area found under its curve.

    It holds the whole removal or, with `beta`, as much as it takes to fall to that share.
    """
    model, measure, worlds = problem.model, problem.measure, _sample(problem, run)
    if len(removal) < 2 or not has_one_pass(model, measure):
        return _reverse_greedy(problem, worlds, removal, run)
    order = _reverse_greedy(problem, worlds, removal, run)
    with run.interruptible():
        if beta is not None:
            order = np.append(order, np.setdiff1d(_smaller_losses(problem, removal, run), order))
        run.progress("Ordering the removal", 0.0)
        graph = remnants(model, measure, next(worlds.draw())[0], order)
        share = min(1, run.executor.workers / _RESTARTS)
        allowance = Allowance.of(run, default=_SECONDS, share=share)
        keys = [run.key("order", number) for number in range(_RESTARTS)]
        found = run.map(_annealed, (graph, problem.costs[order], beta or 0.0, allowance), keys)
        order = order[min(found, key=lambda each: each[0])[1]]
    return order if beta is None else until_level(problem, order, beta, run)


def _smaller_losses(problem: Problem, removal: Integers, run: Run) -> Integers:
    """Return the elements of the worst losses within some shares of a removal's cost.

    The cheapest way down to a level need not pass through the cuts that do early damage.
    """
    found = list[Integers]()
    for share in _SMALLER:
        smaller = replace(problem, budget=share * problem.cost(removal))
        step = run.branch("smaller", len(found)).within(_EFFORT * run.seconds_left)
        found.append(auto.search(smaller, None, step, _EFFORT).removal)
    return np.concatenate(found)


def until_level(problem: Problem, order: Integers, beta: float, run: Run) -> Integers:
    """Return the start of an order, up to the first step that leaves at most a share `beta`."""
    left = sum(
        shares @ left_after_steps(problem.model, problem.measure, worlds, order)
        for worlds, shares in _sample(problem, run).batches()
    )
    reached = np.flatnonzero(np.asarray(left) <= beta * np.asarray(left)[0] * (1 + ROUNDING))
    return order[: reached[0]] if len(reached) else order


def _sample(problem: Problem, run: Run) -> WorldSet:
    model = problem.model
    count = _MOST_WORLDS if len(model.uncertain) else 1
    count = int(np.clip(model.batch_size, 1, count))
    return WorldSet.stratified(model, run.key("order"), count)


def _reverse_greedy(problem: Problem, worlds: WorldSet, removal: Integers, run: Run) -> Integers:
    model, measure = problem.model, problem.measure
    effects, rounds = measure.regains(model, removal), min(len(removal), _MOST_ROUNDS)
    if rounds * worlds.size * effects.work(len(removal)) > _GREEDY_WORK:
        model, measure = measure.proxy(model)
        effects = measure.regains(model, removal)
        affordable = _GREEDY_WORK / (worlds.size * effects.work(len(removal)))
        rounds = int(np.clip(affordable, 1, rounds))
    out, back = removal, list[int]()
    for done in range(rounds):
        if run.seconds_left == 0:
            break
        effects = measure.regains(model, out)
        regains = sum(shares @ effects.values(some, out, out) for some, shares in worlds.batches())
        least = np.argsort(regains / np.maximum(problem.costs[out], TINY_COST), kind="stable")
        taken = -(-len(out) // (rounds - done))
        back, out = [*back, *out[least[:taken]].tolist()], out[least[taken:]]
    return np.array([*back, *out.tolist()][::-1], np.int64)


def _annealed(
    shared: tuple[Remnants, Floats, float, Allowance], key: int
) -> tuple[float, Integers]:
    """Return the least area that one annealing met, and the order that has it."""
    graph, costs, beta, allowance = *shared[:3], shared[3].renewed()
    stream, order = np.array([key], np.uint64), np.arange(len(costs))
    best = anneal_order(graph, costs, beta, order, np.empty(0), stream), order.copy()
    visits = min(allowance.seconds, _SECONDS) * VISITS_PER_SECOND
    moves = min(
        visits / (len(graph.weights) + len(graph.neighbours)), _MOVES_PER_PAIR * len(order) ** 2
    )
    for temperature in np.geomspace(_HOTTEST, _COLDEST, _STAGES) * best[0] / len(order):
        if allowance.exhausted:
            break
        area = anneal_order(
            graph, costs, beta, order, np.full(int(moves / _STAGES) + 1, temperature), stream
        )
        if area < best[0]:
            best = area, order.copy()
    return best
