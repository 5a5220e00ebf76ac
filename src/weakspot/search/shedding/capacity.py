"""Search by cuts for the most load shed under capacities, and with certain links prove it."""

from dataclasses import replace
from typing import cast

import numpy as np

from weakspot.arrays import Integers
from weakspot.measures.capacity import Capacity
from weakspot.problem import Answer, Problem
from weakspot.programs.cut_graph import CutGraph
from weakspot.programs.shedding import ProofJob, WorstShed, worst_shed
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.swaps.restarts import StartJob
from weakspot.search.delivery.starts import search_from_proposals
from weakspot.search.shedding.areas import AreaPool
from weakspot.search.shedding.combining import Combiner
from weakspot.search.shedding.parameters import AREAS, COMBINING, PROOF
from weakspot.worlds.worldset import WorldSet

_PROVEN_GAP = 1e-8
"""An answer is optimal if the program's bound is within this share of all demand."""


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given."""
    given = [] if start is None else [problem.fitted(start)]
    if effort < PROOF.least_effort or len(problem.candidates) == 0:
        return _by_areas(problem, given, run, effort)
    if len(problem.model.uncertain):
        # The worst loss with every link up is one more removal to begin with.
        allowance = Allowance.of(run, default=effort * PROOF.start_seconds, share=PROOF.start_share)
        with run.interruptible():
            given.append(
                problem.fitted(_solve(problem, problem.top_degree(), run, allowance).removal)
            )
        return _by_areas(problem, given, run, effort)
    brief = run.within(PROOF.search_share * run.seconds_left)
    found = _by_areas(problem, given, brief, effort * PROOF.search_effort)
    if not found.optimal and run.seconds_left > 0:
        with run.interruptible():
            allowance = Allowance.of(run, default=effort * PROOF.usual_seconds)
            found = _with_proof(problem, found, _solve(problem, found.removal, run, allowance))
    return found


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
    graph, combiner = CutGraph.of(problem, measure.limits), Combiner(problem, measure, random)
    pools = [AreaPool(problem, graph, measure, mirrored=False)]
    if np.isfinite(graph.generation).all():  # Beside an unlimited supply, no other one is missed.
        pools.append(AreaPool(problem, graph, measure, mirrored=True))
    combiner.enter([] if given is None else given.tolist(), allowance)
    # Until something is shed, the price is that of cutting off the largest demand.
    largest = float(measure.in_parts(graph.demands).max())
    for turn in range(COMBINING.turns):
        share = allowance.part(1 / (COMBINING.turns - turn))
        growing = share.part(COMBINING.growing_share)
        while not growing.exhausted:
            pool = pools[-1] if random.random() < AREAS.shut_in_share else pools[0]
            price = (combiner.damage or largest) / max(problem.budget, 1e-100)
            price *= np.exp(random.uniform(*np.log(AREAS.prices)))
            combiner.enter(pool.grow(price, random, growing), growing)
            for removals in pool.ranked()[-1:]:
                combiner.enter([*removals[0]], growing)
        combiner.anneal([ranked for pool in pools if (ranked := pool.ranked())], share)
    return [np.array(removal, np.int64) for removal in combiner.best(COMBINING.finalists)]


def _solve(problem: Problem, known: Integers, run: Run, allowance: Allowance) -> WorstShed:
    graph = CutGraph.of(problem, cast(Capacity, problem.measure).limits)
    job = ProofJob(problem.max_cost, known, allowance)
    return run.map(worst_shed, graph, [job], lambda: run.progress("Proving the answer", 0.5))[0]


def _with_proof(problem: Problem, found: Answer, proof: WorstShed) -> Answer:
    """Return the better of an answer and the program's, with what the program has proven."""
    model, measure = problem.model, cast(Capacity, problem.measure)
    own, theirs = (measure.best_value(model.without(r)) for r in (found.removal, proof.removal))
    if theirs < own and problem.cost(proof.removal) <= problem.max_cost:
        others = found.removal, *found.others
        found = replace(found, removal=problem.top_degree(proof.removal), others=others, agreeing=0)
        own = theirs
    least = min(own, measure.full(model) - proof.most_shed)
    return replace(
        found,
        optimal=bool(own - least <= _PROVEN_GAP * measure.full(model)),
        least_left=float(least) if least > 0 else None,
        seconds=found.seconds + proof.seconds,
    )
