"""Branch and cut: the fewest pairs that any removal leaves in a set of worlds."""

from __future__ import annotations

import heapq
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.problem import Problem
from weakspot.programs.cutting_planes import CuttingPlanes
from weakspot.programs.master import Box, MasterSolution
from weakspot.programs.relaxation import Relaxation, rounded
from weakspot.runtime.allowance import Allowance
from weakspot.worlds.worldset import WorldSet

_TOLERANCE = 2e-3
"""A relaxation is solved to this share of its optimum. Beyond that, branching gains more."""
_ROUNDS = 4
"""The most rounds of planes in a branch below the root. More give tighter bounds in fewer
branches."""
_MOST_BYTES = 2.5e8
"""Branching stops when the programs that are saved with the open branches take this much memory."""


class _Subproblem(NamedTuple):
    bound: float
    number: int
    box: Box
    centre: Floats
    program: tuple[CuttingPlanes, Any]


class Tree:
    """The best removal so far, and a bound that holds at every moment. `grow` closes the gap."""

    def __init__(
        self, problem: Problem, worlds: WorldSet, start: Integers, allowance: Allowance, gap: float
    ) -> None:
        worlds = replace(worlds, merged=True)
        self._problem, self._worlds, self._allowance, self._gap = problem, worlds, allowance, gap
        self.removal = start
        self.value = self._pairs(start)
        self.latest = start
        """The rounded solution of the last relaxation."""
        self.visits = 0
        self._relaxation = relaxation = Relaxation(problem, worlds, start, allowance)
        self._open = [
            _Subproblem(0.0, 0, relaxation.whole, relaxation.centre, relaxation.master.save())
        ]
        self._dismissed = math.inf  # The least bound on any removal outside the open branches.

    @property
    def bound(self) -> float:
        """No removal within the budget leaves fewer pairs in these worlds."""
        return min(self.value, self._dismissed, self._open[0].bound if self._open else math.inf)

    @property
    def solved(self) -> bool:
        """Whether the best removal is within the relative gap of the bound."""
        return not self._open or self._open[0].bound >= self._cutoff

    def offer(self, removal: Integers) -> None:
        """Keep a removal if it is the best so far."""
        if (value := self._pairs(removal)) < self.value:
            self.removal, self.value = removal, value

    def grow(self) -> bool:
        """Work on the branch of lowest bound. Return False if it is time to stop instead."""
        if self.solved or self._allowance.exhausted:
            return False
        if len(self._open) * self._open[0].program[0].slopes.nbytes > 2 * _MOST_BYTES:
            return False  # Two branches share each saved program.
        branch = heapq.heappop(self._open)
        relaxation = self._relaxation
        try:
            relaxation.master.restore(branch.program)
            relaxation.centre = branch.centre
            rounds = _ROUNDS if self.visits else math.inf
            found = relaxation.solve(branch.box, _TOLERANCE, self._cutoff, rounds)
            self.visits += 1
            self.latest = rounded(self._problem, found.point)
            self.offer(self.latest)
            self._split(branch, found)
        except BaseException:  # The bound must still cover this branch.
            heapq.heappush(self._open, branch)
            raise
        return True

    def _pairs(self, removal: Integers) -> float:
        return self._worlds.mean(self._problem.measure.values, removal)

    @property
    def _cutoff(self) -> float:
        return self.value * (1 - self._gap)

    def _split(self, branch: _Subproblem, found: MasterSolution) -> None:
        """Replace a branch by its two halves, unless it cannot hold a better removal."""
        bound = max(branch.bound, found.bound)
        master = self._relaxation.master
        if bound >= self._cutoff:
            self._dismissed = min(self._dismissed, bound)
            return
        box = self._narrowed(branch.box, found).affordable(master.costs)
        if not box.free.any():
            self.offer(self._problem.candidates[box.low > 0])
            return
        candidate = int(np.argmax(np.where(box.free, found.point, -1)))
        master.prune(1)
        state = self._relaxation.centre, master.save()
        for share in (0, 1):
            own = max(bound, found.bound + max(0.0, found.margins[candidate] * (2 * share - 1)))
            half = _Subproblem(own, -2 * self.visits - share, box.fixing(candidate, share), *state)
            heapq.heappush(self._open, half)

    def _narrowed(self, box: Box, found: MasterSolution) -> Box:
        """Fix each candidate whose other choice would lift the bound past the cutoff."""
        otherwise = found.bound + np.abs(found.margins)
        sure = box.free & (otherwise >= self._cutoff)
        self._dismissed = min(self._dismissed, float(otherwise[sure].min(initial=math.inf)))
        shares = (found.margins < 0).astype(np.float64)
        return Box(np.where(sure, shares, box.low), np.where(sure, shares, box.high))
