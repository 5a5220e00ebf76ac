"""The default method: try every removal if that is quick, else use the measure's fastest search."""

from dataclasses import replace

from weakspot.arrays import Integers
from weakspot.measures.bursts import Bursts, costly_part
from weakspot.problem import Answer, Problem
from weakspot.runtime.run import Run
from weakspot.search.common.exhaustive.gate import try_all_if_quick
from weakspot.search.registry import searches_for
from weakspot.search.segments import by_segments


def solve(problem: Problem, run: Run) -> Answer:
    """Return the best removal found by the deadline or, without one, with the usual effort."""
    return search(problem, None, run, 1.0)


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Search from a start, if given. Without a deadline, do the share `effort` of usual work."""
    if isinstance(problem.measure, Bursts):
        return by_segments(_search, problem, start, run, effort)
    return _search(problem, start, run, effort)


def _search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    if costly_part(problem.measure) is not None:
        from weakspot.search import costly

        return costly.search(search, problem, start, run, effort)
    if (tried := try_all_if_quick(problem, run, effort)) is None:
        return searches_for(problem).search(problem, start, run, effort)
    if tried.optimal or run.halt.is_set():
        return tried
    answer = searches_for(problem).search(problem, tried.removal, run, effort)
    least = max(answer.least_left or 0.0, tried.least_left or 0.0) or None
    return replace(answer, seconds=answer.seconds + tried.seconds, least_left=least)
