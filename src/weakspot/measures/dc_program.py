"""The linear program of least load shedding under DC power flow, kept warm from world to world.

Its columns are each link's flow, each node's shed and each node's angle. A node's row says that
inflow and shed cover its demand, with the help of up to all of its generation. A link's row says
that reactance times flow is the difference of the angles. A lost link carries nothing and its row
is free, so a world changes only bounds, and the dual simplex method goes on from the last basis.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import coo_array

from weakspot.arrays import Flags, Floats
from weakspot.errors import InputError
from weakspot.measures.limits import Limits

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    # Devex weights, as the exact ones would be worked out anew after each change of bounds.
    "simplex_dual_edge_weight_strategy": 1,
}
_FALLBACKS = ({"presolve": "on"}, {"solver": "ipm"})
"""What is tried, each from scratch, if the warm start ends in numerical trouble."""


class Dispatch(NamedTuple):
    """An optimal solution."""

    flows: Floats
    sheds: Floats
    prices: Floats
    """Per node: how much more would be shed for one more unit of demand there."""
    relief: Floats
    """Per link: how much less would be shed for one more unit of its rating."""


class SheddingProgram:
    """One instance of HiGHS, for one thread."""

    def __init__(self, limits: Limits, reactances: Floats) -> None:
        self._unit = float(limits.demands[limits.demands > 0].mean())
        self._demands = limits.demands / self._unit
        self._least_inflows = self._demands - limits.generation / self._unit
        self._ratings = limits.ratings / self._unit
        # The flow of a DC line is controlled, so its row is always free.
        self._slacks = np.where(np.isinf(reactances), np.inf, 0.0)
        self._nodes_up = np.ones(len(limits.demands), np.bool_)
        self._links_up = np.ones(len(limits.tails), np.bool_)
        self._highs = highspy.Highs()
        self._set(_OPTIONS)
        self._build(limits, reactances)

    def shed(self, nodes_up: Flags, links_up: Flags) -> float:
        """Return the least that one world must shed."""
        highs, node_count = self._highs, len(nodes_up)
        if len(links := np.flatnonzero(links_up != self._links_up).astype(np.int32)):
            ratings = np.where(links_up[links], self._ratings[links], 0.0)
            slacks = np.where(links_up[links], self._slacks[links], np.inf)
            highs.changeColsBounds(len(links), links, -ratings, ratings)
            for link, slack in zip(links.tolist(), slacks.tolist(), strict=True):
                highs.changeRowBounds(node_count + link, -slack, slack)
        for node in np.flatnonzero(nodes_up != self._nodes_up).tolist():
            least = self._least_inflows[node] if nodes_up[node] else self._demands[node]
            highs.changeRowBounds(node, least, self._demands[node])
        self._nodes_up, self._links_up = nodes_up.copy(), links_up.copy()
        self._solve()
        return float(highs.getObjectiveValue()) * self._unit

    def dispatch(self) -> Dispatch:
        """Return the solution for the last world."""
        found, nodes, links = self._highs.getSolution(), len(self._nodes_up), len(self._links_up)
        flows, sheds, _ = np.split(np.array(found.col_value) * self._unit, [links, links + nodes])
        relief = np.abs(found.col_dual[:links]) * self._links_up
        return Dispatch(flows, sheds, np.array(found.row_dual[:nodes]), relief)

    def _solve(self) -> None:
        highs = self._highs
        highs.run()
        for options in _FALLBACKS:
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return
            highs.clearSolver()
            self._set(options)
            highs.run()
            self._set(_OPTIONS)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise InputError(
                "The DC power flow could not be solved accurately. Check that the reactances are "
                "all in one unit, and the capacities in that of the demand."
            )

    def _set(self, options: dict[str, object] | dict[str, str]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _build(self, limits: Limits, reactances: Floats) -> None:
        highs, count = self._highs, len(limits.demands)
        nodes, links, ones = np.arange(count), np.arange(len(reactances)), np.ones(len(reactances))
        tails, heads = limits.tails.astype(np.int64), limits.heads.astype(np.int64)
        finite = np.isfinite(reactances)
        typical = np.median(np.abs(reactances[finite])) if finite.any() else 1.0
        sheds, angles = len(links), len(links) + count
        blocks = [
            (heads, links, ones),
            (tails, links, -ones),
            (nodes, sheds + nodes, np.ones(count)),
            (count + links, links, np.where(finite, reactances / typical, 1.0)),
            (count + links, angles + tails, -ones),
            (count + links, angles + heads, ones),
        ]
        rows, columns, entries = map(np.concatenate, zip(*blocks, strict=True))
        matrix = coo_array((entries, (rows, columns))).tocsr()
        free = np.full(count, np.inf)
        highs.addVars(
            angles + count,
            np.concatenate([-self._ratings, np.zeros(count), -free]),
            np.concatenate([self._ratings, self._demands, free]),
        )
        highs.changeColsCost(count, (sheds + nodes).astype(np.int32), np.ones(count))
        highs.addRows(
            count + len(links),
            np.append(self._least_inflows, -self._slacks),
            np.append(self._demands, self._slacks),
            matrix.nnz,
            matrix.indptr[:-1].astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
        )
