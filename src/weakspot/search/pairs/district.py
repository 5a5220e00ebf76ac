"""A *district* is some neighbouring pieces, with the removed nodes at their borders.

Annealing a whole removal again makes some places better and others worse, and only the sum is
seen. A district is annealed alone, so each improvement is kept.
"""

from __future__ import annotations

import numpy as np

from weakspot.arrays import Integers
from weakspot.problem import Problem
from weakspot.search.pairs.coarsening import Coarsening
from weakspot.worlds.model import Model
from weakspot.worlds.pieces import piece_numbers


def district(
    problem: Problem, removal: Integers, size: int, rng: np.random.Generator
) -> Coarsening:
    """Return the problem of moving about `size` nodes of a removal, while the rest stay.

    All links are certain, and only nodes are removed. A piece beside the district becomes one node
    that cannot be removed.
    """
    model = problem.model
    pieces = piece_numbers(model, removal)
    count, works = pieces.max() + 1, model.marginals > 0
    tails, heads = model.tails[works].astype(np.int64), model.heads[works].astype(np.int64)
    starts, ends = np.append(tails, heads), np.append(heads, tails)
    touches = (pieces[starts] < 0) & (pieces[ends] >= 0)
    removed, beside = np.divmod(np.unique(starts[touches] * count + pieces[ends[touches]]), count)
    is_inner, is_free = np.zeros(count, np.bool_), np.zeros(model.node_count, np.bool_)
    is_free[rng.choice(removal)] = True
    # The piece that shares most with the district joins it next, or at times another one.
    while is_free.sum() < size and not is_inner[beside].all():
        shared = np.bincount(beside, is_free[removed] & ~is_inner[beside], count)
        odds = shared**2 if shared.any() else np.bincount(beside, ~is_inner[beside], count)
        is_inner[rng.choice(count, p=odds / odds.sum())] = True
        is_free[removed[is_inner[beside]]] = True
    inner = np.flatnonzero(np.where(pieces < 0, is_free, is_inner[pieces]))
    outer = np.unique(beside[is_free[removed] & ~is_inner[beside]])
    of_pieces = np.full(count + 1, -1)
    of_pieces[outer] = len(inner) + np.arange(len(outer))
    numbers = of_pieces[pieces]
    numbers[inner] = np.arange(len(inner))
    tails, heads = numbers[tails], numbers[heads]
    kept, nobody = (np.minimum(tails, heads) >= 0) & (tails != heads), np.empty(0, np.uint32)
    weights = np.bincount(numbers[numbers >= 0], model.weights[numbers >= 0]).astype(np.float64)
    ones = np.ones(len(weights) + kept.sum())
    smaller = Model(
        tails[kept].astype(np.uint32), heads[kept].astype(np.uint32), weights, ones, nobody, nobody
    )
    costs = np.append(problem.costs[inner], np.inf * ones[len(inner) :])
    budget = problem.budget - problem.cost(removal[~is_free[removal]])
    return Coarsening(Problem(smaller, problem.measure, costs, budget), inner)
