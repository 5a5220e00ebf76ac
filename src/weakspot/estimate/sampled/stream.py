"""The one sampling loop: independent samples, on all workers, for as long as the run allows."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import Protocol, TypeVar

from weakspot.arrays import Floats
from weakspot.estimate.sampled.moments import Moments
from weakspot.runtime import clock
from weakspot.runtime.run import Run

Summary = TypeVar("Summary")

_FEWEST_SAMPLES, _MOST_JOBS_PER_WORKER = 2, 256
_MOST_NUMBERS = 1 << 21
"""The summaries of one round hold about this many numbers per worker at most."""


class Stream(Protocol):
    """Independent samples. The same request always gets the same ones."""

    @property
    def job_size(self) -> int:
        """The samples in one job. It does not depend on the workers, so neither do results."""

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
    """Like `draw`, but yield a summary of each job's samples, in order."""
    done, stop, step = numbers.start, numbers.stop, stream.job_size
    per_worker, fewest = 1, max(done + 1, _FEWEST_SAMPLES)
    while done < stop and (done < fewest or run.seconds_left > 0):
        began = clock.now()
        run.progress(stage or "Sampling", done / max(goal, stop))
        starts = range(done, stop, step)[: per_worker * run.executor.workers]
        jobs = [(at, min(step, stop - at)) for at in starts]
        parts, widths = zip(*run.map(partial(_job, summarise), stream, jobs), strict=True)
        yield from parts
        done = sum(jobs[-1])
        affordable = per_worker * run.seconds_left / max(clock.now() - began, 1e-6) / 2
        most = min(_MOST_JOBS_PER_WORKER, _MOST_NUMBERS / max(1, widths[0]))
        per_worker = max(1, int(min(affordable, 4 * per_worker, most)))


def _job(
    summarise: Callable[[Floats], Summary], stream: Stream, job: tuple[int, int]
) -> tuple[Summary, int]:
    """Return the summary of one job, and how many columns its samples have."""
    samples = stream.samples(*job)
    return summarise(samples), samples[0].size
