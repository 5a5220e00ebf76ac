"""A stream of probed worlds, with rare failures tilted and single failures controlled."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats
from weakspot.estimate.probes import Probe
from weakspot.estimate.sampled.cut_sets import CUT_SETS, CutSets
from weakspot.estimate.sampled.first_order import SingleLosses
from weakspot.estimate.sampled.tilt import Tilt, surprise_chances
from weakspot.worlds.model import Worlds

_CENTRE_SHARE = 1 / 16
"""The centre is the median of a small sample, which has this share of the main one's worlds."""
_MOST_FOR_CENTRE = 15
"""The most worlds of that small sample. A rough centre serves nearly as well as the true one."""


@dataclass(frozen=True, eq=False)
class WorldSampler:
    """Independent samples whose mean is the probe's mean less `centre`.

    `of` chooses the tilt and the centre. A sampler without them gives the probe's plain values.
    """

    probe: Probe
    key: int
    tilt: Tilt | None = None
    singles: SingleLosses | None = None
    """The control variate: the sure loss of a world's failures is added back to its value, and the
    known mean of that loss is taken off."""
    centre: Floats | float = 0.0
    """A typical row of values. Weights multiply only the offsets from it, which keeps noise
    small."""
    cut_sets: CutSets | None = None
    """If given, most worlds are aimed at these, and only the others are tilted."""

    @classmethod
    def of(
        cls,
        probe: Probe,
        key: int,
        worlds: float,
        singles: SingleLosses | None = None,
        cut_sets: CutSets | None = None,
    ) -> WorldSampler:
        """Return the stream that suits a sample of about this many worlds."""
        model = probe.model
        harms = None if singles is None else singles.possible
        plain = cls(probe, key ^ 1, None, singles)
        tilt = Tilt.of(model, harms, is_noisy=probe.is_noisy)
        if tilt is None and cut_sets is None:
            return replace(plain, key=key)
        if surprise_chances(model).sum() < 1:
            typical = probe.values(model.fixed(plain._likely[np.newaxis]))
        else:
            count = int(min(worlds * _CENTRE_SHARE, _MOST_FOR_CENTRE)) | 1
            typical = plain.samples(0, count) + plain._mean_credit
        return cls(probe, key, tilt, singles, np.median(typical, axis=0), cut_sets)

    @property
    def unaimed_share(self) -> float:
        """The share of the worlds that can show what no cut set does."""
        return 1.0 if self.cut_sets is None else 1 - CUT_SETS.aimed

    @property
    def job_size(self) -> int:
        """The worlds in one job."""
        return self.probe.job_size

    def samples(self, first: int, count: int) -> Floats:
        """Return some samples of the stream, computed on this thread."""
        step, stop = self.probe.model.batch_size, first + count
        return np.concatenate(
            [self._batch(start, min(step, stop - start)) for start in range(first, stop, step)]
        )

    def worlds(self, first: int, count: int) -> tuple[Worlds, Floats]:
        """Return some worlds, and for each a weight whose mean is 1."""
        return self._draw(first, count)[:2]

    def _draw(self, first: int, count: int) -> tuple[Worlds, Floats, Floats]:
        """Return some worlds, their weights, and the sure loss of their failures."""
        model = self.probe.model
        weights, credits = np.ones(count), np.zeros(count)
        worlds = model.flip(self.key, first, count)
        if self._is_plain:
            return model.settle(worlds), weights, credits
        coins = np.hstack(worlds[:3])
        aimed = 0 if self.cut_sets is None else self.cut_sets.aim(coins, [self.key, first, 1])
        if self.tilt is not None:
            rows, extras = self.tilt.extra_surprises(count - aimed, [self.key, first])
            coins[aimed + rows, extras] = ~self._likely[extras]
        surprises = np.flatnonzero((coins != self._likely) & self._watched)
        rows, surprised = np.divmod(surprises, coins.shape[1])
        if self.tilt is not None:
            weights = self.tilt.weights(rows, surprised, count)
        if self.cut_sets is not None:
            weights = self.cut_sets.weights(coins, weights)
        if self.singles is not None:
            credits += np.bincount(rows, self.singles.sure[surprised], count)
        return model.fixed(coins)._replace(keys=worlds.keys), weights, credits

    def _batch(self, first: int, count: int) -> Floats:
        worlds, weights, credits = self._draw(first, count)
        values = self.probe.values(worlds)
        if self._is_plain:
            return values
        offsets = self.probe.offsets(values, self.centre) + credits[:, np.newaxis]
        return offsets * weights[:, np.newaxis] - self._mean_credit

    @property
    def _is_plain(self) -> bool:
        return self.tilt is None and self.singles is None and self.cut_sets is None

    @cached_property
    def _likely(self) -> Flags:
        return self.probe.model.probabilities >= 0.5

    @cached_property
    def _watched(self) -> Flags:
        """The coins whose surprises change a world's weight or credit."""
        watched = np.zeros_like(self._likely) if self.singles is None else self.singles.sure != 0
        if self.tilt is not None:
            watched[self.tilt.coins] = True
        return watched

    @cached_property
    def _mean_credit(self) -> float:
        chances = surprise_chances(self.probe.model)
        return 0.0 if self.singles is None else float(np.sum(self.singles.sure * chances))
