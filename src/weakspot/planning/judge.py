"""The scorer that has the last word on plans: exact wherever that is affordable."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.exact import frontier
from weakspot.estimate.exact.frontier.plan import STEP_WORK, plan_sweep
from weakspot.planning.losses import Losses
from weakspot.planning.offers import Plan
from weakspot.planning.parameters import PLANNING
from weakspot.planning.question import Question
from weakspot.planning.scorer import PlanScorer
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run


def choose_judge(question: Question, run: Run) -> PlanScorer:
    """Return all worlds or a large sample, and on a narrow network the frontier sweep as well."""
    world = question.world_seconds
    most = run.seconds_left / PLANNING.fewest_judgements
    sampled = PLANNING.random_judge_seconds if question.k is None else PLANNING.judge_seconds
    size = min(max(sampled / world, PLANNING.fewest_worlds), most / world, PLANNING.most_worlds)
    exact_size = min(PLANNING.exact_seconds, most) / world
    judge = PlanScorer.of(question, run.key("judge"), size, exact_size)
    is_quick = judge.is_exact and judge.size * world <= _layout_seconds(question)
    if is_quick or not question.unchanged.measure.allows_frontier:
        return judge
    work = min(_sweep_seconds(question), most) * VISITS_PER_SECOND
    if plan_sweep(question.unchanged.model, work) is None:
        return judge
    return _SweepingScorer(question, judge.worlds, judge.shares, judge.key)


def _sweep_seconds(question: Question) -> float:
    return PLANNING.random_sweep_seconds if question.k is None else PLANNING.sweep_seconds


def _layout_seconds(question: Question) -> float:
    steps = question.unchanged.model.link_count * STEP_WORK
    return PLANNING.call_seconds + steps / VISITS_PER_SECOND


@dataclass(frozen=True, eq=False)
class _SweepingScorer(PlanScorer):
    """Scores plans exactly by a sweep, and on its worlds if a plan is too wide to sweep."""

    _too_wide: set[Plan] = field(default_factory=set)

    @property
    def is_exact(self) -> bool:
        return self.key is None or not self._too_wide

    def values(self, plan: Plan, losses: Losses, allowance: Allowance) -> Floats:
        question, problem = self.question, self.question.problem(plan)
        most = PLANNING.widening * _sweep_seconds(question) * VISITS_PER_SECOND
        sweep = plan_sweep(problem.model, most)
        if sweep is None:
            self._too_wide.add(plan)
            return super().values(plan, losses, allowance)
        work = len(losses) * frontier.sweep_work(sweep)
        allowance.spend(_layout_seconds(self.question) + work / VISITS_PER_SECOND)
        pairs, lost = frontier.swept_pairs(sweep, losses.removals(plan)).T
        if question.k is None:
            return np.array([question.after_losing(problem, lost.item())])
        return np.asarray(pairs)

    def gains(self, plan: Plan, losses: Losses, changes: Integers, allowance: Allowance) -> Floats:
        is_cheaper = self.gains_seconds(len(changes)) == super().gains_seconds(len(changes))
        find = super().gains if is_cheaper else self.recounted_gains
        return find(plan, losses, changes, allowance)

    def gains_seconds(self, count: int) -> float:
        swept = count * _layout_seconds(self.question)
        return min(swept, super().gains_seconds(count)) if self.key is None else swept
