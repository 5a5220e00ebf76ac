"""Score the plans of a decision on fresh worlds, and each against another on the same ones."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.accuracy import Accuracy
from weakspot.estimate.queries import Query
from weakspot.estimate.sampled.cut_sets import CutSets
from weakspot.estimate.sampled.survey import survey
from weakspot.estimate.scoring import FreshScorer, difference
from weakspot.io.side.candidates import NewLinks
from weakspot.planning.offers import LinkOffer, ListedLinks, Plan, Upgrades, as_array, as_plan
from weakspot.planning.parameters import PLANNING
from weakspot.planning.planner import Attacked, Decision
from weakspot.planning.question import Question
from weakspot.planning.scorer import changed
from weakspot.planning.standards import Standards
from weakspot.problem import Problem
from weakspot.results.estimate import Estimate
from weakspot.results.estimates import Estimates
from weakspot.runtime.allowance import VISITS_PER_SECOND
from weakspot.runtime.run import Run
from weakspot.worlds.model import Worlds, all_but, keeping

_OF_GAIN = 0.01
"""The half-width that is aimed for, as a share of the plan's gain."""
_MAIN_SHARE = 0.3
"""The share of the time left for each of the two main figures, `after` and `before`."""
_EXACT_SHARE = 0.25
"""The share of the time left that the exact value of one plan may take."""
_EXACT_ROUNDING = 1e-15
"""A difference of two exact values counts as 0 up to this share of the first, a few last bits."""
_FEWEST_WORLDS = 32
"""The differences get at least this many worlds, so that their intervals are of use."""
_MOST_WORLDS = 1 << 20
"""The most worlds for the differences, which bounds the work on a tiny network."""
_PILOT_WORLDS = 64
"""The worlds that forecast in what share of all worlds the changes make any difference."""
_FIXED_COUNTS = 3
"""Each world costs as much as this many counts of the measure, apart from those of its cases."""
_DIFFERENCE_WORK = 4
"""The visits that each difference adds to the work of a world."""


@dataclass(frozen=True)
class PlanFigures:
    """What a decision's plans leave and gain."""

    before: Estimate
    after: Estimate
    gain: Estimate
    obvious: list[tuple[Estimate, Estimate]]
    """What each obvious plan leaves, and what it gains."""
    by_budget: list[tuple[Estimate, Estimate]]
    """What the plan for each budget leaves, and what it gains."""
    worths: list[Estimate]
    """What each change adds to the rest of the plan."""


def score(question: Question, decision: Decision, scorer: FreshScorer) -> PlanFigures:
    """Return figures that agree with each other: each plan leaves `before` plus its gain.

    Only `before` and `after` are measured alone. The rest are differences on common worlds.
    """

    def left(case: Attacked, share: float) -> Estimate:
        problem = question.problem(case.plan)
        return scorer.main_figure(problem.model.without(case.removal), problem.measure, share)

    first, chosen = decision.before, decision.after
    after = left(chosen, _MAIN_SHARE)
    before = left(first, _MAIN_SHARE) if chosen.plan else after
    others = [*decision.obvious, *decision.by_budget.values()]
    if question.is_costly:
        return _each_alone(question, decision, scorer, before, after)
    pairs = [(first, chosen), *((first, o) for o in others), *((o, chosen) for o in others)]
    pairs += [(less, chosen) for less in decision.without.values()]
    gain, *rest = scorer.to_the_end(
        partial(_differences, question, pairs, before.exact and after.exact), share=1
    )
    count = len(others)
    gains, shortfalls, worths = rest[:count], rest[count : 2 * count], rest[2 * count :]
    apart = difference(after, before)
    is_sharp = gain.exact or question.cut_sets is not None
    if not is_sharp and _width(apart) < _width(gain):
        gain, gains = apart, [difference(apart, shortfall) for shortfall in shortfalls]
    if question.unchanged.measure.is_monotone or not isinstance(question.offer, LinkOffer):
        gain, gains, worths = _no_loss(gain), [*map(_no_loss, gains)], [*map(_no_loss, worths)]
    if scorer.accuracy == Accuracy():
        before, after = _reconciled(before, after, gain)
    known = {(): (before, Estimate.exactly(0.0)), chosen.plan: (after, gain)}
    most = question.unchanged.measure.full(question.unchanged.model) or math.inf
    lefts = [difference(after, shortfall) for shortfall in shortfalls]
    plans = [
        known.get(other.plan, (replace(each, high=min(each.high, max(most, each.value))), own))
        for other, own, each in zip(others, gains, lefts, strict=False)
    ]
    split = len(decision.obvious)
    return PlanFigures(before, after, gain, plans[:split], plans[split:], worths)


