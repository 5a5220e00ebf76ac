"""The linear program of the most traffic within capacities, kept warm from world to world.

It has a row for each pair of nodes and each capacity, and a column for each route. Routes are added
as the prices of the capacities call for them (Ford and Fulkerson, "A suggested computation for
maximal multi-commodity network flows", 1958). A lost link's capacity is 0, so a world changes only
bounds, and keeps all routes that were found before.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import coo_array, csc_array, hstack
from scipy.sparse.csgraph import dijkstra

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.measures.limits import Limits
from weakspot.network import Traffic
from weakspot.worlds.model import Model

_TOLERANCE = 1e-7
_HOP = 1e-11
"""What each link adds to the price of a route, so that of equally cheap ones a short one wins."""


class Routing(NamedTuple):
    """An optimal solution."""

    carried: Floats
    is_short: Flags
    """Per pair: what is carried, and whether that is less than its traffic."""
    flows: Floats
    is_full: Flags
    """Per link: what it carries, and whether it is at its capacity and holds traffic back."""


class RouteProgram:
    """One instance of HiGHS, for one thread."""

    def __init__(self, model: Model, limits: Limits, is_duplex: Flags, traffic: Traffic) -> None:
        self._unit, count = float(traffic.amounts.mean()), model.link_count
        self._amounts, self._pairs = traffic.amounts / self._unit, len(traffic.amounts)
        # A route leaves a zone by a copy of it that nothing enters, and so passes through none.
        exits = model.ways.exits.astype(np.int64)
        tails, self._heads, self._links = model.arcs(np.ones(count, np.bool_))
        self._tails, self._size = exits[tails], int(exits.max()) + 1
        self._sources, self._source_of = np.unique(exits[traffic.origins], return_inverse=True)
        self._targets = traffic.destinations.astype(np.int64)
        self._owners = np.append(np.arange(count), np.flatnonzero(is_duplex))
        own_row = (np.arange(len(tails)) >= count) & is_duplex[self._links]
        self._rows = np.where(own_row, count + np.cumsum(is_duplex)[self._links] - 1, self._links)
        capacities = np.append(limits.ratings, limits.backwards[is_duplex]) / self._unit
        self._capacities = self._open = np.minimum(capacities, 2 * self._amounts.sum())
        self._routes: list[csc_array] = []
        self._highs = highs = highspy.Highs()
        for name, value in {"output_flag": False, "presolve": "off", "simplex_strategy": 0}.items():
            highs.setOptionValue(name, value)
        most, none = np.append(self._amounts, self._capacities), np.empty(0, np.int32)
        highs.addRows(len(most), np.full(len(most), -np.inf), most, 0, none, none, np.empty(0))

    def carried(self, links_up: Flags) -> float:
        """Return the most that one world carries."""
        highs, capacities = self._highs, self._capacities * links_up[self._owners]
        for row in np.flatnonzero(capacities != self._open).tolist():
            highs.changeRowBounds(self._pairs + row, -np.inf, capacities[row])
        self._open, prices, value = capacities, np.zeros(self._pairs + len(capacities)), 0.0
        while True:
            if self._routes:
                value, prices = self._solve()
            if value >= self._amounts.sum() - _TOLERANCE / 100 or not self._add_routes(prices):
                return value * self._unit

    def _solve(self) -> tuple[float, Floats]:
        highs = self._highs
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise InputError(
                "The traffic could not be routed accurately. Check that the capacities are in the "
                "unit of the traffic."
            )
        return -highs.getObjectiveValue(), np.maximum(-np.array(highs.getSolution().row_dual), 0)

    def _add_routes(self, prices: Floats) -> bool:
        """Add the cheapest route of each pair that would carry more by it, and say if any would."""
        weights, size = prices[self._pairs + self._rows] + _HOP, self._size
        arcs = np.flatnonzero(self._open[self._rows] > 0)
        arcs = arcs[np.argsort(weights[arcs], kind="stable")]
        codes, cheapest = np.unique(self._tails[arcs] * size + self._heads[arcs], return_index=True)
        arcs = arcs[cheapest]
        graph = coo_array((weights[arcs], np.divmod(codes, size)), shape=(size, size)).tocsr()
        costs, before = dijkstra(graph, indices=self._sources, return_predecessors=True)
        gains = 1 - prices[: self._pairs] - costs[self._source_of, self._targets]
        # The solver's own tolerance is lower, so no route is ever added twice.
        if len(pairs := np.flatnonzero(gains > 2 * _TOLERANCE)) == 0:
            return False
        routes, at = np.arange(len(pairs)), self._targets[pairs]
        rows: list[Integers] = [pairs]
        columns = [routes]
        while len(routes):
            last = before[self._source_of[pairs[routes]], at].astype(np.int64)
            routes, at, last = routes[last >= 0], at[last >= 0], last[last >= 0]
            rows.append(self._pairs + self._rows[arcs[np.searchsorted(codes, last * size + at)]])
            columns.append(routes)
            at = last
        places, count = (np.concatenate(rows), np.concatenate(columns)), len(pairs)
        new = coo_array((np.ones(len(places[0])), places), shape=(len(prices), count)).tocsc()
        bounds = np.zeros(count), np.full(count, np.inf)
        starts, indices = new.indptr[:-1].astype(np.int32), new.indices.astype(np.int32)
        self._highs.addCols(count, -np.ones(count), *bounds, new.nnz, starts, indices, new.data)
        self._routes.append(new)
        return True

    def routing(self) -> Routing:
        """Return the solution for the last world."""
        pairs, count = self._pairs, int(self._owners.max(initial=-1)) + 1
        if not self._routes:
            none = np.zeros(count)
            return Routing(np.zeros(pairs), np.ones(pairs, np.bool_), none, none > 0)
        found, routes = self._highs.getSolution(), hstack(self._routes, "csr")
        loads, is_priced = np.array(found.row_value), np.array(found.row_dual[pairs:]) < -_TOLERANCE
        is_short = loads[:pairs] < self._amounts - _TOLERANCE
        wanted = (is_short @ routes[:pairs]) * (np.array(found.col_value) > _TOLERANCE)
        is_needed = (is_priced | (routes[pairs:] @ wanted > 0)) & (self._open > 0)
        is_full = is_needed & (loads[pairs:] > self._open - _TOLERANCE)
        flows = np.bincount(self._owners, loads[pairs:] * (loads[pairs:] > _TOLERANCE))
        full = np.bincount(self._owners, is_full) > 0
        return Routing(loads[:pairs] * self._unit, is_short, flows.astype(float) * self._unit, full)
