"""Solve the integer program over some worlds, with swap search to supply good removals."""

from weakspot.arrays import Integers
from weakspot.problem import Problem
from weakspot.programs.swap import PROGRESS_BEFORE_SWAPS, SwapSearch
from weakspot.programs.tree import Tree
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.worlds.worldset import WorldSet

_SWAP_EVERY = 4
"""The rounded solution of one branch in this many is improved by swaps. Fewer find good removals
sooner, and slow the branching."""
_FIRST_SWAPS_SHARE = 0.25
"""The share of a time limit that swaps may take to find the first removal."""
_TREE_GAP_SHARE = 0.5
"""The tree aims at this share of the gap that was asked for, so that rounding cannot miss it."""


def optimise(
    problem: Problem, worlds: WorldSet, gap: float, allowance: Allowance, run: Run
) -> tuple[Integers, float]:
    """Return the best removal found and its relative gap, which is within `gap` if solved."""
    removal = problem.top_degree()
    tree = None
    with run.interruptible():
        swaps = SwapSearch(problem, worlds)
        removal = swaps.improve(removal, run.within(run.seconds_left * _FIRST_SWAPS_SHARE))
        tree = Tree(problem, worlds, removal, allowance, gap * _TREE_GAP_SHARE)
        while tree.grow():
            run.progress("Branching", PROGRESS_BEFORE_SWAPS * allowance.done)
            if tree.visits % _SWAP_EVERY == 1:
                tree.offer(swaps.improve(tree.latest, run))
    if tree is None:
        return removal, 1.0
    return tree.removal, 1 - tree.bound / tree.value if tree.value > 0 else 0.0
