"""With certain links, prove the worst loss of demand by the integer program, or improve on it."""

from dataclasses import replace

from weakspot.arrays import Integers
from weakspot.measures.limits import Limits
from weakspot.problem import Answer, Problem
from weakspot.programs.link_graph import LinkGraph
from weakspot.programs.shedding import ProofJob, WorstShed, worst_shed
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run

_PROVEN_GAP = 1e-8
"""An answer is optimal if the program's bound is within this share of all demand."""


def solve(
    problem: Problem, limits: Limits, known: Integers, run: Run, allowance: Allowance
) -> WorstShed:
    """Run the program with every link up, as far as the allowance allows."""
    graph, job = LinkGraph.of(problem, limits), ProofJob(problem.max_cost, known, allowance)
    return run.map(worst_shed, graph, [job], lambda: run.progress("Proving the answer", 0.5))[0]


def proven(
    problem: Problem, limits: Limits, found: Answer, run: Run, allowance: Allowance
) -> Answer:
    """Return the better of an answer and the program's, with what the program has proven."""
    if found.optimal or allowance.exhausted:
        return found
    with run.interruptible():
        return _with_proof(
            problem, limits, found, solve(problem, limits, found.removal, run, allowance)
        )
    return found


def _with_proof(problem: Problem, limits: Limits, found: Answer, proof: WorstShed) -> Answer:
    model, measure, total = problem.model, problem.measure, float(limits.demands.sum())
    own, theirs = (measure.best_value(model.without(r)) for r in (found.removal, proof.removal))
    if theirs < own - _PROVEN_GAP * total and problem.cost(proof.removal) <= problem.max_cost:
        others = found.removal, *found.others
        found = replace(found, removal=problem.top_degree(proof.removal), others=others, agreeing=0)
        own = measure.best_value(model.without(found.removal))
    least = min(own, total - proof.most_shed)
    return replace(
        found,
        optimal=bool(own - least <= _PROVEN_GAP * total),
        least_left=float(least) if least > 0 else None,
        seconds=found.seconds + proof.seconds,
    )
