"""Compare removals on common worlds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.sampler import Sampler
from weakspot.search.terrain import Terrain

_FEWEST_WORLDS, _MOST_WORLDS = 2, 1 << 16
_SETTING_UP = 2


@dataclass(frozen=True)
class Judge:
    """Some worlds, named by their key. No chain anneals on them."""

    key: int
    worlds: int

    @classmethod
    def within(cls, terrain: Terrain, seconds: float, key: int) -> Judge:
        """Return a judge that takes about this long over one removal."""
        worlds = int(np.clip(seconds / terrain.world_seconds, _FEWEST_WORLDS, _MOST_WORLDS))
        return cls(key, worlds if terrain.doubt else 1)

    def seconds(self, terrain: Terrain) -> float:
        """Return the nominal time that one score takes."""
        return (self.worlds + _SETTING_UP) * terrain.world_seconds

    def score(self, terrain: Terrain, removal: Integers) -> float:
        """Return the mean pairs that a removal leaves."""
        sampler = Sampler(terrain.model.without(removal), terrain.problem.measure, self.key)
        return float(sampler.samples(0, self.worlds).mean())
