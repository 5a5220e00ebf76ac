"""The one decision whether a default search tries every removal, and by which route."""

from dataclasses import dataclass, replace

import numpy as np

from weakspot.problem import MOST_OTHERS, Answer, Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND
from weakspot.runtime.run import Run
from weakspot.search.common.exhaustive.one_pass import try_every_removal
from weakspot.search.common.exhaustive.removals import removals_up_to
from weakspot.search.common.scores import Scorer
from weakspot.worlds.worldset import WorldSet


@dataclass(frozen=True)
class GateParameters:
    """How long a default search may try every removal, in seconds of one core."""

    seconds: float = 3.0
    """The most seconds for the route by one pass or by recounts, without a time limit. More proves
    larger cases optimal, but takes longer than a search would."""
    seconds_for_two: float = 30.0
    """The most seconds for two losses in a certain network, which operators must have right
    (the N − 2 criterion). It also caps the route under a time limit."""
    share: float = 0.5
    """The share of a time limit that those two routes may plan for. The rest is left for the
    heuristics, in case the route does not finish."""
    overrun: float = 1.5
    """On a slow machine, the route is broken off after this many times its share."""
    most_recounted_coins: int = 12
    """With more uncertain coins, no removal is measured in every world."""
    exact_seconds: float = 1.0
    """The most seconds for the route that takes an exact mean of each removal."""
    exact_share: float = 0.25
    """The share of a time limit that the route by exact means may take."""
    most_exact_removals: int = 5000
    """With more removals than this, the route by exact means is not even costed."""
    most_elements: int = 400
    """The route by exact means is skipped on a network with more nodes and links, where even laying
    out a sweep takes longer than a search."""
    most_elements_if_brief: int = 64
    """The limit on nodes and links for a search that has only a share of the usual effort."""


GATE = GateParameters()
_FEW = 5


def try_all_if_quick(problem: Problem, run: Run, effort: float) -> Answer | None:
    """Return the best of all removals, or None if trying them takes longer than a search.

    The answer is not `optimal` if the deadline or Ctrl-C came first.
    """
    buys_at_most_two = problem.budget < 3 * problem.cheapest
    is_two_certain = buys_at_most_two and not len(problem.model.uncertain)
    seconds = GATE.seconds_for_two if effort >= 1 and is_two_certain else effort * GATE.seconds
    if run.limited:
        seconds = min(GATE.share * run.seconds_left * run.executor.workers, GATE.seconds_for_two)
    trying = run.within(GATE.overrun * GATE.share * run.seconds_left)
    return (
        try_every_removal(problem, trying, seconds * VISITS_PER_SECOND)
        or _by_recounts(problem, trying, seconds * VISITS_PER_SECOND)
        or _by_exact_means(problem, run, effort)
        or _with_few_failures(problem, trying, seconds * VISITS_PER_SECOND, effort)
    )


def _with_few_failures(
    problem: Problem, run: Run, most_work: float, effort: float
) -> Answer | None:
    """Try the route for reliable networks. A brief search would not use its proof."""
    if effort < 1 or not problem.budget < _FEW * problem.cheapest:
        return None
    from weakspot.search.common.exhaustive.few_failures import try_with_few_failures

    return try_with_few_failures(problem, run, most_work)


def _by_recounts(problem: Problem, run: Run, most_work: float) -> Answer | None:
    """Measure each removal in every world, for a measure that has no single pass."""
    model, measure = problem.model, problem.measure
    if len(model.uncertain) > GATE.most_recounted_coins or measure.is_noisy(model):
        return None
    if measure.effects(model, with_links=problem.removes_links).in_one_pass:
        return None
    scorer = Scorer(measure, WorldSet.every(model), run)
    if (rows := removals_up_to(problem, most_work / scorer.work)) is None:
        return None
    removals, values = [row[row >= 0] for row in rows], np.full(len(rows), np.inf)
    with run.interruptible():
        run.progress("Trying every removal", 0.0)
        values = scorer(removals)
    best, *others = (removals[at] for at in np.argsort(values, kind="stable")[: 1 + MOST_OTHERS])
    seconds = len(rows) * scorer.work / VISITS_PER_SECOND
    is_complete = bool(np.isfinite(values).all())
    return Answer(best, optimal=is_complete, others=tuple(others), seconds=seconds)


def _by_exact_means(problem: Problem, run: Run, effort: float) -> Answer | None:
    most = GATE.most_elements_if_brief if effort < 1 else GATE.most_elements
    is_small = problem.model.element_count <= most and len(problem.candidates) > 0
    if not (is_small and problem.measure.allows_frontier):
        return None
    if (removals := removals_up_to(problem, GATE.most_exact_removals)) is None:
        return None
    from weakspot.search.common.exhaustive.optimum import lowest_of, plan_exact_means

    work, batches = plan_exact_means(problem, removals, run)
    seconds = GATE.exact_share * run.seconds_left if run.limited else effort * GATE.exact_seconds
    if work > min(seconds, GATE.exact_seconds) * VISITS_PER_SECOND:
        return None
    return replace(lowest_of(problem, removals, batches, run), seconds=work / VISITS_PER_SECOND)
