"""Many estimates at once, as arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.results.estimate import Estimate


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimates:
    """Values from the same worlds, each with its own 95% interval. Index it for an `Estimate`.

    Attributes:
        values: The figures.
        lows: The lower ends of their intervals.
        highs: The upper ends of their intervals.
        exact: Which of them are known without sampling.
        samples: How many samples they rest on.
        converged: Which rest only on balanced runs, under a measure with such a solver.
    """

    values: Floats
    lows: Floats
    highs: Floats
    exact: Flags
    samples: int
    converged: Flags | None = None

    @classmethod
    def exactly(cls, values: Floats) -> Estimates:
        """Return values that are known without sampling."""
        exact = np.ones(len(values), np.bool_)
        return cls(values=values, lows=values, highs=values, exact=exact, samples=0)

    def __post_init__(self) -> None:
        for array in (self.values, self.lows, self.highs, self.exact):
            array.setflags(write=False)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> Estimate:
        value = float(self.values[index])
        converged = None if self.converged is None else bool(self.converged[index])
        if self.exact[index]:
            return Estimate.exactly(value, converged)
        low, high = float(self.lows[index]), float(self.highs[index])
        return Estimate(value=value, low=low, high=high, samples=self.samples, converged=converged)

    def take(self, indices: Integers) -> Estimates:
        """Return some of the estimates, in the given order."""
        arrays = ("values", "lows", "highs", "exact") + ("converged",) * (
            self.converged is not None
        )
        return replace(self, **{name: getattr(self, name)[indices] for name in arrays})
