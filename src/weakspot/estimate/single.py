"""Probes of the effects of single elements: the measure with one less the measure without it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.probes import Probe
from weakspot.measures.effects import Effects, quickest_losses
from weakspot.worlds.model import Worlds


class Case(NamedTuple):
    """Some elements whose effects are wanted while a removal is in force."""

    removal: Integers
    elements: Integers


@dataclass(frozen=True, eq=False)
class SingleEffects(Probe):
    """The effect of each element of each case, with the cases side by side."""

    cases: tuple[Case, ...]
    effects: Effects

    is_jumpy = is_loss = True

    def values(self, worlds: Worlds) -> Floats:
        """Return one column per element of each case."""
        return np.hstack([self._columns(worlds, case) for case in self.cases])

    @cached_property
    def work(self) -> float:
        """The visits that all cases take in one world."""
        return sum(self._effects.work(len(case.elements)) for case in self.cases)

    def _columns(self, worlds: Worlds, case: Case) -> Floats:
        return self._effects.values(worlds, *case)

    @cached_property
    def _effects(self) -> Effects:
        if any(len(case.removal) for case in self.cases):
            return self.effects
        return quickest_losses(self.measure, self.model, self.effects)


@dataclass(frozen=True, eq=False)
class Exchanges(SingleEffects):
    """By how much the effect of each other element of a case falls short of the first one's."""

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The range of the means, which is symmetric, as an exchange can gain or lose."""
        maximum = self.measure.maximum(self.model)
        return -maximum, maximum

    def _columns(self, worlds: Worlds, case: Case) -> Floats:
        effects = super()._columns(worlds, case)
        return effects[:, :1] - effects[:, 1:]