def _each_alone(
    question: Question, decision: Decision, scorer: FreshScorer, before: Estimate, after: Estimate
) -> PlanFigures:
    """Score each plan by itself. A costly measure affords too few worlds for paired differences."""
    known = {_name(decision.before): before, _name(decision.after): after}
    cases = [*decision.obvious, *decision.by_budget.values(), *decision.without.values()]
    due = {name: case for case in cases if (name := _name(case)) not in known}
    worlds = PLANNING.singles_share * question.usual_seconds / question.world_seconds
    for done, (name, case) in enumerate(due.items()):
        problem = question.problem(case.plan)
        model, share = problem.model.without(case.removal), 1 / (len(due) - done)
        known[name] = scorer.side_figure(model, problem.measure, 2 * worlds / len(due), share)

    def shown(case: Attacked) -> tuple[Estimate, Estimate]:
        left = known[_name(case)]
        return left, gain if left is after else _excess(left, before)

    gain = _excess(after, before)
    worths = [_excess(after, known[_name(less)]) for less in decision.without.values()]
    obvious, steps = (
        [*map(shown, some)] for some in (decision.obvious, decision.by_budget.values())
    )
    return PlanFigures(before, after, gain, obvious, steps, worths)


def _excess(one: Estimate, other: Estimate) -> Estimate:
    """Return the difference of two estimates, which may be negative."""
    if one is other:
        return Estimate.exactly(0.0)
    value = one.value - other.value
    low = value - math.hypot(one.value - one.low, other.high - other.value)
    high = value + math.hypot(one.high - one.value, other.value - other.low)
    return replace(difference(one, other), value=value, low=low, high=high)


def _reconciled(before: Estimate, after: Estimate, gain: Estimate) -> tuple[Estimate, Estimate]:
    """Return `before` and `after`, of which the less certain is moved to agree with the gain."""

    def moved(own: Estimate, derived: Estimate) -> Estimate:
        if own.exact or _width(derived) < _width(own):
            return (
                own
                if own.exact
                else replace(derived, high=min(derived.high, max(own.high, derived.value)))
            )
        return replace(own, value=min(max(derived.value, own.low), own.high))

    if _width(before) > _width(after):
        return moved(before, difference(after, gain)), after
    negated = replace(gain, value=-gain.value, low=-gain.high, high=-gain.low)
    return before, moved(after, difference(before, negated))


def _width(figure: Estimate) -> float:
    return figure.high - figure.low


def _no_loss(gain: Estimate) -> Estimate:
    """Return a gain raised to at least 0.

    Where no change can do harm, a negative gain comes only from noise, or from one attack having
    been stronger than another.
    """
    shift = max(0.0, -gain.value)
    return replace(gain, value=gain.value + shift, low=max(0.0, gain.low), high=gain.high + shift)


def _differences(
    question: Question, pairs: list[tuple[Attacked, Attacked]], may_be_exact: bool, run: Run
) -> list[Estimate]:
    """Return by how much the second of each pair leaves more than the first."""
    distinct = {_name(case): case for pair in pairs for case in pair}
    cases = list(distinct.values())
    numbers = {name: at for at, name in enumerate(distinct)}
    firsts, seconds = np.array([[numbers[_name(case)] for case in pair] for pair in pairs]).T
    if len(cases) == 1:
        return [Estimate.exactly(0.0)] * len(pairs)
    if may_be_exact and (values := _exact_values(question, cases, run)) is not None:
        gains = values[seconds] - values[firsts]
        found = Estimates.exactly(
            np.where(abs(gains) > _EXACT_ROUNDING * abs(values[firsts]), gains, 0)
        )
    else:
        query = _Differences.of(question, cases, firsts, seconds)
        work = PLANNING.gains_share * question.usual_seconds * VISITS_PER_SECOND
        worlds = int(np.clip(work / query.work, _FEWEST_WORLDS, _MOST_WORLDS))
        found = survey(
            query,
            run,
            worlds,
            exact_work=work,
            enough=_is_sharp,
            stage="Scoring",
            cut_sets=query.cut_sets,
        )
    same = (firsts == seconds).tolist()
    return [Estimate.exactly(0.0) if same[at] else found[at] for at in range(len(pairs))]


def _is_sharp(found: Estimates) -> bool:
    return bool(found.highs[0] - found.lows[0] <= 2 * _OF_GAIN * found.values[0])


def _name(case: Attacked) -> tuple[Plan, bytes]:
    return case.plan, np.sort(case.removal).tobytes()


def _exact_values(question: Question, cases: list[Attacked], run: Run) -> Floats | None:
    """Return what each case leaves, if all can be computed. The largest plan is tried first."""
    values = np.empty(len(cases))
    for at in sorted(range(len(cases)), key=lambda at: -len(cases[at].plan)):
        problem = question.problem(cases[at].plan)
        model = problem.model.without(cases[at].removal)
        step = run.within(run.seconds_left * _EXACT_SHARE)
        found, lost = Accuracy().figures(model, problem.measure, step)
        if not found.exact:
            return None
        has_digits = question.k is None and problem.measure.is_monotone
        values[at] = question.after_losing(problem, lost.value) if has_digits else found.value
    return values


