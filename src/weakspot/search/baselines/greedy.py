"""The baseline: remove the element whose loss lowers the measure most, and repeat."""

from weakspot.problem import Answer, Problem
from weakspot.runtime.run import Run
from weakspot.search.registry import searches_for


def solve(problem: Problem, run: Run) -> Answer:
    """Return the greedy removal."""
    return searches_for(problem).greedy(problem, run)
