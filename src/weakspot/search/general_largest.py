"""The search for the smallest largest component of an undirected network."""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.effects import blank_sample, build_graph
from weakspot.kernels.dismantle import Site, anneal_load, new_wreck, survey_world
from weakspot.kernels.graph import Graph, pack_worlds
from weakspot.kernels.walk import new_walk
from weakspot.runtime.run import Run
from weakspot.search.general_scores import Record
from weakspot.search.pace import Pace
from weakspot.search.problem import Problem

_POWERS = (4, 6, 8, 12)
"""One chain each. A low power sees further, and a high one is closer to the largest mass."""
_HOTTEST, _COLDEST = 1.0, 0.03
_FEWEST_WORLDS, _MOST_WORLDS = 16, 192
_MOST_PLACES = 3e6
_FEWEST_MOVES = 16
_ROUNDS, _LONGEST_ROUND = 16, 1.0
_CULLING_FROM = 0.3
_VISIT_SECONDS = 5e-8


class _Job(NamedTuple):
    """One round of one chain, on worlds of its own."""

    start: Integers
    power: int
    mass: float
    """About that of the largest component."""
    worlds: int
    temperature: float
    key: int
    pace: Pace


def dismantle(problem: Problem, record: Record, run: Run, pace: Pace) -> None:
    """Anneal from the best removal, and enter what each round finds in the record."""
    model, workers = problem.model, run.executor.workers
    graph = build_graph(model, with_links=problem.removes_links, costs=problem.costs)
    chains = [record.best] * (max(len(_POWERS), workers) if pace.timed else len(_POWERS))
    turns = math.ceil(len(chains) / workers) if pace.timed else len(chains)
    seconds = min(pace.seconds / _ROUNDS, _LONGEST_ROUND if pace.timed else math.inf) / turns
    one_pass = len(graph.weights) * _VISIT_SECONDS
    while pace.left > 4 * turns * one_pass and record.value > 0:
        done = pace.done
        run.progress("Searching", done)
        # A move walks about the largest component, in every world.
        move = one_pass * min(1, record.value / model.weights.sum())
        most = min(seconds / one_pass / 4, seconds / move / _FEWEST_MOVES)
        most = min(most, _MOST_PLACES / len(graph.weights)) if len(model.uncertain) else 1
        worlds = max(1, int(min(most, _FEWEST_WORLDS * (_MOST_WORLDS / _FEWEST_WORLDS) ** done)))
        temperature = _HOTTEST * (_COLDEST / _HOTTEST) ** done
        jobs = [
            _Job(
                start,
                _POWERS[chain % len(_POWERS)],
                record.value,
                worlds,
                temperature,
                run.key("dismantle", str(done), chain),
                Pace(
                    min(seconds, 0.7 * pace.left / turns) if pace.timed else seconds,
                    pace.timed,
                    run.halt,
                ),
            )
            for chain, start in enumerate(chains)
        ]
        chains = run.map(_anneal, (problem, graph), jobs)
        pace.spend(seconds * turns)
        values = record.enter(chains)
        if done > _CULLING_FROM:
            chains[int(np.argmax(values))] = record.best


def _anneal(shared: tuple[Problem, Graph], job: _Job) -> Integers:
    (problem, graph), pace = shared, job.pace
    if pace.left == 0:
        return job.start
    start = np.union1d(job.start, np.flatnonzero(graph.costs == 0))
    sample, walk = blank_sample(graph, job.worlds, start), new_walk(graph)
    pack_worlds(graph, problem.model.draw(job.key, 0, job.worlds).links, sample.live, 0)
    slack = problem.allowance - problem.cost(start)
    wreck = new_wreck(graph, sample, slack, job.power, job.mass, job.key ^ 1)
    site = Site(graph, sample, walk, wreck)
    for world in range(job.worlds):
        survey_world(site, world)
    cheapest, counted = float(graph.costs[graph.costs > 0].min(initial=math.inf)), 0
    while pace.left > 0:
        anneal_load(site, job.temperature, cheapest, int(pace.slice / _VISIT_SECONDS))
        pace.spend((int(walk.clock[0]) - counted) * _VISIT_SECONDS)
        counted = int(walk.clock[0])
    found = np.flatnonzero(wreck.best)
    return found if problem.cost(found) <= problem.allowance else start
