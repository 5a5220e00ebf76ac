"""Queries of the effects of single elements: the measure with one less the measure without it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.queries import Query
from weakspot.estimate.sampled.survey import survey
from weakspot.measures.effects import Effects, quickest_losses
from weakspot.results.estimates import Estimates
from weakspot.runtime.run import Run
from weakspot.worlds.model import Worlds

_LEADERS, _LEADER_WORK = 40, 2.4e8
_LEAST_GAIN, _MOST_GAIN = 4, 8
"""The worst losses get this range of multiples of the worlds of all the others."""


class Case(NamedTuple):
    """Some elements whose effects are wanted while a removal is in force."""

    removal: Integers
    elements: Integers


@dataclass(frozen=True, eq=False)
class SingleEffects(Query):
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
        if len(self.cases) != 1 or len(self.cases[0].removal):
            return self.effects
        return quickest_losses(self.measure, self.model, self.effects, len(self.cases[0].elements))


def with_sharp_leaders(query: SingleEffects, losses: Estimates, run: Run) -> Estimates:
    """Return a ranking's losses, with the worst scored again on many more worlds if that is cheap.

    A few elements can take the sparse pass, where all of them need a walk over each whole world.
    """
    leaders = np.argsort(-losses.values, kind="stable")[:_LEADERS]
    removal, elements = query.cases[0]
    few = replace(query, cases=(Case(removal, elements[leaders]),))
    worlds = int(min(_LEADER_WORK / few.work, _MOST_GAIN * losses.samples))
    if losses.exact.all() or worlds < _LEAST_GAIN * losses.samples or run.seconds_left == 0:
        return losses
    again = survey(few, run.branch("leaders"), worlds)
    if again.samples < losses.samples:
        return losses
    parts = np.array([losses.values, losses.lows, losses.highs])
    parts[:, leaders] = again.values, again.lows, again.highs
    return replace(losses, values=parts[0], lows=parts[1], highs=parts[2])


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
