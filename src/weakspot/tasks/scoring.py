"""Score a chosen removal on fresh worlds, beside the intact network and the top degrees."""

import math
from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.estimate.accuracy import Accuracy, bound_note
from weakspot.estimate.sampled.first_order import blind_spot_note
from weakspot.estimate.sampled.interval import estimate
from weakspot.problem import Problem
from weakspot.results.estimate import Estimate
from weakspot.runtime.run import Halt, Run
from weakspot.spelling import option

_SECONDS_AFTER_CTRL_C = 0.15
_SECONDS_PER_VISIT = 6e-9


@dataclass(frozen=True)
class RemovalScores:
    """Three estimates from the same worlds."""

    before: Estimate
    after: Estimate
    top_degree: Estimate
    notes: tuple[str, ...]


def scoring_seconds(problem: Problem, run: Run) -> float:
    """Return how much of a time limit to keep back for scoring and explaining."""
    if not run.limited:
        return 0.0
    world = problem.measure.work(problem.model) * _SECONDS_PER_VISIT
    wanted = min(0.04 * run.seconds_left, 1.0) + 0.05 + world * (50 + 100 / run.executor.workers)
    return min(wanted, 0.5 * run.seconds_left)


def score_removal(
    problem: Problem, removal: Integers, beta: float | None, accuracy: Accuracy, run: Run
) -> RemovalScores:
    """Return the scores. After Ctrl-C, now or before, they come from a moment's sampling."""
    if not run.halt.is_set():
        with run.interruptible():
            return _score(problem, removal, beta, accuracy, run)
    hurried = replace(run, halt=Halt(), deadline=math.inf).within(_SECONDS_AFTER_CTRL_C)
    note = "After Ctrl-C, the removal was scored on few worlds."
    return replace(_score(problem, removal, beta, Accuracy(), hurried), notes=(note,))


def _score(
    problem: Problem, removal: Integers, beta: float | None, accuracy: Accuracy, run: Run
) -> RemovalScores:
    notes: list[str] = []

    def measured(removal: Integers, accuracy: Accuracy, share: float) -> Estimate:
        model, step = problem.model.without(removal), run.within(share * run.seconds_left)
        if accuracy != Accuracy():  # What was asked for by name is not cut short.
            try:
                return accuracy.estimate(model, problem.measure, replace(run, deadline=math.inf))
            except InputError as refusal:
                notes.append(f"{refusal} The figure is an estimate instead.")
        return estimate(model, problem.measure, step)

    after = measured(removal, accuracy, 0.5)
    before = measured(removal[:0], accuracy, 0.5) if len(removal) else after
    top = problem.top_degree()
    if np.array_equal(np.sort(top), np.sort(removal)):
        top_degree = after
    else:
        top_degree = measured(top, Accuracy(), 1.0) if len(top) else before
    notes += accuracy.shortfall(after, timed_out=run.limited) if not notes else ()
    notes += bound_note("What the removal leaves", after)
    notes += () if after.proven else blind_spot_note(problem.model, after.samples)
    if beta is not None and after.high > beta * before.high * (1 + 1e-12):
        notes.append(
            "On fresh worlds the removal is so near the threshold that its interval reaches above "
            f"it. Lower {option('--beta')} a little for a margin."
        )
    return RemovalScores(before, after, top_degree, tuple(dict.fromkeys(notes)))
