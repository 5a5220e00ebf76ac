"""A stream of sampled worlds, with importance sampling and a control variate for rare failures."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.queries import Query, job_size
from weakspot.estimate.sampled.biasing import Biasing, unlikely_chances
from weakspot.estimate.sampled.cut_sets import CUT_SETS, CutSets
from weakspot.estimate.sampled.first_order import SingleLosses
from weakspot.kernels.failures import Failures
from weakspot.measures.sparse import sparse_pass
from weakspot.worlds.failures import FailureStream, failures_at, failures_where
from weakspot.worlds.model import Worlds

_CENTRE_SHARE = 1 / 16
"""The centre is the median of a small sample, which has this share of the main one's worlds."""
_MOST_FOR_CENTRE = 15
"""The most worlds of that small sample. A rough centre serves nearly as well as the true one."""
_SET_MEETINGS, _COIN_MEETINGS = 100, 10
"""Where all sets of one or two failures are known, a plain sample serves if it meets so many of
them, and so often each failure whose cost varied from pass to pass."""
_BIASING_WORK, _SPARSE_BIASING_WORK = 150, 70
"""The visits that biasing adds to a whole world, and to a list of failures."""


@dataclass(frozen=True, eq=False)
class WorldSampler:
    """Independent samples whose mean is the query's mean less `centre`.

    `of` chooses the biasing and the centre. A sampler without them gives the query's plain values.
    Where the query has a sparse pass, worlds are drawn as lists of failures.
    """

    query: Query
    key: int
    biasing: Biasing | None = None
    singles: SingleLosses | None = None
    controls: CutSets | None = None
    """The control variate: the harms of those of these sets that fail in a world are added back to
    its value, and the known mean of that sum is taken off."""
    centre: Floats | float = 0.0
    """A typical row of values. Weights multiply only the offsets from it, which keeps noise
    small."""
    cut_sets: CutSets | None = None
    """If given, most worlds are aimed at these, and only the others are biased."""

    @classmethod
    def of(
        cls,
        query: Query,
        key: int,
        worlds: float,
        singles: SingleLosses | None = None,
        controls: CutSets | None = None,
        cut_sets: CutSets | None = None,
    ) -> WorldSampler:
        """Return the stream that suits a sample of about this many worlds."""
        model = query.model
        harms = None if singles is None else singles.possible
        plain = cls(query, key ^ 1, None, singles, controls)
        biasing = Biasing.of(model, harms, is_noisy=query.is_noisy)
        if biasing is None and cut_sets is None and controls is None:
            return replace(plain, key=key)
        if biasing is not None and harms is not None and controls and controls.is_thorough:
            rarest = biasing.chances[harms[biasing.coins] > 0].min(initial=1)
            if worlds * min(controls.chances.sum() / _SET_MEETINGS, rarest / _COIN_MEETINGS) >= 1:
                biasing = biasing.switched_off()
        if unlikely_chances(model).sum() < 1:
            typical = query.values(model.fixed(plain._likely[np.newaxis]))
        else:
            count = int(min(worlds * _CENTRE_SHARE, _MOST_FOR_CENTRE)) | 1
            typical = plain.samples(0, count) + plain._mean_credit
        return cls(query, key, biasing, singles, controls, np.median(typical, axis=0), cut_sets)

    @property
    def unaimed_share(self) -> float:
        """The share of the worlds that can show what no cut set does."""
        return 1.0 if self.cut_sets is None else 1 - CUT_SETS.aimed

    @property
    def is_plain(self) -> bool:
        """Whether the samples are just the query's values."""
        return self.biasing is None and self.controls is None and self.cut_sets is None

    @cached_property
    def work(self) -> float:
        """The visits that one sample counts as."""
        is_biased = self.biasing is not None and self.biasing.is_on
        if self._stream is None:
            return self.query.work + _BIASING_WORK * is_biased
        return (self.query.sparse_work or 0) + _SPARSE_BIASING_WORK * is_biased

    @property
    def job_size(self) -> int:
        """The worlds in one job."""
        return job_size(self.work)

    def samples(self, first: int, count: int) -> Floats:
        """Return some samples of the stream, computed on this thread."""
        step, stop = count if self._stream else self.query.model.batch_size, first + count
        return np.concatenate(
            [self._batch(start, min(step, stop - start)) for start in range(first, stop, step)]
        )

    def worlds(self, first: int, count: int) -> tuple[Worlds, Floats]:
        """Return some whole worlds, and for each a weight whose mean is 1."""
        worlds, failures = self._whole_worlds(first, count)
        return worlds, self._weights(failures)

    def _batch(self, first: int, count: int) -> Floats:
        query = self.query
        if self._stream is None:
            worlds, failures = self._whole_worlds(first, count)
            values = query.values(worlds)
        else:
            forced = failures_at(*self._forced(first, count), count)
            failures = self._stream.draw(self.key, first, forced)
            sparse, removals = sparse_pass(query.measure, query.model), query.as_removals
            assert sparse is not None
            assert removals is not None
            values = sparse.values(failures, removals)
        if self.is_plain:
            return values
        offsets = query.offsets(values, self.centre)
        if self.controls is not None:
            offsets += self.controls.harm_in(failures)
        return offsets * self._weights(failures)[:, np.newaxis] - self._mean_credit

    def _whole_worlds(self, first: int, count: int) -> tuple[Worlds, Failures]:
        """Return some worlds, and those of their failures that change a weight or a credit."""
        model = self.query.model
        worlds = model.flip(self.key, first, count)
        rows, forced = self._forced(first, count)
        if self.is_plain:
            return model.settle(worlds), failures_at(rows, forced, count)
        coins = np.hstack(worlds[:3])
        coins[rows, forced] = ~self._likely[forced]
        failures = failures_where((coins != self._likely) & self._watched)
        return model.fixed(coins)._replace(keys=worlds.keys), failures

    def _forced(self, first: int, count: int) -> tuple[Integers, Integers]:
        """Return the world and the coin of each failure that is added, in the order of worlds."""
        sets = np.empty((0, 1), np.int64)
        if self.cut_sets is not None:
            sets = self.cut_sets.aim(count, [self.key, first, 1])
        rows, coins = np.repeat(np.arange(len(sets)), sets.shape[1]), sets.ravel()
        if self.biasing is None or not self.biasing.is_on:
            return rows, coins
        biased, extras = self.biasing.extra_failures(count - len(sets), [self.key, first])
        return np.append(rows, len(sets) + biased), np.append(coins, extras)

    def _weights(self, failures: Failures) -> Floats:
        weights = np.ones(len(failures.starts) - 1)
        if self.biasing is not None and self.biasing.is_on:
            weights = self.biasing.weights(failures)
        return weights if self.cut_sets is None else self.cut_sets.weights(failures, weights)

    @cached_property
    def _stream(self) -> FailureStream | None:
        """Draws lists of failures, unless some coin is biased towards coming up."""
        biases_up = self.biasing is not None and not self._likely[self.biasing.coins].all()
        is_sparse = self.query.sparse_work is not None and not biases_up
        return FailureStream.of(self.query.model) if is_sparse else None

    @cached_property
    def _likely(self) -> Flags:
        return self.query.model.probabilities >= 0.5

    @cached_property
    def _watched(self) -> Flags:
        watched = np.zeros_like(self._likely)
        for sets in filter(None, (self.controls, self.cut_sets)):
            watched[sets.members] = True
        if self.biasing is not None:
            watched[self.biasing.coins] = True
        return watched

    @cached_property
    def _mean_credit(self) -> float:
        sets = self.controls
        return 0.0 if sets is None else float(np.sum(sets.chances * sets.harms))
