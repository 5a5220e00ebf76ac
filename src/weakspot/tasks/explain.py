"""Explain a removal, on worlds that did not choose it."""

from weakspot.arrays import Integers
from weakspot.network import Network
from weakspot.results.explanation import Explanation
from weakspot.runtime.run import Run
from weakspot.search.problem import Problem


def explain_removal(network: Network, problem: Problem, removal: Integers, run: Run) -> Explanation:
    """Return the explanation of a removal."""
    return Explanation()
