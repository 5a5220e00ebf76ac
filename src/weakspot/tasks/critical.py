"""Which elements, lost together, disconnect the network most?"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, Unpack

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.choices import BoundName, Elements, MeasureName, MethodName
from weakspot.errors import InputError, Interrupted
from weakspot.estimate.scoring import scoring_seconds
from weakspot.measures.registry import choose_measure
from weakspot.network import Network
from weakspot.problem import Answer, Method, Problem
from weakspot.results.critical import CriticalResult
from weakspot.results.explanation import Explanation
from weakspot.runtime import clock
from weakspot.runtime.run import Progress, Run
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
from weakspot.spelling import option
from weakspot.tasks.accuracy import check_accuracy
from weakspot.tasks.bounds import check_bound
from weakspot.tasks.elements import LinkName, parse_budget, positions, removal_costs
from weakspot.tasks.explain import explain_removal
from weakspot.tasks.isolation import isolation_of
from weakspot.tasks.methods import load_method
from weakspot.tasks.options import SearchKeywords, as_network, open_run
from weakspot.tasks.scoring import score_removal
from weakspot.tasks.shortages import list_shortages
from weakspot.tasks.worst import check_top, scored_losses, top_notes
from weakspot.worlds.degrees import expected_degrees
from weakspot.worlds.model import Model

__all__ = ["critical"]

_SEARCH_SHARE_WITH_BOUND = 0.3
_SEARCH_SHARE_WITH_TOP = 0.35
_EXPLAINING_SHARE = 0.3


def critical(
    network: Any,
    k: float | str | None = None,
    *,
    beta: float | None = None,
    elements: Elements = "nodes",
    protect: Iterable[Hashable] = (),
    protect_links: Iterable[LinkName] = (),
    measure: MeasureName = "epc",
    method: MethodName = "auto",
    top: int | None = None,
    bound: bool = False,
    bound_method: BoundName | None = None,
    no_bound: bool = False,
    explain: bool = True,
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
    **options: Unpack[SearchKeywords],
) -> CriticalResult:
    """Find the removal within a budget that leaves the fewest expected connected pairs.

    This is the critical node problem on an uncertain network (Dinh and Thai, "Assessing Attack
    Vulnerability in Networks with Uncertainty", INFOCOM 2015). The answer is scored on worlds
    that played no part in choosing it.

    Args:
        network: A Network, or anything that `weakspot.read` takes.
        k: The budget: a number of elements, a total cost if they have costs, or a share like "5%".
        beta: Instead of `k`, find the cheapest removal that leaves at most this share of the value.
        elements: "nodes", "links" or "both".
        protect, protect_links: Nodes, and pairs of ends, that are never removed.
        measure: "epc", "supply", "capacity", "dc-flow", "traffic", "largest-component" or
            "max-flow".
        method: "auto", "rega", "saa", "exact", "greedy", "betweenness", "pagerank" or "degree".
        top: Also list this many of the worst losses that really differ, in `worst`.
        bound: Work longer for a tighter ceiling on the damage, in `lower_bound`.
        bound_method: Do so by "routing", "sampled" or "paper". By default, by the best that fits.
        no_bound: Skip the ceiling, which is otherwise worked out wherever that is quick.
        explain: Whether to work out contributions, pieces, percentiles and alternatives.
        samples, epsilon, delta: The accuracy of `before` and `after`, as in `evaluate`.
        time_limit: Seconds for the call. Without one, a seed always gives the same answer.
        seed, threads, client: The seed, the cores to use, or a Dask client or scheduler address.
        progress: Called now and then with a stage and the share of it that is done.
        protect_link_ids, protect_where, protect_supplies: More to protect: links by their ids or
            by a condition such as "type=pump", and the supplies with their links.
        max_hops, max_length: With "epc", a pair counts only while a working path of at most so
            many links, or km, joins it.
        options: Those of `weakspot.read`.

    Raises:
        InputError: For an option or a combination that cannot be used.
        Interrupted: On Ctrl-C; its `result` holds the best removal so far.

    >>> import weakspot
    >>> path = weakspot.Network.from_arrays(list("abcd"), list("bcde"), 0.5)
    >>> result = weakspot.critical(path, k=1, seed=1)
    >>> result.removed_nodes, result.before.value, result.after.value
    (['c'], 3.0625, 1.0)
    """
    network = as_network(network, options, SearchKeywords)
    began, solve = clock.now(), load_method(method)
    accuracy, top = check_accuracy(samples, epsilon, delta), check_top(top, beta, method)
    with open_run(
        seed=seed, threads=threads, client=client, progress=progress, time_limit=time_limit
    ) as run:
        costs = removal_costs(network, elements, protect, protect_links, options)
        budget = _budget(k, beta, network, elements, costs)
        problem = Problem(
            Model.of(network), choose_measure(measure, network, options), costs, budget
        )
        asked = check_bound(problem, beta, bound=bound, no_bound=no_bound, method=bound_method)
        working = replace(
            run, deadline=run.deadline - scoring_seconds(problem.model, problem.measure, run)
        )
        if beta is None:
            answer, listed, ceiling = _within_budget(problem, method, top, asked, working)
        else:
            answer, ceiling = _cheapest(problem, beta, solve, working), Ceiling()
            problem, listed = (
                replace(problem, budget=problem.cost(answer.removal)),
                [answer.removal],
            )
        removal, was_halted = _by_degree(problem, listed[0]), run.halt.is_set()
        scoring = run.within((1 - _EXPLAINING_SHARE * explain) * run.seconds_left)
        scores = score_removal(problem, removal, beta, accuracy, scoring)
        worst = scored_losses(network, problem, listed, scores.after, scoring) if top else ()
        limit, optimal = None, answer.optimal
        if beta is None and not no_bound:
            limit, optimal = settled(ceiling.bound, scores.before, scores.after, optimal=optimal)
        is_sure = was_halted or has_narrow_gap(limit, scores.before.value, scores.after.value)
        warning = () if is_sure else doubts(answer, timed=run.limited)
        notes = answer.notes + warning + ceiling.notes + top_notes(len(worst), top or 0)
        explanation = _explained(network, problem, removal, run) if explain else None
        interrupted = run.halt.is_set()
    nodes, links = positions(network, removal)
    protected = np.flatnonzero(costs != removal_costs(network, elements, (), ()))
    result = CriticalResult(
        network=network,
        notes=network.notes + problem.measure.notes(network, removal) + notes + scores.notes,
        node_positions=nodes,
        link_positions=links,
        **problem.measure.describe(problem.model),
        seed=run.seed,
        seconds=clock.now() - began,
        isolation=isolation_of(network, removal),
        shortages=list_shortages(network, problem.model.without(removal), problem.measure),
        before=scores.before,
        after=scores.after,
        top_degree=scores.top_degree,
        method=method,
        elements=elements,
        budget=budget if beta is None else None,
        beta=beta,
        cost=problem.cost(removal),
        protected=tuple(protected.tolist()),
        time_limit=time_limit,
        optimal=optimal,
        gap=answer.gap,
        lower_bound=limit,
        bound_options=asked,
        explanation=explanation,
        worst=worst,
        interrupted=interrupted,
        starts=answer.starts,
        agreeing_starts=answer.agreeing,
        in_doubt=bool(warning),
    )
    if interrupted:
        raise Interrupted(result)
    return result


def _budget(k: object, beta: object, network: Network, elements: str, costs: Floats) -> float:
    """Return the budget; with beta, that is the cost of everything that may be removed."""
    if (k is None) == (beta is None):
        raise InputError(
            f"Give either a budget, such as {option('-k', 5)}, or a level, such as "
            f"{option('--beta', 0.5)}."
        )
    if beta is None:
        return parse_budget(k, network, elements, costs)
    if isinstance(beta, bool) or not isinstance(beta, Real) or not 0 <= float(beta) <= 1:
        raise InputError(f"Beta is {beta!r}. Give a number from 0 to 1.")
    return float(costs[np.isfinite(costs)].sum())


def _within_budget(
    problem: Problem, method: str, top: int | None, asked: dict[str, Any], run: Run
) -> tuple[Answer, list[Integers], Ceiling]:
    """Return the answer, the worst losses that were asked for, and the ceiling."""
    solve, bounding = partial(_search, load_method(method)), run.branch("bound")
    if method == "auto" and not top and not asked and can_end_early(problem, run):
        answer, ceiling = search_to_ceiling(problem, solve, run)
        return answer, [answer.removal], ceiling
    searching = run
    if run.limited and "no_bound" not in asked:
        kept = (1 - _SEARCH_SHARE_WITH_BOUND) * run.seconds_left
        kept = kept if asked else reserved_seconds(problem, run)
        searching = run.within(run.seconds_left - kept)
    choosing = searching.within(_SEARCH_SHARE_WITH_TOP * searching.seconds_left)
    answer = solve(problem, choosing if top else searching)
    listed = distinct_losses(problem, answer, top, searching) if top else [answer.removal]
    if "no_bound" in asked or run.halt.is_set():
        return answer, listed, Ceiling()
    if asked:
        return (
            answer,
            listed,
            thorough_ceiling(problem, answer, bounding, asked.get("bound_method")),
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
