"""Worlds by how many of their coins fall on the less likely side. Such a coin is a surprise."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.worlds.model import Model, Worlds


@dataclass(frozen=True, eq=False)
class Surprises:
    """The uncertain coins of a model. The arrays go by places in `model.uncertain`."""

    model: Model

    @cached_property
    def chances(self) -> Floats:
        """The chance of each coin's surprise."""
        up = self.model.probabilities[self.model.uncertain]
        return np.minimum(up, 1 - up)

    @cached_property
    def _hazards(self) -> Floats:
        """Minus the logarithm of the chance that no coin before each place is a surprise."""
        return np.append(0.0, np.cumsum(-np.log1p(-self.chances)))

    def _firsts(self, least: int) -> Floats:
        """Return the chance that each coin is the first of at least one or two surprises."""
        firsts: Floats = self.chances * np.exp(-self._hazards[:-1])
        return firsts if least == 1 else firsts * -np.expm1(self._hazards[1:] - self._hazards[-1])

    def chance_of(self, least: int) -> float:
        """Return the chance of at least one or at least two surprises."""
        return float(self._firsts(least).sum())

    def draw(self, least: int, count: int, random: np.random.Generator) -> Flags:
        """Flag the surprises of some worlds, given that each has at least one or two."""
        firsts, places = self._firsts(least), np.arange(len(self.chances))
        forced = [random.choice(places, count, p=firsts / firsts.sum())]
        if least == 2:
            start = self._hazards[forced[0] + 1]
            wait = -np.log1p(random.random(count) * np.expm1(start - self._hazards[-1]))
            second = np.searchsorted(self._hazards, start + wait, "right") - 1
            forced.append(np.clip(second, forced[0] + 1, places[-1]))
        flags = random.random((count, len(places))) < self.chances
        flags &= places > forced[-1][:, np.newaxis]
        flags[np.arange(count), np.array(forced)] = True
        return flags

    def worlds(self, flags: Flags) -> Worlds:
        """Return the worlds with these surprises, one row of flags for each."""
        coins = np.tile(self.model.probabilities >= 0.5, (len(flags), 1))
        coins[:, self.model.uncertain] ^= flags
        return self.model.fixed(coins)

    def alone(self, places: Integers) -> Worlds:
        """Return the worlds in which just one coin is a surprise."""
        return self.worlds(places[:, np.newaxis] == np.arange(len(self.chances)))

    @cached_property
    def likeliest(self) -> Worlds:
        """The world without a surprise."""
        return self.worlds(np.zeros((1, len(self.chances)), np.bool_))
