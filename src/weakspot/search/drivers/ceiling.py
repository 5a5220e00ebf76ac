"""Put a ceiling on the damage of a search's answer, and end the search once it meets the ceiling.

The ceiling on the damage is a lower bound on what any removal within the budget leaves. The bounds
themselves are in `programs/`. This module chooses one, and shares the time with the search.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.scoring import FreshScorer
from weakspot.problem import Answer, Method, Problem
from weakspot.programs.bound import lower_bound
from weakspot.programs.routing.bound import RoutingBound, routing_bound, spanning_seconds
from weakspot.programs.routing.parameters import ROUTING
from weakspot.results.estimate import Estimate, LowerBound
from weakspot.runtime import clock
from weakspot.runtime.allowance import NOMINAL_CORES, VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.exhaustive.few_failures import sampled_floor
from weakspot.search.common.starts import Tolerance, has_narrow_gap
from weakspot.search.segments import on_segments
from weakspot.spelling import option, switch


@dataclass(frozen=True)
class CeilingParameters:
    """How the time is shared between a search and its ceiling."""

    usual_seconds: float = 4.0
    """The most counted seconds for the ceiling of a default run, and for all those of a curve."""
    thorough_seconds: float = 40.0
    """The most counted seconds for a ceiling that was asked for."""
    most_share: float = 0.2
    """The most of a time limit that a default ceiling takes from the search."""
    large_share: float = 0.35
    """The same, on a network that is too large for `usual_seconds`."""
    shortest_split: float = 5.0
    """Under a time limit of at least these seconds, a brief search and the ceiling come first."""
    brief_share: float = 0.08
    most_brief_seconds: float = 2.0
    """That brief search takes this share of the limit, up to these seconds."""
    meeting_worlds: int = 2000
    meeting_share: float = 0.02
    """Its answer is held against the ceiling on this many worlds, in this share of the time."""
    met: Tolerance = Tolerance(of_remainder=0.005, of_damage=0.005)
    """An answer meets an estimated ceiling if no removal can be better by more than this."""
    proven_gap: float = 3e-10
    """An answer meets a proven ceiling within this share of the intact value, which is rounding."""
    most_sampled_nodes: int = 250
    """Up to this size, branch and cut over sampled worlds may give a higher bound than routing."""
    first_share: float = 0.1
    """There, routing first gets this share of the time, in case that is enough."""
    few_failures: float = 2.0
    wide_gap: float = 0.1
    seconds_for_two: float = 25.0
    """With so few failed links in a world, and a ceiling this share above the damage, every pair
    of losses is tried in some worlds, if that takes at most these counted seconds of one core."""
    anchor_ratio: float = 1.6
    """If time is short, a curve bounds budgets that lie this factor apart, and lends each
    certificate to the budgets around it."""


CEILING = CeilingParameters()


class Ceiling(NamedTuple):
    """A bound, if there is one, and what a user must be told of it or of its absence."""

    bound: LowerBound | None = None
    notes: tuple[str, ...] = ()


def has_routes(problem: Problem) -> bool:
    """Say whether the routing bound serves the measure of a problem."""
    smaller = on_segments(problem).problem
    return smaller.measure.routed(smaller.model) is not None


def search_to_ceiling(problem: Problem, solve: Method, run: Run) -> tuple[Answer, Ceiling]:
    """Search for the whole time limit, unless a brief search already meets the ceiling."""
    brief = min(CEILING.brief_share * run.seconds_left, CEILING.most_brief_seconds)
    first = solve(problem, run.branch("brief").within(brief))
    ceiling = quick_ceiling(problem, first, run.within(reserved_seconds(problem, run)))
    if first.optimal or run.halt.is_set() or _meets(problem, first.removal, ceiling.bound, run):
        return first, ceiling
    began, answer = clock.now(), solve(problem, run)
    if run.halt.is_set() and clock.now() - began < brief:
        answer = first
    return answer, ceiling._replace(bound=_higher(ceiling.bound, _by_program(answer)))


def can_end_early(problem: Problem, run: Run) -> bool:
    """Say whether a time limit is long enough, and the ceiling quick enough, to come first."""
    is_long = run.limited and run.seconds_left >= CEILING.shortest_split
    return is_long and _is_useful(problem, CEILING.usual_seconds, run) and has_routes(problem)


def reserved_seconds(problem: Problem, run: Run) -> float:
    """Return how much of a time limit to keep for `quick_ceiling`; 0 if there is no limit."""
    if not run.limited or not has_routes(problem):
        return 0.0
    seconds = min(CEILING.most_share * run.seconds_left, CEILING.usual_seconds)
    if not _is_useful(problem, CEILING.usual_seconds, run):
        seconds = CEILING.large_share * run.seconds_left
    wanted = ROUTING.setup_seconds + spanning_seconds(problem.model) / run.executor.workers
    return min(seconds, wanted) if _is_useful(problem, seconds, run) else 0.0


def quick_ceiling(problem: Problem, answer: Answer, run: Run) -> Ceiling:
    """Return the ceiling of a default run. An optimal answer needs none: see `settled`."""
    known = _by_program(answer)
    if answer.optimal or run.halt.is_set():
        return Ceiling(known)
    if not has_routes(problem):
        missing = "This measure has no ceiling on the damage here, so none is shown."
        return Ceiling(known, () if known else (missing,))
    allowance = Allowance.of(run, default=CEILING.usual_seconds)
    if not _is_useful(problem, allowance.seconds, run):
        remedy = f"a longer {option('--time-limit')}" if run.limited else switch("--bound")
        late = f"There was no time for a ceiling on the damage. For one, try {remedy}."
        return Ceiling(known, () if known else (late,))
    found = _routed(problem, answer.removal, run, allowance, branches=False)
    bound = _higher(known, found)
    return Ceiling(_higher(bound, _for_two(problem, answer.removal, bound, run)))


def _for_two(
    problem: Problem, removal: Integers, bound: LowerBound | None, run: Run
) -> LowerBound | None:
    """Return a bound from trying every pair in some worlds, if the known one is far from tight."""
    model, measure = problem.model, problem.measure
    if problem.budget >= 3 * problem.cheapest or np.sum(1 - model.marginals) > CEILING.few_failures:
        return None
    best, left = measure.best_value(model), measure.best_value(model.without(removal))
    if bound is not None and left - bound.value <= CEILING.wide_gap * (best - left):
        return None
    seconds = min(CEILING.seconds_for_two, run.seconds_left * run.executor.workers)
    least = sampled_floor(problem, run, seconds * VISITS_PER_SECOND)
    return None if least is None else LowerBound(value=least, confidence=0.95, method="sampled")


def thorough_ceiling(problem: Problem, answer: Answer, run: Run, method: str | None) -> Ceiling:
    """Return the ceiling of `--bound`: by the method that is named, or else the best there is."""
    if method in ("sampled", "paper"):
        return Ceiling(*lower_bound(problem, run, method=method, incumbent=answer.removal))
    if answer.optimal and method is None:
        return quick_ceiling(problem, answer, run)
    is_small = problem.model.node_count <= CEILING.most_sampled_nodes
    if method is None and is_small and problem.measure.allows_programs:
        quick = quick_ceiling(problem, answer, run.within(CEILING.first_share * run.seconds_left))
        bound, notes = lower_bound(problem, run, method="sampled", incumbent=answer.removal)
        # The higher of two estimates errs more often, unless one of them is far from tight.
        is_higher = quick.bound is not None and _higher(bound, quick.bound) is quick.bound
        return quick if notes and is_higher else Ceiling(bound, notes)
    allowance = Allowance.of(run, default=CEILING.thorough_seconds)
    found = _routed(problem, answer.removal, run, allowance, branches=True)
    if found is None and not run.halt.is_set() and not answer.optimal:
        remedy = f"Try {'a longer' if run.limited else 'a long'} {option('--time-limit')}."
        return Ceiling(_by_program(answer), (f"No useful ceiling was found in time. {remedy}",))
    return Ceiling(_higher(_by_program(answer), found))


def band(
    problem: Problem, budgets: Sequence[float], answers: Sequence[Answer], run: Run
) -> tuple[list[LowerBound | None], tuple[str, ...]]:
    """Return a bound for each budget of a curve, where there is one, and notes."""
    bounds = [_by_program(answer) for answer in answers]
    due = [at for at, answer in enumerate(answers) if budgets[at] > 0 and not answer.optimal]
    allowance = Allowance.of(run, default=CEILING.usual_seconds)
    if not due or not has_routes(problem) or not _is_useful(problem, allowance.seconds, run):
        return bounds, quick_ceiling(problem, answers[due[-1]], run).notes if due else ()
    smaller = on_segments(problem)
    anchors = _anchors(smaller.problem, budgets, due, allowance, run)
    found: dict[int, RoutingBound] = {}
    for done, at in enumerate(anchors):
        own = replace(smaller.problem, budget=budgets[at])
        share = allowance.part(1 / (len(anchors) - done))
        if bound := routing_bound(own, smaller.lost(answers[at].removal), run, share):
            found[at] = bound
    for at in reversed(due if found else ()):
        nearest = min(found, key=lambda anchor: abs(math.log(budgets[anchor] / budgets[at])))
        own = replace(smaller.problem, budget=budgets[at])
        bounds[at] = _higher(bounds[at], found[nearest].of(own))
        if at + 1 < len(bounds):  # What holds for a larger budget holds for this one.
            bounds[at] = _higher(bounds[at], bounds[at + 1])
    return bounds, ()


def settled(
    bound: LowerBound | None, before: Estimate, after: Estimate, *, optimal: bool
) -> tuple[LowerBound | None, bool]:
    """Return the bound to report beside an answer's figures, and whether the answer is optimal."""
    if bound is None and optimal:
        confidence = 1.0 if after.exact else after.confidence
        return LowerBound(value=after.low, confidence=confidence, method="exact"), True
    if bound is None:
        return None, False
    # Noise can put the two the wrong way round. A lower bound is still one when it is lowered.
    bound = replace(bound, value=min(bound.value, after.value))
    return bound, optimal or _proves(bound, before, after)


