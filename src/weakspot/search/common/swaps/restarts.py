"""Run independent starts until they agree, and polish the best."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.scores import Scorer, affordable_worlds
from weakspot.search.common.starts import AGREEMENT, StartBoard, Tolerance
from weakspot.search.common.swaps.parameters import RESTARTS


class StartJob(NamedTuple):
    """The orders for one start. Its allowance begins to run when the job does."""

    given: Integers | None
    """A removal to go on from, or None for an independent start."""
    polishing: bool
    number: int
    key: int
    allowance: Allowance


def search_from_starts(
    problem: Problem,
    search: Callable[[Problem, StartJob], list[Integers]],
    given: list[Integers],
    first_seconds: float,
    run: Run,
    allowance: Allowance,
) -> Answer:
    """Return the best of the given removals and of all that `search` returns for some starts."""
    results = _Results(problem, search, run, allowance)
    kept = RESTARTS.polish_share * allowance.left
    seconds = first_seconds
    cores = allowance.cores(run)
    is_certain = len(problem.model.uncertain) == 0
    close = Tolerance(
        of_damage=RESTARTS.close_if_certain if is_certain else RESTARTS.close_if_uncertain
    )
    with run.interruptible():
        results.enter([*given, problem.top_degree(), problem.candidates[:0]])
        going_on = results.ranked()[:1] if given else []
        while (left := allowance.left - kept) > 0 and results.lowest > 0:
            is_last = left < (1 + RESTARTS.growth) * seconds
            starts = [*[None] * max(1, cores - len(going_on)), *going_on]
            results.play(starts, left if is_last else seconds, polishing=False)
            if not allowance.timed and results.agreeing(close) >= RESTARTS.agreeing:
                # Starts that end alike on different worlds leave nothing for more worlds to settle.
                settled = is_certain or results.agreeing(Tolerance(0, 0)) >= RESTARTS.agreeing
                kept = 0 if settled else min(kept, seconds)
                break
            if is_last:
                break
            seconds *= RESTARTS.growth
            going_on = []
        if results.lowest > 0 and (kept := min(kept, results.seconds_to_search())) > 0:
            results.play([*results.ranked()[:1]] * cores, kept, polishing=True)
    best, *others = results.ranked() or [*given, problem.top_degree()]
    best = problem.top_degree(best)
    return Answer(
        best,
        optimal=results.lowest == 0 and problem.measure.maximum(problem.model.without(best)) == 0,
        starts=len(results.board.scores),
        agreeing=results.agreeing(),
        others=tuple(others[: RESTARTS.others]),
        seconds=allowance.seconds - allowance.left,
    )


class _Results:
    """The removals so far, scored on common worlds that guide no start."""

    def __init__(
        self,
        problem: Problem,
        search: Callable[[Problem, StartJob], list[Integers]],
        run: Run,
        allowance: Allowance,
    ) -> None:
        self._problem, self._search, self._run, self._allowance = problem, search, run, allowance
        work = RESTARTS.scoring_share * allowance.left * VISITS_PER_SECOND
        worlds = affordable_worlds(problem, work, RESTARTS.most_worlds, run.key("judge"))
        self._scorer = Scorer(problem.measure, worlds, run)
        self._values: dict[tuple[int, ...], float] = {}
        self._jobs = 0
        self.board = StartBoard()

    @property
    def lowest(self) -> float:
        """What the best removal leaves."""
        return min(self._values.values(), default=np.inf)

    def ranked(self) -> list[Integers]:
        """Return the removals, best first."""
        names = sorted(filter(None, self._values), key=self._values.__getitem__)
        return [np.array(name, np.int64) for name in names]

    def agreeing(self, tolerance: Tolerance = AGREEMENT) -> int:
        """Return how many independent starts agree with the best removal."""
        self.board.intact = self._values.get((), math.inf)
        return self.board.agreeing(self.lowest, tolerance)

    def seconds_to_search(self) -> float:
        """Return the seconds left, less those that it takes to score what a round finds."""
        return self._allowance.left - RESTARTS.last_scorings * self._scorer.work / VISITS_PER_SECOND

    def enter(self, removals: list[Integers]) -> float:
        """Score some removals, and return the lowest score."""
        values = self._scorer(removals, self._allowance)
        for removal, value in zip(removals, values, strict=True):
            self._values.setdefault(tuple(sorted(removal.tolist())), float(value))
        return float(values.min(initial=np.inf))

    def play(self, starts: list[Integers | None], seconds: float, *, polishing: bool) -> None:
        """Run one job from each start for some seconds, and score what they find.

        A start of None is an independent one, whose score goes on the board.
        """
        run, allowance = self._run, self._allowance
        run.progress("Searching", allowance.done)
        turns = max(1, math.ceil(len(starts) / allowance.cores(run)))
        share = Allowance(seconds / turns, allowance.timed, run.halt)
        jobs = [
            StartJob(given, polishing, number, run.key("start", number), share)
            for number, given in enumerate(starts, self._jobs)
        ]
        self._jobs += len(jobs)
        found = run.map(self._search, self._problem, jobs)
        allowance.spend(seconds)
        self.enter([removal for removals in found for removal in removals])
        for job, removals in zip(jobs, found, strict=True):
            if job.given is None:
                self.board.scores.append(self.enter(removals))
