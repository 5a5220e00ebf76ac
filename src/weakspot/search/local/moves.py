"""Greedy steps and local search that need nothing of a measure but its value."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import ROUNDING, TINY, TINY_COST
from weakspot.problem import Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.scores import Scorer
from weakspot.search.local.parameters import LOCAL
from weakspot.worlds.degrees import expected_degrees
from weakspot.worlds.effects import build_graph, element_effects

_SHORTLIST_PARTS = 3
"""A shortlist is drawn in equal parts by known effect, by guess and at random."""
_LEAST_ODDS = 1e-9
"""These odds are added to every element's, so that one without links can be drawn too."""


class LocalSearch:
    """Changes removals, and scores each step on one set of worlds.

    Where elements are too many to try, it tries a shortlist of `width`, in three equal parts: those
    that mattered most when last tried, those that part the most undirected pairs now, and some at
    random.
    """

    def __init__(
        self, problem: Problem, scorer: Scorer, run: Run, allowance: Allowance, width: int
    ) -> None:
        self._problem, self._run, self._allowance = problem, run, allowance
        self._scores = scorer
        self._width = width
        key = run.key("moves")
        self._random = np.random.default_rng(key)
        model = problem.model
        self._graph = build_graph(model, with_links=problem.removes_links)
        worlds = np.clip(LOCAL.guide_work / model.element_count, 1, LOCAL.most_guide_worlds)
        self._guide_worlds = model.draw(key, 0, int(worlds))
        self._degrees = expected_degrees(model)
        self._costs = np.maximum(problem.costs, TINY_COST)
        self._effects = np.full(model.element_count, np.nan)
        self.latest = np.empty(0, np.int64)
        """The removal that `grow` has reached."""

    def grow(self, removal: Integers, budget: float, steps: int, barred: Integers) -> Integers:
        """Add the most damaging elements per unit cost, in about `steps` batches or fewer."""
        problem = replace(self._problem, budget=budget)
        self.latest = removal
        others = np.setdiff1d(self._problem.candidates, barred)
        while self._allowance.left > 0:
            left = problem.max_cost - problem.cost(removal)
            others = np.setdiff1d(others[problem.costs[others] <= left], removal)
            if len(others) == 0:
                break
            tried = self._shortlist(others, self._guide(removal, len(others)))
            ranked = self._rank(removal, tried, [np.append(removal, each) for each in tried])
            share = np.cumsum(problem.costs[ranked]) <= left / max(1, steps)
            taken = ranked[: np.clip(np.count_nonzero(share), 1, max(1, len(ranked) // 2))]
            self.latest = removal = np.append(removal, taken)
            steps -= 1
        return removal

    def shrink(self, removal: Integers) -> Integers:
        """Put back the least damaging elements per unit cost until the budget is kept."""
        while self._problem.cost(removal) > self._problem.max_cost:
            tried = self._shortlist(removal, -self._degrees, seeking="weakest")
            ranked = self._rank(removal, tried, [removal[removal != each] for each in tried])
            removal = removal[removal != ranked[-1]]
        return removal

    def descend(self, removal: Integers, until: float) -> Integers:
        """Try every swap and then larger moves, until none helps.

        The search also ends once the share `until` of the allowance is spent.
        """
        value = self._value(removal)
        failures = 0
        nothing, budget = removal[:0], self._problem.budget
        while (
            failures < len(removal) + LOCAL.patience and self._allowance.done < until and value > 0
        ):
            self._run.progress("Searching", self._allowance.done)
            size = int(self._random.integers(1, LOCAL.largest_move + 1))
            if failures < len(removal) and (failures + 1) % LOCAL.larger_every:
                # Swap the first element. The removal rotates, so that each element has its turn.
                moved, barred = removal[1:], removal[:1]
            elif self._random.random() < LOCAL.ruin_chance:
                # Put several elements back.
                barred = self._random.permutation(removal)[: size + 1]
                moved = removal[~np.isin(removal, barred)]
            else:
                # Go over the budget with some random elements and their best partners, then shrink.
                others = np.setdiff1d(self._problem.candidates, removal)
                extra = self._random.permutation(self._shortlist(others, self._degrees))[:size]
                moved = np.append(removal, extra)
                wider = self._problem.cost(moved) + budget / max(1, len(removal))
                moved = self.shrink(self.grow(moved, wider, LOCAL.widening_steps, nothing))
                barred = nothing
            moved = self.grow(moved, budget, LOCAL.refill_steps, barred)
            moved = self.grow(moved, budget, LOCAL.refill_steps, nothing)
            found = self._value(moved)
            failures = 0 if found < value * (1 - ROUNDING) else failures + 1
            removal, value = (moved, found) if found <= value else (np.roll(removal, -1), value)
        return removal

    def _value(self, removal: Integers) -> float:
        return float(self._scores([removal], self._allowance)[0])

    def _rank(self, removal: Integers, tried: Integers, changed: list[Integers]) -> Integers:
        """Order the `tried` elements by their effect per unit cost, largest first.

        `changed` holds, for each of them, the removal with that element added or put back.
        """
        values = self._scores([removal, *changed], self._allowance)
        known = np.isfinite(values[1:]) & math.isfinite(values[0])
        effects = np.abs(values[1:][known] - values[0])
        if not self._problem.measure.is_monotone:  # An element's loss may raise the measure.
            signs = np.where(np.isin(tried[known], removal), 1, -1)
            effects = signs * (values[1:][known] - values[0])
        self._effects[tried[known]] = effects
        merits = np.nan_to_num(self._effects[tried]) / self._costs[tried]
        return tried[np.argsort(-merits, kind="stable")]

    def _guide(self, removal: Integers, choices: int) -> Floats:
        """Return a cheap guess at each element's effect, with degrees to break ties."""
        guesses: Floats = self._degrees / (1 + self._degrees.max())
        if choices > self._width:
            effects = element_effects(self._graph, self._guide_worlds, removal)
            guesses[: effects.shape[1]] += effects.sum(axis=0) / max(effects.mean(), TINY)
            visits = LOCAL.guide_visits * len(effects) * len(guesses)
            self._allowance.spend(visits / VISITS_PER_SECOND)
        return guesses

    def _shortlist(
        self,
        elements: Integers,
        guesses: Floats,
        seeking: Literal["strongest", "weakest"] = "strongest",
    ) -> Integers:
        """Return the elements to try, in the order of their guesses per unit cost."""
        elements = elements[np.argsort(-guesses[elements] / self._costs[elements], kind="stable")]
        if len(elements) <= self._width:
            return elements
        chosen = np.zeros(len(elements), np.bool_)
        part = self._width // _SHORTLIST_PARTS
        effects = self._effects[elements] if seeking == "strongest" else -self._effects[elements]
        merits = effects / self._costs[elements]
        chosen[np.argsort(-merits, kind="stable")[:part]] = True
        chosen[np.flatnonzero(~chosen)[:part]] = True
        rest = np.flatnonzero(~chosen)
        power = LOCAL.degree_power if seeking == "strongest" else 0
        odds = self._degrees[elements[rest]] ** power + _LEAST_ODDS
        chosen[self._random.choice(rest, part, replace=False, p=odds / odds.sum())] = True
        return elements[chosen]
