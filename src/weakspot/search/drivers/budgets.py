"""Good removals for a whole range of budgets, each made from its neighbour's."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.problem import Answer, Problem
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.search.common.scores import Scorer, affordable_worlds
from weakspot.worlds.degrees import expected_degrees

_CHOICE_WORK = 1e8
"""The visits for choosing between two removals, over all budgets together."""
_MOST_WORLDS = 4096
"""The most worlds for one such choice. More would slow a small network for little."""
_EXTRA_STEPS = 1.5
"""Every whole budget is given as long as that makes at most this many times the steps wanted."""
_SEARCH_SHARE = 0.8
"""The share of a budget's time that its search gets. The rest is for choosing between removals."""


def spread_budgets(problem: Problem, most: int) -> list[float]:
    """Return budgets from 0 to the problem's: every whole one, or `most` evenly spread steps."""
    costs = problem.costs[np.isfinite(problem.costs)]
    if problem.budget == 0 or np.any(costs != np.floor(costs)):
        return sorted({*np.linspace(0, problem.budget, most + 1).tolist()})
    if problem.budget <= _EXTRA_STEPS * most:
        whole = np.arange(math.floor(problem.budget) + 1.0)
    else:
        whole = np.round(np.linspace(0, problem.budget, most + 1)[:-1])
    return sorted({*whole.tolist(), float(problem.budget)})


def top_degree_removals(problem: Problem, budgets: Sequence[float]) -> list[Integers]:
    """Return what each budget buys of the highest expected degrees."""
    degrees = expected_degrees(problem.model)
    return [replace(problem, budget=budget).take_best(degrees) for budget in budgets]


def descend(
    problem: Problem, budgets: Sequence[float], top: Answer, run: Run, effort: float
) -> list[Answer]:
    """Return an answer per budget. `top` serves the largest, and each is cut down for the next."""
    answers = [top]
    for budget in reversed(budgets[:-1]):
        step = _step(run.branch("down"), "Searching smaller budgets", len(answers), len(budgets))
        smaller = replace(problem, budget=budget)
        answers.append(_adapted(smaller, answers[-1].removal, step, effort / len(budgets)))
    return answers[::-1]


def ascend(
    problem: Problem, budgets: Sequence[float], known: list[Answer], run: Run, effort: float
) -> list[Answer]:
    """Improve the answers of all budgets but the first with ones grown from the budget below."""
    answers = known[:1]
    for place in range(1, len(budgets)):
        step = _step(run.branch("up"), "Searching larger budgets", place, len(budgets))
        larger = replace(problem, budget=budgets[place])
        search = step.within(_SEARCH_SHARE * step.seconds_left)
        best = known[place]
        if not best.optimal:
            grown = _adapted(larger, answers[-1].removal, search, effort / len(budgets))
            both = [best.removal, grown.removal]
            if grown.optimal or _best_of(problem, both, step, 1 / len(budgets)) is not best.removal:
                best = replace(grown, least_left=best.least_left)
        answers.append(best)
    return answers


def _best_of(problem: Problem, removals: list[Integers], run: Run, share: float) -> Integers:
    """Return the removal that leaves the least on common worlds; without time, the first."""
    distinct = tuple({np.sort(r).tobytes(): r for r in reversed(removals)}.values())[::-1]
    if len(distinct) == 1 or run.seconds_left == 0:
        return removals[0]
    worlds = affordable_worlds(problem, share * _CHOICE_WORK / 2, _MOST_WORLDS, run.key("choose"))
    with run.interruptible():
        return distinct[int(np.argmin(Scorer(problem.measure, worlds, run)(distinct)))]
    return removals[0]


def _step(run: Run, stage: str, place: int, count: int) -> Run:
    """Return the run for step `place` of the steps 1 to `count` − 1.

    It gets an equal share of the time left, and reports its place as the progress.
    """
    step = run.branch(place).within(run.seconds_left / (count - place))
    return replace(step, progress=lambda *_: run.progress(stage, place / count))


def _adapted(problem: Problem, start: Integers, run: Run, effort: float) -> Answer:
    """Fit a removal to a budget: by search, or without time by cutting it short or filling it."""
    if len(problem.candidates) == 0:
        return Answer(start[:0], optimal=True)
    if run.seconds_left > 0:
        with run.interruptible():
            run.progress("Searching", 0.0)
            return auto.search(problem, start, run, effort)
    return Answer(problem.fitted(start))
