"""The curve that leads up to a result of `critical`, which its page shows."""

import math
from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.problem import Answer, Problem
from weakspot.results.critical import CriticalResult
from weakspot.results.curve import Curve
from weakspot.search.drivers.budgets import descend
from weakspot.tasks.curve_points import CurveScorer
from weakspot.tasks.task import Task

_STEPS, _EFFORT, _SCORING_WORK = 10, 0.7, 1e8
_SMALL_WORK = 5000
"""Up to this work per world, a share of the default search is quick whatever the method."""


def with_curve(
    result: CriticalResult, task: Task, problem: Problem, removal: Integers
) -> CriticalResult:
    """Return the result with a quick curve that ends in its removal and its figures."""
    work, run = problem.measure.work(problem.model), replace(task.run, deadline=math.inf)
    # Counted effort is a share of a default search, which may be far more than the result took.
    if result.time_limit is not None or (result.method != "auto" and work > _SMALL_WORK):
        run = run.within(float(np.clip(work / 1e4, 1, max(2, result.seconds))))
    try:
        with run.interruptible():
            result = replace(result, curve=_curve(result, replace(task, run=run), problem, removal))
    except InputError as refusal:
        return replace(result, notes=(*result.notes, f"The curve was left out. {refusal}"))
    return replace(result, curve=None, interrupted=True) if run.halt.is_set() else result


def _curve(result: CriticalResult, task: Task, problem: Problem, removal: Integers) -> Curve:
    scorer = CurveScorer.plan(task, problem, result.elements, _STEPS)
    search = task.run.within(0.75 * task.run.seconds_left)
    answers = descend(problem, scorer.budgets, Answer(removal), search, _EFFORT)
    points = scorer.score([answer.removal for answer in answers], _SCORING_WORK)
    top_degree = result.top_degree or points[-1].top_degree
    points[-1] = replace(points[-1], after=result.after, top_degree=top_degree)
    if len(answers[0].removal) == 0:
        same = result.before
        points[0] = replace(points[0], after=same, top_degree=same, random=same)
    return replace(scorer.result(points), before=result.before)
