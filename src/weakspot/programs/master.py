"""The linear program over the planes found so far, solved by HiGHS.

Its columns are a share per candidate and the pairs of each source group; it minimises the pairs.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import highspy
import numpy as np

from weakspot.arrays import Flags, Floats
from weakspot.estimate.rounding import LOOSE_ROUNDING
from weakspot.measures.pairs import all_pairs
from weakspot.problem import Problem
from weakspot.programs.cutting_planes import CuttingPlanes
from weakspot.runtime.allowance import Allowance

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
_SLICE = 5e7
"""The matrix entries times simplex iterations between two looks at the clock."""
_FEWEST_ITERATIONS = 50
"""The fewest iterations between two looks at the clock, as each new start of HiGHS takes time."""
_RESOLUTION = 2e-7
"""A violation below this, in the program's scaled units, is within the tolerance of HiGHS."""
_SLACK = 1e-6
"""A plane is slack if the solution lies more than this above it, in the same units."""
_ENTRIES_PER_LINE = 10
"""Each row and each column takes HiGHS as long as this many matrix entries."""
_CALL_NANOSECONDS = 8e5
"""The nominal time of one call of HiGHS, however small the program."""
_SETUP_NANOSECONDS = 100
"""The nominal time per matrix entry to set up one call."""
_ITERATION_NANOSECONDS = 2.2
"""The nominal time per matrix entry of one simplex iteration."""


class Box(NamedTuple):
    """The least and the greatest share of each candidate: 0 or 1."""

    low: Floats
    high: Floats

    def fixing(self, candidate: int, share: float) -> Box:
        """Return the box with one more share fixed."""
        low, high = self.low.copy(), self.high.copy()
        low[candidate] = high[candidate] = share
        return Box(low, high)

    def affordable(self, costs: Floats) -> Box:
        """Return the box with every share fixed at 0 that the rest of the budget cannot pay for.

        `costs` are shares of the budget.
        """
        return Box(self.low, np.where(costs > 1 - costs @ self.low, self.low, self.high))

    @property
    def free(self) -> Flags:
        """The candidates whose share is not fixed."""
        return self.low < self.high


class MasterSolution(NamedTuple):
    """A point of the program, and what its dual proves about every removal in the box."""

    point: Floats
    pairs: Floats
    """For each group of sources, the pairs that the known planes demand at the point."""
    bound: float
    margins: Floats
    """For each candidate: removing it raises the bound by this, and keeping it by minus this."""


