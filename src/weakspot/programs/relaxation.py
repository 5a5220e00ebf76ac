"""A linear relaxation, solved in the shares alone by cutting planes."""

from __future__ import annotations

import math

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.problem import Problem
from weakspot.programs.cutting_planes import Separator
from weakspot.programs.master import Box, Master, MasterSolution
from weakspot.runtime.allowance import Allowance
from weakspot.worlds.worldset import WorldSet

_PLANE_ENTRIES = 1 << 20
"""The most groups times candidates, which bounds the size of one round of planes."""
_UNGROUPED_NODES = 64
"""Up to this many nodes, each source is a group of its own, which takes the fewest rounds."""
_NODES_PER_GROUP = 3
"""A larger network has groups of this many sources, so that each round adds fewer rows."""
_FEWEST_GROUPS = 32
"""Such a network still has at least this many groups."""
_STEP = 0.2
"""Planes are first sought this share of the way from the centre to the latest solution. Less
zigzags less, and more often finds no plane that is violated."""
_PATIENCE = 3
"""A plane is dropped after it was slack in this many solves in a row. More keep a larger
program."""
_LARGE = 150
"""With more nodes, the program proves nothing for many rounds unless it opens with the sparse
planes of short paths."""
_OPENING_SHARES = (0.12, 0.18, 0.3)
"""Those planes are found at the points where every share has one of these values, the last
first."""


class Relaxation:
    """The program over a set of worlds, or the paper's MIP_R if there is none."""

    def __init__(
        self, problem: Problem, worlds: WorldSet | None, start: Integers, allowance: Allowance
    ) -> None:
        count = len(problem.candidates)
        self.allowance = allowance
        self.whole = Box(np.zeros(count), np.ones(count))
        self._separator = Separator(problem, worlds, _group_count(problem))
        costs = problem.costs[problem.candidates]
        even = min(1.0, problem.budget / (costs.sum() or 1.0))
        self.centre: Floats = (np.isin(problem.candidates, start) + even) / 2
        """The best point known. Planes are sought near it, so that solutions do not zigzag."""
        self._openings = list(_OPENING_SHARES) if problem.model.node_count > _LARGE else []
        first = np.full(count, self._openings.pop()) if self._openings else self.centre
        planes = self._separator.planes(first, self.whole.free, allowance)
        self.master = Master(problem, len(planes.groups), float(planes.constants.sum()))
        self.master.add(planes)

    def solve(
        self, box: Box, tolerance: float, cutoff: float = math.inf, rounds: float = math.inf
    ) -> MasterSolution:
        """Add planes until the bound is within a relative tolerance of the optimum in the box.

        It also stops when the bound reaches `cutoff`, after `rounds`, or when its time is spent.
        """
        best = None
        upper = math.inf
        done = 0
        self.centre = self._into(box, self.centre)
        while True:
            found = self.master.solve(box, self.allowance)
            best = found if best is None or found.bound >= best.bound else best
            if best.bound >= min(cutoff, upper * (1 - tolerance)) or done >= rounds:
                return best
            if self._openings:
                even = np.full(len(box.low), self._openings.pop())
                self.master.add(self._separator.planes(even, box.free, self.allowance))
                continue
            for step in (_STEP, 1.0):
                point = self.centre + step * (found.point - self.centre)
                planes = self._separator.planes(point, box.free, self.allowance)
                if self.allowance.exhausted:
                    return best
                if (value := float(planes.at(point).sum())) < upper:
                    self.centre, upper = point, value
                excess = planes.at(found.point) - found.pairs
                if (violated := excess > self.master.resolution).any():
                    break
            else:
                return best
            self.master.prune(_PATIENCE)
            self.master.add(planes.select(violated))
            done += 1

    def _into(self, box: Box, point: Floats) -> Floats:
        """Return a point moved into a box, and shrunk to fit the budget."""
        costs = self.master.costs
        above = np.clip(point, box.low, box.high) - box.low
        left, wanted = max(0.0, 1 - float(costs @ box.low)), float(costs @ above)
        return box.low + above * (left / wanted if wanted > left else 1.0)


def rounded(problem: Problem, point: Floats) -> Integers:
    """Return the removal that spends the budget on the largest shares."""
    scores = np.zeros(problem.model.element_count)
    scores[problem.candidates] = point * problem.costs[problem.candidates]
    return problem.take_best(scores)


def _group_count(problem: Problem) -> int:
    """Return how many groups of sources get a plane each. More mean fewer, slower rounds."""
    nodes = problem.model.node_count
    wanted = nodes if nodes <= _UNGROUPED_NODES else max(_FEWEST_GROUPS, nodes // _NODES_PER_GROUP)
    return min(wanted, _PLANE_ENTRIES // (len(problem.candidates) + 1))
