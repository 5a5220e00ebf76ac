"""Estimate many means at once from the same worlds, each with its own interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats
from weakspot.estimate.exact import all_worlds, without_idle_coins
from weakspot.estimate.interval import student_quantile
from weakspot.estimate.probes import Probe
from weakspot.estimate.sampler import Sampler
from weakspot.kernels.draw import add_outcomes
from weakspot.results.estimates import Estimates
from weakspot.runtime.run import Run

_JOB_WORK = 1e6
_FIRST_WORLDS = 2048
_UNSEEN = 3.7
"""At 97.5% confidence, a kind of world not met in N tries has a chance under this over N."""


def survey(
    probe: Probe,
    run: Run,
    worlds: int,
    *,
    exact_work: float = 0.0,
    enough: Callable[[Estimates], bool] | None = None,
    stage: str = "Sampling worlds",
) -> Estimates:
    """Return the mean of each column of a probe, exactly if that takes at most `exact_work`.

    Else sample `worlds` worlds, or fewer if the estimates are `enough` or the deadline comes.
    """
    if is_enumerable(probe, exact_work):
        return Estimates.exactly(_exact_means(probe, run))
    stream = _Stream.of(probe, run.key("survey"))
    tally = None
    size = worlds if enough is None else min(worlds, _FIRST_WORLDS)
    while True:
        for tally in stream.tallies(tally, size, run):  # noqa: B020
            run.progress(stage, tally.size / worlds)
            if tally.size > 1 and run.seconds_left == 0:
                return stream.estimates(tally)
        assert tally is not None
        found = stream.estimates(tally)
        if size == worlds or enough is None or enough(found):
            return found
        size = min(worlds, 2 * size)


def is_enumerable(probe: Probe, work: float) -> bool:
    """Say whether there is one world only, or all of them can be probed within `work`."""
    coins = len(probe.model.uncertain)
    if coins > 0 and probe.work <= work:
        coins = len(without_idle_coins(probe.model).uncertain)
    return not probe.is_noisy and coins <= math.log2(max(1.0, work / probe.work))


def _exact_means(probe: Probe, run: Run) -> Floats:
    step = _job_size(probe)
    total = 1 << len(without_idle_coins(probe.model).uncertain)
    sums = run.map(_weighted_sums, probe, [(first, step) for first in range(0, total, step)])
    return reduce(np.add, sums)


def _weighted_sums(probe: Probe, job: tuple[int, int]) -> Floats:
    batches = all_worlds(without_idle_coins(probe.model), *job)
    terms = (probe.values(worlds) * chances[:, np.newaxis] for worlds, chances in batches)
    sums: Floats = reduce(np.add, (term.sum(axis=0) for term in terms))
    return sums


def _job_size(probe: Probe) -> int:
    """Return the worlds in one job. It does not depend on the workers, so neither do results."""
    return int(np.clip(_JOB_WORK / probe.work, 1, _FIRST_WORLDS))


class _Tally(NamedTuple):
    """A summary of samples, column by column."""

    size: int
    sums: Floats
    squares: Floats
    least: Floats
    most: Floats

    @classmethod
    def of(cls, samples: Floats) -> _Tally:
        sums, squares = samples.sum(axis=0), np.square(samples).sum(axis=0)
        return cls(len(samples), sums, squares, samples.min(axis=0), samples.max(axis=0))

    def merge(self, other: _Tally) -> _Tally:
        least, most = np.minimum(self.least, other.least), np.maximum(self.most, other.most)
        sums, squares = self.sums + other.sums, self.squares + other.squares
        return _Tally(self.size + other.size, sums, squares, least, most)


@dataclass(frozen=True, eq=False)
class _Stream:
    """Samples of a probe. Tilted ones are weighted offsets from `centre`, the likeliest world."""

    probe: Probe
    sampler: Sampler
    centre: Floats

    @classmethod
    def of(cls, probe: Probe, key: int) -> _Stream:
        """Return a stream that is tilted towards failures if most worlds would have none."""
        model, sampler = probe.model, Sampler(probe.model, probe.measure, key)
        if probe.is_noisy or np.minimum(model.probabilities, 1 - model.probabilities).sum() > 1:
            return cls(probe, sampler, np.zeros(1))
        likeliest = model.fixed(model.probabilities[np.newaxis] >= 0.5)
        return cls(probe, sampler.tilted(), probe.values(likeliest)[0])

    def tallies(self, tally: _Tally | None, size: int, run: Run) -> Iterator[_Tally]:
        """Yield the tally of ever more samples, up to `size`."""
        step, done = _job_size(self.probe), 0 if tally is None else tally.size
        stride = step * run.executor.workers * (1 if run.limited else 2)
        for start in range(done, size, stride):
            firsts = range(start, min(size, start + stride), step)
            for part in run.map(_tally, self, [(at, min(step, size - at)) for at in firsts]):
                tally = part if tally is None else tally.merge(part)
            assert tally is not None
            yield tally

    def samples(self, first: int, count: int) -> Floats:
        model, log_ratios = self.sampler.model, self.sampler.log_ratios
        if log_ratios is None:
            return self.probe.values(model.draw(self.sampler.key, first, count))
        worlds, log_weights = model.flip(self.sampler.key, first, count), np.zeros(count)
        for up, if_up, if_down in zip(worlds[:3], *map(model.split, log_ratios), strict=True):
            add_outcomes(up, if_up, if_down, log_weights)
        offsets = self.probe.values(model.settle(worlds)) - self.centre
        return offsets * np.exp(log_weights)[:, np.newaxis]

    def estimates(self, tally: _Tally) -> Estimates:
        """Return Student's intervals, widened on each side for a kind of world not yet seen.

        Such a world is taken to move a column as far as the farthest one seen. Where that says
        little, it moves it at least by its whole value or, upwards, by an average node's worth.
        """
        size, mean = tally.size, tally.sums / tally.size
        variance = np.maximum(0, tally.squares - tally.sums * mean) / max(1, size - 1)
        noise = student_quantile(size) * np.sqrt(variance / size)
        floor, ceiling = self.probe.limits
        values = np.clip(self.centre + mean, floor, ceiling)
        up = np.maximum(np.abs(values), 2 * ceiling / self.probe.model.node_count)
        if not self.probe.is_jumpy and self.sampler.log_ratios is None:
            up *= tally.least == tally.most
        down = up if floor < 0 else np.minimum(up, values)
        below = np.maximum(mean - tally.least, self._surprise_weight * down) * _UNSEEN / size
        above = np.maximum(tally.most - mean, self._surprise_weight * up) * _UNSEEN / size
        lows = np.minimum(values - np.hypot(noise, below), np.nextafter(values, -np.inf))
        highs = np.maximum(values + np.hypot(noise, above), np.nextafter(values, np.inf))
        return Estimates(
            values=values,
            lows=np.maximum(lows, floor),
            highs=np.minimum(highs, ceiling),
            exact=np.full(len(values), ceiling == 0),
            samples=size,
        )

    @cached_property
    def _surprise_weight(self) -> float:
        """The largest weight of a world other than the likeliest."""
        if self.sampler.log_ratios is None:
            return 1.0
        gaps = np.abs(np.subtract(*self.sampler.log_ratios))[self.probe.model.uncertain]
        return self.sampler.largest_weight * math.exp(-gaps.min())


def _tally(stream: _Stream, job: tuple[int, int]) -> _Tally:
    step, stop = stream.probe.model.batch_size, sum(job)
    batches = (stream.samples(at, min(step, stop - at)) for at in range(job[0], stop, step))
    return reduce(_Tally.merge, map(_Tally.of, batches))