class Master:
    """Holds planes and a basis from one solve to the next. `typical` pairs set the scale."""

    def __init__(self, problem: Problem, groups: int, typical: float) -> None:
        full = all_pairs(problem.model.weights) or 1.0
        self._groups = groups
        self._unit = max(typical or full, LOOSE_ROUNDING * full) / groups
        self.costs = problem.costs[problem.candidates] / (problem.max_cost or 1.0)
        """The cost of each candidate, as a share of the budget."""
        self.resolution = _RESOLUTION * self._unit
        """A plane that is violated by fewer pairs than this does not move the solver."""
        count = len(self.costs)
        self.planes = CuttingPlanes(np.empty(0, np.int64), np.empty(0), np.empty((0, count)))
        self._idle = np.empty(0, np.int64)
        self._shares = np.arange(count, dtype=np.int32)
        self._highs = highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.addVars(groups, np.zeros(groups), np.full(groups, np.inf))
        highs.changeColsCost(groups, count + np.arange(groups, dtype=np.int32), np.ones(groups))
        highs.addRow(-np.inf, 1.0, count, self._shares, self.costs)

    def add(self, planes: CuttingPlanes) -> None:
        """Add planes as rows, except for those that demand no pairs."""
        if not (useful := planes.constants > 0).all():
            planes = planes.select(useful)
        count = len(planes.groups)
        matrix = np.zeros((count, len(self.costs) + self._groups))
        matrix[:, : len(self.costs)] = planes.slopes / self._unit
        matrix[np.arange(count), len(self.costs) + planes.groups] = 1
        rows, columns = np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(count)).astype(np.int32)
        sides = planes.constants / self._unit, np.full(count, np.inf)
        entries = len(rows), starts, columns.astype(np.int32), matrix[rows, columns]
        self._highs.addRows(count, *sides, *entries)
        self.planes = self.planes.join(planes)
        self._idle = np.append(self._idle, np.zeros(count, np.int64))

    def prune(self, patience: int) -> None:
        """Drop the planes that were slack in each of the last `patience` solves."""
        self._keep(self._idle < patience)

    def save(self) -> tuple[CuttingPlanes, Any]:
        """Return what `restore` needs to come back to this program and its basis."""
        return self.planes, self._highs.getBasis()

    def restore(self, saved: tuple[CuttingPlanes, Any]) -> None:
        """Go back to an earlier program."""
        planes, basis = saved
        if planes is not self.planes:
            self._keep(np.zeros(len(self._idle), np.bool_))
            self.add(planes)
            self._highs.setBasis(basis)

    def solve(self, box: Box, allowance: Allowance) -> MasterSolution:
        """Solve within a box that the budget can pay for, as far as the allowance allows."""
        highs, count = self._highs, len(self.costs)
        highs.changeColsBounds(count, self._shares, box.low, box.high)
        entries = highs.getNumNz() + _ENTRIES_PER_LINE * (count + self._groups + len(self._idle))
        highs.setOptionValue(
            "simplex_iteration_limit", max(_FEWEST_ITERATIONS, int(_SLICE / entries))
        )
        while True:
            highs.run()
            iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
            per_entry = _SETUP_NANOSECONDS + _ITERATION_NANOSECONDS * iterations
            allowance.spend(1e-9 * (_CALL_NANOSECONDS + entries * per_entry))
            unfinished = highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
            if not unfinished or allowance.exhausted:
                break
        found = highs.getSolution()
        values = _padded(found.col_value, count + self._groups)
        duals = np.maximum(_padded(found.row_dual, 1 + len(self._idle))[1:], 0)
        point, pairs = np.clip(values[:count], box.low, box.high), values[count:] * self._unit
        slack = pairs[self.planes.groups] - self.planes.at(point) > _SLACK * self._unit
        self._idle = (self._idle + 1) * slack
        return MasterSolution(point, pairs, *self._certify(duals, box))

    def _keep(self, kept: Flags) -> None:
        if not kept.all():
            rows = 1 + np.flatnonzero(~kept).astype(np.int32)
            self._highs.deleteRows(len(rows), rows)
            self.planes, self._idle = self.planes.select(kept), self._idle[kept]

    def _certify(self, duals: Floats, box: Box) -> tuple[float, Floats]:
        """Return the bound and margins that any multipliers prove, whatever state HiGHS is in.

        Multipliers y ≥ 0 that sum to at most 1 per group blend the planes into one that lies below
        the total. For any price λ ≥ 0 of the budget, every affordable s in the box then leaves

            pairs ≥ y·constants − λ + min over the box of (λ·costs − y·slopes)·s.

        That minimum takes no solver and no tolerance. λ is the price that makes it highest.
        """
        groups = self.planes.groups
        duals = duals / np.maximum(np.bincount(groups, duals, self._groups), 1)[groups]
        slopes = np.einsum("i,ij->j", duals, self.planes.slopes)
        priced = np.flatnonzero(box.free & (self.costs > 0))
        merits = slopes[priced] / self.costs[priced]
        order = np.argsort(-merits)
        paid = np.searchsorted(np.cumsum(self.costs[priced[order]]), 1 - self.costs @ box.low)
        price = merits[order[paid]] if paid < len(order) else 0.0
        margins = price * self.costs - slopes
        least = np.minimum(margins * box.low, margins * box.high).sum()
        return float(duals @ self.planes.constants - price + least), margins


def _padded(values: list[float], count: int) -> Floats:
    """Return a solver's vector, or zeros if it has none to give."""
    vector = np.array(values)
    return vector if len(vector) == count and np.isfinite(vector).all() else np.zeros(count)
