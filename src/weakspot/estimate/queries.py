"""Queries: questions that are put to each world, and that a row of numbers answers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.rounding import ROUNDING
from weakspot.kernels.failures import Failures
from weakspot.measures.base import Measure
from weakspot.measures.sparse import NO_REMOVAL, sparse_pass
from weakspot.worlds.failures import failures_of
from weakspot.worlds.model import Model, Worlds, all_but, keeping

_JOB_WORK = 2e6
"""The visits in one job: enough to outweigh handing it out, and few enough to meet a deadline."""
_MOST_PER_JOB = 1 << 15
"""The most worlds in one job, which bounds its memory on a tiny network."""
_ROUNDING_STEPS = 4
"""A sum over n nodes is taken to be off by up to this many machine epsilons times √n."""
_SHUFFLE_WORK = 4
"""The visits per element that drawing a random order counts as."""


def job_size(work: float) -> int:
    """Return how many worlds of this cost make a job. It ignores the workers, as results must."""
    return int(np.clip(_JOB_WORK / work, 1, _MOST_PER_JOB))


@dataclass(frozen=True, eq=False)
class Query(ABC):
    """A question that gives a row of numbers for each world. The mean of each column is wanted."""

    model: Model
    measure: Measure

    is_jumpy: ClassVar[bool] = False
    """Whether a column that varies little can double or vanish in a rare world."""

    is_loss: ClassVar[bool] = False
    """Whether its columns are what a loss takes, which is below 0 if the loss helps."""

    @abstractmethod
    def values(self, worlds: Worlds) -> Floats:
        """Return one row per world."""

    @property
    @abstractmethod
    def work(self) -> float:
        """The rough cost of one world, in visits to a node or link."""

    @property
    def as_removals(self) -> Failures | None:
        """The removal for each column, if the columns are the measure under some removals."""
        return None

    @cached_property
    def sparse_work(self) -> float | None:
        """The cost of one world by the sparse pass, or None if that pass would save little."""
        if len(self.model.uncertain) == 0 or (removals := self.as_removals) is None:
            return None
        sparse = sparse_pass(self.measure, self.model)
        work = math.inf if sparse is None else sparse.work_with(removals)
        return work if 2 * work < self.work else None

    @property
    def is_noisy(self) -> bool:
        """Whether the same world can give different rows."""
        return self.measure.is_noisy(self.model)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest mean that a column can have."""
        maximum = self.measure.maximum(self.model)
        return (-maximum if self.is_loss and not self.measure.is_monotone else 0.0), maximum

    @property
    def maximum(self) -> float:
        """The greatest mean that a column can have."""
        return self.limits[1]

    @property
    def job_size(self) -> int:
        """The number of whole worlds in one job."""
        return job_size(self.work)

    def node_worth(self, value: float) -> float:
        """Return about the most that one node moves a column, where the measure is `value`."""
        return self.measure.node_worth(self.model, value)

    def offsets(self, values: Floats, centre: Floats | float) -> Floats:
        """Return `values - centre`, or 0 where that is only the rounding of a sum over nodes."""
        offsets = values - centre
        rounding = (
            _ROUNDING_STEPS * np.finfo(float).eps * np.sqrt(self.model.node_count) * np.abs(centre)
        )
        return np.where(np.abs(offsets) <= rounding, 0.0, offsets)

    def _left(self, worlds: Worlds, kept: Flags) -> Floats:
        return self.measure.values(self.model, keeping(self.model, worlds, kept))


@dataclass(frozen=True, eq=False)
class Value(Query):
    """The query whose one column is the measure itself."""

    def values(self, worlds: Worlds) -> Floats:
        """Return one column."""
        return self.measure.values(self.model, worlds)[:, np.newaxis]

    @property
    def work(self) -> float:
        """The visits that it takes to measure one world."""
        return self.measure.work(self.model)

    @property
    def as_removals(self) -> Failures:
        """One removal, which is empty."""
        return NO_REMOVAL


@dataclass(frozen=True, eq=False)
class Remains(Query):
    """The query of what each of some removals leaves."""

    removals: tuple[Integers, ...]

    def values(self, worlds: Worlds) -> Floats:
        """Return one column per removal."""
        kept = (all_but(self.model, removal) for removal in self.removals)
        return np.column_stack([self._left(worlds, flags) for flags in kept])

    @property
    def work(self) -> float:
        """The visits that it takes to measure one world once per removal."""
        return self.measure.work(self.model) * len(self.removals)

    @cached_property
    def as_removals(self) -> Failures:
        """The removals."""
        return failures_of(self.removals)


@dataclass(frozen=True, eq=False)
class RandomRemains(Query):
    """What each budget leaves when it buys elements in an order drawn anew for every world."""

    costs: Floats
    budgets: tuple[float, ...]

    def values(self, worlds: Worlds) -> Floats:
        """Return one column per budget."""
        generator = np.random.default_rng(worlds.keys[0])
        count = len(worlds.keys)
        removable = np.flatnonzero(np.isfinite(self.costs))
        orders = generator.permuted(np.tile(removable, (count, 1)), axis=1)
        spent = np.full((count, len(self.costs)), np.inf)
        np.put_along_axis(spent, orders, self.costs[orders].cumsum(axis=1), axis=1)
        kept = (spent > budget * (1 + ROUNDING) for budget in self.budgets)
        return np.column_stack([self._left(worlds, flags) for flags in kept])

    @property
    def work(self) -> float:
        """The visits that it takes to draw an order, and to measure one world once per budget."""
        return self.measure.work(self.model) * len(self.budgets) + _SHUFFLE_WORK * len(self.costs)

    @property
    def is_noisy(self) -> bool:
        """The order is random even where the world is not."""
        return True
