"""The replicas of the annealing, and the independent starts that they belong to."""

from collections.abc import Sequence

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.search.largest.parameters import LOAD


class Replicas:
    """Removals that are annealed side by side. One helps only those of its own start."""

    def __init__(self, starts: Sequence[Integers], scores: Floats, count: int) -> None:
        self._owners = np.arange(count) % len(starts)
        self._bests = list(starts)
        self.scores: list[float] = scores.tolist()
        """What the best removal of each start leaves."""
        self.removals = [starts[owner] for owner in self._owners.tolist()]

    def enter(self, found: list[Integers], values: Floats, *, culling: bool) -> None:
        """Take over what a round has found. With `culling`, those that trail start again."""
        self.removals = list(found)
        for start in np.unique(self._owners).tolist():
            own = sorted(np.flatnonzero(self._owners == start), key=values.__getitem__)
            if values[own[0]] < self.scores[start]:
                self.scores[start], self._bests[start] = float(values[own[0]]), found[own[0]]
            if culling:
                self.removals[own[-1]] = self._bests[start]
        leader = int(np.argmin(self.scores))
        trails = np.take(self.scores, self._owners) > (1 + LOAD.giving_up) * self.scores[leader]
        for replica in np.flatnonzero(trails & culling):
            self._owners[replica], self.removals[replica] = leader, self._bests[leader]
