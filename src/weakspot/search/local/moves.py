"""Greedy steps and local search that need nothing of a measure but its value."""

import math
from dataclasses import replace

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.problem import Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.scores import Scorer
from weakspot.search.local.parameters import LOCAL
from weakspot.worlds.degrees import expected_degrees
from weakspot.worlds.effects import build_graph, element_effects


class LocalSearch:
    """Changes removals, and scores each step on one set of worlds.

    Of many elements it tries a shortlist: those that mattered most when last tried, those that cut
    the most undirected pairs now, and some at random.
    """

    def __init__(
        self, problem: Problem, scorer: Scorer, run: Run, allowance: Allowance, width: int
    ) -> None:
        self._problem, self._run, self._allowance = problem, run, allowance
        self._scores, key = scorer, run.key("moves")
        self._width, self._random = width, np.random.default_rng(key)
        model = problem.model
        self._graph = build_graph(model, with_links=problem.removes_links)
        self._guide_worlds = model.draw(
            key, 0, int(np.clip(LOCAL.guide_work / model.element_count, 1, 16))
        )
        self._degrees = expected_degrees(model)
        self._costs = np.maximum(problem.costs, 1e-100)
        self._effects = np.full(model.element_count, np.nan)
        self.latest = np.empty(0, np.int64)
        """The removal that `grow` has reached."""

    def grow(self, removal: Integers, budget: float, steps: int, barred: Integers) -> Integers:
        """Add the most damaging elements per unit cost, in about `steps` batches or fewer."""
        problem, self.latest = replace(self._problem, budget=budget), removal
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
            tried = self._shortlist(removal, -self._degrees, sign=-1)
            ranked = self._rank(removal, tried, [removal[removal != each] for each in tried])
            removal = removal[removal != ranked[-1]]
        return removal

    def descend(self, removal: Integers, until: float) -> Integers:
        """Try every swap, then larger moves, until none helps or the allowance is this far done."""
        value, failures, nothing = self._value(removal), 0, removal[:0]
        while (
            failures < len(removal) + LOCAL.patience and self._allowance.done < until and value > 0
        ):
            self._run.progress("Searching", self._allowance.done)
            size, budget = int(self._random.integers(1, 4)), self._problem.budget
            if failures < len(removal) and failures % 8 < 7:
                moved, barred = removal[1:], removal[:1]
            elif self._random.random() < 0.5:
                barred = self._random.permutation(removal)[: size + 1]
                moved = removal[~np.isin(removal, barred)]
            else:
                others = np.setdiff1d(self._problem.candidates, removal)
                extra = self._random.permutation(self._shortlist(others, self._degrees))[:size]
                moved = np.append(removal, extra)
                wider = self._problem.cost(moved) + budget / max(1, len(removal))
                moved, barred = self.shrink(self.grow(moved, wider, 2, nothing)), nothing
            moved = self.grow(self.grow(moved, budget, 8, barred), budget, 8, nothing)
            found = self._value(moved)
            failures = 0 if found < value * (1 - 1e-12) else failures + 1
            removal, value = (moved, found) if found <= value else (np.roll(removal, -1), value)
        return removal

    def _value(self, removal: Integers) -> float:
        return float(self._scores([removal], self._allowance)[0])

    def _rank(self, removal: Integers, tried: Integers, changed: list[Integers]) -> Integers:
        """Order some elements by their effect per unit cost, given each one's changed removal."""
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
            guesses[: effects.shape[1]] += effects.sum(axis=0) / max(effects.mean(), 1e-300)
            self._allowance.spend(10 * len(effects) * len(guesses) / VISITS_PER_SECOND)
        return guesses

    def _shortlist(self, elements: Integers, guesses: Floats, sign: int = 1) -> Integers:
        """Return the elements to try, by guess. A sign of -1 seeks the least effective."""
        elements = elements[np.argsort(-guesses[elements] / self._costs[elements], kind="stable")]
        if len(elements) <= self._width:
            return elements
        chosen, part = np.zeros(len(elements), np.bool_), self._width // 3
        merits = sign * self._effects[elements] / self._costs[elements]
        chosen[np.argsort(-merits, kind="stable")[:part]] = True
        chosen[np.flatnonzero(~chosen)[:part]] = True
        rest = np.flatnonzero(~chosen)
        odds = self._degrees[elements[rest]] ** (2 * (sign > 0)) + 1e-9
        chosen[self._random.choice(rest, part, replace=False, p=odds / odds.sum())] = True
        return elements[chosen]
