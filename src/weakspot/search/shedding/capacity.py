"""Search by cuts for the most load shed under capacities, and with certain links prove it."""

from typing import cast

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.rounding import TINY_COST
from weakspot.measures.capacity import Capacity
from weakspot.problem import Answer, Problem
from weakspot.programs.link_graph import LinkGraph
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.swaps.restarts import StartJob
from weakspot.search.delivery import proof
from weakspot.search.delivery.starts import search_from_proposals
from weakspot.search.shedding.areas import AreaPool
from weakspot.search.shedding.combining import AreaUnions
from weakspot.search.shedding.parameters import AREAS, COMBINING, PROOF
from weakspot.worlds.worldset import WorldSet


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given."""
    given = [] if start is None else [problem.fitted(start)]
    if effort < PROOF.least_effort or len(problem.candidates) == 0:
        return _by_areas(problem, given, run, effort)
    limits = cast(Capacity, problem.measure).limits
    if len(problem.model.uncertain):
        # The worst loss with every link up is one more removal to begin with.
        allowance = Allowance.of(run, default=effort * PROOF.start_seconds, share=PROOF.start_share)
        with run.interruptible():
            worst = proof.solve(problem, limits, problem.top_degree(), run, allowance)
            given.append(problem.fitted(worst.removal))
        return _by_areas(problem, given, run, effort)
    brief = run.within(PROOF.search_share * run.seconds_left)
    found = _by_areas(problem, given, brief, effort * PROOF.search_effort)
    allowance = Allowance.of(run, default=effort * PROOF.usual_seconds)
    return proof.proven(problem, limits, found, run, allowance)


def _by_areas(problem: Problem, given: list[Integers], run: Run, effort: float) -> Answer:
    return search_from_proposals(problem, _propose, COMBINING.shortest_start, given, run, effort)


def _propose(
    problem: Problem, worlds: WorldSet, start: StartJob, allowance: Allowance
) -> list[Integers]:
    return worst_unions(problem, start.given, start.key, allowance)


def worst_unions(
    problem: Problem, given: Integers | None, key: int, allowance: Allowance
) -> list[Integers]:
    """Grow areas and combine them in turn, and return the unions that shed most, worst first."""
    measure, random = cast(Capacity, problem.measure), np.random.default_rng(key)
    graph, unions = LinkGraph.of(problem, measure.limits), AreaUnions(problem, measure, random)
    pools = [AreaPool(problem, graph, measure, mirrored=False)]
    if np.isfinite(graph.generation).all():  # Beside an unlimited supply, no other one is missed.
        pools.append(AreaPool(problem, graph, measure, mirrored=True))
    unions.enter([] if given is None else given.tolist(), allowance)
    # Until something is shed, the price is that of cutting off the largest demand.
    largest = float(measure.in_parts(graph.demands).max())
    for turn in range(COMBINING.turns):
        share = allowance.part(1 / (COMBINING.turns - turn))
        growing = share.part(COMBINING.growing_share)
        while not growing.exhausted:
            pool = pools[-1] if random.random() < AREAS.shut_in_share else pools[0]
            price = (unions.damage or largest) / max(problem.budget, TINY_COST)
            price *= np.exp(random.uniform(*np.log(AREAS.prices)))
            unions.enter(pool.grow(price, random, growing), growing)
            for removals in pool.ranked()[-1:]:
                unions.enter([*removals[0]], growing)
        unions.anneal([ranked for pool in pools if (ranked := pool.ranked())], share)
    return [np.array(removal, np.int64) for removal in unions.best(COMBINING.finalists)]
