"""The linear program of least load shedding under DC power flow, kept warm from world to world.

Its columns are each link's flow, and each node's shed, angle and cut in generation. A node's row
says that inflow and shed cover its demand, with the help of up to all of its generation. That is
counted from a dispatch which suits the whole grid, so that the solver starts near an answer.
A link's row says that reactance times flow is the difference of the angles, less its phase shift. A
lost link carries nothing and its row is free, so a world changes only bounds, and the dual simplex
method goes on from the last basis.
"""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import coo_array

from weakspot.arrays import Flags, Floats
from weakspot.errors import InputError
from weakspot.kernels.components import label_components
from weakspot.kernels.redispatch import Dispatch
from weakspot.measures.limits import Limits
from weakspot.worlds.model import Worlds

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    # Devex weights, as the exact ones would be worked out anew after each change of bounds.
    "simplex_dual_edge_weight_strategy": 1,
}
_FALLBACKS = ({"presolve": "on"}, {"solver": "ipm"})
"""What is tried, each from scratch, if the warm start ends in numerical trouble."""
_MOST_WARM_NODES = 2000
"""In a larger grid, the way back from the last world takes longer than a new factorisation."""
_FREE = np.array([[-np.inf], [np.inf]])


class Optimum(NamedTuple):
    """An optimal solution."""

    flows: Floats
    sheds: Floats
    prices: Floats
    """Per node: how much more would be shed for one more unit of demand there."""
    relief: Floats
    """Per link: how much less would be shed for one more unit of its rating."""


