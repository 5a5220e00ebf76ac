"""How does the worst damage grow with the budget?"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Unpack

from weakspot.arrays import Floats, Integers
from weakspot.choices import Elements, MeasureName
from weakspot.errors import InputError, Interrupted
from weakspot.measures.registry import choose_measure
from weakspot.network import Network
from weakspot.problem import Answer, Problem
from weakspot.results.curve import Curve
from weakspot.results.estimate import LowerBound
from weakspot.runtime import clock
from weakspot.runtime.run import Progress, Run
from weakspot.search import auto
from weakspot.search.drivers.budgets import ascend, descend
from weakspot.search.drivers.ceiling import band, reserved_seconds, settled
from weakspot.spelling import option
from weakspot.tasks.curve_points import CurveScorer
from weakspot.tasks.elements import LinkName, parse_budget, removal_costs
from weakspot.tasks.options import SearchKeywords, as_network, open_run
from weakspot.worlds.model import Model

__all__ = ["curve"]

_STEPS = 20
_LARGE = 3e5
"""A network with more nodes and links than this gets half the steps, and one pass over them."""
_SCORING_WORK = 3e8
_WORKING_SHARE = 0.8
"""The share of a time limit for the searches and the ceilings. The rest is for scoring."""


def curve(
    network: Any,
    k: float | str | None = None,
    *,
    order: Any = None,
    elements: Elements = "nodes",
    protect: Iterable[Hashable] = (),
    protect_links: Iterable[LinkName] = (),
    measure: MeasureName = "epc",
    no_bound: bool = False,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
    **options: Unpack[SearchKeywords],
) -> Curve:
    """Find the most damaging removal for each budget from 0 to `k`.

    Each point has its own removal, which need not contain that of a smaller budget, and stands
    beside what top-degree and random removal leave. Above 30 the budgets are a spread of 20 steps.

    Args:
        network: A Network, or anything that `weakspot.read` takes.
        k: The largest budget, as in `critical`.
        order: Your own order of removal, to score beside the others: a file, a data frame, or a
            list of nodes, link ids or pairs of ends. `k` is then all of it, unless given.
        elements: "nodes", "links" or "both".
        protect, protect_links: Nodes, and pairs of ends, that are never removed.
        measure: What is counted, as in `critical`.
        no_bound: Skip the ceiling on the damage, which each point otherwise has in `lower_bound`.
        time_limit: Seconds for the whole curve.
        seed, threads, client: The seed, the cores to use, or a Dask client or scheduler address.
        progress: Called now and then with a stage and the share of it that is done.
        protect_link_ids, protect_where, protect_supplies: More to protect: links by their ids or
            by a condition such as "type=pump", and the supplies with their links.
        max_hops, max_length: With "epc", a pair counts only while a working path of at most so
            many links, or km, joins it.
        options: Those of `weakspot.read`.

    Raises:
        Interrupted: On Ctrl-C. Its `result` is the curve found so far.

    >>> import weakspot
    >>> path = weakspot.read([(v, v + 1) for v in range(4)], probability=1)
    >>> [(point.removed_nodes, point.after.value) for point in curve(path, 1, seed=1).points]
    [([], 10.0), ([2], 2.0)]
    """
    began, network = clock.now(), as_network(network, options, SearchKeywords)
    costs = removal_costs(network, elements, protect, protect_links, options)
    own = None if order is None else _read_order(order, network, elements, costs)
    if k is None and own is None:
        raise InputError(
            f"A curve needs a budget to go up to. Give {option('-k')}, or "
            f"{option('--order', placeholder='FILE')}."
        )
    paid = 0.0 if own is None else float(costs[own].sum())
    budget = paid if k is None else parse_budget(k, network, elements, costs)
    problem = Problem(Model.of(network), choose_measure(measure, network, options), costs, budget)
    with open_run(
        seed=seed, threads=threads, client=client, progress=progress, time_limit=time_limit
    ) as run:
        steps = _STEPS if problem.model.element_count <= _LARGE else _STEPS // 2
        scorer = replace(CurveScorer.plan(network, problem, elements, run, steps), order=own)
        working = run.within(_WORKING_SHARE * run.seconds_left)
        kept = 0.0 if no_bound else reserved_seconds(problem, working)
        answers = _search(problem, scorer.budgets, working.within(working.seconds_left - kept))
        bounds, notes = ([], ()) if no_bound else band(problem, scorer.budgets, answers, working)
        removals, points = [answer.removal for answer in answers], None
        with run.interruptible():
            points = scorer.score(removals, _SCORING_WORK)
        result = scorer.result(points or scorer.score(removals, 0.0), clock.now() - began)
    if not no_bound:
        result = _with_band(replace(result, notes=(*result.notes, *notes)), answers, bounds)
    if own is not None and paid < budget * (1 - 1e-12):
        note = f"The order ends at a budget of {paid:,.12g}; beyond that, nothing more is removed."
        result = replace(result, notes=(*result.notes, note))
    if result.interrupted:
        raise Interrupted(result)
    return result


def _read_order(order: Any, network: Network, elements: str, costs: Floats) -> Integers:
    from weakspot.io.side.orders import read_order

    return read_order(order, network, elements, costs)


def _search(problem: Problem, budgets: list[float], run: Run) -> list[Answer]:
    """Solve the largest budget as `critical` does, then work down the budgets and up again."""
    top = auto.solve(problem, run.branch("search").within(0.35 * run.seconds_left))
    if problem.model.element_count > _LARGE:
        return descend(problem, budgets, top, run, 1.5)
    answers = descend(problem, budgets, top, run.within(0.6 * run.seconds_left), 1.5)
    return ascend(problem, budgets, answers, run, 0.7)


def _with_band(result: Curve, answers: list[Answer], bounds: list[LowerBound | None]) -> Curve:
    points = []
    for point, answer, bound in zip(result.points, answers, bounds, strict=True):
        is_best = answer.optimal or (point.budget == 0 and not answer.removal.size)
        bound, _ = settled(None if is_best else bound, result.before, point.after, optimal=is_best)
        points.append(replace(point, lower_bound=bound))
    return replace(result, points=tuple(points))