def _proves(bound: LowerBound, before: Estimate, after: Estimate) -> bool:
    is_certain = bound.confidence == 1 and after.exact
    return is_certain and after.value - bound.value <= CEILING.proven_gap * before.value


def _meets(problem: Problem, removal: Integers, bound: LowerBound | None, run: Run) -> bool:
    """Say whether the ceiling leaves no room for a longer search to do better."""
    if bound is None:
        return False
    scorer, model = FreshScorer(run.branch("meeting")), problem.model
    with run.interruptible():
        before, after = (
            scorer.side_figure(m, problem.measure, CEILING.meeting_worlds, CEILING.meeting_share)
            for m in (model, model.without(removal))
        )
        if bound.confidence == 1 and after.exact:
            return _proves(bound, before, after)
        return has_narrow_gap(bound, before.value, after.value, CEILING.met)
    return True


def _routed(
    problem: Problem, known: Integers, run: Run, allowance: Allowance, *, branches: bool
) -> LowerBound | None:
    smaller = on_segments(problem)
    found = routing_bound(smaller.problem, smaller.lost(known), run, allowance, branches=branches)
    return None if found is None else _higher(found.of(smaller.problem), None)


def _anchors(
    problem: Problem, budgets: Sequence[float], due: list[int], allowance: Allowance, run: Run
) -> list[int]:
    """Return the places of the budgets that get a certificate of their own, largest first."""
    each = spanning_seconds(problem.model) / allowance.cores(run)
    if len(due) * each <= allowance.seconds:
        return due[::-1]
    anchors = due[-1:]
    for at in reversed(due):
        if budgets[at] * CEILING.anchor_ratio <= budgets[anchors[-1]]:
            anchors.append(at)
    count = len(anchors)
    while count > 1 and not _is_useful(problem, allowance.seconds / count, run):
        count -= 1
    return [anchors[at] for at in np.linspace(0, len(anchors) - 1, count).astype(int)]


def _is_useful(problem: Problem, seconds: float, run: Run) -> bool:
    """Say whether some seconds pay for enough trees to give a ceiling worth showing."""
    cores = run.executor.workers if run.limited else NOMINAL_CORES
    return spanning_seconds(problem.model, ROUTING.least_useful_trees) <= cores * seconds


def _by_program(answer: Answer) -> LowerBound | None:
    if answer.least_left is None or answer.optimal:
        return None
    return LowerBound(value=answer.least_left, confidence=1.0, method="program")


def _higher(one: LowerBound | None, other: LowerBound | None) -> LowerBound | None:
    """Return the higher of two bounds. A bound of 0 says nothing, and counts as none."""
    useful = [bound for bound in (one, other) if bound is not None and bound.value > 0]
    return max(useful, key=lambda bound: bound.value, default=None)
