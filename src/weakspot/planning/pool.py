"""The losses found so far, and the plans that have been attacked."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.rounding import TINY
from weakspot.planning.judge import choose_judge
from weakspot.planning.losses import Losses
from weakspot.planning.offers import Additions, Plan
from weakspot.planning.parameters import PLANNING
from weakspot.planning.question import Question, room
from weakspot.planning.scorer import PlanScorer
from weakspot.problem import Answer
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.worlds.model import Model


@dataclass(eq=False)
class Standing:
    """How a plan fares under the worst loss that is known for it."""

    plan: Plan
    cost: float
    value: float = math.inf
    loss: int = 0
    """The pool's row of the worst loss that is known for the plan."""
    seen: int = 0
    """How many of the pool's losses the plan has been scored under."""
    effort: float = 0.0
    """The effort of the strongest attack that was aimed at the plan."""
    is_worst: bool = False
    """Whether it is proven that no loss is worse."""


class Pool:
    """Attacks plans, keeps every loss that is found, and judges every plan by all of them."""

    def __init__(self, question: Question, run: Run) -> None:
        self.question, self.run = question, run
        self.report: Callable[[], None] = lambda: None
        """A function that is called now and then, to show progress."""
        self.trial_efforts = PLANNING.trial_efforts
        self.slight_effort = PLANNING.trial_efforts[0]
        self.quick_effort, self.firm_effort = PLANNING.quick_effort, PLANNING.firm_effort
        self._attack_seconds = PLANNING.attack_share * run.seconds_left
        self.judge = choose_judge(question, run)
        size = PLANNING.screen_seconds / question.world_seconds
        self.screen = PlanScorer.of(question, run.key("screen"), size)
        self.losses = Losses.none(question)
        self.ignores_chance = False
        """Whether all but the judge and the full attack see only the likeliest world."""
        self._rows: dict[bytes, int] = {}
        self._standings: dict[Plan, Standing] = {}
        self._attacked: dict[Plan, Standing] = {}
        self._attacks = 0
        self.attacking_seconds = 0.0
        """The counted seconds of all attacks so far."""
        self.on_attack: Callable[[Plan, list[Integers], Allowance], None] = lambda *_: None
        """A function that is told of the removals that each attack finds."""
        self.add(
            [np.empty(0, np.int64)] + ([question.unchanged.top_degree()] if question.k else [])
        )

    def try_every_loss(self, *, always: bool) -> None:
        """Give the full effort, which proves an answer, to firm attacks or `always` to all."""
        self.firm_effort = 1.0
        if always:
            self.slight_effort = self.quick_effort = 1.0

    def weigh_chance(self, first: Answer, allowance: Allowance) -> None:
        """Decide from the first attack whether random failures matter beside the worst loss."""
        question, model = self.question, self.question.unchanged.model
        is_open = question.k and len(model.uncertain) and not (first.optimal or question.is_costly)
        if is_open and isinstance(question.offer, Additions):
            certain, measure = _likeliest(model), question.unchanged.measure
            left = measure.best_value(certain.without(first.removal))
            by_chance = abs(left - self.standing((), allowance).value)
            damage = measure.best_value(certain) - left
            self.ignores_chance = by_chance < PLANNING.slight_chance * damage
        if self.ignores_chance:  # One world needs a shorter search than a sample does.
            self.trial_efforts, self.firm_effort = self.trial_efforts[:1], self.firm_effort / 2

    def add(self, losses: Iterable[Integers]) -> Integers:
        """Keep some losses, and return their rows."""
        named = [(loss.tobytes(), loss) for loss in map(np.sort, losses)]
        new = {name: loss for name, loss in named if name not in self._rows}
        self.losses = self.losses.and_also(list(new.values()))
        self._rows.update(zip(new, range(len(self._rows), len(self.losses)), strict=True))
        return np.array([self._rows[name] for name, _ in named], dtype=np.int64)

    def attack(self, plan: Plan, effort: float, allowance: Allowance) -> Standing:
        """Search for the worst loss under a plan, unless as strong a search has been made."""
        standing = self.standing(plan, allowance)
        if self.question.k is None:
            standing.is_worst = True
            self._attacked[plan] = standing
        if not (standing.is_worst or standing.effort >= effort or allowance.exhausted):
            self.search(standing, self.removal(standing), effort, allowance)
        return standing

    def trial(self, plan: Plan, rival: Standing, allowance: Allowance) -> None:
        """Attack a plan ever harder while it leads. Most fall to the slightest attack."""
        for effort in (*self.trial_efforts, self.quick_effort):
            if not self.beats(self.attack(plan, effort, allowance).value, rival.value):
                break
        self.report()

    def search(
        self, standing: Standing, start: Integers | None, effort: float, allowance: Allowance
    ) -> Answer:
        """Run the attacker against a plan, and keep what it finds."""
        self._attacks += 1
        plan = standing.plan
        run = self.run.branch("attack", self._attacks)
        run = replace(run, progress=lambda *_: self.report())
        if run.limited:
            run = run.within(min(effort * self._attack_seconds, allowance.left))
        problem = self.question.problem(plan)
        if self.ignores_chance and effort < 1:
            certain = replace(problem, model=_likeliest(problem.model))
            answer = replace(auto.search(certain, start, run, effort), optimal=False)
        else:
            answer = auto.search(problem, start, run, effort)
        seconds = answer.seconds + PLANNING.call_seconds * PLANNING.attack_calls
        allowance.spend(seconds)
        self.attacking_seconds += seconds
        removals = [answer.removal, *answer.others[: PLANNING.most_others]]
        self.on_attack(plan, removals, allowance)
        rows = self.add(self.question.loss_of(plan, removal) for removal in removals)
        self._judge(standing, rows[:1], allowance)
        standing.is_worst |= answer.optimal or len(problem.candidates) == 0
        self.standing(plan, allowance)
        if not run.halt.is_set():
            standing.effort = max(standing.effort, effort)
            self._attacked[plan] = standing
        return answer

    def standing(self, plan: Plan, allowance: Allowance) -> Standing:
        """Return how a plan fares under the known losses. The truth can only be worse."""
        if plan not in self._standings:
            self._standings[plan] = Standing(plan, self.question.offer.cost(plan))
        standing = self._standings[plan]
        if standing.seen < len(self.losses) and not (standing.is_worst and self.judge.is_exact):
            rows = np.arange(standing.seen, len(self.losses))
            if len(rows) > PLANNING.finalists:
                rough = self.screen.values(plan, self.losses[standing.seen :], allowance)
                rows = rows[np.argsort(rough, kind="stable")[: PLANNING.finalists]]
            self._judge(standing, rows, allowance)
            standing.seen = len(self.losses)
        return standing

    def best(
        self,
        budget: float,
        allowance: Allowance,
        *,
        most: float = math.inf,
        effort: float = 0,
    ) -> Standing:
        """Return the best attacked plan within a budget, of equal ones the cheapest.

        A plan is passed over if it seems to leave more than `most`, or if no attack on it had
        `effort`.
        """
        rivals = [s for s in self._attacked.values() if s.plan and s.cost <= room(budget)]
        rivals = [s for s in rivals if s.is_worst or s.effort >= effort]
        rivals.append(self.standing((), allowance))
        while True:
            top = max(s.value for s in rivals)
            equal = (s for s in rivals if not self.beats(top, s.value))
            leader = min(equal, key=lambda s: (s.cost, len(s.plan)))
            value = leader.value
            if self.standing(leader.plan, allowance).value == value:
                if not (leader.plan and self.beats(value, most)):
                    return leader
                rivals.remove(leader)

    def was_attacked(self, plan: Plan) -> bool:
        """Say whether a search has been aimed at a plan."""
        return plan in self._attacked

    def removal(self, standing: Standing) -> Integers:
        """Return a plan's worst known loss, as a removal from the network that the plan makes."""
        row: Integers = self.losses[standing.loss : standing.loss + 1].removals(standing.plan)[0]
        return row[row >= 0]

    @staticmethod
    def beats(value: Any, other: float) -> Any:
        """Say whether a value, or each of several, exceeds another by more than rounding."""
        return value > other + PLANNING.tolerance * np.minimum(abs(other), 1 / TINY)

    def _judge(self, standing: Standing, rows: Integers, allowance: Allowance) -> None:
        if standing.value < math.inf:
            rows = rows[rows != standing.loss]
        if len(rows):
            values = self.judge.values(standing.plan, self.losses[rows], allowance)
            if values.min() <= standing.value:
                standing.value, standing.loss = float(values.min()), int(rows[values.argmin()])


def _likeliest(model: Model) -> Model:
    """Return the model in which each coin is certain to fall on its likelier side."""
    return replace(model, probabilities=(model.probabilities >= 0.5).astype(np.float64))
