"""Solve many worlds under a costly measure: on all workers, with progress, until the deadline."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.measures.base import Measure
from weakspot.measures.bursts import Bursts, costly_part
from weakspot.measures.costly import Costly, Outlook, Solution
from weakspot.network import Valves
from weakspot.runtime.allowance import VISITS_PER_SECOND
from weakspot.runtime.executor import Job, Outcome
from weakspot.runtime.run import Run, wait_for
from weakspot.worlds.model import Model, Worlds, keeping
from weakspot.worlds.segments import closed_worlds

_JOB_WORK = 4e6
"""The visits in one job: enough to outweigh handing it out, and few enough to meet a deadline."""
_OUTLOOK_SECONDS = 0.25
"""The seconds in one part of an outlook. Each part first solves the world itself."""


@dataclass(frozen=True, eq=False)
class CostlyQuestion:
    """A model, a costly measure and the valves around it. It travels to each worker once."""

    model: Model
    measure: Costly[Any]
    valves: Valves | None

    @classmethod
    def of(cls, model: Model, measure: Measure) -> CostlyQuestion:
        """Take a costly measure, which `Bursts` may wrap."""
        costly = costly_part(measure)
        assert costly is not None
        return cls(model, costly, measure.valves if isinstance(measure, Bursts) else None)

    def solutions(self, worlds: Worlds) -> list[Solution]:
        """Solve some worlds on this thread."""
        return self.measure.solutions(self.model, self.closed(worlds))

    def closed(self, worlds: Worlds) -> Worlds:
        """Return some worlds with the segments of their bursts closed."""
        return worlds if self.valves is None else closed_worlds(self.model, self.valves, worlds)

    def without(self, world: Worlds, removals: Sequence[Integers]) -> Worlds:
        """Return one world after each of some removals."""
        kept = np.ones((len(removals), self.model.element_count), np.bool_)
        for row, removal in zip(kept, removals, strict=True):
            row[removal] = False
        copies = Worlds._make(part.repeat(len(removals), axis=0) for part in world)
        return keeping(self.model, copies, kept)

    def outlook(self, world: Worlds, wanted: Integers) -> Outlook:
        """Return what each further loss would take from one world, as told without solving."""
        model, measure = self.model, self.measure
        if self.valves is None:
            return measure.outlook(model, world, wanted)
        found = measure.segment_outlook(model, world, self.valves)
        return found or Outlook.guessed(*self.cheap(measure.proxy(model)), world)

    def cheap(self, question: tuple[Model, Measure]) -> tuple[Model, Measure]:
        """Return a proxy or proposer of the measure, with the same valves."""
        model, measure = question
        return model, measure if self.valves is None else Bursts(measure, self.valves)


class Solved(NamedTuple):
    """The solutions of some worlds."""

    values: Floats
    """NaN where the deadline came first."""
    converged: Flags


class Solving:
    """Hands out the solves of one question, and keeps count of their work."""

    def __init__(self, model: Model, measure: Measure, run: Run, stage: str) -> None:
        self.question, self.run, self.stage = CostlyQuestion.of(model, measure), run, stage
        self.each = measure.work(model) / VISITS_PER_SECOND
        """The counted seconds of a usual solve."""
        self.seconds = 0.0
        """The counted seconds so far, on all workers together. A world counts each time that it is
        asked for, so that nothing depends on what a worker happens to remember."""
        self.done: Callable[[float], float] = lambda share: share
        """Turns the share of the present batch that is done into that of the whole stage."""
        self.can_diverge = False
        """Whether the solver says if it converged."""

    def base(self, world: Worlds) -> Solution:
        """Solve one world here and now, even after the deadline."""
        self._gathered(found := self.question.solutions(world), 1)
        return found[0]

    def worlds(self, worlds: Worlds) -> Solved:
        """Solve some worlds, in order."""
        count = len(worlds.keys)
        jobs = [Worlds._make(part[some] for part in worlds) for some in self._slices(count)]
        return self._gathered(
            [s for some in self.map(CostlyQuestion.solutions, jobs) for s in some], count
        )

    def after(self, world: Worlds, removals: Sequence[Integers]) -> Solved:
        """Solve one world after each of some removals, in order."""
        jobs = [(world, removals[some]) for some in self._slices(len(removals))]
        return self._gathered([s for some in self.map(_after, jobs) for s in some], len(removals))

    def groups(self, world: Worlds, groups: Sequence[Integers], work: float) -> Solved:
        """Do as `after` does, but a group of several that takes over `work` visits leaves 0."""
        jobs = [(world, group, work) for group in groups]
        return self._gathered(list(self.map(_attempt, jobs)), len(groups))

    def outlook(self, world: Worlds, wanted: Integers) -> Outlook:
        """Return the outlook for some elements only. One that tests each is spread over workers."""
        model, measure = self.question.model, self.question.measure
        screening = measure.screening_work(model) / VISITS_PER_SECOND
        if screening >= self.each or screening * len(wanted) < 2 * _OUTLOOK_SECONDS:
            return _outlook(self.question, (world, wanted))
        parts = np.array_split(wanted, int(screening * len(wanted) / _OUTLOOK_SECONDS))
        found = list(self.map(_outlook, [(world, part) for part in parts]))
        late = sum(map(len, parts[len(found) :]))
        found.append(Outlook(np.zeros(late), np.full(late, np.inf), np.zeros(late, np.bool_)))
        return Outlook._make(map(np.concatenate, zip(*found, strict=True)))

    def map(
        self, function: Callable[[CostlyQuestion, Job], Outcome], jobs: Sequence[Job]
    ) -> Iterator[Outcome]:
        """Yield the outcome of each job in order, until the deadline."""
        run = self.run
        pending = run.executor.submit(function, self.question, jobs) if run.seconds_left else []
        try:
            for number, job in enumerate(pending):
                run.progress(self.stage, min(1.0, self.done(number / len(jobs))))
                yield wait_for(job, lambda: None)
                if run.seconds_left == 0:
                    return
        finally:
            for job in pending:
                job.cancel()

    def count(self, solutions: Sequence[Solution]) -> None:
        """Count the work of some solutions."""
        self.can_diverge |= any(found.converged is not None for found in solutions)
        self.seconds += sum(
            self.each if found.work is None else found.work / VISITS_PER_SECOND
            for found in solutions
        )

    def _gathered(self, found: list[Solution], wanted: int) -> Solved:
        self.count(found)
        values, converged = np.full(wanted, np.nan), np.ones(wanted, np.bool_)
        values[: len(found)] = [solution.value for solution in found]
        converged[: len(found)] = [solution.converged is not False for solution in found]
        return Solved(values, converged)

    def _slices(self, count: int) -> list[slice]:
        size = max(1, int(_JOB_WORK / VISITS_PER_SECOND / self.each))
        size = max(1, min(size, -(-count // self.run.executor.workers)))
        return [slice(first, first + size) for first in range(0, count, size)]


def _after(question: CostlyQuestion, job: tuple[Worlds, Sequence[Integers]]) -> list[Solution]:
    return question.solutions(question.without(*job))


def _attempt(question: CostlyQuestion, job: tuple[Worlds, Integers, float]) -> Solution:
    world, group, work = job
    left, measure = question.without(world, [group]), question.measure
    if len(group) == 1:
        return question.solutions(left)[0]
    left = question.closed(left)
    found = measure.attempt(measure.solver(question.model), left.nodes[0], left.links[0], work)
    return found._replace(value=0.0) if (found.work or 0) > work else found


def _outlook(question: CostlyQuestion, job: tuple[Worlds, Integers]) -> Outlook:
    return Outlook._make(part[job[1]] for part in question.outlook(*job))
