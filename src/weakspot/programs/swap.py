"""The paper's local search, the last step of REGA and SAA: swap elements while that helps."""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import LOOSE_ROUNDING
from weakspot.problem import Problem
from weakspot.runtime.run import Run
from weakspot.worlds.effects import build_graph, element_effects
from weakspot.worlds.model import Worlds
from weakspot.worlds.worldset import WorldSet

WORLDS = 1000
"""The worlds on which the last swaps are compared, as in the paper."""
PROGRESS_BEFORE_SWAPS = 0.9
"""The progress that is shown when a program has finished and only the swaps remain."""

_BATCH = 256
"""The worlds whose effects are held at once, which bounds the memory."""
_CLEAR_GAIN = 1 + LOOSE_ROUNDING
"""A swap must gain by this factor, so that rounding cannot make two equal removals swap for
ever."""


class SwapSearch:
    """Swaps one element at a time, and compares all removals on the same worlds."""

    def __init__(self, problem: Problem, worlds: WorldSet) -> None:
        self._problem, self._worlds = problem, worlds
        self._graph = build_graph(problem.model, with_links=problem.removes_links)

    def improve(self, removal: Integers, run: Run) -> Integers:
        """Return a removal that no single swap improves, or the best when time is up."""
        turn = unchanged = 0
        with run.interruptible():
            removal = self._filled(removal, run)
            while unchanged < len(removal) and run.seconds_left > 0:
                turn = (turn + 1) % len(removal)
                swapped = self._swapped(removal, turn)
                if swapped is None:
                    unchanged += 1
                else:
                    removal = swapped  # Ctrl-C during the filling must not lose the swap.
                    unchanged = 0
                    removal = self._filled(removal, run)
        return removal

    def _swapped(self, removal: Integers, turn: int) -> Integers | None:
        """Return the removal with the best replacement for one element, if there is a better."""
        rest = np.delete(removal, turn)
        gains, options = self._gains(rest), self._affordable(rest)
        best = options[np.argmax(gains[options])] if len(options) else removal[turn]
        if gains[best] <= gains[removal[turn]] * _CLEAR_GAIN:
            return None
        return np.insert(rest, turn, best)

    def _filled(self, removal: Integers, run: Run) -> Integers:
        """Spend what is left of the budget, on the best gain per unit cost each time."""
        while len(self._affordable(removal)) and run.seconds_left > 0:
            grown = self._problem.take_best(self._gains(removal), removal)
            if len(grown) == len(removal):
                break
            removal = grown[: len(removal) + 1]
        return removal

    def _affordable(self, removal: Integers) -> Integers:
        problem = self._problem
        others = np.setdiff1d(problem.candidates, removal, assume_unique=True)
        return others[problem.costs[others] <= problem.max_cost - problem.cost(removal)]

    def _gains(self, removal: Integers) -> Floats:
        gains = np.zeros(len(self._graph.weights))
        worlds, chances = self._worlds.distinct
        for first in range(0, len(chances), _BATCH):
            rows = slice(first, first + _BATCH)
            effects = element_effects(self._graph, Worlds._make(p[rows] for p in worlds), removal)
            gains += np.einsum("i,ij->j", chances[rows], effects)
        return gains


def polish(problem: Problem, removal: Integers, run: Run) -> Integers:
    """Return the removal after swap search on the paper's number of worlds."""
    with run.interruptible():
        if run.seconds_left > 0:
            run.progress("Swapping", PROGRESS_BEFORE_SWAPS)
            worlds = WorldSet.with_unusual(problem.model, run.key("swap"), WORLDS)
            removal = SwapSearch(problem, worlds).improve(removal, run)
    return removal
