"""Compare removals on common worlds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.sampler import Sampler
from weakspot.search.terrain import Terrain

_FEWEST_WORLDS, _MOST_WORLDS = 1, 1 << 16
_SECONDS_PER_ELEMENT = 3e-9


@dataclass(frozen=True)
class Judge:
    """Some worlds, named by their key. No chain anneals on them."""

    key: int
    worlds: int

    @classmethod
    def within(cls, terrain: Terrain, seconds: float, key: int) -> Judge:
        """Return a judge that takes about this long over one removal."""
        wanted = seconds / cls(key, 1).seconds(terrain) if terrain.doubt else 1
        return cls(key, int(np.clip(wanted, _FEWEST_WORLDS, _MOST_WORLDS)))

    def seconds(self, terrain: Terrain) -> float:
        """Return the nominal time that one score takes."""
        return self.worlds * terrain.model.element_count * _SECONDS_PER_ELEMENT * terrain.slowness

    def score(self, terrain: Terrain, removal: Integers) -> float:
        """Return the mean pairs that a removal leaves."""
        sampler = Sampler(terrain.model.without(removal), terrain.problem.measure, self.key)
        return float(sampler.samples(0, self.worlds).mean())
