"""How does the worst damage grow with the budget?"""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.network import Network
from weakspot.options import public
from weakspot.options.questions import CurveQuestion
from weakspot.problem import Answer, Problem
from weakspot.results.curve import Curve
from weakspot.results.estimate import LowerBound
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.search.drivers.budgets import ascend, descend
from weakspot.search.drivers.ceiling import band, reserved_seconds, settled
from weakspot.spelling import option
from weakspot.tasks.curve_points import CurveScorer
from weakspot.tasks.elements import parse_budget, removal_costs
from weakspot.tasks.task import finished, started

__all__ = ["curve"]

_STEPS = 20
_LARGE = 3e5
"""A network with more nodes and links than this gets half the steps, and one pass over them."""
_SCORING_WORK = 3e8
_WORKING_SHARE = 0.8
"""The share of a time limit for the searches and the ceilings. The rest is for scoring."""


@public(CurveQuestion)
def curve(asked: CurveQuestion) -> Curve:
    """Find the most damaging removal for each budget from 0 to `k`.

    Each point has its own removal, which need not contain that of a smaller budget, and stands
    beside what top-degree and random removal leave. Above 30 the budgets are a spread of 20 steps.

    Args:

    Raises:
        Interrupted: On Ctrl-C. Its `result` is the curve found so far.

    >>> import weakspot
    >>> path = weakspot.read([(v, v + 1) for v in range(4)], probability=1)
    >>> [(point.removed_nodes, point.after.value) for point in curve(path, 1, seed=1).points]
    [([], 10.0), ([2], 2.0)]
    """
    if asked.k is None and asked.order is None:
        raise InputError(
            f"A curve needs a budget to go up to. Give {option('-k')}, or "
            f"{option('--order', placeholder='FILE')}."
        )
    with started(asked) as task:
        network, run, elements, no_bound = task.network, task.run, asked.elements, asked.no_bound
        costs = removal_costs(network, elements, asked)
        own = None if asked.order is None else _read_order(asked.order, network, elements, costs)
        paid = 0.0 if own is None else float(costs[own].sum())
        budget = paid if asked.k is None else parse_budget(asked.k, network, elements, costs)
        problem = task.problem(costs, budget)
        steps = _STEPS if problem.model.element_count <= _LARGE else _STEPS // 2
        scorer = replace(CurveScorer.plan(task, problem, elements, steps), order=own)
        working = run.within(_WORKING_SHARE * run.seconds_left)
        kept = 0.0 if no_bound else reserved_seconds(problem, working)
        answers = _search(problem, scorer.budgets, working.within(working.seconds_left - kept))
        bounds, notes = ([], ()) if no_bound else band(problem, scorer.budgets, answers, working)
        removals, points = [answer.removal for answer in answers], None
        with run.interruptible():
            points = scorer.score(removals, _SCORING_WORK)
        result = scorer.result(points or scorer.score(removals, 0.0))
    if not no_bound:
        result = _with_band(replace(result, notes=(*result.notes, *notes)), answers, bounds)
    if own is not None and paid < budget * (1 - 1e-12):
        note = f"The order ends at a budget of {paid:,.12g}; beyond that, nothing more is removed."
        result = replace(result, notes=(*result.notes, note))
    return finished(result)


def _read_order(order: Any, network: Network, elements: str, costs: Floats) -> Integers:
    from weakspot.io.side.orders import read_order

    if isinstance(order, Mapping) and all(isinstance(score, Real) for score in order.values()):
        if unknown := [name for name, score in order.items() if math.isnan(score)]:
            raise InputError(f"The score of {unknown[0]!r} is NaN. Give a number, or leave it out.")
        order = sorted(order, key=order.__getitem__, reverse=True)
    return read_order(order, network, elements, costs)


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
