"""The search for the smallest largest component of an undirected network."""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.effects import blank_sample, build_graph
from weakspot.kernels.dismantle import Site, anneal_load, new_wreck, survey_world
from weakspot.kernels.graph import Graph, pack_worlds
from weakspot.kernels.walk import new_walk
from weakspot.runtime import clock
from weakspot.runtime.run import Halt
from weakspot.search.general_scores import Contest, Effort
from weakspot.search.problem import Problem

_POWERS = (2, 3, 4, 6)
"""One chain each. A low power sees further, and a high one is closer to the largest mass."""
_ROUNDS = 24
_HOTTEST, _COLDEST = 0.5, 0.02
_FEWEST_WORLDS, _MOST_WORLDS = 24, 192
_MOST_PLACES = 3e6
_SPELL_WORK = 300_000
_LONGEST_ROUND = 0.5


class _Job(NamedTuple):
    """One round of one chain, on worlds of its own."""

    start: Integers
    power: int
    mass: float
    """About the largest component's."""
    worlds: int
    temperature: float
    key: int
    work: float
    seconds: float
    halt: Halt


def dismantle(problem: Problem, starts: list[Integers], contest: Contest, effort: Effort) -> None:
    """Anneal from some removals, and enter what each round finds in the contest."""
    run, model = effort.run, problem.model
    shared = (problem, build_graph(model, with_links=problem.removes_links, costs=problem.costs))
    count = max(len(_POWERS), run.executor.workers if run.limited else 0)
    ranking = np.argsort(contest.enter(starts, effort), kind="stable")
    chains = [starts[ranking[min(chain % 4 // 3, len(starts) - 1)]] for chain in range(count)]
    seconds = run.seconds_left / _ROUNDS * min(1, run.executor.workers / count)
    work = math.inf if run.limited else effort.work / _ROUNDS / count
    while (done := effort.done) < 1 and contest.value > 0:
        run.progress("Searching", done)
        worlds = _FEWEST_WORLDS * (_MOST_WORLDS / _FEWEST_WORLDS) ** done
        worlds = min(worlds, _MOST_PLACES / len(shared[1].weights)) if len(model.uncertain) else 1
        job = _Job(
            start=contest.best,
            power=0,
            mass=contest.value,
            worlds=max(1, int(worlds)),
            temperature=_HOTTEST * (_COLDEST / _HOTTEST) ** done,
            key=run.key("dismantle", int(effort.spent)),
            work=work,
            seconds=min(seconds, _LONGEST_ROUND, run.seconds_left / 3) if run.limited else math.inf,
            halt=run.halt,
        )
        jobs = [
            job._replace(start=start, power=_POWERS[at % len(_POWERS)], key=job.key ^ (at << 32))
            for at, start in enumerate(chains)
        ]
        chains = run.map(_anneal, shared, jobs)
        spent = effort.spent
        values = contest.enter(chains, effort)
        effort.spent = spent + (1 if run.limited else count * work)
        if done > 0.3:
            chains[int(np.argmax(values))] = contest.best


def _anneal(shared: tuple[Problem, Graph], job: _Job) -> Integers:
    (problem, graph), deadline = shared, clock.now() + job.seconds
    start = np.union1d(job.start, np.flatnonzero(graph.costs == 0))
    sample, walk = blank_sample(graph, job.worlds, start), new_walk(graph)
    pack_worlds(graph, problem.model.draw(job.key, 0, job.worlds).links, sample.live, 0)
    slack = problem.allowance - problem.cost(start)
    site = Site(
        graph, sample, walk, new_wreck(graph, sample, slack, job.power, job.mass, ~job.key % 2**64)
    )
    for world in range(job.worlds):
        survey_world(site, world)
    cheapest = float(graph.costs[graph.costs > 0].min(initial=math.inf))
    while walk.clock[0] < job.work and clock.now() < deadline and not job.halt.is_set():
        anneal_load(site, job.temperature, cheapest, int(min(job.work, _SPELL_WORK)))
    found = np.flatnonzero(site.wreck.best)
    return found if problem.cost(found) <= problem.allowance else start
