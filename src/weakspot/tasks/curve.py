"""How does the worst damage grow with the budget?"""

from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.options import public
from weakspot.options.questions import CurveQuestion
from weakspot.problem import Answer, Problem
from weakspot.results.curve import Curve
from weakspot.results.estimate import LowerBound
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.search.drivers.budgets import ascend, descend
from weakspot.search.drivers.ceiling import band, reserved_seconds, settled
from weakspot.spelling import option, switch
from weakspot.tasks.checks import check_share
from weakspot.tasks.curve_points import CurveScorer
from weakspot.tasks.elements import parse_budget, removal_costs
from weakspot.tasks.task import Task, finished, started

__all__ = ["curve"]

_STEPS = 20
_LARGE = 3e5
"""A network with more nodes and links than this gets half the steps, and one pass over them."""
_USUAL_LEVEL = 0.1
_SCORING_WORK = 3e8
_WORKING_SHARE = 0.8
"""The share of a time limit for the searches and the ceilings. The rest is for scoring."""


@public(CurveQuestion)
def curve(asked: CurveQuestion) -> Curve:
    """Find the most damaging removal for each budget from 0 to `k`.

    Each point has its own removal, which need not contain that of a smaller budget, and stands
    beside what top-degree and random removal leave. Above 30 the budgets are a spread of 20 steps.
    With `nested`, each point is instead a start of one order of removal.

    Args:

    Raises:
        Interrupted: On Ctrl-C. Its `result` is the curve found so far.

    >>> import weakspot
    >>> path = weakspot.read([(v, v + 1) for v in range(4)], probability=1)
    >>> [(point.removed_nodes, point.after.value) for point in curve(path, 1, seed=1).points]
    [([], 10.0), ([2], 2.0)]
    """
    beta = _level(asked)
    with started(asked) as task:
        network, run, elements, no_bound = task.network, task.run, asked.elements, asked.no_bound
        costs, working = (
            removal_costs(network, elements, asked),
            run.within(_WORKING_SHARE * run.seconds_left),
        )
        problem = task.problem(costs, float(costs[np.isfinite(costs)].sum()))
        if asked.k is not None:
            problem = replace(problem, budget=parse_budget(asked.k, network, elements, costs))
        kept = 0.0 if no_bound else reserved_seconds(problem, working)
        searching = working.within(working.seconds_left - kept)
        problem, own, nested = _orders(asked, beta, task, problem, searching)
        steps = _STEPS if problem.model.element_count <= _LARGE else _STEPS // 2
        scorer = replace(
            CurveScorer.plan(task, problem, elements, steps), order=own, is_nested=asked.nested
        )
        if nested is None:
            answers = _search(problem, scorer.budgets, searching)
        else:
            answers = list(map(Answer, scorer.along(nested)))
        bounds, notes = ([], ()) if no_bound else band(problem, scorer.budgets, answers, working)
        removals, points = [answer.removal for answer in answers], None
        with run.interruptible():
            points = scorer.score(removals, _SCORING_WORK)
        result = scorer.result(points or scorer.score(removals, 0.0))
        if own is not None or nested is not None:
            from weakspot.tasks.orders import with_area

            own = own if own is None or beta is not None else scorer.along(own)[-1]
            areas = [
                None if o is None else with_area(task, costs, o, result.before)
                for o in (nested, own)
            ]
            result = replace(result, nested=areas[0], own_order=areas[1])
    if not no_bound:
        result = _with_band(replace(result, notes=(*result.notes, *notes)), answers, bounds)
    if (
        scorer.order is not None
        and beta is None
        and (paid := problem.cost(scorer.order)) < problem.budget * (1 - 1e-12)
    ):
        note = f"The order ends at a budget of {paid:,.12g}; beyond that, nothing more is removed."
        result = replace(result, notes=(*result.notes, note))
    return finished(result)


def _level(asked: CurveQuestion) -> float | None:
    """Return the share of the intact value at which the curve ends, unless a budget ends it."""
    if asked.beta is not None and (asked.k is not None or not asked.nested):
        raise InputError(
            f"{option('--beta')} ends the order of {switch('--nested')}, in place of "
            f"{option('-k')}. Give those two alone, or leave it out."
        )
    if asked.k is None and asked.order is None and not asked.nested:
        raise InputError(
            f"A curve needs a budget to go up to. Give {option('-k')}, or "
            f"{option('--order', placeholder='FILE')}, or {switch('--nested')}."
        )
    if asked.beta is not None:
        return check_share("Beta", asked.beta)
    return _USUAL_LEVEL if asked.nested and asked.k is None else None


def _orders(
    asked: CurveQuestion, beta: float | None, task: Task, problem: Problem, run: Run
) -> tuple[Problem, Integers | None, Integers | None]:
    """Return the problem with its last budget, the user's order and ours, where they are wanted."""
    if asked.order is None and not asked.nested:
        return problem, None, None
    from weakspot.search.drivers.nested import until_level
    from weakspot.tasks.orders import nested_order, own_order

    own = nested = None
    if asked.order is not None:
        own = own_order(asked.order, task.network, asked.elements, problem.costs)
        if beta is not None:
            own = until_level(problem, own, beta, run)
        elif asked.k is None:
            problem = replace(problem, budget=problem.cost(own))
    if asked.nested:
        nested = nested_order(problem, beta, run)
        problem = problem if beta is None else replace(problem, budget=problem.cost(nested))
    return problem, own, nested


def _search(problem: Problem, budgets: list[float], run: Run) -> list[Answer]:
    """Solve the largest budget as `critical` does, then work down the budgets and up again."""
    top = auto.solve(problem, run.branch("search").within(0.35 * run.seconds_left))
    if problem.model.element_count > _LARGE:
        return descend(problem, budgets, top, run, 1.5)
    answers = descend(problem, budgets, top, run.within(0.6 * run.seconds_left), 1.5)
    return ascend(problem, budgets, answers, run, 0.7)


def _with_band(result: Curve, answers: list[Answer], bounds: list[LowerBound | None]) -> Curve:
    points = []
    for point, answer, bound in zip(result.points, answers, bounds, strict=True):
        is_best = answer.optimal or (point.budget == 0 and not answer.removal.size)
        bound, _ = settled(None if is_best else bound, result.before, point.after, optimal=is_best)
        points.append(replace(point, lower_bound=bound))
    return replace(result, points=tuple(points))
