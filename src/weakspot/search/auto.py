"""The default method: try every removal if that is quick, else use the measure's fastest search."""

from dataclasses import dataclass, replace

from weakspot.arrays import Integers
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND
from weakspot.runtime.run import Run
from weakspot.search.common.exhaustive.one_pass import try_every_removal
from weakspot.search.registry import searches_for


@dataclass(frozen=True)
class ProofParameters:
    """How long a default search may try every removal, in seconds of one core."""

    seconds: float = 3.0
    """More proves larger cases, and makes them slower than the heuristics would."""
    seconds_for_two: float = 30.0
    """For two certain losses, which operators must have right (the N − 2 criterion)."""
    share: float = 0.5
    """Of a time limit. The rest is for the heuristics, should the machine prove slow."""


PROOF = ProofParameters()


def solve(problem: Problem, run: Run) -> Answer:
    """Return the best removal found by the deadline or, without one, with the usual effort."""
    return search(problem, None, run, 1.0)


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Search from a start, if given. Without a deadline, do the share `effort` of usual work."""
    seconds = effort * PROOF.seconds
    if run.limited:
        seconds = min(PROOF.share * run.seconds_left * run.executor.workers, PROOF.seconds_for_two)
    elif effort >= 1 and problem.budget < 3 * problem.cheapest and not len(problem.model.uncertain):
        seconds = PROOF.seconds_for_two
    trying = run.within(1.5 * PROOF.share * run.seconds_left)
    if (tried := try_every_removal(problem, trying, seconds * VISITS_PER_SECOND)) is None:
        return searches_for(problem).search(problem, start, run, effort)
    if tried.optimal or run.halt.is_set():
        return tried
    answer = searches_for(problem).search(problem, tried.removal, run, effort)
    return replace(answer, seconds=answer.seconds + tried.seconds)
