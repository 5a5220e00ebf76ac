"""Anneal over unions of the removals that single areas have given, with every link up."""

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.flow_repair import VISITS, shed_without
from weakspot.measures.capacity import Capacity
from weakspot.problem import Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.search.shedding.areas import Removal
from weakspot.search.shedding.parameters import COMBINING


class Combiner:
    """Remembers the shed of every union that it has scored."""

    def __init__(self, problem: Problem, measure: Capacity, random: np.random.Generator) -> None:
        model = problem.model
        self._problem, self._random = problem, random
        self._flow = measure.flow_for(model.best_world())
        self._costs: list[float] = problem.costs.tolist()
        self._free: list[int] = np.flatnonzero(problem.costs == 0).tolist()
        self._ratings, self._full = measure.carried(model), np.empty(model.link_count, np.bool_)
        self._sheds: dict[Removal, int] = {}
        self.intact = shed_without(self._flow, np.empty(0, np.int64), self._full)

    @property
    def damage(self) -> int:
        """What the best union adds to the shed of the intact network."""
        return max(self._sheds.values(), default=self.intact) - self.intact

    def best(self, count: int) -> list[Removal]:
        """Return the unions that shed most."""
        return sorted(self._sheds, key=self._sheds.__getitem__, reverse=True)[:count]

    def enter(self, elements: list[int], allowance: Allowance) -> Removal:
        """Score the elements that fit the budget in their order, and spend the rest on feeders."""
        removal, left = self._within_budget([*self._free, *elements])
        visits = self._flow.counters[VISITS]
        if removal not in self._sheds or left >= self._problem.cheapest:
            self._sheds[removal] = shed_without(self._flow, np.array(removal, np.int64), self._full)
            if left >= self._problem.cheapest and self._full.any():
                removal, _ = self._within_budget([*removal, *self._best_feeders().tolist()])
                self._sheds[removal] = shed_without(self._flow, np.array(removal, int), self._full)
        visits = self._flow.counters[VISITS] - visits
        allowance.spend(COMBINING.move_seconds + visits / VISITS_PER_SECOND)
        return removal

    def anneal(self, pools: list[list[list[Removal]]], allowance: Allowance) -> None:
        """Drop some elements, add some of one pool's removals, and keep that if it is not bad."""
        random, present = self._random, self.best(1)[0]
        most = self._sheds[present]
        while pools and not allowance.exhausted:
            kept = random.permutation(np.array(present, np.int64)).tolist()
            kept = [] if random.random() < COMBINING.fresh else self._without_one_area(kept, pools)
            moved = self.enter(self._refilled(kept, pools[random.integers(len(pools))]), allowance)
            most = max(most, self._sheds[moved])
            leeway = COMBINING.heat * (1 - allowance.done) * (most - self.intact)
            if self._sheds[moved] >= self._sheds[present] - leeway * random.exponential():
                present = moved

    def _without_one_area(self, elements: list[int], pools: list[list[list[Removal]]]) -> list[int]:
        """Drop the first element, and either some at random or all that share a cut with it."""
        if self._random.random() < 0.5:
            return elements[self._random.geometric(0.5) :]
        whole = set(elements)
        for removals in (of_size for pool in pools for of_size in reversed(pool)):
            for removal in removals:
                if elements and elements[0] in removal and whole.issuperset(removal):
                    return [element for element in elements if element not in removal]
        return elements[1:]

    def _refilled(self, kept: list[int], pool: list[list[Removal]]) -> list[int]:
        """Return one drawn removal, as much of the kept elements as fits, and more drawn ones."""
        first = self._drawn(pool, len(pool))
        chosen, left = self._within_budget([*first, *kept])
        for _ in pool:
            if (room := int(left / max(self._problem.cheapest, 1e-100))) == 0:
                break
            if self._random.random() < 1 / (1 + room):  # The rest goes to the feeders.
                break
            chosen, left = self._within_budget([*chosen, *self._drawn(pool, room)])
        return [*chosen]

    def _drawn(self, pool: list[list[Removal]], sizes: int) -> Removal:
        """Draw one of the first sizes, and a rank of which each doubling is equally likely."""
        size, rank = self._random.random(2)
        removals = pool[int(size * min(sizes, len(pool)))]
        return removals[int((1 + len(removals)) ** rank) - 1]

    def _within_budget(self, elements: list[int]) -> tuple[Removal, float]:
        chosen, left = [], self._problem.max_cost
        for element in dict.fromkeys(elements):
            if self._costs[element] <= left:
                chosen.append(element)
                left -= self._costs[element]
        return tuple(sorted(chosen)), left

    def _best_feeders(self) -> Integers:
        """Return the full links into the short areas and the nodes they come from, best first."""
        model, links = self._problem.model, np.flatnonzero(self._full)
        elements = np.concatenate(
            [model.node_count + links, model.tails[links], model.heads[links]]
        )
        merits = np.tile(self._ratings[links], 3) / np.maximum(
            self._problem.costs[elements], 1e-100
        )
        return elements[np.argsort(-merits, kind="stable")]
