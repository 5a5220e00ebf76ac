"""What single elements add to a measure, and the way to find it that suits any measure."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.measures.sparse import FAILURE_WORK, SparsePass, sparse_pass
from weakspot.worlds.failures import failures_of
from weakspot.worlds.model import Model, Worlds, all_but, keeping

if TYPE_CHECKING:
    from weakspot.measures.base import Measure


class Effects(ABC):
    """The measure with an element less the measure without it, made ready for one model."""

    in_one_pass: ClassVar[bool] = True
    """Whether all elements together cost about as much as one."""

    @abstractmethod
    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return a row per world and a column per element, while a removal is in force.

        For an element of `removal` that is what putting it back alone would regain; for any other,
        what removing it as well would cost. Draw `worlds` from the model with nothing removed.
        """

    @abstractmethod
    def work(self, count: int) -> float:
        """Return the rough cost of `count` elements in one world, in visits to a node or link."""


@dataclass(frozen=True, eq=False)
class Recounts(Effects):
    """Takes the measure once more for each element."""

    model: Model
    measure: Measure

    in_one_pass = False

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return a row per world and a column per element."""
        model, kept = self.model, all_but(self.model, removal)
        base = self.measure.values(model, keeping(model, worlds, kept))
        effects = np.empty((len(worlds.keys), len(elements)))
        for column, element in enumerate(elements):
            kept[element] = not kept[element]
            change = self.measure.values(model, keeping(model, worlds, kept)) - base
            effects[:, column] = change if kept[element] else 0.0 - change
            kept[element] = not kept[element]
        return effects

    def with_regains(
        self, losses: Floats, worlds: Worlds, removal: Integers, elements: Integers
    ) -> Floats:
        """Return the effects, given a column of losses for each element that is still there."""
        effects = losses.take(elements, axis=1)
        if (removed := ~all_but(self.model, removal)[elements]).any():
            effects[:, removed] = self.values(worlds, removal, elements[removed])
        return effects

    def work(self, count: int) -> float:
        """Return the cost of one count per element."""
        return self.measure.work(self.model) * (count + 1)


@dataclass(frozen=True, eq=False)
class SparseRecounts(Effects):
    """Takes the sparse pass once more for each element. It serves only where nothing is removed."""

    sparse: SparsePass

    in_one_pass = False

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return a row per world and a column per element."""
        failures = self.sparse.failures(worlds)
        assert failures is not None
        assert len(removal) == 0
        after = self.sparse.values(failures, failures_of(elements[:, np.newaxis]))
        return self.sparse.values(failures) - after

    def work(self, count: int) -> float:
        """Return the cost of listing the failures, and of a sparse pass per element."""
        elements = np.arange(len(self.sparse.present))[:, np.newaxis]
        return len(elements) + self.sparse.work_with(failures_of(elements)) * count / len(elements)


def quickest_losses(measure: Measure, model: Model, effects: Effects, count: int) -> Effects:
    """Return a measure's own effects, or a quicker way to `count` of them with nothing removed."""
    is_many = effects.in_one_pass and count * FAILURE_WORK > effects.work(count)
    if is_many or (sparse := sparse_pass(measure, model)) is None:
        return effects
    return min(effects, SparseRecounts(sparse), key=lambda way: way.work(count))


def recounted_repairs(measure: Measure, model: Model, worlds: Worlds, links: Integers) -> Floats:
    """Return `Measure.repair_gains` by measuring each world again for each link that is down."""
    gains, before = np.zeros((len(worlds.keys), len(links))), measure.values(model, worlds)
    rows, columns = np.nonzero(~worlds.links[:, links])
    for first in range(0, len(rows), model.batch_size):
        row, column = (part[first : first + model.batch_size] for part in (rows, columns))
        repaired = Worlds._make(part[row] for part in worlds)
        repaired.links[np.arange(len(row)), links[column]] = True
        gains[row, column] = measure.values(model, model.settle(repaired)) - before[row]
    return gains
