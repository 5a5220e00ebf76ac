"""Shrink a network by folding light trees and series into their neighbours.

A *series* is a path of nodes that have two links each. Roads, pipes and fibre are mostly made of
them. A folded series is one link that is up when all of its links are, so a search on the smaller
network still sees which series are likely to fail.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Integers
from weakspot.problem import Problem
from weakspot.search.pairs.parameters import FEW
from weakspot.worlds.model import Model


@dataclass(frozen=True, eq=False)
class Coarsening:
    """A smaller problem whose removals have nearly the value that they have in the original."""

    problem: Problem
    originals: Integers
    """For each element of the smaller problem, the original element that it stands for."""

    def of_original(self, removal: Integers) -> Integers:
        """Return the part of a removal that the smaller problem still has."""
        return np.flatnonzero(np.isin(self.originals, removal))


def coarsen(problem: Problem, lightest: float, *, series: bool = True) -> Coarsening | None:
    """Fold away nodes of up to the weight `lightest`; None if that hardly shrinks the network.

    Without `series`, only trees are folded.
    """
    model = problem.model
    if model.has_shared_risks or model.weights.min() > lightest:
        return None
    folding = _Folding(problem, lightest, most_links=2 if series else 1)
    while folding.fold() > FEW.least_round * model.node_count:
        pass
    nodes = np.flatnonzero(folding.present)
    if len(nodes) > FEW.most_kept * model.node_count or len(folding.links) == 0:
        return None
    numbers = (np.cumsum(folding.present) - 1).astype(np.uint32)
    nobody = np.empty(0, np.uint32)
    smaller = Model(
        tails=numbers[folding.ends[0]],
        heads=numbers[folding.ends[1]],
        weights=folding.weights[nodes],
        probabilities=np.append(model.probabilities[nodes], folding.chances),
        member_groups=nobody,
        member_links=nobody,
    )
    originals = np.append(nodes, folding.links)
    return Coarsening(
        Problem(smaller, problem.measure, problem.costs[originals], problem.budget), originals
    )


class _Folding:
    """A network from which nodes with one or two links are taken, many at a time."""

    def __init__(self, problem: Problem, lightest: float, most_links: int) -> None:
        self._most_links = most_links
        self._costs = problem.costs
        self._lightest = lightest
        model = problem.model
        possible = np.flatnonzero(model.marginals > 0)
        self.links = model.node_count + possible
        """For each remaining link, the cheapest of the original links that it stands for."""
        self.ends = np.stack([model.tails[possible], model.heads[possible]]).astype(np.int64)
        self.chances = model.probabilities[self.links]
        self.weights = model.weights.copy()
        self.present = np.ones(model.node_count, np.bool_)
        self._node_chances = model.probabilities[: model.node_count]
        self._from_series = np.zeros(model.node_count)
        """The weight that each node has taken in from series. Removing the node wrongly takes that
        weight with it, so a node takes in no more once it exceeds `lightest`."""
        self._random = np.random.default_rng(0)

    def fold(self) -> int:
        """Fold some nodes, no two of them neighbours, and return how many."""
        count, ends = len(self.present), self.ends.ravel()
        degrees = np.bincount(ends, minlength=count)
        ready = (degrees > 0) & (degrees <= self._most_links) & (self.weights <= self._lightest)
        # A node is folded only into a neighbour that costs no more to remove, so that removing the
        # neighbour can stand in for removing the node.
        others = self.ends[::-1].ravel()
        fitting = ready[ends] & (self._costs[others] <= self._costs[ends])
        fitting &= (degrees[ends] == 1) | (self._from_series[others] <= self._lightest)
        near = np.full(count, -1)
        offers = self._random.permutation(np.flatnonzero(fitting))
        near[ends[offers]] = offers
        # Of two neighbours, the one with the higher turn is folded: leaves first, then by chance.
        turns = np.where(near >= 0, 3 - degrees + self._random.random(count), 0)
        near[ends[turns[others] > turns[ends]]] = -1
        nodes = np.flatnonzero(near >= 0)
        near = near[nodes]
        # A node has at most two link ends, so the sum of their places less `near` is the other.
        far = np.bincount(ends, np.arange(len(ends)), count)[nodes].astype(np.int64) - near
        self._merge(nodes, near, np.where(degrees[nodes] == 2, far, -1), others)
        return len(nodes)

    def _merge(self, nodes: Integers, near: Integers, far: Integers, others: Integers) -> None:
        """Fold each node into the neighbour across its link end `near`.

        A node in a series also has a link end `far`, and that link is stretched to the same
        neighbour. For a leaf, `far` is -1.
        """
        size = len(self.links)
        in_series = far >= 0
        into = others[near]
        gone, stretched = near % size, far[in_series] % size
        misses = 1 - self.chances[gone]
        misses[in_series] *= 1 - self.chances[stretched]
        moved = self.weights[nodes] * self._node_chances[nodes] * (1 - misses)
        np.add.at(self.weights, into, moved)
        np.add.at(self._from_series, into, moved * in_series)
        self.chances[stretched] *= (self.chances[gone] * self._node_chances[nodes])[in_series]
        rivals, kept = self.links[gone[in_series]], self.links[stretched]
        self.links[stretched] = np.where(self._costs[rivals] < self._costs[kept], rivals, kept)
        self.ends[far[in_series] // size, stretched] = into[in_series]
        self.present[nodes] = False
        stays = self.ends[0] != self.ends[1]
        stays[gone] = False
        self.links, self.chances = self.links[stays], self.chances[stays]
        self.ends = self.ends[:, stays]
