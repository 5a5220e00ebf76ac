"""One start of annealing by swaps."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.swaps.parameters import SWAPS

_RULED_OUT = -1
"""The merit of an element that cannot be chosen. Every real merit is at least 0."""


class ScoredRemoval(NamedTuple):
    """A removal, with what it leaves on some worlds."""

    removal: Integers
    value: float
    losses: Floats
    """For each element that is not removed, how much less would be left without it too."""


class LossScorer(Protocol):
    """Scores removals on fixed worlds, and counts its work against the allowance."""

    def __call__(self, removal: Integers, near: ScoredRemoval | None) -> ScoredRemoval | None:
        """Return a removal with its score, or None if the time ran out.

        `near` is a similar removal whose score may be updated in place of scoring afresh.
        """


class SwapAnnealing:
    """Anneals a removal by putting elements back and taking others, under one scorer."""

    def __init__(self, problem: Problem, score: LossScorer, key: int, allowance: Allowance) -> None:
        self._problem, self._score, self._allowance = problem, score, allowance
        self._random = np.random.default_rng(key)
        self._paid = problem.candidates[problem.costs[problem.candidates] > 0]
        self._costs = problem.costs[self._paid]
        self._cheapest = float(self._costs.min(initial=math.inf))
        self._refused: dict[int, float] = {}
        """For members of the present removal that were tried, what their best single swap
        leaves."""

    def improve(self, start: Integers, heat: float = 1.0, by_chance: int = 0) -> Integers:
        """Fill up a removal, anneal it, and return the best removal met.

        `heat` scales the temperatures. The first `by_chance` additions are drawn by rank.
        """
        problem, allowance = self._problem, self._allowance
        start = np.union1d(start, np.flatnonzero(problem.costs == 0))
        if (empty := self._score(start, None)) is None:
            return problem.top_degree(start)
        best = present = self._filled(empty, by_chance)
        hottest, coldest = heat * SWAPS.first_heat, heat * SWAPS.last_heat
        while best.value > 0 and problem.cost(present.removal) > 0 and not allowance.exhausted:
            on_offer = self._merits(present).max() * problem.cost(present.removal)
            temperature = hottest * (coldest / hottest) ** allowance.done
            leeway = temperature * max(0.0, on_offer) / len(present.removal)
            moved = self._move(present, present.value + leeway * self._random.exponential())
            if moved is not None:
                present, self._refused = moved, {}
                best = present if present.value < best.value else best
        return problem.take_best(self._padded(best.losses), best.removal)

    def _filled(self, scored: ScoredRemoval, by_chance: int) -> ScoredRemoval:
        """Spend the budget greedily, in as many steps as there is time for."""
        problem, allowance = self._problem, self._allowance
        kept = (1 - SWAPS.filling_share) * allowance.left
        step = 0.0  # The seconds that the last step took.
        while (choice := self._choose(scored, None, by_chance > 0)) is not None:
            began = allowance.left
            removal = np.append(scored.removal, choice)
            if step > 0:
                full = problem.take_best(self._padded(scored.losses), scored.removal)
                steps = max(1, (began - kept) / step)
                if (batch := int((len(full) - len(scored.removal)) / steps)) > 1:
                    removal = full[: len(scored.removal) + batch]
            if (after := self._score(removal, scored)) is None:
                break
            scored = after
            step = began - allowance.left
            by_chance -= 1
        return scored

    def _move(self, present: ScoredRemoval, most: float) -> ScoredRemoval | None:
        """Return a neighbour of the present removal that leaves at most `most`, if one is found."""
        problem, random = self._problem, self._random
        members = random.permutation(present.removal[problem.costs[present.removal] > 0])
        back = members[: random.geometric(1 - SWAPS.more_back)]
        barred = int(back[0])
        is_single = len(back) == 1
        if is_single and self._refused.get(barred, -math.inf) > most:
            return None
        by_chance = not is_single and random.random() < SWAPS.by_chance
        scored = self._score(np.setdiff1d(present.removal, back, assume_unique=True), present)
        while (
            scored is not None and (choice := self._choose(scored, barred, by_chance)) is not None
        ):
            removal = np.append(scored.removal, choice)
            by_chance = False
            if problem.cost(removal) + self._cheapest > problem.max_cost:
                value = scored.value - scored.losses[choice]
                if is_single:
                    self._refused[barred] = value
                if value > most:  # The move fails, so the full removal need not be scored.
                    return None
            scored = self._score(removal, scored)
        return scored if scored is not None and scored.value <= most else None

    def _choose(self, scored: ScoredRemoval, barred: int | None, by_chance: bool) -> int | None:
        """Return an element other than `barred` that the budget still pays for, if there is one."""
        merits = self._merits(scored)
        slack = self._problem.max_cost - self._problem.cost(scored.removal)
        merits[self._costs > slack] = _RULED_OUT
        if barred is not None:
            merits[self._paid == barred] = _RULED_OUT
        if (count := int(np.count_nonzero(merits >= 0))) == 0:
            return None
        wanted = merits.max()
        if by_chance:
            rank = int((1 + min(count, SWAPS.lowest_rank)) ** self._random.random())
            wanted = np.partition(merits, -rank)[-rank]
        equals = np.flatnonzero(merits == wanted)
        return int(self._paid[equals[self._random.integers(len(equals))]])

    def _merits(self, scored: ScoredRemoval) -> Floats:
        """Return the loss per cost of each element that costs something, unless it is removed."""
        self._allowance.spend(SWAPS.step_seconds + SWAPS.element_seconds * len(scored.losses))
        losses = np.maximum(scored.losses, 0)
        losses[scored.removal] = -np.inf
        merits: Floats = np.maximum(losses[self._paid] / self._costs, _RULED_OUT)
        return merits

    def _padded(self, losses: Floats) -> Floats:
        return np.pad(losses, (0, len(self._problem.costs) - len(losses)))
