"""A problem in the form that the search's kernels work on, and what work on it costs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.graph import Graph, Sample, pack_worlds
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.executor import total_memory
from weakspot.search.common.cuts.cutter import FlowNetwork
from weakspot.search.pairs.coarsening import Coarsening, coarsen
from weakspot.search.pairs.parameters import POPULATION, WIDE
from weakspot.worlds.effects import blank_sample, build_graph
from weakspot.worlds.model import Model
from weakspot.worlds.worldset import WorldSet

_BYTES_PER_VERTEX_AND_WORLD = 12
_CACHED_ELEMENTS = 8e5
_NEARBY = 1 << 14
"""A link whose ends are numbered further apart than this misses the cache on a large network."""


class Scoring(NamedTuple):
    """Names the worlds that score removals, so that a job need not carry them."""

    key: int
    size: int


@dataclass(frozen=True, eq=False)
class Instance:
    """An undirected problem without free elements, its weights and costs scaled to about 1."""

    problem: Problem

    @classmethod
    def of(cls, problem: Problem) -> Instance:
        """Return the instance of a problem once the elements that cost nothing are removed."""
        model, costs = problem.model.without(free_elements(problem)), problem.costs
        paid = (costs > 0) & (costs <= problem.max_cost)
        unit = float(np.median(costs[paid])) if paid.any() else 1.0
        if (weight := model.weights.mean()) not in (0, 1):
            model = replace(model, weights=model.weights / weight)
        costs = np.where(paid, costs / unit, np.inf)
        return cls(Problem(model, problem.measure, costs, problem.budget / unit))

    @property
    def model(self) -> Model:
        """The problem's model."""
        return self.problem.model

    @cached_property
    def graph(self) -> Graph:
        """The graph whose vertices are the elements that matter."""
        problem = self.problem
        return build_graph(self.model, with_links=problem.removes_links, costs=problem.costs)

    @cached_property
    def flow_network(self) -> FlowNetwork:
        """The graph in which cuts are sought."""
        return FlowNetwork.of(self.problem, 4.5e-9 * self.slowness)

    @cached_property
    def without_trees(self) -> tuple[Coarsening, Instance] | None:
        """The problem with its light trees folded into their roots, if it has many."""
        folded = coarsen(self.problem, WIDE.tree_weight, chains=False)
        return None if folded is None else (folded, Instance.of(folded.problem))

    @cached_property
    def vertex_count(self) -> int:
        """The size of `graph`, known without building it."""
        return self.model.element_count if self.problem.removes_links else self.model.node_count

    @cached_property
    def uncertainty(self) -> float:
        """How uncertain links are on average: 0 if all are certain, 1 if all are even bets."""
        working = self.model.marginals[self.model.marginals > 0]
        return float(np.mean(4 * working * (1 - working))) if len(working) else 0.0

    @cached_property
    def mostly_up(self) -> bool:
        """Whether a typical world has over 60% of the links that can work."""
        return bool(self.model.marginals.sum() > 0.6 * np.count_nonzero(self.model.marginals))

    @cached_property
    def slowness(self) -> float:
        """How many times slower a walk is here than on a network in the cache."""
        model = self.model
        gaps = np.abs(model.tails[::17].astype(np.int64) - model.heads[::17])
        scattered = np.count_nonzero(gaps > _NEARBY) / max(1, len(gaps))
        uncached = model.element_count / (model.element_count + _CACHED_ELEMENTS)
        return 1 + (2 + 11 * float(scattered)) * uncached

    @cached_property
    def visit_seconds(self) -> float:
        """The nominal time for a walk to visit one vertex."""
        degree = 2 * float(self.model.marginals.sum()) / self.vertex_count
        return (26 + 2.5 * degree) * 1e-9 * self.slowness

    @property
    def pass_seconds(self) -> float:
        """The nominal time to draw one world and walk all of it."""
        return self.vertex_count * self.visit_seconds + self.world_seconds

    @property
    def world_seconds(self) -> float:
        """The nominal time to draw one world and then pack it, or count its pairs."""
        return 4e-9 * self.model.element_count * math.sqrt(self.slowness)

    def worlds(self, wanted: float) -> int:
        """Return how many worlds to hold: those wanted, as far as they help and fit the memory."""
        if self.uncertainty == 0:
            return 1
        room = total_memory() / 64 / (_BYTES_PER_VERTEX_AND_WORLD * self.vertex_count)
        return int(max(1, min(wanted, room)))

    def draw(self, key: int, worlds: int, removal: Integers, allowance: Allowance) -> Sample:
        """Return a stratified sample. Zero worlds stands for one with every link up."""
        model, sample = self.model, blank_sample(self.graph, max(1, worlds), removal)
        allowance.spend(1e-4 + max(1, worlds) * self.world_seconds)
        if worlds == 0:
            pack_worlds(self.graph, model.best_world().links, sample.live, 0)
            return sample
        first = 0
        for some, shares in WorldSet.stratified(model, key, worlds).draw():
            pack_worlds(self.graph, some.links, sample.live, first)
            first += len(shares)
        return sample

    def scoring_worlds(self, seconds: float, key: int) -> Scoring:
        """Return worlds on which one removal takes about this long to score."""
        wanted = seconds / self.world_seconds
        size = int(np.clip(wanted, POPULATION.fewest_worlds, POPULATION.most_worlds))
        return Scoring(key, size if self.uncertainty else 1)

    def scoring_seconds(self, worlds: Scoring) -> float:
        """Return the nominal time to score one removal; setting up takes as long as two worlds."""
        return (worlds.size + 2) * self.world_seconds

    def score(self, worlds: Scoring, removal: Integers) -> float:
        """Return the mean pairs that a removal leaves."""
        held = self._held.setdefault(worlds, WorldSet.independent(self.model, *worlds))
        return held.mean(self.problem.measure.values, removal)

    @cached_property
    def _held(self) -> dict[Scoring, WorldSet]:
        return {}

    def __reduce__(self) -> tuple[object, ...]:
        return Instance, (self.problem,)  # All else is quicker to make again than to send.


def free_elements(problem: Problem) -> Integers:
    """Return the elements that cost nothing. Removing them never hurts, so every answer does."""
    return np.flatnonzero(problem.costs == 0)