class SheddingProgram:
    """One instance of HiGHS, for one thread."""

    def __init__(
        self,
        limits: Limits,
        reactances: Floats,
        start: Dispatch,
        living: Callable[[Worlds], Worlds],
    ) -> None:
        self._living = living
        self._unit = float(limits.demands[limits.demands > 0].mean())
        self._demands = limits.demands / self._unit
        outputs = (start.injections + limits.demands).clip(0, limits.generation)
        self._outputs = outputs / self._unit
        self._inflows = self._demands - np.array([limits.generation, outputs]) / self._unit
        self._ratings = np.array([-limits.backwards, limits.ratings]) / self._unit
        finite = np.isfinite(reactances)
        typical = np.median(np.abs(reactances[finite])) if finite.any() else 1.0
        reactances = np.where(finite, reactances / typical, 1.0)
        # The flow of a DC line is controlled, so its row is always free.
        self._drops = np.where(finite, reactances * start.pushes / self._unit, _FREE)
        self._nodes_up = np.ones(len(limits.demands), np.bool_)
        self._links_up = np.ones(len(limits.tails), np.bool_)
        self._highs = highspy.Highs()
        self._set(_OPTIONS)
        self._build(limits, reactances)
        self._highs.setBasis(_power_flow_basis(limits, finite))
        self._highs.run()
        self._first_basis = self._highs.getBasis()

    def shed(self, world: Worlds) -> float:
        """Return the least that one world must shed.

        Where phase shifts alone drive more round a loop than it can carry, they may be turned down.
        """
        highs, living = self._highs, self._living(world)
        nodes_up, links_up = living.nodes[0], living.links[0]
        if len(nodes_up) > _MOST_WARM_NODES:
            highs.setBasis(self._first_basis)
        if len(links := np.flatnonzero(links_up != self._links_up).astype(np.int32)):
            least, most = np.where(links_up[links], self._ratings[:, links], 0.0).copy()
            highs.changeColsBounds(len(links), links, least, most)
            self._bound_rows(links, np.where(links_up[links], self._drops[:, links], _FREE))
        for node in np.flatnonzero(nodes_up != self._nodes_up).tolist():
            bounds = self._inflows[:, node] if nodes_up[node] else self._demands[[node, node]]
            highs.changeRowBounds(node, *bounds)
        self._nodes_up, self._links_up = nodes_up.copy(), links_up.copy()
        if not self._solve():
            self._solve_with_less_shift()
        return self._shed * self._unit

    def _bound_rows(self, links: np.ndarray, bounds: Floats) -> None:
        for link, least, most in zip(links.tolist(), *bounds.tolist(), strict=True):
            self._highs.changeRowBounds(len(self._demands) + link, least, most)

    def _solve_with_less_shift(self) -> None:
        shifters = np.flatnonzero(self._links_up & (self._drops[0] != 0))
        least, most = drops = self._drops[:, shifters]
        self._bound_rows(shifters, np.array([np.minimum(least, 0), np.maximum(most, 0)]))
        is_solved = self._solve()
        self._bound_rows(shifters, drops)
        if not is_solved:
            raise InputError(
                "The DC power flow could not be solved accurately. Check that the reactances are "
                "all in one unit, and the capacities in that of the demand."
            )

    def optimum(self) -> Optimum:
        """Return the solution for the last world."""
        found, nodes, links = self._highs.getSolution(), len(self._nodes_up), len(self._links_up)
        flows, sheds, _ = np.split(np.array(found.col_value) * self._unit, [links, links + nodes])
        relief = np.abs(found.col_dual[:links]) * self._links_up
        return Optimum(flows, sheds, np.array(found.row_dual[:nodes]), relief)

    def _solve(self) -> bool:
        highs = self._highs
        highs.run()
        for options in _FALLBACKS:
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                break
            highs.clearSolver()
            self._set(options)
            highs.run()
            self._set(_OPTIONS)
        self._shed = float(highs.getObjectiveValue())
        return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _set(self, options: dict[str, object] | dict[str, str]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _build(self, limits: Limits, reactances: Floats) -> None:
        highs, count = self._highs, len(limits.demands)
        nodes, links, ones = np.arange(count), np.arange(len(reactances)), np.ones(len(reactances))
        tails, heads = limits.tails.astype(np.int64), limits.heads.astype(np.int64)
        sheds, angles, cuts = len(links) + count * np.arange(3)
        blocks = [
            (heads, links, ones),
            (tails, links, -ones),
            (nodes, sheds + nodes, np.ones(count)),
            (nodes, cuts + nodes, -np.ones(count)),
            (count + links, links, reactances),
            (count + links, angles + tails, -ones),
            (count + links, angles + heads, ones),
        ]
        rows, columns, entries = map(np.concatenate, zip(*blocks, strict=True))
        matrix = coo_array((entries, (rows, columns))).tocsr()
        free = np.full(count, np.inf)
        highs.addVars(
            cuts + count,
            np.concatenate([self._ratings[0], np.zeros(count), -free, np.zeros(count)]),
            np.concatenate([self._ratings[1], self._demands, free, self._outputs]),
        )
        highs.changeColsCost(count, (sheds + nodes).astype(np.int32), np.ones(count))
        highs.addRows(
            count + len(links),
            np.append(self._inflows[0], self._drops[0]),
            np.append(self._inflows[1], self._drops[1]),
            matrix.nnz,
            matrix.indptr[:-1].astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
        )


def _power_flow_basis(limits: Limits, is_ac: Flags) -> highspy.HighsBasis:
    """Return a basis of all flows and angles, which spares a pivot for each of them."""
    count, status = len(limits.demands), highspy.HighsBasisStatus
    basic, lower, free = status.kBasic, status.kLower, status.kZero
    roots = np.empty(count, np.uint32)
    label_components(limits.tails, limits.heads, is_ac, roots)
    is_root, basis = roots == np.arange(count), highspy.HighsBasis()
    unbounded = np.isinf(limits.backwards)
    flows = [basic if ac else free if unbounded[link] else lower for link, ac in enumerate(is_ac)]
    angles = [free if root else basic for root in is_root]
    balances = [basic if root else status.kUpper for root in is_root]
    basis.col_status = [*flows, *[lower] * count, *angles, *[lower] * count]
    basis.row_status = [*balances, *(lower if ac else basic for ac in is_ac)]
    return basis
