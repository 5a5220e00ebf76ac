"""List every removal that could be the best one."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.problem import Problem

MOST_REMOVALS = 3_000_000
"""The most removals that are ever listed."""
_MOST_ENTRIES = 10 * MOST_REMOVALS
"""The most elements in all listed removals together, which bounds the memory of the list."""
_LOOSEST_COUNT = 30
"""With unequal costs, `most_removals` can be this many times too high, so a list is still tried."""
_UNCOUNTED_SIZE = 40
"""Choices of this many elements or more are far too many to list, and count as infinitely many."""


def most_removals(problem: Problem) -> float:
    """Return the number of full removals if costs are equal, and otherwise a bound on it.

    A removal is *full* if the budget pays for no further element.
    """
    costs = np.sort(problem.costs[problem.candidates])
    size = int(np.searchsorted(np.cumsum(costs), problem.max_cost, side="right"))
    if 0 < size < len(costs) and costs[0] < costs[-1]:
        size = min(size, len(costs) // 2)  # Sperner's theorem: no full removal holds another.
    size = min(size, len(costs) - size)
    return float(math.comb(len(costs), size)) if size < _UNCOUNTED_SIZE else math.inf


def full_removals(problem: Problem) -> Integers | None:
    """Return each removal to which nothing can be added, padded with -1; None if too many.

    One of these is the best, unless a loss can raise the measure. Then every affordable removal
    is returned.
    """
    if not problem.measure.is_monotone:
        return affordable_sets(problem, problem.candidates, problem.max_cost, MOST_REMOVALS)
    candidates = problem.candidates[np.argsort(problem.costs[problem.candidates], kind="stable")]
    costs = problem.costs[candidates]
    size = int(np.searchsorted(np.cumsum(costs), problem.max_cost, side="right"))
    if size == len(costs):
        return candidates[np.newaxis]
    if costs[0] < costs[-1]:
        chosen = _full_sets(costs, problem.max_cost, size)
        return None if chosen is None else np.append(candidates, -1)[chosen]
    if most_removals(problem) > min(MOST_REMOVALS, _MOST_ENTRIES / size):
        return None
    entries = itertools.chain.from_iterable(itertools.combinations(candidates.tolist(), size))
    return np.fromiter(entries, np.int64).reshape(-1, size)


def removals_up_to(problem: Problem, most: float) -> Integers | None:
    """Return the full removals, padded with -1, or None if there are more than `most`."""
    if most_removals(problem) > _LOOSEST_COUNT * most:
        return None
    removals = full_removals(problem)
    return removals if removals is not None and len(removals) <= most else None


def affordable_sets(
    problem: Problem, elements: Integers, budget: float, most: float
) -> Integers | None:
    """Return all sets of some elements within a budget, padded with -1; None if over `most`."""
    elements = elements[np.argsort(problem.costs[elements], kind="stable")]
    levels = []
    most = min(most, MOST_REMOVALS)
    for level in _levels(problem.costs[elements], budget, most):
        if level is None:
            return None
        levels.append(level[0])
    return np.append(elements, -1)[_stacked(levels)]


def _full_sets(costs: Floats, budget: float, size: int) -> Integers | None:
    """Return the affordable sets to which not even the cheapest other element can be added."""
    full = []
    for level in _levels(costs, budget, min(MOST_REMOVALS, _MOST_ENTRIES / size)):
        if level is None:
            return None
        sets, left = level
        cheapest_outside = np.count_nonzero(sets == np.arange(sets.shape[1]), axis=1)
        full.append(sets[np.append(costs, np.inf)[cheapest_outside] > left])
    return _stacked(full)


def _levels(costs: Floats, budget: float, most: float) -> Iterator[tuple[Integers, Floats] | None]:
    """Yield the affordable sets of each size, with the budget that each set leaves.

    Yield None and stop once there are more than `most` sets. The costs must be ascending, and each
    set grows only by elements after its last.
    """
    sets, left = np.empty((1, 0), np.int64), np.array([budget])
    seen = 0
    while len(sets):
        yield sets, left
        firsts = sets.max(axis=1, initial=-1) + 1
        counts = np.maximum(0, np.searchsorted(costs, left, side="right") - firsts)
        seen += int(counts.sum())
        if seen > most:
            yield None
            return
        parents = np.repeat(np.arange(len(sets)), counts)
        added = np.arange(len(parents)) + (firsts + counts - np.cumsum(counts))[parents]
        sets, left = np.column_stack([sets[parents], added]), left[parents] - costs[added]


def _stacked(levels: list[Integers]) -> Integers:
    width = levels[-1].shape[1]
    pads = (((0, 0), (0, width - sets.shape[1])) for sets in levels)
    padded = (np.pad(sets, pad, constant_values=-1) for sets, pad in zip(levels, pads, strict=True))
    return np.concatenate(list(padded))
