"""Compare removals on common worlds, under any measure, and count the work that it takes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.exact import all_worlds, without_idle_coins
from weakspot.estimate.measure import Measure
from weakspot.estimate.model import Model, Worlds
from weakspot.runtime import clock
from weakspot.runtime.run import Run
from weakspot.search.problem import Problem

_MOST_COINS = 3e7
_CALL_WORK = 2e4
_JOB_WORK = 2e6
_VISITS_PER_SECOND = 1e8


@dataclass(frozen=True, eq=False)
class Jury:
    """Some worlds with their shares of the verdict: all that there are, or else a sample."""

    model: Model
    measure: Measure
    size: int
    key: int | None
    """None if the worlds are all that there are."""

    @classmethod
    def of(cls, problem: Problem, work: float, most: int, key: int) -> Jury:
        """Return at most `most` worlds, on which one removal takes about `work` visits to score."""
        model, measure = problem.model, problem.measure
        most = int(min(most, work / measure.work(model), _MOST_COINS / len(model.probabilities)))
        plain, most = without_idle_coins(model), max(1, most)
        noisy = measure.is_noisy(model) or measure.is_noisy(plain)
        if not noisy and len(plain.uncertain) <= math.log2(most):
            return cls(plain, measure, 1 << len(plain.uncertain), None)
        return cls(model, measure, most, key)

    @property
    def work(self) -> float:
        """The visits that it takes to score one removal."""
        return self.size * self.measure.work(self.model) + _CALL_WORK

    @cached_property
    def _batches(self) -> list[tuple[Worlds, Floats]]:
        if self.key is None:
            return list(all_worlds(self.model))
        return [(self.model.draw(self.key, 0, self.size), np.full(self.size, 1 / self.size))]

    def score(self, removal: Integers) -> float:
        """Return the mean measure that a removal leaves."""
        model, total = self.model, 0.0
        kept = np.ones(model.element_count, np.bool_)
        kept[removal] = False
        nodes = kept[: model.node_count]
        links = kept[model.node_count :] & nodes[model.tails] & nodes[model.heads]
        for worlds, shares in self._batches:
            left = worlds._replace(nodes=worlds.nodes & nodes, links=worlds.links & links)
            total += float(np.sum(self.measure.values(model, left) * shares))
        return total


class Effort:
    """What a search may spend: counted visits or, if the run has a limit, a share of its time."""

    def __init__(self, run: Run, work: float, share: float = 1.0) -> None:
        self.run = run.within(run.seconds_left * share) if run.limited else run
        self.work = self.run.seconds_left * _VISITS_PER_SECOND if run.limited else work
        self.spent = 0.0
        self._began = clock.now()

    @property
    def done(self) -> float:
        """The share that is used up."""
        if self.run.seconds_left == 0:
            return 1.0
        if self.run.limited:
            return (clock.now() - self._began) / (self.run.deadline - self._began)
        return self.spent / self.work


class Scores:
    """Scores removals before one jury on all workers, each removal once."""

    def __init__(self, jury: Jury) -> None:
        self.jury = jury
        self._known: dict[int, float] = {}

    def __call__(self, removals: Sequence[Integers], effort: Effort) -> Floats:
        """Return each removal's score; it is infinite if the deadline came first."""
        run, work = effort.run, self.jury.work
        names = [hash(np.sort(removal).tobytes()) for removal in removals]
        new = list(
            {n: r for n, r in zip(names, removals, strict=True) if n not in self._known}.items()
        )
        size = max(1, int(_JOB_WORK / work))
        step = size * run.executor.workers * (max(1, int(4 * _JOB_WORK / work / size)))
        step = step if run.limited else max(1, len(new))
        for first in range(0, len(new), step):
            if run.seconds_left == 0:
                break
            batch, sets = zip(*new[first : first + step], strict=True)
            jobs = [sets[at : at + size] for at in range(0, len(sets), size)]
            values = np.concatenate(run.map(_score_each, self.jury, jobs))
            self._known.update(zip(batch, values.tolist(), strict=True))
        effort.spent += len(new) * work + _CALL_WORK * (1 + len(removals) / 10)
        return np.array([self._known.get(name, math.inf) for name in names])


class Contest:
    """Keeps the best removal that has been entered, as judged on worlds that guide no search."""

    def __init__(self, jury: Jury, first: Integers) -> None:
        self.scores, self.best, self.value = Scores(jury), first, math.inf

    def enter(self, removals: Sequence[Integers], effort: Effort) -> Floats:
        """Judge some removals, and return their scores. Of equal ones, the earliest stays."""
        values = self.scores(removals, effort)
        winner = int(np.argmin(values))
        if values[winner] < self.value:
            self.best, self.value = removals[winner], float(values[winner])
        return values


def _score_each(jury: Jury, removals: Sequence[Integers]) -> list[float]:
    return [jury.score(removal) for removal in removals]
