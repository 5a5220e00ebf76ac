"""The one sampling loop: independent samples, on all workers, for as long as the run allows."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import Protocol, TypeVar

from weakspot.arrays import Floats
from weakspot.estimate.sampled.moments import Moments
from weakspot.runtime import clock
from weakspot.runtime.run import Run

Summary = TypeVar("Summary")

_FEWEST_SAMPLES = 2
"""This many samples are drawn even after the deadline, as an interval needs a variance."""
_MOST_JOBS_PER_WORKER = 256
"""The most jobs per worker in one round. More would report progress too seldom."""
_MOST_NUMBERS = 1 << 21
"""The most columns times jobs per worker in one round, which bounds the memory of the summaries."""
_ROUND_GROWTH = 4
"""A round has at most this many times the jobs of the last, whose pace may have been a fluke."""
_ROUND_SHARE = 0.5
"""A round is sized to take at most this share of the time left, so that it meets the deadline."""
_SHORTEST_ROUND = 1e-6
"""A round counts as at least this many seconds, in case the clock has not moved."""


class Stream(Protocol):
    """Independent samples. The same request always gets the same ones."""

    @property
    def job_size(self) -> int:
        """The number of samples in one job. It ignores the workers, so that results do too."""

    def samples(self, first: int, count: int) -> Floats:
        """Return some samples, computed on this thread."""


def draw(stream: Stream, numbers: range, run: Run, goal: float = 0, stage: str = "") -> Moments:
    """Summarise some samples, or at least enough for an interval if the deadline comes first.

    Progress is reported as a share of `goal` samples.
    """
    return reduce(Moments.merge, summaries(stream, numbers, run, Moments.of, goal, stage))


def summaries(
    stream: Stream,
    numbers: range,
    run: Run,
    summarise: Callable[[Floats], Summary],
    goal: float = 0,
    stage: str = "",
) -> Iterator[Summary]:
    """Sample as `draw` does, but yield a summary of each job's samples, in order."""
    done, stop, step = numbers.start, numbers.stop, stream.job_size
    per_worker = 1
    fewest = max(done + 1, _FEWEST_SAMPLES)
    while done < stop and (done < fewest or run.seconds_left > 0):
        began = clock.now()
        run.progress(stage or "Sampling", done / max(goal, stop))
        starts = range(done, stop, step)[: per_worker * run.executor.workers]
        jobs = [(at, min(step, stop - at)) for at in starts]
        parts, widths = zip(*run.map(partial(_job, summarise), stream, jobs), strict=True)
        yield from parts
        done = sum(jobs[-1])
        seconds = max(clock.now() - began, _SHORTEST_ROUND)
        affordable = per_worker * run.seconds_left / seconds * _ROUND_SHARE
        most = min(_MOST_JOBS_PER_WORKER, _MOST_NUMBERS / max(1, widths[0]))
        per_worker = max(1, int(min(affordable, _ROUND_GROWTH * per_worker, most)))


def _job(
    summarise: Callable[[Floats], Summary], stream: Stream, job: tuple[int, int]
) -> tuple[Summary, int]:
    """Return the summary of one job, and how many columns its samples have."""
    samples = stream.samples(*job)
    return summarise(samples), samples[0].size
