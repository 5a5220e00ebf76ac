"""Compare removals on common worlds, under any measure, and count the work that it takes."""

import hashlib
import itertools
import math
from collections.abc import Sequence

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.measures.base import Measure
from weakspot.problem import Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.starts import AGREEMENT, StartBoard, Tolerance
from weakspot.worlds.worldset import MOST_HELD_COINS, WorldSet

_CALL_WORK = 2e4
"""The visits to a node or link that scoring one removal counts as, however small the network."""
_JOB_WORK = 2e6
"""The visits in one job: enough to outweigh handing it out, and few enough to meet a deadline."""
_JOBS_PER_WORKER = 4
"""Under a time limit, each worker gets about this many jobs between two looks at the deadline."""
_BATCH_CALLS = 4
"""Handing out a batch of removals counts as this many times `_CALL_WORK`."""
_LOOKUP_CALLS = 0.25
"""Looking a removal up among the known ones counts as this share of `_CALL_WORK`."""


def affordable_worlds(problem: Problem, work: float, most: int, key: int) -> WorldSet:
    """Return at most `most` worlds, on which one removal takes about `work` visits to score."""
    model, measure = problem.model, problem.measure
    size = min(most, work / measure.work(model), MOST_HELD_COINS / len(model.probabilities))
    worlds = WorldSet.at_most(model, key, size)
    if measure.is_noisy(model) or measure.is_noisy(worlds.model):
        return WorldSet.independent(model, key, int(max(1, size)))
    return worlds


class Scorer:
    """Scores removals on one set of worlds, on all workers, each removal once."""

    def __init__(self, measure: Measure, worlds: WorldSet, run: Run) -> None:
        self._question, self._run = (measure, worlds), run
        self._known: dict[bytes, float] = {}
        self.work = worlds.size * measure.work(worlds.model) + _CALL_WORK
        """The visits that it takes to score one removal."""

    def __call__(self, removals: Sequence[Integers], allowance: Allowance | None = None) -> Floats:
        """Return each removal's score, which is infinite if the deadline came first."""
        run, work = self._run, self.work
        names = [hashlib.sha256(np.sort(removal).tobytes()).digest() for removal in removals]
        named = dict(zip(names, removals, strict=True))
        new = [name for name in named if name not in self._known]
        size = max(1, int(_JOB_WORK / work))
        wave = size * run.executor.workers * max(1, int(_JOBS_PER_WORKER * _JOB_WORK / work / size))
        wave = wave if run.limited else max(1, len(new))
        for first in range(0, len(new), wave):
            if run.seconds_left == 0:
                break
            due = new[first : first + wave]
            jobs = [
                [named[name] for name in due[at : at + size]] for at in range(0, len(due), size)
            ]
            values = itertools.chain.from_iterable(run.map(score_each, self._question, jobs))
            self._known.update(zip(due, values, strict=True))
        if allowance is not None:
            visits = len(new) * work + _CALL_WORK * (_BATCH_CALLS + len(names) * _LOOKUP_CALLS)
            allowance.spend(visits / VISITS_PER_SECOND)
        return np.array([self._known.get(name, math.inf) for name in names])


class Incumbent:
    """The best removal so far, as scored on worlds that guide no search."""

    def __init__(self, scorer: Scorer, first: Integers) -> None:
        self._scorer = scorer
        self.best, self.value = first, math.inf
        self.board = StartBoard()
        self._values: dict[tuple[int, ...], float] = {}

    def begin(self, removals: Sequence[Integers]) -> None:
        """Score the first removals, and the intact network for the board."""
        self.enter(removals)
        self.board.intact = float(self._scorer([self.best[:0]])[0])

    def enter(self, removals: Sequence[Integers], allowance: Allowance | None = None) -> Floats:
        """Score some removals, and return their scores. Of equal ones, the earliest stays."""
        values = self._scorer(removals, allowance)
        for removal, value in zip(removals, values.tolist(), strict=True):
            self._values.setdefault(tuple(sorted(removal.tolist())), value)
        winner = int(np.argmin(values))
        if values[winner] < self.value:
            self.best, self.value = removals[winner], float(values[winner])
        return values

    def ranked(self) -> list[Integers]:
        """Return all removals so far but the empty one, best first."""
        names = sorted(filter(None, self._values), key=self._values.__getitem__)
        return [np.array(name, np.int64) for name in names]

    def agreeing(self, tolerance: Tolerance = AGREEMENT) -> int:
        """Return how many independent starts agree with the best removal."""
        return self.board.agreeing(self.value, tolerance)


def score_each(question: tuple[Measure, WorldSet], removals: Sequence[Integers]) -> list[float]:
    """Return the mean measure that each removal leaves."""
    measure, worlds = question
    return [worlds.mean(measure.values, removal) for removal in removals]
