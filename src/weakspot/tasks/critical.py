"""Which elements, lost together, disconnect the network most?"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.estimate.scoring import scoring_seconds
from weakspot.network import Network
from weakspot.options import public
from weakspot.options.questions import CriticalQuestion
from weakspot.problem import Answer, Method, Problem
from weakspot.results.critical import CriticalResult
from weakspot.results.explanation import Explanation
from weakspot.runtime.run import Run
from weakspot.search.common.starts import doubts, has_narrow_gap
from weakspot.search.drivers.ceiling import (
    Ceiling,
    can_end_early,
    quick_ceiling,
    reserved_seconds,
    search_to_ceiling,
    settled,
    thorough_ceiling,
)
from weakspot.search.drivers.distinct import distinct_losses
from weakspot.spelling import option, switch
from weakspot.tasks.bounds import check_bound
from weakspot.tasks.checks import check_accuracy, check_share
from weakspot.tasks.consequences import consequences
from weakspot.tasks.elements import parse_budget, protected, removal_costs
from weakspot.tasks.explain import explain_removal
from weakspot.tasks.gate import check_limit, gate_on_ceiling, gate_on_removal
from weakspot.tasks.methods import load_method, name_of
from weakspot.tasks.scoring import after_switching, score_removal
from weakspot.tasks.task import finished, started
from weakspot.tasks.worst import check_top, scored_losses, top_notes
from weakspot.worlds.degrees import expected_degrees

__all__ = ["critical"]

_SEARCH_SHARE_WITH_BOUND = 0.3
_SEARCH_SHARE_WITH_TOP = 0.35
_EXPLAINING_SHARE = 0.3


@public(CriticalQuestion)
def critical(asked: CriticalQuestion) -> CriticalResult:
    """Find the removal within a budget that does most damage.

    This is the critical node problem on an uncertain network (Dinh and Thai, "Assessing Attack
    Vulnerability in Networks with Uncertainty", INFOCOM 2015). The answer is scored on worlds
    that played no part in choosing it.

    Args:

    Raises:
        InputError: For an option or a combination that cannot be used.
        Interrupted: On Ctrl-C; its `result` holds the best removal so far.

    >>> import weakspot
    >>> path = weakspot.Network.from_arrays(list("abcd"), list("bcde"), 0.5)
    >>> result = weakspot.critical(path, k=1, seed=1)
    >>> result.removed_nodes, result.before.value, result.after.value
    (['c'], 3.0625, 1.0)
    """
    accuracy, top = check_accuracy(asked), check_top(asked.top, asked.beta, asked.method)
    check_limit(asked.fail_above)
    if asked.fail_above is not None and (asked.beta is not None or asked.no_bound):
        other = switch("--no-bound") if asked.no_bound else option("--beta")
        raise InputError(
            f"{option('--fail-above')} needs a ceiling on all losses within {option('-k')}. Leave "
            f"out {other}."
        )
    with started(asked) as task:
        network, run, beta = task.network, task.run, asked.beta
        solve = load_method(asked.method, network, asked.elements)
        costs = removal_costs(network, asked.elements, asked)
        problem = task.problem(costs, _budget(asked.k, beta, network, asked.elements, costs))
        bounding = check_bound(problem, asked)
        working = replace(
            run, deadline=run.deadline - scoring_seconds(problem.model, problem.measure, run)
        )
        if beta is None:
            answer, listed, ceiling = _within_budget(problem, solve, asked, bounding, working)
        else:
            answer, ceiling = _cheapest(problem, beta, solve, working), Ceiling()
            problem = replace(problem, budget=problem.cost(answer.removal))
            listed = [answer.removal]
        removal, was_halted = _by_degree(problem, listed[0]), run.halt.is_set()
        scoring = run.within((1 - _EXPLAINING_SHARE * asked.explain) * run.seconds_left)
        scores = score_removal(problem, removal, beta, accuracy, scoring)
        worst = scored_losses(network, problem, listed, scores.after, scoring) if top else ()
        limit, optimal = None, answer.optimal
        if beta is None and not asked.no_bound:
            limit, optimal = settled(ceiling.bound, scores.before, scores.after, optimal=optimal)
        is_sure = was_halted or has_narrow_gap(limit, scores.before.value, scores.after.value)
        warning = () if is_sure else doubts(answer, timed=run.limited)
        notes = answer.notes + warning + ceiling.notes + top_notes(len(worst), top or 0)
        gate = None
        if asked.fail_above is not None and optimal:
            gate = gate_on_removal(task, removal, scores.after, asked.fail_above)
        elif asked.fail_above is not None:
            gate = gate_on_ceiling(task, limit, asked.fail_above)
        result = CriticalResult(
            gate=gate,
            ties_closed=after_switching(task, removal),
            explanation=_explained(network, problem, removal, run) if asked.explain else None,
            **consequences(task, removal),
            **task.fields(notes + scores.notes, removal),
            before=scores.before,
            after=scores.after,
            top_degree=scores.top_degree,
            method=name_of(asked.method),
            elements=asked.elements,
            budget=problem.budget if beta is None else None,
            beta=beta,
            cost=problem.cost(removal),
            protected=protected(network, asked.elements, costs),
            time_limit=asked.time_limit,
            optimal=optimal,
            gap=answer.gap,
            lower_bound=limit,
            bound_options=bounding,
            worst=worst,
            interrupted=run.halt.is_set(),
            starts=answer.starts,
            agreeing_starts=answer.agreeing,
            in_doubt=bool(warning),
        )
        if asked.curve and problem.budget and not result.interrupted:
            from weakspot.tasks.smaller_budgets import with_curve

            result = with_curve(result, task, problem, removal)
    return finished(result)


def _budget(k: object, beta: object, network: Network, elements: str, costs: Floats) -> float:
    """Return the budget; with beta, that is the cost of everything that may be removed."""
    if (k is None) == (beta is None):
        raise InputError(
            f"Give either a budget, such as {option('-k', 5)}, or a level, such as "
            f"{option('--beta', 0.5)}."
        )
    if beta is None:
        return parse_budget(k, network, elements, costs)
    check_share("Beta", beta)
    return float(costs[np.isfinite(costs)].sum())


def _within_budget(
    problem: Problem, method: Method, asked: CriticalQuestion, wanted: dict[str, Any], run: Run
) -> tuple[Answer, list[Integers], Ceiling]:
    """Return the answer, the worst losses that were asked for, and the ceiling."""
    solve, bounding = partial(_search, method), run.branch("bound")
    top = asked.top
    if asked.method == "auto" and not top and not wanted and can_end_early(problem, run):
        answer, ceiling = search_to_ceiling(problem, solve, run)
        return answer, [answer.removal], ceiling
    searching = run
    if run.limited and "no_bound" not in wanted:
        kept = (1 - _SEARCH_SHARE_WITH_BOUND) * run.seconds_left
        kept = kept if wanted else reserved_seconds(problem, run)
        searching = run.within(run.seconds_left - kept)
    choosing = searching.within(_SEARCH_SHARE_WITH_TOP * searching.seconds_left)
    answer = solve(problem, choosing if top else searching)
    listed = distinct_losses(problem, answer, top, searching) if top else [answer.removal]
    if "no_bound" in wanted or run.halt.is_set():
        return answer, listed, Ceiling()
    if wanted:
        return (
            answer,
            listed,
            thorough_ceiling(problem, answer, bounding, wanted.get("bound_method")),
        )
    return answer, listed, quick_ceiling(problem, answer, bounding)


def _search(solve: Method, problem: Problem, run: Run) -> Answer:
    with run.interruptible():
        return solve(problem, run.branch("search"))
    return Answer(problem.top_degree())  # Ctrl-C came before the method had anything.


def _cheapest(problem: Problem, beta: float, solve: Method, run: Run) -> Answer:
    from weakspot.search.drivers.beta import cheapest

    return cheapest(problem, beta, solve, run.branch("search"))


def _explained(
    network: Network, problem: Problem, removal: Integers, run: Run
) -> Explanation | None:
    with run.interruptible():
        return None if run.halt.is_set() else explain_removal(network, problem, removal, run)
    return None


def _by_degree(problem: Problem, removal: Integers) -> Integers:
    """Put a removal in an order that does not depend on how it was found."""
    removal = np.sort(removal)
    return removal[np.argsort(-expected_degrees(problem.model)[removal], kind="stable")]