@dataclass(frozen=True, eq=False)
class _Differences(Query):
    """By how much some cases leave more than others.

    Its model has one more link for each change, which only carries that change's coin.
    """

    question: Question
    changes: Plan
    cases: tuple[Attacked, ...]
    firsts: Integers
    seconds: Integers

    is_jumpy = True

    @classmethod
    def of(
        cls, question: Question, cases: list[Attacked], firsts: Integers, seconds: Integers
    ) -> _Differences:
        offer, changes, problem = question.offer, as_plan([]), question.unchanged
        if isinstance(offer, LinkOffer):
            changes = as_plan([*{change for case in cases for change in case.plan}])
            problem = question.problem(changes)
        model, measure = problem.model, problem.measure
        if isinstance(offer, Upgrades):
            numbers, standards = as_array(changes), Standards(question.bare)
            links = NewLinks.between(*offer.ends(numbers), standards.one_way)
            links = standards.completed(
                links._replace(probabilities=offer.chances(numbers)), numbers
            )
            carriers = ListedLinks(
                question.bare, np.zeros(len(changes)), links, standards=standards
            )
            network = carriers.applied(question.bare, tuple(range(len(changes))))
            model, measure = question.model_of(network), question.measure_of(network)
        return cls(model, measure, question, changes, tuple(cases), firsts, seconds)

    def values(self, worlds: Worlds) -> Floats:
        values = np.empty((len(worlds.keys), len(self.cases)))
        open_rows = slice(None)
        if self._skips_worlds:
            values[:], open_rows = self._undecided(worlds)  # type: ignore[assignment]
        some = Worlds._make(part[open_rows] for part in worlds)
        for column, case in enumerate(self.cases if len(some.keys) else ()):
            values[open_rows, column] = self._value(some, case.plan, case.removal)
        return values[:, self.seconds] - values[:, self.firsts]

    @cached_property
    def work(self) -> float:
        share = 1.0
        if self._skips_worlds:
            share = len(self._undecided(self.model.draw(0, 0, _PILOT_WORLDS))[1]) / _PILOT_WORLDS
        world = self.measure.work(self.model) + PLANNING.world_visits
        counts = _FIXED_COUNTS + share * len(self.cases)
        return world * counts + _DIFFERENCE_WORK * len(self.firsts)

    @cached_property
    def limits(self) -> tuple[float, float]:
        model, measure = self._problems[self.changes].model, self._problems[self.changes].measure
        maximum = measure.maximum(model)
        return -maximum, maximum

    @property
    def cut_sets(self) -> CutSets | None:
        """The question's cut sets, in which the groups now come after the carrying links."""
        if (known := self.question.cut_sets) is None:
            return None
        model, measure = self.question.unchanged.model, self.measure
        members = known.members + len(self.changes) * (known.members >= model.element_count)
        # Plans differ only where a cut set fails, if the likeliest world leaves nothing to gain.
        likeliest = model.fixed(model.probabilities[np.newaxis] >= 0.5)
        value = self.question.unchanged.measure.values(model, likeliest)
        is_whole = measure.is_monotone and not self.offsets(value, self.maximum).any()
        missed, count = known.missed if is_whole else math.inf, len(self.model.probabilities)
        return replace(known, members=members, missed=missed, coin_count=count)

    @property
    def _skips_worlds(self) -> bool:
        """Whether each plan is known to lie between no change and all changes, in any world."""
        return self.question.k is None and self.measure.is_monotone

    def _undecided(self, worlds: Worlds) -> tuple[Floats, Integers]:
        """Return each world's value with no change, and the worlds where all changes alter it.

        In any other world, every plan has the same value.
        """
        nobody = np.empty(0, np.int64)
        least, most = (self._value(worlds, plan, nobody) for plan in ((), self.changes))
        return least[:, np.newaxis], np.flatnonzero(most != least)

    def _value(self, worlds: Worlds, plan: Plan, removal: Integers) -> Floats:
        offer, count = self.question.offer, self.question.unchanged.model.link_count
        model, measure = self._problems[plan].model, self._problems[plan].measure
        if isinstance(offer, LinkOffer):
            coins = worlds.links[:, count + np.searchsorted(self.changes, as_array(plan))]
            worlds = worlds._replace(links=worlds.links[:, :count])
            worlds = changed(worlds, model, self.question.links(plan), coins)
        if len(removal):
            worlds = keeping(model, worlds, all_but(model, removal))
        return measure.values(model, worlds)

    @cached_property
    def _problems(self) -> dict[Plan, Problem]:
        plans = {(), self.changes, *(case.plan for case in self.cases)}
        return {plan: self.question.problem(plan) for plan in plans}
