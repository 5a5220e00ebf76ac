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
        self._answers: dict[Standing, Answer] = {}
        """What the full attack on a plan found."""
        self._brevity = 1.0
        """The share of the usual seconds that this question needs."""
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
        pool.weigh_chance(first, self._unlimited)
        quiet = replace(run.branch("obvious"), progress=lambda *_: pool.report())
        self._obvious = obvious_plans(question, quiet)
        for plan in self._obvious:
            pool.attack(plan, pool.firm_effort, self._unlimited)
        seconds = max(question.usual_seconds, PLANNING.first_attacks * first.seconds)
        if pool.ignores_chance:
            choices = len(first.removal) * max(map(len, self._obvious))
            self._brevity = min(1.0, max(choices / PLANNING.full_choices, PLANNING.least_share))
            seconds *= self._brevity
        share = 1 if question.k is None else 1 - PLANNING.kept_attacks * PLANNING.attack_share
        allowance = Allowance.of(run, default=seconds, share=share)
        pool.report = lambda: run.progress("Planning", allowance.done)
        pool.report()
        self._settle(question.spend, allowance.part(PLANNING.main_share))
        pool.trial_efforts = PLANNING.trial_efforts[:1]
        self._smaller_budgets(self._tested(in_full=False), allowance)
        self._chosen = self._tested(in_full=True)
        self._notes = doubts(self._attack_in_full(self._chosen), timed=run.limited)

    def _tested(self, *, in_full: bool) -> Standing:
        """Return the best plan that has withstood a firm attack, and if asked attack it in full.

        The plan is also attacked less each one of its changes. That tells what each change buys,
        and finds a cheaper plan that is as good. A plan that takes the lead is tested in turn.
        """
        pool, spend, allowance = self._pool, self._question.spend, self._unlimited
        testing = PLANNING.testing_share * self._brevity * self._question.usual_seconds
        until = pool.attacking_seconds + testing
        leader = None
        while leader is not pool.best(spend, allowance):
            is_late = leader is not None and (
                pool.attacking_seconds > until or not self._run.seconds_left
            )
            leader = pool.best(spend, allowance, effort=pool.firm_effort if is_late else 0)
            pool.attack(leader.plan, pool.firm_effort, allowance)
            if is_late or pool.best(spend, allowance) is leader:
                for change in leader.plan[: PLANNING.most_steps]:
                    if self._run.seconds_left > 0:
                        pool.attack(_without(leader.plan, change), pool.slight_effort, allowance)
                if in_full:
                    self._attack_in_full(leader)
            if is_late:
                break
        return pool.best(spend, allowance, effort=pool.firm_effort)

    def _attack_in_full(self, standing: Standing) -> Answer:
        if standing not in self._answers:
            self._answers[standing] = self._attack_afresh(standing.plan, 1.0, "Attacking the plan")
        return self._answers[standing]

    def _attack_afresh(self, plan: Plan, effort: float, stage: str) -> Answer:
        """Attack a plan in a way that owes nothing to the attacks before."""
        pool = self._pool
        pool.report = lambda: self._run.progress(stage, 0.0)
        pool.report()
        standing = pool.attack(plan, 0.0, self._unlimited)  # With no effort, no search runs yet.
        if self._question.k is None:
            return Answer(as_array(()), optimal=True)
        return pool.search(standing, None, effort, self._unlimited)

    def _settle(self, budget: float, allowance: Allowance) -> None:
        """Improve on the best plan, and go on if one more attack then shakes it."""
        pool = self._pool
        while not allowance.exhausted:
            self._maxima[budget] = self._planner.improve(budget, allowance)
            best = pool.best(budget, allowance)
            value = best.value
            if self._maxima[budget] < math.inf:  # Only the worst loss is then lacking for a proof.
                pool.attack(best.plan, pool.firm_effort, allowance)
            pool.attack(best.plan, pool.quick_effort, self._unlimited)
            if not pool.beats(value, best.value):
                return

    def _smaller_budgets(self, chosen: Standing, allowance: Allowance) -> None:
        """Plan for each smaller budget, starting from the changes that buy most.

        A budget just below the plan's cost finds a cheaper equal.
        """
        pool, offer = self._pool, self._question.offer
        budgets = [budget for budget in self._budgets(chosen) if room(budget) < chosen.cost]
        is_settled = self._maxima.get(self._question.spend, math.inf) < math.inf
        if is_settled and not offer.is_counted:
            budgets.append(chosen.cost * (1 - PLANNING.just_below))
        changes = sorted(chosen.plan, key=lambda change: self._less(chosen, change).value)
        spent = np.cumsum(offer.costs(np.array(changes, dtype=np.int64)))
        for done, budget in enumerate(budgets):
            # If the whole budget was settled, the smaller ones end by themselves, and the first
            # ones do work that serves the rest.
            share = allowance.part(
                max(1 / (len(budgets) - done), PLANNING.settled_share * is_settled)
            )
            part = as_plan(changes[: np.searchsorted(spent, room(budget), side="right")])
            if pool.beats(pool.standing(part, share).value, pool.best(budget, share).value):
                pool.attack(part, pool.slight_effort, share)
            self._settle(budget, share)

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
