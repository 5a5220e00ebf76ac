"""Come back to a result of `critical` for what a report needs beyond it."""

from dataclasses import fields, replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.measures.registry import choose_measure
from weakspot.problem import Answer, Problem
from weakspot.results.base import Result
from weakspot.results.critical import CriticalResult
from weakspot.results.curve import Curve
from weakspot.results.revisited import Revisited
from weakspot.runtime import clock
from weakspot.search.drivers.budgets import descend
from weakspot.tasks.curve_points import CurveScorer
from weakspot.tasks.elements import removal_costs
from weakspot.tasks.explain import explain_removal
from weakspot.tasks.options import open_run
from weakspot.worlds.model import Model

_STEPS, _EFFORT, _SCORING_WORK = 10, 0.7, 1e8
_SMALL_WORK = 5000
"""Up to this work per world, a share of the default search is quick whatever the method."""


def for_page(result: Result, threads: int | None = None) -> Result:
    """Return a result with all that its page shows, so that rendering need not search."""
    if not isinstance(result, CriticalResult) or result.interrupted:
        return result
    result = _explained(result, threads)
    if not (result.budget or result.cost):
        return result
    try:
        curve = curve_through(result, threads)
    except InputError as refusal:
        return replace(result, notes=(*result.notes, f"The curve was left out. {refusal}"))
    known = {field.name: getattr(result, field.name) for field in fields(CriticalResult)}
    return Revisited(**known, curve=curve)


def _explained(result: CriticalResult, threads: int | None) -> CriticalResult:
    """Return the result with the explanation that it was not asked for or had no time for."""
    given = result.explanation
    if given is not None and not (given.notes and result.time_limit):
        return result
    with open_run(seed=result.seed, threads=threads, client=None, progress=None) as run:
        return replace(result, explanation=explain_removal(result.network, *_question(result), run))


def curve_through(result: CriticalResult, threads: int | None = None) -> Curve:
    """Return a quick curve that ends in the removal and the figures of a result."""
    began, (problem, removal) = clock.now(), _question(result)
    work, limit = problem.measure.work(problem.model), None
    # Counted effort is a share of a default search, which may be far more than the result took.
    if result.time_limit is not None or (result.method != "auto" and work > _SMALL_WORK):
        limit = float(np.clip(work / 1e4, 1, max(2, result.seconds)))
    with open_run(
        seed=result.seed, threads=threads, client=None, progress=None, time_limit=limit
    ) as run:
        scorer = CurveScorer.plan(result.network, problem, result.elements, run, _STEPS)
        search = run.within(0.75 * run.seconds_left)
        answers = descend(problem, scorer.budgets, Answer(removal), search, _EFFORT)
        removals = [answer.removal for answer in answers]
        if run.halt.is_set():
            raise KeyboardInterrupt
        points = scorer.score(removals, _SCORING_WORK)
        top_degree = result.top_degree or points[-1].top_degree
        points[-1] = replace(points[-1], after=result.after, top_degree=top_degree)
        if len(removals[0]) == 0:
            same = result.before
            points[0] = replace(points[0], after=same, top_degree=same, random=same)
        return replace(scorer.result(points, clock.now() - began), before=result.before)


def _question(result: CriticalResult) -> tuple[Problem, Integers]:
    """Return the problem that a result answers, and its removal."""
    network = result.network
    costs = removal_costs(network, result.elements)
    costs[list(result.protected)] = np.inf
    measure = choose_measure(result.measure, network, result.measure_options)
    problem = Problem(Model.of(network), measure, costs, result.budget or result.cost)
    links = network.node_count + np.array(result.link_positions, np.int64)
    return problem, np.append(np.array(result.node_positions, np.int64), links)
