"""Score unions of the removals that single areas have given, by the load that they shed."""

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.rounding import TINY_COST
from weakspot.kernels.flow_repair import VISITS, shed_without
from weakspot.measures.capacity import Capacity
from weakspot.problem import Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.search.common.cuts.unions import Removal, UnionAnnealing
from weakspot.search.shedding.parameters import COMBINING


class AreaUnions(UnionAnnealing):
    """The damage of a union is what it adds to the shed of the intact network."""

    def __init__(self, problem: Problem, measure: Capacity, random: np.random.Generator) -> None:
        super().__init__(problem, random)
        model = problem.model
        self._flow = measure.flow_for(model.best_world())
        self._ratings, self._full = measure.carried(model), np.empty(model.link_count, np.bool_)
        self._intact = shed_without(self._flow, np.empty(0, np.int64), self._full)

    def enter(self, elements: list[int], allowance: Allowance) -> Removal:
        """Score the elements that fit the budget in their order, and spend the rest on feeders."""
        removal, left = self._within_budget(elements)
        visits = self._flow.counters[VISITS]
        if removal not in self._damages or left >= self._problem.cheapest:
            self._score(removal)
            if left >= self._problem.cheapest and self._full.any():
                removal, _ = self._within_budget([*removal, *self._best_feeders().tolist()])
                self._score(removal)
        visits = self._flow.counters[VISITS] - visits
        allowance.spend(COMBINING.move_seconds + visits / VISITS_PER_SECOND)
        return removal

    def _score(self, removal: Removal) -> None:
        shed = shed_without(self._flow, np.array(removal, np.int64), self._full)
        self._damages[removal] = shed - self._intact

    def _best_feeders(self) -> Integers:
        """Return the full links into the short areas and the nodes they come from, best first."""
        model, links = self._problem.model, np.flatnonzero(self._full)
        ends = np.append(model.tails[links], model.heads[links]).astype(np.int64)
        elements: Integers = np.append(model.node_count + links, ends)
        costs = np.maximum(self._problem.costs[elements], TINY_COST)
        merits = np.resize(self._ratings[links], len(elements)) / costs
        return elements[np.argsort(-merits, kind="stable")]
