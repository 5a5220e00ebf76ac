"""Pools of removals that make one area fall short, or that shut one area's generation in."""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import TINY_COST
from weakspot.kernels.flow_repair import VISITS, Flow, new_flow
from weakspot.kernels.flow_short_areas import Feeders, Grown, grow_areas
from weakspot.measures.capacity import Capacity
from weakspot.problem import Problem
from weakspot.programs.link_graph import LinkGraph
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.search.common.cuts.unions import RankedCuts, Removal
from weakspot.search.shedding.parameters import AREAS


class AreaPool:
    """The best removals of each size that one kind of area has given, with their shortfalls.

    To shut generation in is the mirror image of cutting demand off: the same growth finds such
    areas once demand and generation are exchanged and all links are turned round.
    """

    def __init__(
        self, problem: Problem, graph: LinkGraph, measure: Capacity, mirrored: bool
    ) -> None:
        self._problem, self._graph, self._measure = problem, graph, measure
        self._mirrored = mirrored
        self._ends = graph.ends.reshape(-1, 2)[:, ::-1].ravel() if mirrored else graph.ends
        self._generation, self._demands = map(measure.in_parts, (graph.generation, graph.demands))
        needs = (self._demands - self._generation) * (-1 if mirrored else 1)
        ratings = measure.in_parts(graph.ratings)
        merits = np.where(
            np.isfinite(graph.costs), ratings / np.maximum(graph.costs, TINY_COST), -1
        )
        self._feeders = Feeders(ratings, merits, needs)
        self._odds = np.sqrt(np.maximum(needs, 0)) + AREAS.least_odds
        affordable = problem.max_cost / max(problem.cheapest, TINY_COST)
        size = int(np.clip(affordable, 1, AREAS.most_removed))
        self._by_size: list[dict[Removal, float]] = [{} for _ in range(size)]

    def ranked(self) -> RankedCuts:
        """Return the removals of each size that has any, best first."""
        return [list(pool) for pool in self._by_size if pool]

    def grow(self, price: float, random: np.random.Generator, allowance: Allowance) -> list[int]:
        """Run one round at a price per cost. Return the links that are worth more than that."""
        flow, size = self._priced_flow(price, random), len(self._by_size)
        seeds = random.choice(len(self._odds), AREAS.seeds, p=self._odds / self._odds.sum())
        grown = Grown(np.full((len(seeds), size), -np.inf), np.zeros((len(seeds), size, size), int))
        dice = random.random((len(seeds), AREAS.steps))
        grow_areas(flow, self._feeders, seeds, dice, size + AREAS.spare_feeders, grown)
        for last in range(size):
            self._enter(last, grown.shortfalls[:, last], grown.sides[:, last, : last + 1])
        visits = flow.counters[VISITS] + AREAS.element_visits * len(flow.state)
        allowance.spend(AREAS.round_seconds + visits / VISITS_PER_SECOND)
        enters = flow.short[self._ends.reshape(-1, 2)[:, ::-1].ravel()] & ~flow.short[self._ends]
        dear = enters & (flow.ratings < self._feeders.ratings)
        return [*np.unique(self._graph.elements[dear]).tolist()]

    def _priced_flow(self, price: float, random: np.random.Generator) -> Flow:
        """Return a maximum flow with each rating clipped at the price of removing its link."""
        clipped = np.minimum(self._feeders.ratings, price * self._graph.costs).astype(np.int64)
        generation, demands = self._generation, self._demands
        stress = AREAS.most_stress ** max(0.0, random.uniform(-1, 1))
        if not self._mirrored:
            return new_flow(self._ends, clipped, generation, (stress * demands).astype(np.int64))
        # In the mirror, generation wants to get out, and the demand must be able to take it all.
        stress *= max(1.0, generation.sum() / demands.sum())
        return new_flow(self._ends, clipped, (stress * demands).astype(np.int64), generation)

    def _enter(self, last: int, shortfalls: Floats, sides: Integers) -> None:
        pool, elements = self._by_size[last], np.sort(self._graph.elements[sides])
        floor = next(reversed(pool.values())) if len(pool) == AREAS.kept else -np.inf
        fits = self._problem.costs[elements].sum(axis=1) <= self._problem.max_cost
        for row in np.flatnonzero(fits & (shortfalls > floor)).tolist():
            removal = tuple(dict.fromkeys(elements[row].tolist()))
            pool[removal] = max(pool.get(removal, -np.inf), shortfalls[row])
        best = sorted(pool.items(), key=lambda entry: -entry[1])[: AREAS.kept]
        self._by_size[last] = dict(best)
