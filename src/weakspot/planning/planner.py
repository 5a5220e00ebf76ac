"""From a question to a decision: the best plan, those for smaller budgets, and their attacks."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from weakspot.arrays import Integers
from weakspot.planning.obvious import obvious_plans
from weakspot.planning.offers import Plan, Protections, as_array, as_plan
from weakspot.planning.parameters import PLANNING
from weakspot.planning.pool import Pool, Standing
from weakspot.planning.question import Question, room
from weakspot.problem import Answer
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.starts import doubts


class Attacked(NamedTuple):
    """A plan, and the worst loss that was found for it."""

    plan: Plan
    removal: Integers
    """The worst loss, as a removal from the network that the plan makes."""
    is_worst: bool
    """Whether it is proven that no loss is worse."""
    is_best: bool = False
    """Whether it is proven that no plan within its budget is better."""


@dataclass(frozen=True)
class Decision:
    """The plans that a result shows."""

    before: Attacked
    after: Attacked
    obvious: list[Attacked]
    """The obvious plan, and that of the spectral rule if it applies."""
    by_budget: dict[float, Attacked]
    without: dict[int, Attacked]
    """The chosen plan less each one of its changes."""
    notes: tuple[str, ...]


class Planner(Protocol):
    """Proposes plans of one kind to a pool."""

    def improve(self, budget: float, allowance: Allowance) -> float:
        """Attack one plan after another. Return a value that no plan exceeds, or infinity."""


def decide(question: Question, run: Run) -> Decision:
    """Return the best plan that is found by the deadline or Ctrl-C, or with the usual effort."""
    return _Deliberation(question, run).decision()


class _Deliberation:
    def __init__(self, question: Question, run: Run) -> None:
        self._question, self._run, self._pool = question, run, Pool(question, run)
        self._planner = _planner(self._pool)
        self._unlimited = Allowance.of(run, default=math.inf)
        self._maxima: dict[float, float] = {}
        self._obvious: list[Plan] = [()]
        self._chosen: Standing | None = None
        self._notes: tuple[str, ...] = ()

    def decision(self) -> Decision:
        pool, spend, allowance = self._pool, self._question.spend, self._unlimited
        with self._run.interruptible():
            self._deliberate()
        chosen = self._chosen or pool.best(spend, allowance)
        before = pool.standing((), allowance)
        by_budget = {}
        for budget in self._budgets(chosen):
            fits = chosen.cost <= room(budget)
            best = chosen if fits else pool.best(budget, allowance, most=chosen.value)
            by_budget[budget] = self._attacked(best, budget)
        return Decision(
            before=self._attacked(before),
            after=self._attacked(chosen, spend),
            obvious=[self._attacked(pool.standing(plan, allowance)) for plan in self._obvious],
            by_budget=by_budget,
            without={c: self._attacked(self._less(chosen, c)) for c in chosen.plan},
            notes=self._notes,
        )

    def _deliberate(self) -> None:
        question, pool, run = self._question, self._pool, self._run
        first = self._attack_afresh((), PLANNING.first_effort, "Attacking the network")
        if first.optimal:
            pool.try_every_loss(always=first.seconds < PLANNING.quick_seconds)
        quiet = replace(run.branch("obvious"), progress=lambda *_: pool.report())
        self._obvious = obvious_plans(question, quiet)
        for plan in self._obvious:
            pool.attack(plan, pool.firm_effort, self._unlimited)
        seconds = max(question.usual_seconds, PLANNING.first_attacks * first.seconds)
        share = 1 if question.k is None else 1 - PLANNING.kept_attacks * PLANNING.attack_share
        allowance = Allowance.of(run, default=seconds, share=share)
        pool.report = lambda: run.progress("Planning", allowance.done)
        pool.report()
        self._settle(question.spend, allowance.part(PLANNING.main_share), pool.quick_effort)
        chosen = self._pruned(self._confirmed(allowance), allowance)
        self._smaller_budgets(chosen, allowance.part(PLANNING.smaller_share))
        leader = self._confirmed(allowance)
        self._conclude(chosen if leader is chosen else self._pruned(leader, allowance), allowance)

    def _conclude(self, leader: Standing, allowance: Allowance) -> None:
        """Attack the leading plan in full, and then the next one if that takes the lead."""
        pool, run, tested = self._pool, self._run, dict[Standing, Answer]()
        while leader not in tested and len(tested) < PLANNING.confirmations:
            self._chosen = leader
            tested[leader] = self._attack_afresh(leader.plan, 1.0, "Attacking the plan")
            # A change would seem to buy nothing if no attack were aimed at the plan without it.
            for change in leader.plan[: PLANNING.most_steps]:
                if run.seconds_left > 0:
                    less = _without(leader.plan, change)
                    pool.attack(less, PLANNING.trial_efforts[0], self._unlimited)
            leader = self._leader(allowance, pool.firm_effort)
        self._chosen = leader
        if leader in tested:
            self._notes = doubts(tested[leader], timed=run.limited)

    def _attack_afresh(self, plan: Plan, effort: float, stage: str) -> Answer:
        """Attack a plan in a way that owes nothing to the attacks before."""
        pool = self._pool
        pool.report = lambda: self._run.progress(stage, 0.0)
        pool.report()
        standing = pool.attack(plan, 0.0, self._unlimited)  # With no effort, no search runs yet.
        if self._question.k is None:
            return Answer(as_array(()), optimal=True)
        return pool.search(standing, None, effort, self._unlimited)

    def _settle(self, budget: float, allowance: Allowance, effort: float) -> None:
        """Improve on the best plan, and go on if one more attack then shakes it."""
        while not allowance.exhausted:
            self._maxima[budget] = self._planner.improve(budget, allowance)
            best = self._pool.best(budget, allowance)
            value = best.value
            if not self._pool.beats(value, self._pool.attack(best.plan, effort, allowance).value):
                return

    def _confirmed(self, allowance: Allowance) -> Standing:
        """Attack the leading plans firmly, and return the best plan that has had such an attack."""
        pool, spare = self._pool, allowance if allowance.timed else self._unlimited
        for _ in range(PLANNING.confirmations):
            leader = self._leader(allowance)
            pool.attack(leader.plan, pool.firm_effort, spare if allowance.exhausted else allowance)
            if self._leader(allowance) is leader:
                break
        return self._leader(allowance, pool.firm_effort)

    def _leader(self, allowance: Allowance, effort: float = 0) -> Standing:
        """Return the best plan that has had an attack with some effort."""
        is_noisy = self._question.k is not None and not self._pool.judge.is_exact
        slack = PLANNING.slack * is_noisy
        return self._pool.best(self._question.spend, allowance, slack=slack, effort=effort)

    def _pruned(self, chosen: Standing, allowance: Allowance) -> Standing:
        """Attack parts of a plan, and return the cheapest that does as well as the whole.

        The plan is first attacked less each one of its changes, which tells what each change buys.
        Then, for each smaller budget, the changes that buy most are attacked as a plan.
        """
        pool, offer = self._pool, self._question.offer
        while True:
            share = allowance.part(PLANNING.pruning_share)
            for change in chosen.plan:
                if not share.exhausted:
                    pool.attack(_without(chosen.plan, change), pool.quick_effort, share)
            changes = sorted(chosen.plan, key=lambda change: self._less(chosen, change).value)
            spent = np.cumsum(offer.costs(np.array(changes, dtype=np.int64)))
            for budget in self._budgets(chosen):
                part = as_plan(changes[: np.searchsorted(spent, room(budget), side="right")])
                if allowance.exhausted or not pool.beats(
                    chosen.value, pool.attack(part, pool.quick_effort, allowance).value
                ):
                    break
            if (leader := self._confirmed(allowance)) is chosen or allowance.exhausted:
                return leader
            chosen = leader

    def _smaller_budgets(self, chosen: Standing, allowance: Allowance) -> None:
        """Plan for each smaller budget. One just below the plan's cost finds a cheaper equal."""
        budgets = [budget for budget in self._budgets(chosen) if room(budget) < chosen.cost]
        is_settled = self._maxima.get(self._question.spend, math.inf) < math.inf
        if is_settled and not self._question.offer.is_counted:
            budgets.append(chosen.cost * (1 - PLANNING.just_below))
        for done, budget in enumerate(budgets):
            self._settle(budget, allowance.part(1 / (len(budgets) - done)), self._pool.quick_effort)

    def _budgets(self, chosen: Standing) -> list[float]:
        """Return every whole budget, or else even steps up to what the plan costs."""
        spend = self._question.spend
        if self._question.offer.is_counted and spend <= PLANNING.most_steps:
            return [float(budget) for budget in range(1, int(spend) + 1)]
        costs = self._question.offer.costs(as_array(chosen.plan))
        top = spend if chosen.cost > spend / 2 else chosen.cost
        budgets = top * np.arange(1, PLANNING.even_steps) / PLANNING.even_steps
        if np.all(costs % 1 == 0):
            budgets = np.arange(1.0, top) if top <= PLANNING.most_steps else budgets.round()
        return sorted({float(budget) for budget in (*budgets, top, spend)} - {0.0})

    def _less(self, chosen: Standing, change: int) -> Standing:
        """Return how a plan fares without one change.

        If that smaller plan was never attacked, it is given the whole plan's value and loss.
        """
        plan = _without(chosen.plan, change)
        if self._pool.was_attacked(plan):
            return self._pool.standing(plan, self._unlimited)
        return Standing(plan, self._question.offer.cost(plan), chosen.value, chosen.loss)

    def _attacked(self, standing: Standing, budget: float = math.nan) -> Attacked:
        pool = self._pool
        maximum = min((v for b, v in self._maxima.items() if b >= budget), default=math.inf)
        is_best = pool.judge.is_exact and not pool.beats(maximum, standing.value)
        removal = pool.removal(standing)
        return Attacked(standing.plan, removal, standing.is_worst, standing.is_worst and is_best)


def _planner(pool: Pool) -> Planner:
    if isinstance(pool.question.offer, Protections):
        from weakspot.planning.protect import ProtectionPlanner

        return ProtectionPlanner(pool)
    from weakspot.planning.links import LinkPlanner

    return LinkPlanner(pool)


def _without(plan: Plan, change: int) -> Plan:
    return tuple(other for other in plan if other != change)
