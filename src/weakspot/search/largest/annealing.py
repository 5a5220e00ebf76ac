"""Within a budget: bisect the limit, then anneal a smooth stand-in for the largest component."""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.anneal_largest import LoadState, anneal_load, new_loads, survey_world
from weakspot.kernels.graph import Graph, pack_worlds
from weakspot.kernels.walk import new_walk
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.scores import Incumbent
from weakspot.search.largest.contraction import Contraction
from weakspot.search.largest.decycling import return_order
from weakspot.search.largest.division import DivisionJob, divide, sweep_seconds
from weakspot.search.largest.parameters import DIVISION, LOAD
from weakspot.search.largest.replicas import Replicas
from weakspot.search.local import search as local
from weakspot.worlds.effects import blank_sample, build_graph


class _RoundJob(NamedTuple):
    """One round of one replica, on worlds of its own.

    A *replica* is a removal that is annealed round after round, with its own power in the load.
    """

    start: Integers
    power: int
    mass: float
    """About the weight of the largest component, which sets the scale of the load."""
    worlds: int
    temperature: float
    key: int
    allowance: Allowance


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given."""
    return local.search(problem, start, run, effort, _improve)


def _improve(problem: Problem, incumbent: Incumbent, run: Run, allowance: Allowance) -> None:
    """Bisect and anneal, then polish a small removal on the measure itself."""
    size = local.usual_size(problem) * problem.model.element_count
    needed = 1.0 if allowance.timed else min(1.0, math.sqrt(size / LOAD.full_size))
    polished = size <= LOAD.polished_size
    annealing = allowance.part(min(needed, 1 - LOAD.polish_share) if polished else needed)
    working = problem.model.marginals
    other = None
    if working.sum() > LOAD.least_working * np.count_nonzero(working):
        other = _bisect_limit(problem, incumbent, run, annealing.part(LOAD.bisection_share))
    starts = incumbent.best, problem.top_degree() if other is None else problem.fitted(other)
    _anneal_replicas(problem, starts, incumbent, run, annealing.part(1))
    if polished:
        share = 1.0 if allowance.timed else LOAD.counted_polish_share
        local.descend(problem, incumbent, run, allowance.part(share))


def _bisect_limit(
    problem: Problem, incumbent: Incumbent, run: Run, allowance: Allowance
) -> Integers | None:
    """Find the lowest limit that the budget pays for with every link up.

    Return the latest fresh division that nothing went on from, as an independent start.
    """
    if allowance.left < LOAD.bisections * DIVISION.fewest_sweeps * sweep_seconds(problem.model):
        return None
    contraction = Contraction.of(problem)
    order = return_order(contraction.graph, allowance.part(DIVISION.decycling_share))
    weights = contraction.graph.weights
    low = max(contraction.least_limit, float(weights[weights > 0].min(initial=math.inf)) / 2)
    high = problem.measure.maximum(problem.model.without(incumbent.best))
    start, other = incumbent.best, None
    for step in range(LOAD.bisections):
        if low >= high or allowance.exhausted:
            break
        limit = math.sqrt(low * high)
        seconds = allowance.left / (LOAD.bisections - step)
        cores = allowance.cores(run)
        # One job goes on from the best removal and the others start afresh, so at least two run.
        share = allowance.for_job(seconds * min(1, cores / 2))
        jobs = [
            DivisionJob(limit, None if lane else start, step, run.key("limit", step, lane), share)
            for lane in range(max(2, cores))
        ]
        divisions = run.map(divide, (contraction, order), jobs)
        found = min(divisions, key=problem.cost)
        allowance.spend(seconds)
        if problem.cost(found) <= problem.max_cost:
            high, start = limit, found
            incumbent.enter([found], allowance)
        else:
            low = limit
        other = next((fresh for fresh in divisions[1:] if fresh is not start), other)
    return other


def _between(first: float, last: float, done: float) -> float:
    """Return the value that lies the share `done` of the way, on a logarithmic scale."""
    return float(first * (last / first) ** done)


def _anneal_replicas(
    problem: Problem,
    starts: tuple[Integers, ...],
    incumbent: Incumbent,
    run: Run,
    allowance: Allowance,
) -> None:
    """Anneal some replicas of each start, and enter what each round finds in the incumbent."""
    model, workers = problem.model, run.executor.workers
    graph = build_graph(model, with_links=problem.removes_links, costs=problem.costs)
    count = max(len(LOAD.powers), workers) if allowance.timed else len(LOAD.powers)
    replicas = Replicas(starts, incumbent.enter(starts, allowance), count)
    turns = math.ceil(count / workers) if allowance.timed else count
    usual = (
        min(allowance.seconds / LOAD.rounds, LOAD.longest_round if allowance.timed else math.inf)
        / turns
    )
    while incumbent.value > 0:
        # Setting a world up walks all of it, and a flip walks about its largest component.
        setup = len(graph.weights) * LOAD.visit_seconds
        least = setup * (
            LOAD.setup_walks + LOAD.fewest_flips * incumbent.value / model.weights.sum()
        )
        seconds = min(max(usual, least), LOAD.most_round_share * allowance.left / turns)
        done = allowance.done
        if seconds < max(least, usual * LOAD.shortest_round):
            break
        run.progress("Searching", done)
        most = min(seconds / least, LOAD.most_places / len(graph.weights))
        wanted = _between(LOAD.first_worlds, LOAD.last_worlds, done)
        worlds = max(1, int(min(most, wanted))) if len(model.uncertain) else 1
        jobs = [
            _RoundJob(
                start=start,
                power=LOAD.powers[replica % len(LOAD.powers)],
                mass=incumbent.value,
                worlds=worlds,
                temperature=_between(LOAD.first_heat, LOAD.last_heat, done),
                key=run.key("dismantle", str(done), replica),
                allowance=allowance.for_job(seconds),
            )
            for replica, start in enumerate(replicas.removals)
        ]
        outcomes = run.map(_anneal, (problem, graph), jobs)
        found = [removal for removal, _ in outcomes]
        allowance.spend(sum(visits for _, visits in outcomes) * LOAD.visit_seconds)
        replicas.enter(found, incumbent.enter(found, allowance), culling=done > LOAD.culling_from)
    incumbent.board.scores += replicas.scores


def _anneal(shared: tuple[Problem, Graph], job: _RoundJob) -> tuple[Integers, int]:
    """Return the best removal of one job, and the visits that it took."""
    problem, graph = shared
    allowance = job.allowance.renewed()
    if allowance.left == 0:
        return job.start, 0
    start = np.union1d(job.start, np.flatnonzero(graph.costs == 0))
    sample, walk = blank_sample(graph, job.worlds, start), new_walk(graph)
    pack_worlds(graph, problem.model.draw(job.key, 0, job.worlds).links, sample.live, 0)
    slack = problem.max_cost - problem.cost(start)
    loads = new_loads(graph, sample, slack, job.power, job.mass, job.key ^ 1)
    state = LoadState(graph, sample, walk, loads)
    for world in range(job.worlds):
        survey_world(state, world)
    cheapest = float(graph.costs[graph.costs > 0].min(initial=math.inf))
    counted = 0
    while allowance.left > 0:
        anneal_load(state, job.temperature, cheapest, int(allowance.slice / LOAD.visit_seconds))
        allowance.spend((int(walk.clock[0]) - counted) * LOAD.visit_seconds)
        counted = int(walk.clock[0])
    found = np.flatnonzero(loads.best)
    return (found if problem.cost(found) <= problem.max_cost else start), int(walk.clock[0])
