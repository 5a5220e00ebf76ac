"""Streams of independent samples, drawn on all workers for as long as the run allows."""

from functools import reduce
from typing import Protocol

from weakspot.arrays import Floats
from weakspot.estimate.sampler import Moments
from weakspot.runtime import clock
from weakspot.runtime.run import Run

_FEWEST_SAMPLES, _MOST_JOBS_PER_WORKER = 4, 256


class Stream(Protocol):
    """Sample number `i` depends on `i` alone."""

    @property
    def job_size(self) -> int:
        """The samples in one job. It does not depend on the workers, so neither do results."""

    def samples(self, first: int, count: int) -> Floats:
        """Return some samples, computed on this thread."""


def draw(stream: Stream, first: int, count: int, run: Run, goal: float = 0) -> Moments:
    """Summarise `count` samples, or at least enough for an interval if the deadline comes first.

    Progress is reported as a share of `goal` samples.
    """
    moments, step, stop = Moments(), stream.job_size, first + count
    per_worker = 1 if run.limited else _MOST_JOBS_PER_WORKER
    fewest = max(1, _FEWEST_SAMPLES - first)
    while moments.size < count and (moments.size < fewest or run.seconds_left > 0):
        began, start = clock.now(), first + moments.size
        run.progress("Sampling", start / max(goal, stop))
        starts = range(start, stop, step)[: per_worker * run.executor.workers]
        jobs = [(at, min(step, stop - at)) for at in starts]
        moments = reduce(Moments.merge, run.map(_summarise, stream, jobs), moments)
        affordable = per_worker * run.seconds_left / max(clock.now() - began, 1e-6) / 2
        per_worker = max(1, int(min(affordable, 4 * per_worker, _MOST_JOBS_PER_WORKER)))
    return moments


def _summarise(stream: Stream, job: tuple[int, int]) -> Moments:
    return Moments.of(stream.samples(*job))
