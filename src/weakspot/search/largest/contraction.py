"""A problem as a graph of costs, in which the nodes that no removal can part are one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from weakspot.arrays import Flags, Integers
from weakspot.kernels.anneal_division import REMOVED, CostGraph
from weakspot.problem import Problem


@dataclass(frozen=True, eq=False)
class Contraction:
    """The world in which every link is up, once the elements that cost nothing are removed."""

    problem: Problem
    graph: CostGraph
    places: Integers
    """For each node of the problem, the node of the graph that holds it."""
    links: Integers
    """The links of the problem that join two nodes of the graph."""

    @classmethod
    def of(cls, problem: Problem) -> Contraction:
        """Return the contraction of a problem."""
        model = problem.model.without(np.flatnonzero(problem.costs == 0))
        payable = (problem.costs > 0) & (problem.costs <= problem.max_cost)
        node_costs, link_costs, _ = model.split(np.where(payable, problem.costs, np.inf))
        world, tails, heads = model.best_world(), model.tails, model.heads
        least = np.minimum(link_costs, np.minimum(node_costs[tails], node_costs[heads]))
        fixed = world.links[0] & np.isinf(least)
        places = _components(model.node_count, tails[fixed], heads[fixed])
        count = places.max() + 1
        links = np.flatnonzero(world.links[0])
        links = links[places[tails[links]] != places[heads[links]]]
        ends = places[tails[links]], places[heads[links]]
        one_way = coo_array((link_costs[links], ends), shape=(count, count))
        matrix = csr_array(one_way + one_way.T).sorted_indices()
        graph = CostGraph(
            starts=matrix.indptr.astype(np.uint32),
            neighbours=matrix.indices.astype(np.uint32),
            link_costs=matrix.data,
            node_costs=np.bincount(places, node_costs).astype(np.float64),
            weights=np.bincount(places, model.weights * world.nodes[0]).astype(np.float64),
        )
        return cls(problem, graph, places, links)

    @property
    def least_limit(self) -> float:
        """The lowest limit that can be met: the weight of the heaviest node that must stay."""
        return float(self.graph.weights[np.isinf(self.graph.node_costs)].max(initial=0))

    def removal(self, pieces: Integers) -> Integers:
        """Return the elements that part these pieces, with those that cost nothing."""
        tails, heads = (pieces[ends] for ends in self._ends())
        cut = self.links[(tails != heads) & (tails != REMOVED) & (heads != REMOVED)]
        paid = np.append(np.flatnonzero(pieces[self.places] == REMOVED), len(self.places) + cut)
        return np.union1d(paid, np.flatnonzero(self.problem.costs == 0))

    def pieces(self, removal: Integers, limit: float) -> tuple[Integers, Integers]:
        """Return the pieces that a removal leaves, with heavy ones shaved from their border.

        The second array lists the shaved nodes, from the inside out.
        """
        graph, count = self.graph, len(self.graph.weights)
        tails, heads = self._ends()
        lost: Flags = np.zeros(len(self.problem.costs), np.bool_)
        lost[removal] = True
        removed = np.zeros(count, np.bool_)
        removed[self.places[lost[: len(self.places)]]] = True
        removed &= np.isfinite(graph.node_costs)
        kept = ~(lost[len(self.places) + self.links] | removed[tails] | removed[heads])
        pieces = np.where(removed, REMOVED, _components(count, tails[kept], heads[kept]))
        matrix = csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
        border = np.union1d(tails[~kept], heads[~kept])
        depths = dijkstra(matrix, False, border if len(border) else [0], min_only=True)
        order = np.lexsort((-depths, pieces))
        before = np.cumsum(graph.weights[order]) - graph.weights[order]
        first = np.searchsorted(pieces[order], pieces[order])
        within = before - before[first] + graph.weights[order]
        shaved = order[(within > limit) & ~removed[order]]
        pieces[shaved] = REMOVED
        return pieces, shaved

    def _ends(self) -> tuple[Integers, Integers]:
        model = self.problem.model
        return self.places[model.tails[self.links]], self.places[model.heads[self.links]]


def _components(count: int, tails: np.ndarray, heads: np.ndarray) -> Integers:
    matrix = coo_array((np.ones(len(tails), np.bool_), (tails, heads)), shape=(count, count))
    labels: Integers = connected_components(matrix, directed=False)[1].astype(np.int64)
    return labels
