"""The question that every method answers, and the form of its answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.measures.base import Measure
from weakspot.runtime.run import Run
from weakspot.worlds.degrees import expected_degrees
from weakspot.worlds.model import Model

MOST_OTHERS = 50
"""The most further removals that an answer carries."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Find elements that cost at most `budget` together and leave the lowest mean measure."""

    model: Model
    measure: Measure
    costs: Floats
    """One per element; infinite where it is protected or of a kind that is not removed."""
    budget: float

    @property
    def max_cost(self) -> float:
        """The budget with room for rounding, so that 0.1 + 0.2 fits into 0.3."""
        return self.budget * (1 + 1e-12)

    @cached_property
    def candidates(self) -> Integers:
        """The elements that the budget can pay for."""
        return np.flatnonzero(self.costs <= self.max_cost)

    @cached_property
    def cheapest(self) -> float:
        """The lowest cost of any element."""
        return float(self.costs.min())

    @property
    def removes_links(self) -> bool:
        """Whether any candidate is a link."""
        return len(self.candidates) > 0 and int(self.candidates[-1]) >= self.model.node_count

    def cost(self, removal: Integers) -> float:
        """Return what a removal costs."""
        return float(self.costs[removal].sum())

    def top_degree(self, start: Integers | None = None) -> Integers:
        """Spend the budget, or what `start` leaves of it, on the highest expected degrees."""
        if start is not None and self.cost(start) + self.cheapest > self.max_cost:
            return start
        return self.take_best(expected_degrees(self.model), start)

    def fitted(self, removal: Integers) -> Integers:
        """Cut a removal short at the budget, or fill it up by degree."""
        removal = removal[np.isfinite(self.costs[removal])]
        return self.top_degree(removal[np.cumsum(self.costs[removal]) <= self.max_cost])

    def take_best(self, scores: Floats, start: Integers | None = None) -> Integers:
        """Spend the budget, or what `start` leaves of it, on the highest scores per unit cost."""
        if start is not None and not self.measure.is_monotone:  # One more loss could help.
            return start
        taken = [np.empty(0, np.int64) if start is None else start]
        available = self.costs <= self.max_cost
        available[taken[0]] = False
        order = np.flatnonzero(available)
        with np.errstate(divide="ignore", invalid="ignore"):
            merit = np.where(self.costs[order] > 0, scores[order] / self.costs[order], np.inf)
        order = order[np.argsort(-merit, kind="stable")]
        left = self.max_cost - self.cost(taken[0])
        while len(order := order[self.costs[order] <= left]):
            count = int(np.searchsorted(np.cumsum(self.costs[order]), left, side="right"))
            taken.append(order[:count])
            order, left = order[count:], left - self.cost(order[:count])
        return np.concatenate(taken)


@dataclass(frozen=True, eq=False)
class Answer:
    """A method's removal, within the budget."""

    removal: Integers
    notes: tuple[str, ...] = ()
    optimal: bool = False
    gap: float | None = None
    starts: int | None = None
    """How many searches ran that owed nothing to each other; None if the method has none."""
    agreeing: int = 0
    """How many of those came within 1% of the answer."""
    others: tuple[Integers, ...] = ()
    """Further good removals that the search met, best first."""
    least_left: float | None = None
    """What every removal within the budget leaves at least, if the search has proven that."""
    seconds: float = 0.0
    """The counted work that it took, where a search keeps count."""


Search = Callable[[Problem, Integers | None, Run, float], Answer]
"""A search takes a problem, a removal to start from or None, a run, and an effort."""
Method = Callable[[Problem, Run], Answer]
"""A method refuses what it cannot do with an InputError, before it starts. It returns its best
removal by the run's deadline; on Ctrl-C it sets `run.halt` and returns its best removal at once."""
