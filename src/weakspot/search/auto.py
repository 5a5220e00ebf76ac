"""The default method."""

from weakspot.arrays import Integers
from weakspot.runtime.run import Run
from weakspot.search.greedy import solve
from weakspot.search.problem import Problem

__all__ = ["adapt", "solve"]


def adapt(problem: Problem, start: Integers, run: Run, effort: float) -> Integers:
    """Fit a removal that was made for another budget to this one, and improve it."""
    return solve(problem, run).removal
