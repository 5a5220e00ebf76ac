"""Choose the cuts that cover the most within the budget. Shared parts count once."""

import numpy as np
from scipy.sparse import csr_array

from weakspot.arrays import Floats, Integers
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.search.delivery.parameters import PACKING
from weakspot.search.delivery.pool import IsolatingCut

Packings = dict[tuple[int, ...], float]
"""For each of some removals, the amount that it is known to cut off."""


class Coverage:
    """Some sets of weighted items. Items that are in the same sets are taken as one."""

    def __init__(self, sets: list[Integers], weights: Floats) -> None:
        rows = np.repeat(np.arange(len(sets)), [len(items) for items in sets])
        items = np.concatenate(sets)
        signatures = np.zeros(len(weights), np.uint64)
        np.add.at(signatures, items, np.random.PCG64(0).random_raw(len(sets))[rows])
        _, first, kinds = np.unique(signatures, return_index=True, return_inverse=True)
        shown = first[kinds[items]] == items
        entries = (np.ones(np.count_nonzero(shown)), (rows[shown], kinds[items[shown]]))
        self._matrix = csr_array(entries, shape=(len(sets), len(first)))
        self._weights = np.bincount(kinds, np.where(signatures > 0, weights, 0))
        self._members = np.split(self._matrix.indices, self._matrix.indptr[1:-1])
        self.entries = self._matrix.nnz

    def beyond(self, chosen: list[int]) -> tuple[float, Floats]:
        """Return the weight that some sets cover, and what each set would add to it."""
        left = self._weights.copy()
        if chosen:
            left[np.concatenate([self._members[at] for at in chosen])] = 0
        return float((self._weights - left).sum()), self._matrix @ left


def pack(
    problem: Problem, cuts: list[IsolatingCut], amounts: Floats, key: int, allowance: Allowance
) -> Packings:
    """Drop a few cuts and fill the budget greedily, again and again. Return the better packings."""
    random = np.random.default_rng(key)
    costs = Coverage([cut.elements for cut in cuts], problem.costs)
    gains = Coverage([cut.behind for cut in cuts], amounts)
    step = PACKING.step_seconds + PACKING.entry_seconds * (costs.entries + gains.entries)

    def fill(chosen: list[int], luck: Floats, exponent: float) -> float:
        """Add cuts by merit, one at a time while there is time, and return what they cover."""
        while True:
            spent, prices = costs.beyond(chosen)
            covered, adds = gains.beyond(chosen)
            allowance.spend(step)
            fitting = np.flatnonzero((spent + prices <= problem.max_cost) & (adds > 0))
            if len(fitting) == 0:
                return covered
            with np.errstate(divide="ignore"):
                merits = luck[fitting] * adds[fitting] / prices[fitting] ** exponent
            count = 1 + (len(chosen) // PACKING.hurried_after if allowance.exhausted else 0)
            best = fitting[np.argsort(-merits, kind="stable")[:count]]
            chosen += best[spent + np.cumsum(prices[best]) <= problem.max_cost].tolist()

    present: list[int] = []
    most = fill(present, np.ones(len(cuts)), 1.0)
    idle = 0
    met = {frozenset(present): most}
    while idle < PACKING.moves_per_cut * len(present) and not allowance.exhausted:
        chosen = random.permutation(present)[random.geometric(1 - PACKING.more_out) :].tolist()
        luck = 1 - PACKING.noise * random.random(len(cuts))
        covered = fill(chosen, luck, random.uniform(*PACKING.exponents))
        met[frozenset(chosen)] = covered
        most, idle = (covered, 0) if covered > most else (most, idle + 1)
        if covered >= (1 - PACKING.leeway) * most:
            present = chosen
    return {
        tuple(sorted({int(element) for at in packing for element in cuts[at].elements})): covered
        for packing, covered in met.items()
        if covered >= (1 - PACKING.kept) * most
    }
