"""A problem in the form that the search's kernels work on, and what work on it costs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Final, Literal, NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.graph import Graph, Sample, pack_worlds
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.executor import total_memory
from weakspot.search.pairs.coarsening import Coarsening, coarsen
from weakspot.search.pairs.parameters import CHAIN, POPULATION, WIDE
from weakspot.worlds.effects import blank_sample, build_graph
from weakspot.worlds.model import Model
from weakspot.worlds.worldset import WorldSet

if TYPE_CHECKING:
    from weakspot.search.common.cuts.cutter import FlowNetwork

ALL_UP: Final = "all up"
"""In place of a number of worlds: the one world in which every link is up."""
SampleSize = int | Literal["all up"]
"""The number of worlds to draw, or `ALL_UP`."""

_BYTES_PER_VERTEX_AND_WORLD = 12
"""The memory that annealing holds for each vertex in each world."""
_MEMORY_SHARE = 1 / 64
"""The share of the machine's memory that one chain may fill, as many run side by side."""

# The nominal times below make the counted work of a search about equal to its real time.
_VERTEX_NANOSECONDS = 26
"""The time for a walk to visit one vertex, apart from its links."""
_LINK_NANOSECONDS = 2.5
"""The time that each working link of a vertex adds to that visit."""
_ARC_SECONDS = 4.5e-9
"""The time for a flow to look at one arc."""
_ELEMENT_SECONDS = 4e-9
"""The time per node and link to draw a world and pack it, or to count its pairs."""
_DRAW_SECONDS = 1e-4
"""The time to set up a sample, however small the network."""
_SETUP_WORLDS = 2
"""Setting up the scoring of one removal takes as long as this many worlds."""
_CACHED_ELEMENTS = 8e5
"""On a network with this many nodes and links, half of a walk is taken to miss the cache."""
_NEARBY = 1 << 14
"""A link is *scattered* if the numbers of its ends are further apart than this."""
_SAMPLING_STRIDE = 17
"""One link in this many is looked at to tell the share of scattered links."""
_UNCACHED_SLOWDOWN = 2
"""A walk outside the cache takes longer by this multiple of its time, if no link is scattered."""
_SCATTERED_SLOWDOWN = 11
"""Such a walk takes longer by this further multiple if all links are scattered."""


def count_of(worlds: SampleSize) -> int:
    """Return how many worlds a sample of this size holds."""
    return 1 if worlds == ALL_UP else worlds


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
        from weakspot.search.common.cuts.cutter import FlowNetwork

        return FlowNetwork.of(self.problem, _ARC_SECONDS * self.slowness)

    @cached_property
    def without_trees(self) -> tuple[Coarsening, Instance] | None:
        """The problem with its light trees folded into their roots; None if it has few of them."""
        folded = coarsen(self.problem, WIDE.tree_weight, series=False)
        return None if folded is None else (folded, Instance.of(folded.problem))

    @cached_property
    def vertex_count(self) -> int:
        """The size of `graph`, known without building it."""
        return self.model.element_count if self.problem.removes_links else self.model.node_count

    @cached_property
    def uncertainty(self) -> float:
        """The mean of 4p(1 − p) over the links: 0 if all are certain, 1 if all are even bets."""
        working = self.model.marginals[self.model.marginals > 0]
        return float(np.mean(4 * working * (1 - working))) if len(working) else 0.0

    @cached_property
    def mostly_up(self) -> bool:
        """Whether a typical world has most of the links that can work."""
        marginals = self.model.marginals
        return bool(marginals.sum() > CHAIN.mostly_up * np.count_nonzero(marginals))

    @cached_property
    def slowness(self) -> float:
        """How many times slower a walk is here than on a network in the cache."""
        model = self.model
        tails, heads = model.tails[::_SAMPLING_STRIDE], model.heads[::_SAMPLING_STRIDE]
        gaps = np.abs(tails.astype(np.int64) - heads)
        scattered = np.count_nonzero(gaps > _NEARBY) / max(1, len(gaps))
        uncached = model.element_count / (model.element_count + _CACHED_ELEMENTS)
        return 1 + (_UNCACHED_SLOWDOWN + _SCATTERED_SLOWDOWN * float(scattered)) * uncached

    @cached_property
    def visit_seconds(self) -> float:
        """The nominal time for a walk to visit one vertex."""
        degree = 2 * float(self.model.marginals.sum()) / self.vertex_count
        return (_VERTEX_NANOSECONDS + _LINK_NANOSECONDS * degree) * 1e-9 * self.slowness

    @property
    def pass_seconds(self) -> float:
        """The nominal time to draw one world and walk all of it."""
        return self.vertex_count * self.visit_seconds + self.world_seconds

    @property
    def world_seconds(self) -> float:
        """The nominal time to draw one world and then pack it, or count its pairs."""
        return _ELEMENT_SECONDS * self.model.element_count * math.sqrt(self.slowness)

    def worlds(self, wanted: float) -> int:
        """Return how many worlds to hold: those wanted, as far as they help and fit the memory."""
        if self.uncertainty == 0:
            return 1
        room = total_memory() * _MEMORY_SHARE / (_BYTES_PER_VERTEX_AND_WORLD * self.vertex_count)
        return int(max(1, min(wanted, room)))

    def draw(self, key: int, worlds: SampleSize, removal: Integers, allowance: Allowance) -> Sample:
        """Return a stratified sample, or the world with every link up, under a removal."""
        model = self.model
        sample = blank_sample(self.graph, count_of(worlds), removal)
        allowance.spend(_DRAW_SECONDS + count_of(worlds) * self.world_seconds)
        if worlds == ALL_UP:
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
        """Return the nominal seconds to score one removal."""
        return (worlds.size + _SETUP_WORLDS) * self.world_seconds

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
