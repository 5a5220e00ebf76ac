"""Anneal over unions of cuts, for a measure whose damage does not add up from piece to piece."""

from abc import ABC, abstractmethod

import numpy as np

from weakspot.estimate.rounding import TINY_COST
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.cuts.parameters import UNIONS

Removal = tuple[int, ...]
RankedCuts = list[list[Removal]]
"""For each size, from the smallest up, some cuts of that size, best first."""


class UnionAnnealing(ABC):
    """Remembers the damage of every union that it has scored, with every link up."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self._problem, self._random = problem, random
        self._costs: list[float] = problem.costs.tolist()
        self._free: list[int] = np.flatnonzero(problem.costs == 0).tolist()
        self._damages: dict[Removal, float] = {}

    @abstractmethod
    def enter(self, elements: list[int], allowance: Allowance) -> Removal:
        """Score the elements that fit the budget in their order, with any that fill it up."""

    @property
    def damage(self) -> float:
        """The damage of the best union."""
        return max(self._damages.values(), default=0)

    def best(self, count: int) -> list[Removal]:
        """Return the most damaging unions."""
        return sorted(self._damages, key=self._damages.__getitem__, reverse=True)[:count]

    def anneal(self, pools: list[RankedCuts], allowance: Allowance) -> None:
        """Drop some elements, add some of one pool's cuts, and keep that if it is not bad."""
        random, present, damages = self._random, self.best(1)[0], self._damages
        most = damages[present]
        while pools and not allowance.exhausted:
            kept = random.permutation(np.array(present, np.int64)).tolist()
            kept = [] if random.random() < UNIONS.fresh else self._without_one_cut(kept, pools)
            moved = self.enter(self._refilled(kept, pools[random.integers(len(pools))]), allowance)
            most = max(most, damages[moved])
            leeway = UNIONS.heat * (1 - allowance.done) * most
            if damages[moved] >= damages[present] - leeway * random.exponential():
                present = moved

    def _without_one_cut(self, elements: list[int], pools: list[RankedCuts]) -> list[int]:
        """Drop the first element, and either some at random or all that share a cut with it."""
        if self._random.random() < UNIONS.at_random:
            return elements[self._random.geometric(UNIONS.last_dropped) :]
        whole = set(elements)
        for cuts in (of_size for pool in pools for of_size in reversed(pool)):
            for cut in cuts:
                if elements and elements[0] in cut and whole.issuperset(cut):
                    return [element for element in elements if element not in cut]
        return elements[1:]

    def _refilled(self, kept: list[int], pool: RankedCuts) -> list[int]:
        """Return one drawn cut, as much of the kept elements as fits, and more drawn cuts."""
        first = self._drawn(pool, len(pool))
        chosen, left = self._within_budget([*first, *kept])
        for _ in pool:
            if (
                room := int(min(left / max(self._problem.cheapest, TINY_COST), len(self._costs)))
            ) == 0:
                break
            if self._random.random() < 1 / (1 + room):  # The rest is left for `enter` to fill.
                break
            chosen, left = self._within_budget([*chosen, *self._drawn(pool, room)])
        return [*chosen]

    def _drawn(self, pool: RankedCuts, sizes: int) -> Removal:
        """Draw one of the first sizes, and a rank of which each doubling is equally likely."""
        size, rank = self._random.random(2)
        cuts = pool[int(size * min(sizes, len(pool)))]
        return cuts[int((1 + len(cuts)) ** rank) - 1]

    def _within_budget(self, elements: list[int]) -> tuple[Removal, float]:
        """Return the free elements with those that fit in their order, and the budget left."""
        chosen, left = [], self._problem.max_cost
        for element in dict.fromkeys([*self._free, *elements]):
            if self._costs[element] <= left:
                chosen.append(element)
                left -= self._costs[element]
        return tuple(sorted(chosen)), left
