"""The one interface through which work is spread, and its local form: a pool of threads."""

import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol, TypeVar

_ASSUMED = 8 << 30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


Shared = TypeVar("Shared")
Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


class Pending(Protocol):
    """A submitted job."""

    def result(self, timeout: float | None = None) -> Any:
        """Return the job's outcome, or raise TimeoutError."""

    def cancel(self) -> object:
        """Drop the job if it has not begun."""


class Executor(Protocol):
    """Runs `function(shared, job)` for many jobs. The function is pure and importable."""

    @property
    def workers(self) -> int:
        """How many jobs run at once."""

    def submit(
        self, function: Callable[[Shared, Job], Outcome], shared: Shared, jobs: Sequence[Job]
    ) -> Sequence[Pending]:
        """Start the jobs. `shared` is large and recurs, so it travels to each worker once."""

    def close(self) -> None:
        """Release what the executor holds, without waiting for jobs."""


class Threads:
    """An executor on this machine. Kernels release the GIL, so threads run side by side."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="weakspot")

    def submit(
        self, function: Callable[[Shared, Job], Outcome], shared: Shared, jobs: Sequence[Job]
    ) -> list[Future[Outcome]]:
        """Start the jobs, in order."""
        return [self._pool.submit(function, shared, job) for job in jobs]

    def close(self) -> None:
        """Drop the jobs that have not begun; the threads end with the others."""
        self._pool.shutdown(wait=False, cancel_futures=True)


def cores() -> int:
    """Return how many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@functools.cache
def total_memory() -> int:
    """Return the machine's memory in bytes, or its container's limit if that is lower."""
    total = _ASSUMED
    with suppress(AttributeError, ValueError, OSError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for limit in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            total = min(total, int(Path(limit).read_text(encoding="ascii")))
    return total
