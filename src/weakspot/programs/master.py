"""The linear program over the cuts found so far, solved by HiGHS.

Its columns are a share per candidate and the pairs of each source group; it minimises the pairs.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import highspy
import numpy as np

from weakspot.arrays import Flags, Floats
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
_SLICE = 5e7  # Matrix entries times iterations between two looks at the clock.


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
        """Return the box without what the rest of a budget of 1 cannot pay for."""
        return Box(self.low, np.where(costs > 1 - costs @ self.low, self.low, self.high))

    @property
    def free(self) -> Flags:
        """The candidates whose share is not fixed."""
        return self.low < self.high


class Solution(NamedTuple):
    """A point of the program, and what its dual proves about every removal in the box."""

    point: Floats
    pairs: Floats
    """Per group: the pairs that the known cuts demand at the point."""
    bound: float
    margins: Floats
    """Per candidate: the bound rises by this if it is removed, or by minus this if it is kept."""


class Master:
    """Holds cuts and a basis from one solve to the next. `typical` pairs set the scale."""

    def __init__(self, problem: Problem, groups: int, typical: float) -> None:
        full = all_pairs(problem.model.weights) or 1.0
        self._groups, self._unit = groups, max(typical or full, 1e-9 * full) / groups
        self.costs = problem.costs[problem.candidates] / (problem.max_cost or 1.0)
        """Per candidate, as a share of the budget."""
        self.resolution = 2e-7 * self._unit
        """A cut that is violated by less than this does not move the solver."""
        count = len(self.costs)
        self.cuts = CuttingPlanes(np.empty(0, np.int64), np.empty(0), np.empty((0, count)))
        self._idle = np.empty(0, np.int64)
        self._shares = np.arange(count, dtype=np.int32)
        self._highs = highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.addVars(groups, np.zeros(groups), np.full(groups, np.inf))
        highs.changeColsCost(groups, count + np.arange(groups, dtype=np.int32), np.ones(groups))
        highs.addRow(-np.inf, 1.0, count, self._shares, self.costs)

    def add(self, cuts: CuttingPlanes) -> None:
        """Add cuts as rows, but for those that demand nothing."""
        if not (useful := cuts.constants > 0).all():
            cuts = cuts.select(useful)
        count = len(cuts.groups)
        matrix = np.zeros((count, len(self.costs) + self._groups))
        matrix[:, : len(self.costs)] = cuts.slopes / self._unit
        matrix[np.arange(count), len(self.costs) + cuts.groups] = 1
        rows, columns = np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(count)).astype(np.int32)
        sides = cuts.constants / self._unit, np.full(count, np.inf)
        entries = len(rows), starts, columns.astype(np.int32), matrix[rows, columns]
        self._highs.addRows(count, *sides, *entries)
        self.cuts = self.cuts.join(cuts)
        self._idle = np.append(self._idle, np.zeros(count, np.int64))

    def prune(self, patience: int) -> None:
        """Drop the cuts that were slack in each of the last `patience` solves."""
        self._keep(self._idle < patience)

    def save(self) -> tuple[CuttingPlanes, Any]:
        """Return what `restore` needs to come back to this program and its basis."""
        return self.cuts, self._highs.getBasis()

    def restore(self, saved: tuple[CuttingPlanes, Any]) -> None:
        """Go back to an earlier program."""
        cuts, basis = saved
        if cuts is not self.cuts:
            self._keep(np.zeros(len(self._idle), np.bool_))
            self.add(cuts)
            self._highs.setBasis(basis)

    def solve(self, box: Box, allowance: Allowance) -> Solution:
        """Solve within a box that the budget can pay for, as far as the allowance allows."""
        highs, count = self._highs, len(self.costs)
        highs.changeColsBounds(count, self._shares, box.low, box.high)
        entries = highs.getNumNz() + 10 * (count + self._groups + len(self._idle))
        highs.setOptionValue("simplex_iteration_limit", max(50, int(_SLICE / entries)))
        while True:
            highs.run()
            iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
            allowance.spend(1e-9 * (8e5 + entries * (100 + 2.2 * iterations)))
            unfinished = highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
            if not unfinished or allowance.exhausted:
                break
        found = highs.getSolution()
        values = _padded(found.col_value, count + self._groups)
        duals = np.maximum(_padded(found.row_dual, 1 + len(self._idle))[1:], 0)
        point, pairs = np.clip(values[:count], box.low, box.high), values[count:] * self._unit
        slack = pairs[self.cuts.groups] - self.cuts.at(point) > 1e-6 * self._unit
        self._idle = (self._idle + 1) * slack
        return Solution(point, pairs, *self._certify(duals, box))

    def _keep(self, kept: Flags) -> None:
        if not kept.all():
            rows = 1 + np.flatnonzero(~kept).astype(np.int32)
            self._highs.deleteRows(len(rows), rows)
            self.cuts, self._idle = self.cuts.select(kept), self._idle[kept]

    def _certify(self, duals: Floats, box: Box) -> tuple[float, Floats]:
        """Return the bound and margins that any multipliers prove, whatever state HiGHS is in.

        Multipliers that sum to at most 1 per group blend the cuts into one below the total. Its
        least value in the box, with the budget priced in, takes no solver and no tolerance.
        """
        groups = self.cuts.groups
        duals = duals / np.maximum(np.bincount(groups, duals, self._groups), 1)[groups]
        slopes = np.einsum("i,ij->j", duals, self.cuts.slopes)
        priced = np.flatnonzero(box.free & (self.costs > 0))
        merits = slopes[priced] / self.costs[priced]
        order = np.argsort(-merits)
        paid = np.searchsorted(np.cumsum(self.costs[priced[order]]), 1 - self.costs @ box.low)
        price = merits[order[paid]] if paid < len(order) else 0.0
        margins = price * self.costs - slopes
        least = np.minimum(margins * box.low, margins * box.high).sum()
        return float(duals @ self.cuts.constants - price + least), margins


def _padded(values: list[float], count: int) -> Floats:
    """Return a solver's vector, or zeros if it has none to give."""
    vector = np.array(values)
    return vector if len(vector) == count and np.isfinite(vector).all() else np.zeros(count)
