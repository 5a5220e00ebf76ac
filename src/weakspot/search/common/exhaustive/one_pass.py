"""Try every removal: list all but the last element, and score every last one in a single pass.

For connected pairs that pass is the search for articulation points (Hopcroft and Tarjan, 1973).
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.measures.effects import Effects
from weakspot.problem import MOST_OTHERS, Answer, Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND
from weakspot.runtime.run import Run
from weakspot.search.common.exhaustive.removals import affordable_sets
from weakspot.worlds.model import Worlds, keeping
from weakspot.worlds.worldset import Batch, WorldSet

_JOB_WORK = 4e6
"""The visits in one job: enough to outweigh handing it out, and few enough to meet a deadline."""
_JOBS_PER_WORKER = 4
"""Each worker gets this many jobs between two looks at the deadline."""
_LEAST_COUNTS = 3.0
"""Scoring all last elements is taken to cost at least this many counts of the measure. That rules a
large case out before its removals are listed."""
_ROWS_PER_OTHER = 4
"""The same removal is met in several orders, so this many rows are read for each runner-up."""


@dataclass(frozen=True, eq=False)
class Endings:
    """All removals, as their first elements and one last one."""

    problem: Problem
    effects: Effects
    last: Integers
    """The candidates that cost something. Those that cost nothing are always removed."""
    work: float
    """The visits that all last elements take, for one world and one row of first elements."""

    @classmethod
    def listed(cls, problem: Problem, most_work: float) -> tuple[Endings, Integers] | None:
        """Return them with the rows of first elements, if one world takes at most `most_work`."""
        model, measure = problem.model, problem.measure
        last = problem.candidates[problem.costs[problem.candidates] > 0]
        least = _LEAST_COUNTS * measure.work(model)
        if len(last) == 0 or measure.is_noisy(model) or least > most_work:
            return None
        room = problem.max_cost - problem.costs[last].min()
        if (firsts := affordable_sets(problem, last, room, most_work / least)) is None:
            return None
        effects = measure.effects(model, with_links=problem.removes_links)
        work = effects.work(len(last)) + measure.work(model)
        return (
            None if len(firsts) * work > most_work else (cls(problem, effects, last, work), firsts)
        )

    def left(self, firsts: Integers, batches: Iterable[Batch]) -> Floats:
        """Return what each last element leaves after each row, summed over weighted worlds.

        It is infinite where the two together are over the budget.
        """
        problem, last = self.problem, self.last
        model, count = problem.model, len(firsts)
        kept = np.tile(np.append(problem.costs > 0, False), (count, 1))
        np.put_along_axis(kept, firsts, False, axis=1)  # The padding, -1, is the extra column.
        kept = kept[:, :-1]
        left = np.zeros((count, len(last)))
        for worlds, shares in batches:
            copies = Worlds._make(np.repeat(part, count, axis=0) for part in worlds)
            cut = keeping(model, copies, np.tile(kept, (len(shares), 1)))
            losses = self.effects.values(cut, last[:0], last)
            values = problem.measure.values(model, cut)[:, np.newaxis] - losses
            left += np.einsum("i,ijk->jk", shares, values.reshape(len(shares), count, len(last)))
        slack = problem.max_cost - np.append(problem.costs, 0)[firsts].sum(axis=1)
        left[problem.costs[last] > slack[:, np.newaxis]] = np.inf
        return left

    def removal(self, row: Integers, ending: int) -> Integers:
        """Return a row of first elements with its last one, and with all that cost nothing."""
        free = np.flatnonzero(self.problem.costs == 0)
        return np.union1d(row[row >= 0], np.append(free, ending))


def try_every_removal(problem: Problem, run: Run, most_work: float) -> Answer | None:
    """Return the optimum, or the best so far at the deadline; None if it takes over `most_work`."""
    model = problem.model
    if len(model.uncertain) > np.log2(max(1.0, most_work)) + model.scenario_count:
        return None
    worlds = WorldSet.every(model)
    listed = Endings.listed(problem, most_work / worlds.size)
    if listed is None or not listed[0].effects.in_one_pass:
        return None
    question, firsts = listed
    each = worlds.size * question.work
    size = max(1, int(_JOB_WORK / each))
    jobs = np.split(firsts, range(size, len(firsts), size))
    stride = _JOBS_PER_WORKER * run.executor.workers
    outcomes: list[tuple[Floats, Integers]] = []
    with run.interruptible():
        while len(outcomes) < len(jobs) and (not outcomes or run.seconds_left > 0):
            run.progress("Trying every removal", len(outcomes) / len(jobs))
            outcomes += run.map(_best_endings, (question, worlds), jobs[len(outcomes) :][:stride])
    if not outcomes:
        return Answer(problem.top_degree())
    values, endings = map(np.concatenate, zip(*outcomes, strict=True))
    found = {}
    for row in np.argsort(values, kind="stable")[: _ROWS_PER_OTHER * MOST_OTHERS]:
        removal = question.removal(firsts[row], endings[row])
        found[removal.tobytes()] = removal
    best, *others = found.values()
    return Answer(
        problem.top_degree(best),
        optimal=len(outcomes) == len(jobs),
        others=tuple(others[:MOST_OTHERS]),
        seconds=len(firsts) * each / VISITS_PER_SECOND,
    )


def _best_endings(shared: tuple[Endings, WorldSet], firsts: Integers) -> tuple[Floats, Integers]:
    """Return the least that one more element leaves after each row, and that element."""
    question, worlds = shared
    left = question.left(firsts, worlds.batches())
    return left.min(axis=1), question.last[left.argmin(axis=1)]
