"""The cuts that part demand from the network's own supplies."""

from typing import ClassVar, cast

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.measures.limits import Limits
from weakspot.measures.supply import Supply
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.delivery.parameters import DELIVERY
from weakspot.search.delivery.pool import IsolatingCut, SupplyCutPool
from weakspot.search.delivery.starts import search_by_cuts
from weakspot.worlds.worldset import WorldSet


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given.

    With certain links, the integer program then tries to prove it.
    """
    given = [] if start is None else [problem.fitted(start)]
    model, measure = problem.model, cast(Supply, problem.measure)
    is_large = model.element_count > DELIVERY.most_proven_elements
    if len(model.uncertain) or is_large or effort < 1 or len(problem.candidates) == 0:
        return search_by_cuts(problem, SupplyCuts, given, run, effort)
    from weakspot.search.delivery.proof import proven

    limits = Limits.unlimited(model, measure.supplies, measure.demands)
    searching = run.within(DELIVERY.share_before_proof * run.seconds_left)
    found = search_by_cuts(problem, SupplyCuts, given, searching, effort)
    return proven(problem, limits, found, run, Allowance.of(run, default=DELIVERY.proof_seconds))


class SupplyCuts:
    """Cuts with the nodes behind them. A node's demand counts by its chance to be served at all."""

    shortest_start: ClassVar[float] = DELIVERY.shortest_start

    def __init__(self, problem: Problem, worlds: WorldSet, key: int) -> None:
        self._problem, self._measure = problem, cast(Supply, problem.measure)
        chances = sum(
            (shares[:, np.newaxis] * self._measure.served(worlds.model, batch)).sum(axis=0)
            for batch, shares in worlds.batches()
        )
        self._reached = self._served(problem.candidates[:0])
        chances = (chances * worlds.size + 1) / (worlds.size + 1)
        self.amounts = self._measure.demands * self._reached * chances
        self._pool = SupplyCutPool(problem, self._measure.supplies, self.amounts, key)

    def grow(self, best: Integers, allowance: Allowance) -> list[IsolatingCut]:
        """Grow cuts for a while, and return the best of all so far."""
        self._pool.grow(self._reached & ~self._served(best), allowance)
        return self._pool.cuts

    def _served(self, removal: Integers) -> Flags:
        free = np.flatnonzero(self._problem.costs == 0)
        rest = self._problem.model.without(np.append(removal, free))
        flags: Flags = self._measure.served(rest, rest.best_world())[0]
        return flags
