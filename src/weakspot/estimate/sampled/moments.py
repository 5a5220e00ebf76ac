"""The running summary that is kept of samples, and the normal interval of their mean."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats

UNSEEN = 3.7
"""A kind of world that N samples have not met has a chance below UNSEEN/N, at 97.5% confidence.
With a higher chance p, all would miss it with probability (1 − p)^N < e^−3.7 < 0.025."""

_FIRST_QUANTILES = (12.7062, 4.3027, 3.1825, 2.7765)
"""The 97.5% points of Student's t for 1 to 4 degrees of freedom, where the expansion is poor."""
_FISHER_TERMS = (1.959964, 2.372272, 2.822499, 2.555850, 1.589534)
"""Fisher's expansion of that point in powers of 1/freedom (Abramowitz and Stegun 26.7.5). It spares
an import of SciPy."""


class Moments(NamedTuple):
    """A summary of some samples, column by column."""

    size: int
    mean: Floats
    squares: Floats
    """The sum of squared distances from the mean."""
    least: Floats
    most: Floats

    @classmethod
    def of(cls, samples: Floats) -> Moments:
        """Summarise an array that has a row, or one number, for each sample."""
        rows = samples.reshape(len(samples), -1)
        mean = rows.mean(axis=0)
        gaps = rows - mean
        squares = np.einsum("ij,ij->j", gaps, gaps)
        return cls(len(rows), mean, squares, rows.min(axis=0), rows.max(axis=0))

    def merge(self, other: Moments) -> Moments:
        """Summarise both sets of samples together (Chan, Golub and LeVeque, 1979)."""
        size, gap = self.size + other.size, other.mean - self.mean
        squares = self.squares + other.squares + gap * gap * (self.size * other.size / size)
        least, most = np.minimum(self.least, other.least), np.maximum(self.most, other.most)
        return Moments(size, self.mean + gap * (other.size / size), squares, least, most)

    @property
    def variance(self) -> Floats:
        """The unbiased variance of one sample."""
        return self.squares / max(1, self.size - 1)

    @property
    def noise(self) -> Floats:
        """The half-width of Student's 95% interval for the mean."""
        return student_quantile(self.size) * np.sqrt(self.variance / self.size)


def student_quantile(samples: int) -> float:
    """Return the 97.5% point of Student's t for the mean of `samples` values."""
    freedom = max(1, samples - 1)
    if freedom <= len(_FIRST_QUANTILES):
        return _FIRST_QUANTILES[freedom - 1]
    return sum(term / freedom**power for power, term in enumerate(_FISHER_TERMS))
