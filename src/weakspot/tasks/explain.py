"""Explain a removal, on worlds that did not choose it."""

from weakspot.arrays import Integers
from weakspot.network import Network
from weakspot.results.explanation import Explanation
from weakspot.runtime.run import Run
from weakspot.search.problem import Problem


def explain_removal(
    network: Network, problem: Problem, removal: Integers, run: Run
) -> Explanation | None:
    """Return the explanation of a removal, or None if there is no time for one."""
    return None
