"""Questions that are put to each world, and that a row of numbers answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.measures.base import Measure
from weakspot.worlds.model import Model, Worlds, all_but, keeping

_JOB_WORK, _MOST_PER_JOB = 2e6, 1 << 15


@dataclass(frozen=True, eq=False)
class Probe(ABC):
    """Some numbers per world of a model."""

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
    def is_noisy(self) -> bool:
        """Whether the same world can give different rows."""
        return self.measure.is_noisy(self.model)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The range of the means."""
        ceiling = self.measure.ceiling(self.model)
        return (-ceiling if self.is_loss and not self.measure.is_monotone else 0.0), ceiling

    @property
    def job_size(self) -> int:
        """The worlds in one job. It does not depend on the workers, so neither do results."""
        return int(np.clip(_JOB_WORK / self.work, 1, _MOST_PER_JOB))

    def node_worth(self, value: float) -> float:
        """Return about the most that one node moves a column, where the measure is `value`."""
        return self.measure.node_worth(self.model, value)

    def offsets(self, values: Floats, centre: Floats | float) -> Floats:
        """Return `values - centre`, or 0 where that is only the rounding of a sum over nodes."""
        offsets = values - centre
        rounding = 4 * np.finfo(float).eps * np.sqrt(self.model.node_count) * np.abs(centre)
        return np.where(np.abs(offsets) <= rounding, 0.0, offsets)

    def _left(self, worlds: Worlds, kept: Flags) -> Floats:
        return self.measure.values(self.model, keeping(self.model, worlds, kept))


@dataclass(frozen=True, eq=False)
class Value(Probe):
    """The measure itself."""

    def values(self, worlds: Worlds) -> Floats:
        """Return one column."""
        return self.measure.values(self.model, worlds)[:, np.newaxis]

    @property
    def work(self) -> float:
        """One count."""
        return self.measure.work(self.model)


@dataclass(frozen=True, eq=False)
class Remains(Probe):
    """What each of some removals leaves."""

    removals: tuple[Integers, ...]

    def values(self, worlds: Worlds) -> Floats:
        """Return one column per removal."""
        kept = (all_but(self.model, removal) for removal in self.removals)
        return np.column_stack([self._left(worlds, flags) for flags in kept])

    @property
    def work(self) -> float:
        """One count per removal."""
        return self.measure.work(self.model) * len(self.removals)


@dataclass(frozen=True, eq=False)
class RandomRemains(Probe):
    """What each budget leaves when it buys elements in an order drawn anew for every world."""

    costs: Floats
    budgets: tuple[float, ...]

    def values(self, worlds: Worlds) -> Floats:
        """Return one column per budget."""
        generator, count = np.random.default_rng(worlds.keys[0]), len(worlds.keys)
        removable = np.flatnonzero(np.isfinite(self.costs))
        orders = generator.permuted(np.tile(removable, (count, 1)), axis=1)
        spent = np.full((count, len(self.costs)), np.inf)
        np.put_along_axis(spent, orders, self.costs[orders].cumsum(axis=1), axis=1)
        return np.column_stack([self._left(worlds, spent > b * (1 + 1e-12)) for b in self.budgets])

    @property
    def work(self) -> float:
        """One count per budget, and the shuffle."""
        return self.measure.work(self.model) * len(self.budgets) + 4 * len(self.costs)

    @property
    def is_noisy(self) -> bool:
        """The order is random even where the world is not."""
        return True
