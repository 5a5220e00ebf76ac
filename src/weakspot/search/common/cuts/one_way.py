"""Find and combine directed cuts, which need only the links that cross them one way.

A directed cut leaves the network in one piece, so its damage cannot be read from pieces. Each
promising cut, and each union of cuts, is counted by the measure itself with every link up.
"""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.search.common.cuts.cutter import Cut, Cutter, FlowNetwork
from weakspot.search.common.cuts.parameters import CUTS, ONE_WAY
from weakspot.search.common.cuts.unions import RankedCuts, Removal, UnionAnnealing
from weakspot.worlds.model import all_but, keeping


class OneWayJob(NamedTuple):
    """The orders for one start. Its allowance begins to run when the job does."""

    given: Integers
    """A removal to go on from, which is empty for an independent start."""
    key: int
    allowance: Allowance


def worst_unions(network: FlowNetwork, job: OneWayJob) -> list[Integers]:
    """Grow cuts and combine them in turn, and return the most damaging unions, worst first."""
    allowance = job.allowance.renewed()
    unions = _OneWayUnions(network, np.random.default_rng(job.key))
    unions.enter(job.given.tolist(), allowance)
    for turn in range(ONE_WAY.turns):
        share = allowance.part(1 / (ONE_WAY.turns - turn))
        unions.grow(share.part(ONE_WAY.growing_share), ONE_WAY.beside_best if turn else 0.0)
        unions.anneal(list(filter(None, [unions.ranked()])), share)
    return [np.array(removal, np.int64) for removal in unions.best(ONE_WAY.finalists)]


class _OneWayUnions(UnionAnnealing):
    """The best cuts of each size, and their unions."""

    def __init__(self, network: FlowNetwork, random: np.random.Generator) -> None:
        super().__init__(network.problem, random)
        model = network.problem.model
        self._cutter, self._world = Cutter(network), model.best_world()
        self._intact = network.problem.measure.best_value(model)
        self._odds = np.cumsum(
            model.weights * ~model.is_zone + model.weights.mean() * CUTS.seed_floor
        )
        self._by_size: dict[int, dict[Removal, float]] = {}
        self._seen: set[frozenset[int]] = set()

    def ranked(self) -> RankedCuts:
        """Return the cuts of each size that has any, best first."""
        return [list(self._by_size[size]) for size in sorted(self._by_size)]

    def grow(self, allowance: Allowance, beside_best: float) -> None:
        """Grow flows. A share of them runs while some elements of the best union are removed."""
        random = self._random
        while not allowance.exhausted:
            kept: list[int] = []
            if random.random() < beside_best:
                kept = random.permutation(np.array(self.best(1)[0], np.int64)).tolist()
                kept = self._without_one_cut(kept, [self.ranked()])
            removal, left = self._within_budget(kept)
            before = self._score(removal, allowance)
            for cut in self._cuts(removal, left, allowance):
                if kept or self._is_promising(cut):
                    union = tuple(sorted({*removal, *cut.elements}))
                    self._keep(cut, self._score(union, allowance) - before)

    def enter(self, elements: list[int], allowance: Allowance) -> Removal:
        """Score the elements that fit the budget in their order, with one more cut if it fits."""
        removal, left = self._within_budget(elements)
        allowance.spend(ONE_WAY.move_seconds)
        if left >= self._problem.cheapest:
            fitting = [
                cut for cuts in self._by_size.values() for cut in list(cuts)[: ONE_WAY.fillers]
            ]
            for cut in reversed(fitting):
                added = sum(self._costs[element] for element in cut if element not in removal)
                if 0 < added <= left:
                    removal, left = self._within_budget([*removal, *cut])
        self._score(removal, allowance)
        return removal

    def _cuts(self, removal: Removal, budget: float, allowance: Allowance) -> list[Cut]:
        first, second = np.searchsorted(self._odds, self._random.random(2) * self._odds[-1])
        seeds = int(first), int(second if second != first else (first + 1) % len(self._odds))
        return self._cutter.cuts(np.array(removal, np.int64), seeds, budget, allowance)

    def _is_promising(self, cut: Cut) -> bool:
        """Say whether a cut is new, and its flow's guess of the damage may earn it a place."""
        is_new, pool = cut.elements not in self._seen, self._by_size.get(len(cut.elements), {})
        self._seen.add(cut.elements)
        return is_new and (len(pool) < ONE_WAY.kept or cut.gain > self._least_gain(pool))

    def _least_gain(self, pool: dict[Removal, float]) -> float:
        """Return about the pairs that a cut parts which does the least damage in a pool."""
        share = next(reversed(pool.values())) / self._intact
        return share * float(self._problem.model.weights.sum()) ** 2 * ONE_WAY.least_gain

    def _keep(self, cut: Cut, damage: float) -> None:
        if damage > 0:
            pool, name = self._by_size.get(len(cut.elements), {}), tuple(sorted(cut.elements))
            pool[name] = max(damage, pool.get(name, -math.inf))
            best = sorted(pool.items(), key=lambda entry: -entry[1])[: ONE_WAY.kept]
            self._by_size[len(name)] = dict(best)

    def _score(self, removal: Removal, allowance: Allowance) -> float:
        if removal not in self._damages:
            model, measure = self._problem.model, self._problem.measure
            world = keeping(model, self._world, all_but(model, np.array(removal, np.int64)))
            self._damages[removal] = self._intact - float(measure.values(model, world)[0])
            visits = ONE_WAY.count_visits * model.element_count
            allowance.spend(ONE_WAY.count_seconds + visits / VISITS_PER_SECOND)
        return self._damages[removal]
