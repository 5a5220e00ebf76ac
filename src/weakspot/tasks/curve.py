"""How does the worst damage grow with the budget?"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import Interrupted
from weakspot.estimate.exact import exact_mean
from weakspot.estimate.measures import choose_measure
from weakspot.estimate.model import Model
from weakspot.estimate.probes import Probe, RandomRemains, Remains
from weakspot.estimate.survey import survey
from weakspot.network import Network
from weakspot.results.critical import CriticalResult
from weakspot.results.curve import Curve, CurvePoint
from weakspot.results.estimate import Estimate
from weakspot.runtime import clock
from weakspot.runtime.run import Progress, Run
from weakspot.search import auto
from weakspot.search.budgets import ascend, best_of, descend, spread_budgets, top_degree_removals
from weakspot.search.problem import Problem
from weakspot.tasks.elements import LinkName, parse_budget, positions, removal_costs
from weakspot.tasks.options import as_network, open_run

__all__ = ["curve"]

_STEPS, _FEWEST_STEPS = 20, 4
_LARGE = 3e5
"""A network with more nodes and links than this gets half the steps, and one pass over them."""
_SCORING_WORK = 3e8
_FEWEST_WORLDS, _MOST_WORLDS = 4, 16384
_EXACT_WORK = 1e6
_WORK_PER_SECOND = 5e7


def curve(
    network: Network,
    k: float | str,
    *,
    elements: str = "nodes",
    protect: Iterable[Hashable] = (),
    protect_links: Iterable[LinkName] = (),
    measure: str = "epc",
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> Curve:
    """Find the most damaging removal for each budget from 0 to `k`.

    Each point has its own removal, which need not contain that of a smaller budget, and stands
    beside what top-degree and random removal leave. Above 30 the budgets are a spread of 20 steps.
    The options are those of `critical`; `time_limit` is for the whole curve.

    Raises:
        Interrupted: On Ctrl-C. Its `result` is the curve found so far.

    >>> import weakspot
    >>> path = weakspot.read([(v, v + 1) for v in range(4)], probability=1)
    >>> [(point.removed_nodes, point.after.value) for point in curve(path, 1, seed=1).points]
    [([], 10.0), ([2], 2.0)]
    """
    began, network = clock.now(), as_network(network)
    costs = removal_costs(network, elements, protect, protect_links)
    budget = parse_budget(k, network, elements, costs)
    problem = Problem(Model.of(network), choose_measure(measure, network), costs, budget)
    with open_run(
        seed=seed, threads=threads, client=client, progress=progress, time_limit=time_limit
    ) as run:
        budgets = spread_budgets(problem, _steps(problem, run))
        removals = _search(problem, budgets, run.within(0.8 * run.seconds_left))
        try:
            points = _score(network, problem, budgets, removals, run, _SCORING_WORK)
        except KeyboardInterrupt:
            run.halt.set()
            points = _score(network, problem, budgets, removals, run, 0.0)
        result = _result(problem, points, elements, run, began)
    if result.interrupted:
        raise Interrupted(result)
    return result


def curve_through(result: CriticalResult, threads: int | None = None) -> Curve:
    """Return a quick curve that ends in the removal and the figures of a result of `critical`."""
    began, network = clock.now(), result.network
    costs = removal_costs(network, result.elements, (), ())
    costs[list(result.protected)] = np.inf
    model, measure = Model.of(network), choose_measure(result.measure, network)
    problem = Problem(model, measure, costs, result.budget or result.cost)
    links = network.node_count + np.array(result.link_positions, np.int64)
    removal = np.append(np.array(result.node_positions, np.int64), links)
    # Counted effort is a share of a default search, which a hurried result may lie far below.
    hurried = result.time_limit is not None or result.interrupted
    hurried |= result.method != "auto" and measure.work(model) > 5000
    limit = max(1.0, result.seconds / 2) if hurried else None
    with open_run(
        seed=result.seed, threads=threads, client=None, progress=None, time_limit=limit
    ) as run:
        budgets = spread_budgets(problem, min(_STEPS // 2, _steps(problem, run)))
        removals = descend(problem, budgets, removal, run.within(0.6 * run.seconds_left), 0.7)
        if run.halt.is_set():
            raise KeyboardInterrupt
        points = _score(network, problem, budgets, removals, run, _SCORING_WORK / 3)
        top_degree = result.top_degree or points[-1].top_degree
        points[-1] = replace(points[-1], after=result.after, top_degree=top_degree)
        if len(points) > 1 and not (points[0].node_positions or points[0].link_positions):
            same = result.before
            points[0] = replace(points[0], after=same, top_degree=same, random=same)
        return replace(_result(problem, points, result.elements, run, began), before=result.before)


def _steps(problem: Problem, run: Run) -> int:
    """Return how many budgets to try: fewer where each is dear, or a deadline allows no more."""
    work = problem.measure.work(problem.model)
    affordable = run.seconds_left * _WORK_PER_SECOND / (60 * work)
    most = _STEPS if problem.model.element_count <= _LARGE else _STEPS // 2
    return int(np.clip(affordable, _FEWEST_STEPS, most))


def _search(problem: Problem, budgets: list[float], run: Run) -> list[Integers]:
    """Solve the largest budget as `critical` does, then work down the budgets and up again."""
    top = auto.solve(problem, run.branch("search").within(0.35 * run.seconds_left)).removal
    if problem.model.element_count > _LARGE:
        return descend(problem, budgets, top, run, 1.5)
    removals = descend(problem, budgets, top, run.within(0.6 * run.seconds_left), 1.5)
    try:
        return ascend(problem, budgets, removals, run, 0.7)
    except KeyboardInterrupt:
        run.halt.set()
        return removals


def _score(
    network: Network,
    problem: Problem,
    budgets: list[float],
    removals: list[Integers],
    run: Run,
    work: float,
) -> list[CurvePoint]:
    """Measure the removals and both baselines on fresh worlds."""
    baselines = top_degree_removals(problem, budgets)
    choosing = run.within(0.2 * run.seconds_left)
    for place in range(1, len(budgets) - 1):
        rivals = [removals[place], baselines[place]]
        removals[place] = best_of(problem, rivals, choosing.branch(place), 0.3 / len(budgets))
    scores = _remains(problem, removals + baselines, run.within(0.7 * run.seconds_left), work)
    probe = RandomRemains(problem.model, problem.measure, problem.costs, tuple(budgets))
    randoms = _survey(probe, run.branch("random"), work / 4)
    everything = problem.cost(np.flatnonzero(np.isfinite(problem.costs)))
    points = []
    for place, (budget, removal) in enumerate(zip(budgets, removals, strict=True)):
        nodes, links = positions(network, removal)
        top_degree = scores[len(budgets) + place]
        is_forced = len(baselines[place]) == 0 or budget >= everything
        points.append(
            CurvePoint(
                network=network,
                budget=budget,
                cost=problem.cost(removal),
                node_positions=nodes,
                link_positions=links,
                after=scores[place],
                top_degree=top_degree,
                random=top_degree if is_forced else randoms[place],
            )
        )
    return points


def _remains(problem: Problem, removals: list[Integers], run: Run, work: float) -> list[Estimate]:
    """Return what each removal leaves: exactly where that is cheap, else on common worlds."""
    model, measure = problem.model, problem.measure
    names = [np.sort(removal).tobytes() for removal in removals]
    pending, known = dict(zip(names, removals, strict=True)), {}
    if model.element_count <= _LARGE / 10:
        for name, removal in list(pending.items()):
            if (value := exact_mean(model.without(removal), measure, run, _EXACT_WORK)) is not None:
                known[name] = Estimate.exactly(value)
                del pending[name]
    if pending:
        probe = Remains(model, measure, tuple(pending.values()))
        known.update(zip(pending, _survey(probe, run.branch("score"), work), strict=True))
    return [known[name] for name in names]


def _survey(probe: Probe, run: Run, work: float) -> list[Estimate]:
    worlds = int(np.clip(work / probe.work, _FEWEST_WORLDS, _MOST_WORLDS))
    exact_work = min(work / 10, run.seconds_left * _WORK_PER_SECOND)
    found = survey(probe, run, worlds, exact_work=exact_work, stage="Scoring the curve")
    return [found[column] for column in range(len(found))]


def _result(
    problem: Problem, points: list[CurvePoint], elements: str, run: Run, began: float
) -> Curve:
    """Return the curve. Where it would rise, the smaller budget's removal stands in."""
    for place in range(1, len(points)):
        point, below = points[place], points[place - 1]
        if point.after.value > below.after.value:
            points[place] = replace(
                below, budget=point.budget, top_degree=point.top_degree, random=point.random
            )
    network, before = points[0].network, points[0].after
    if points[0].node_positions or points[0].link_positions:  # Some elements cost nothing.
        before = _remains(problem, [np.empty(0, np.int64)], run, _SCORING_WORK / _STEPS)[0]
    return Curve(
        network=network,
        notes=network.notes,
        points=tuple(points),
        before=before,
        elements=elements,
        measure=problem.measure.name,
        unit=problem.measure.unit,
        full=problem.measure.full(problem.model),
        seed=run.seed,
        seconds=clock.now() - began,
        interrupted=run.halt.is_set(),
    )
