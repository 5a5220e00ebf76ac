"""Linear functions of the removal that lie below the connected pairs.

Let s be 1 for a removed element and 0 for any other. Two nodes with a path P between them are
connected at least 1 − Σ s over P. Summing that over the shortest paths from a group of sources
gives a *cutting plane*, which holds for every removal and is tight at the s that gave the lengths.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from weakspot.arrays import Flags, Floats, Integers
from weakspot.kernels.paths import LANES, Loads, Roads, drain, new_lanes, route
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.worlds.worldset import WorldSet

_TIE = 3e-7
"""This is added to each removable element's length, so that ties go to paths with few of them."""
_STEP_NANOSECONDS = 30
"""The nominal time of one step of the search for shortest paths."""
_ELEMENT_NANOSECONDS = 100
"""The nominal time per node and link to add up the paths from one batch of sources."""
_BATCH_NANOSECONDS = 5e4
"""The nominal time of one batch of sources, however small the network."""


class CuttingPlanes(NamedTuple):
    """Plane `i` says: the pairs of source group `groups[i]` ≥ `constants[i]` − `slopes[i]`·s."""

    groups: Integers
    constants: Floats
    slopes: Floats

    def at(self, point: Floats) -> Floats:
        """Return the right-hand sides at a point."""
        saved: Floats = np.einsum("ij,j->i", self.slopes, point)
        return self.constants - saved

    def select(self, chosen: Flags) -> CuttingPlanes:
        """Return some of the planes."""
        return CuttingPlanes(self.groups[chosen], self.constants[chosen], self.slopes[chosen])

    def join(self, other: CuttingPlanes) -> CuttingPlanes:
        """Return these planes followed by others."""
        return CuttingPlanes._make(map(np.concatenate, zip(self, other, strict=True)))


class Separator:
    """Finds the planes that are tight at a point, which has one share from 0 to 1 per candidate.

    Over a set of worlds, a path uses working links and counts each of its elements once. Without
    worlds, the program is the paper's MIP_R: link uv has length s_u + s_v + s_uv + 1 − p_uv.
    """

    def __init__(self, problem: Problem, worlds: WorldSet | None, groups: int) -> None:
        model = problem.model
        self.problem, self.group_count = problem, groups
        if worlds is None:
            self._up, self._chances = model.marginals[np.newaxis] > 0, np.ones(1)
            self._base_lengths, self._per_link = 1 - model.marginals, 1.0
        else:
            self._up, self._chances = worlds.distinct[0].links, worlds.distinct[1]
            self._base_lengths, self._per_link = np.zeros(model.link_count), 0.5
        self._incidence, self._roads = _lay_roads(problem)
        self._lanes = new_lanes(model.node_count)
        self._traffic = Loads(*np.split(np.zeros((model.element_count, LANES)), [model.node_count]))
        groups_of = np.arange(model.node_count) * self.group_count // model.node_count
        self._groups_of = groups_of.astype(np.uint32)

    def planes(self, point: Floats, free: Flags, allowance: Allowance) -> CuttingPlanes:
        """Return one plane per group. If the allowance runs out they are valid, but not tight."""
        model = self.problem.model
        shares = np.zeros(model.element_count)
        shares[self.problem.candidates] = point + _TIE * free
        nodes, links = shares[: model.node_count], shares[model.node_count :]
        ends = self._per_link * (nodes[model.tails] + nodes[model.heads])
        roads = self._roads._replace(
            lengths=(self._base_lengths + links + ends).astype(np.float32),
            tolls=np.minimum((1 - self._per_link) * nodes, 1).astype(np.float32),
        )
        pairs_at, carried, pairs = self._route(roads, allowance)
        at_nodes = self._per_link * (self._incidence @ carried) + (1 - self._per_link) * pairs_at
        slopes = np.concatenate([at_nodes, carried])[self.problem.candidates].T
        constants = pairs - np.einsum("i,ij->j", self._base_lengths, carried)
        return CuttingPlanes(np.arange(self.group_count), constants, slopes)

    def _route(self, roads: Roads, allowance: Allowance) -> tuple[Floats, Floats, Floats]:
        """Return, per group: the pairs that end at each node, cross each link, and exist."""
        traffic, order = self._traffic, roads.order
        pairs_at, carried = (np.zeros((len(part), self.group_count)) for part in traffic)
        pairs = np.zeros(self.group_count)
        for first in range(0, len(order), LANES):
            sources, groups = order[first : first + LANES], self._groups_of[first : first + LANES]
            steps = route(roads, sources, self._up, self._chances, self._lanes, traffic)
            halves = roads.weights[sources] / 2  # Each pair is met from both of its ends.
            from_sources = halves * traffic.reached.sum(axis=0)[: len(sources)]
            pairs_at[sources, groups] += from_sources
            pairs += np.bincount(groups, from_sources, self.group_count)
            drain(traffic.reached, halves, groups, pairs_at)
            drain(traffic.carried, halves, groups, carried)
            adding = _ELEMENT_NANOSECONDS * (len(pairs_at) + len(carried))
            allowance.spend(1e-9 * (_STEP_NANOSECONDS * steps + adding + _BATCH_NANOSECONDS))
            if allowance.exhausted:
                break
        return pairs_at, carried, pairs


def _lay_roads(problem: Problem) -> tuple[csr_array, Roads]:
    """Return the matrix of nodes by the links at them, and the network as the kernel takes it."""
    model = problem.model
    links = np.flatnonzero(model.marginals > 0)
    ends = np.concatenate([model.tails[links], model.heads[links]])
    shape = (model.node_count, model.link_count)
    incidence = csr_array((np.ones(len(ends)), (ends, np.tile(links, 2))), shape=shape)
    starts, slots = incidence.indptr.astype(np.uint32), incidence.indices.astype(np.uint32)
    owners = np.repeat(np.arange(model.node_count, dtype=np.uint32), np.diff(starts))
    neighbours = model.tails[slots] ^ model.heads[slots] ^ owners
    adjacency = csr_array((np.ones(len(slots)), (owners, neighbours)), shape=shape[:1] * 2)
    order = reverse_cuthill_mckee(adjacency, symmetric_mode=True).astype(np.uint32)
    unset = np.empty(0, np.float32)
    return incidence, Roads(starts, neighbours, slots, model.weights, order, unset, unset)
