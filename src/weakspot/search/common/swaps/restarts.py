"""Run independent starts until they agree, and polish the best."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from weakspot.arrays import Integers
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.scores import Incumbent, Scorer, affordable_worlds
from weakspot.search.common.starts import Tolerance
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
    work = RESTARTS.scoring_share * allowance.left * VISITS_PER_SECOND
    worlds = affordable_worlds(problem, work, RESTARTS.most_worlds, run.key("judge"))
    scorer = Scorer(problem.measure, worlds, run)
    incumbent, numbers = Incumbent(scorer, problem.top_degree()), itertools.count()
    kept, cores = RESTARTS.polish_share * allowance.left, allowance.cores(run)
    is_certain = len(problem.model.uncertain) == 0
    close = RESTARTS.close_if_certain if is_certain else RESTARTS.close_if_uncertain

    def play(starts: Sequence[Integers | None], seconds: float, *, polishing: bool) -> None:
        """Run one job from each start. The score of an independent one goes on the board."""
        run.progress("Searching", allowance.done)
        share = allowance.for_job(seconds / max(1, math.ceil(len(starts) / cores)))
        jobs = [
            StartJob(start, polishing, number, run.key("start", number), share)
            for start, number in zip(starts, numbers, strict=False)
        ]
        found = run.map(search, problem, jobs)
        allowance.spend(seconds)
        incumbent.enter([removal for removals in found for removal in removals], allowance)
        for start, removals in zip(starts, found, strict=True):
            if start is None:
                incumbent.board.scores.append(float(incumbent.enter(removals, allowance).min()))

    with run.interruptible():
        firsts = [*given, problem.top_degree(), problem.candidates[:0]]
        incumbent.board.intact = float(incumbent.enter(firsts, allowance)[-1])
        going_on = incumbent.ranked()[:1] if given else []
        for seconds in allowance.rounds(first_seconds, RESTARTS.growth, kept):
            if seconds == 0 or incumbent.value == 0:
                break
            play([*[None] * max(1, cores - len(going_on)), *going_on], seconds, polishing=False)
            going_on = []
            agreeing = incumbent.agreeing(Tolerance(of_damage=close))
            if not allowance.timed and agreeing >= RESTARTS.agreeing:
                # If restarts on different samples return the same removal, a larger sample will
                # not change it.
                is_settled = is_certain or incumbent.agreeing(Tolerance(0, 0)) >= RESTARTS.agreeing
                kept = 0 if is_settled else min(kept, seconds)
                break
        scoring = RESTARTS.last_scorings * scorer.work / VISITS_PER_SECOND
        kept = min(kept, allowance.left - scoring)
        if incumbent.value > 0 and kept > 0 and (leaders := incumbent.ranked()[:1]):
            play(leaders * cores, kept, polishing=True)
    best, *others = incumbent.ranked() or [*given, problem.top_degree()]
    best = problem.top_degree(best)
    return Answer(
        best,
        optimal=incumbent.value == 0 and problem.measure.maximum(problem.model.without(best)) == 0,
        starts=len(incumbent.board.scores),
        agreeing=incumbent.agreeing(),
        others=tuple(others[: RESTARTS.others]),
        seconds=allowance.seconds - allowance.left,
    )
