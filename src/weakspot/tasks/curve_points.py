"""Choose the budgets of a curve, and score its removals beside two baselines on fresh worlds."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.queries import RandomRemains
from weakspot.estimate.scoring import column_figures, common_figures
from weakspot.problem import Problem
from weakspot.results.curve import Curve, CurvePoint
from weakspot.results.estimate import Estimate
from weakspot.runtime.run import Run
from weakspot.search.drivers.budgets import spread_budgets, top_degree_removals
from weakspot.tasks.elements import positions
from weakspot.tasks.task import Task

_FEWEST_STEPS = 4
_SECONDS_PER_STEP = 4e-6
"""What a useful step takes at least, per unit of a world's work."""
_INTACT_WORK = 1e7


@dataclass(frozen=True, eq=False)
class CurveScorer:
    """Turns a removal per budget into the points of a curve."""

    task: Task
    problem: Problem
    elements: str
    budgets: list[float]
    order: Integers | None = None
    """The user's own order of removal, to score as well."""
    is_nested: bool = False
    """Whether the removals are starts of one order, which no other removal may then replace."""

    @classmethod
    def plan(cls, task: Task, problem: Problem, elements: str, steps: int) -> CurveScorer:
        """Spread the budgets over about `steps` steps, or fewer if the deadline allows no more."""
        affordable = task.run.seconds_left / (_SECONDS_PER_STEP * task.measure.work(task.model))
        budgets = spread_budgets(problem, int(np.clip(affordable, _FEWEST_STEPS, steps)))
        return cls(task, problem, elements, budgets)

    def score(self, removals: list[Integers], work: float) -> list[CurvePoint]:
        """Return a point for each budget and its removal, for about `work` visits in all."""
        problem, budgets, run = self.problem, self.budgets, self.task.run
        baselines = top_degree_removals(problem, budgets)
        own = [] if self.order is None else self.along(self.order)
        if own and not self.is_nested:
            removals = _more_damaging(problem, removals, own, run, work / 2)
        every = removals + baselines + own
        scores = _remains(problem, every, run.within(0.7 * run.seconds_left), work)
        query = RandomRemains(problem.model, problem.measure, problem.costs, tuple(budgets))
        randoms = column_figures(query, run.branch("random"), work / 4)
        everything = problem.cost(np.flatnonzero(np.isfinite(problem.costs)))
        points = []
        for place, (budget, removal) in enumerate(zip(budgets, removals, strict=True)):
            top_degree = scores[len(budgets) + place]
            leaves_no_choice = len(baselines[place]) == 0 or budget >= everything
            points.append(
                CurvePoint(
                    network=self.task.network,
                    budget=budget,
                    cost=problem.cost(removal),
                    **positions(self.task.network, removal),
                    after=scores[place],
                    top_degree=top_degree,
                    random=top_degree if leaves_no_choice else randoms[place],
                    order=scores[2 * len(budgets) + place] if own else None,
                )
            )
        return points

    def result(self, points: list[CurvePoint]) -> Curve:
        """Return the curve. Where it would rise, the smaller budget's removal stands in."""
        problem, falling = self.problem, points[:1]
        for point in points[1:]:
            best = (
                point
                if self.is_nested or point.after.value <= falling[-1].after.value
                else falling[-1]
            )
            best = replace(best, top_degree=point.top_degree, random=point.random)
            falling.append(replace(best, budget=point.budget, order=point.order))
        before = points[0].after
        if points[0].node_positions or points[0].link_positions:  # Some elements cost nothing.
            before = _remains(problem, [np.empty(0, np.int64)], self.task.run, _INTACT_WORK)[0]
        last = falling[-1]
        links_lost = (self.task.network.node_count + link for link in last.link_positions)
        worst = np.array([*last.node_positions, *links_lost], np.int64)
        return Curve(
            **self.task.fields(worst=worst),
            points=tuple(falling),
            before=before,
            elements=self.elements,
            interrupted=self.task.run.halt.is_set(),
        )

    def along(self, order: Integers) -> list[Integers]:
        """Return as much of the start of an order as each budget pays for."""
        spent = np.cumsum(self.problem.costs[order])
        return [order[spent <= replace(self.problem, budget=b).max_cost] for b in self.budgets]


def _more_damaging(
    problem: Problem, found: list[Integers], others: list[Integers], run: Run, work: float
) -> list[Integers]:
    """Return the better of each two removals, judged on worlds that will not score it."""
    choosing = run.branch("order").within(0.25 * run.seconds_left)
    left = [estimate.value for estimate in _remains(problem, found + others, choosing, work)]
    rows = zip(found, others, left, left[len(found) :], strict=False)
    return [other if theirs < ours else removal for removal, other, ours, theirs in rows]


def _remains(problem: Problem, removals: list[Integers], run: Run, work: float) -> list[Estimate]:
    return common_figures(problem.model, problem.measure, removals, run, work)
