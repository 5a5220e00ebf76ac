"""The executor on a Dask cluster.

Shared data goes out as the result of a task. Scattered data would die with the workers that held
it, while the scheduler can run a task again.
"""

from __future__ import annotations

import functools
import hashlib
import itertools
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import weakspot
from weakspot.errors import ClusterError, InputError
from weakspot.runtime.executor import Job, Outcome, Shared

_CONNECT_SECONDS = 3
_VACANT_SECONDS = 20
"""How long a run waits for a new worker after the last one has gone."""
_CHECK_SECONDS = 2
_MOST_JOBS_PER_TASK = 128
_MOST_KEPT = 3
"""The cluster keeps this many of the latest shared objects, with all that they have cached."""


class Cluster:
    """Runs jobs on the workers of a `distributed.Client`, or of the scheduler at an address."""

    def __init__(self, client: Any) -> None:
        self._owned = isinstance(client, str)
        self._client = _connect(client)
        self._tasks = self._client.get_executor(pure=False)
        self._send = functools.lru_cache(_MOST_KEPT)(
            functools.partial(self._client.submit, bytes, pure=False)
        )
        self._seen = self._checked = time.monotonic()
        try:
            with _explained():
                self._await_workers()
                self._check_builds()
        except BaseException:
            self.close()
            raise

    def submit(
        self, function: Callable[[Shared, Job], Outcome], shared: Shared, jobs: Sequence[Job]
    ) -> list[_Ticket]:
        """Start the jobs. Neighbours share a task, as a task costs more than a short job."""
        size = min(max(1, len(jobs) // self.workers // 2), _MOST_JOBS_PER_TASK)
        with _explained(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self.look_for_workers()
            sent = self._send(pickle.dumps(shared, pickle.HIGHEST_PROTOCOL))
            # Left alone, the scheduler would heap the tasks on the worker that has the data.
            tasks = [
                self._tasks.submit(
                    _run_jobs,
                    sent,
                    pickle.dumps((function, jobs[first : first + size])),
                    workers=[next(self._turns)],
                    allow_other_workers=True,
                )
                for first in range(0, len(jobs), size)
            ]
        return [_Ticket(self, tasks[at // size], at % size) for at in range(len(jobs))]

    def close(self) -> None:
        """Release all tasks and data, and the connection unless it is the caller's."""
        self._send.cache_clear()
        with suppress(ClusterError), _explained():
            if self._owned:
                self._client.close(timeout=_CONNECT_SECONDS)
            else:
                self._tasks.shutdown(wait=False)

    def look_for_workers(self) -> None:
        """Now and then, take note of workers that have come or gone."""
        now = time.monotonic()
        if now - self._checked < _CHECK_SECONDS:
            return
        if self._count_threads():
            self._seen = now
        elif now - self._seen > _VACANT_SECONDS:
            raise ClusterError("Every worker has left the cluster. Start workers, and run again.")
        self._checked = now

    def _count_threads(self) -> int:
        """Return the number of threads in the cluster, and let their workers take turns."""
        threads = self._client.nthreads()
        turns = range(max(threads.values(), default=0))
        order = [worker for turn in turns for worker, count in threads.items() if turn < count]
        if order:
            self._turns = itertools.cycle(order)
        return len(order)

    def _await_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            address = self._client.scheduler.address
            raise ClusterError(
                f"The scheduler at {address} has no workers. Start some: dask worker {address}"
            ) from None
        self.workers = self._count_threads()

    def _check_builds(self) -> None:
        def installed() -> str:  # Nested, so that it travels as code and needs no import.
            try:
                from weakspot.runtime.cluster import build
            except ImportError:
                return "none, or an older one"
            return build()

        builds = self._client.run(installed, on_error="ignore")
        builds["the scheduler"] = self._client.run_on_scheduler(installed)
        for place, other in builds.items():
            if other != build():
                raise ClusterError(
                    f"This is weakspot {build()}, but {place} has {other}. Install the same build "
                    "for the scheduler and every worker, and start them again."
                )


class _Ticket(NamedTuple):
    """One job of a task."""

    cluster: Cluster
    task: Future[list[Any]]
    place: int

    def result(self, timeout: float | None = None) -> Any:
        with _explained():
            self.cluster.look_for_workers()
        with _explained(but=TimeoutError):
            return self.task.result(timeout)[self.place]

    def cancel(self) -> None:
        self.task.cancel()


@functools.cache
def build() -> str:
    """Return the version with a hash of the source, which tells two builds of a version apart."""
    package = Path(weakspot.__file__).parent
    files = sorted(package.rglob("*.py"), key=Path.as_posix)
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    return f"{weakspot.__version__} (build {hashlib.sha256(source.encode()).hexdigest()[:8]})"


@contextmanager
def _explained(but: type[Exception] = ClusterError) -> Iterator[None]:
    """Turn Dask's errors into ours."""
    from distributed import KilledWorker
    from distributed.client import ClosedClientError

    try:
        yield
    except but:
        raise
    except KilledWorker as error:
        raise ClusterError(
            "One job killed several workers in a row. Give each worker more memory."
        ) from error
    except (OSError, CancelledError, ClosedClientError) as error:
        raise ClusterError(
            "The connection to the scheduler was lost. Check that it runs, and run again."
        ) from error


def _connect(client: Any) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise ClusterError(
            'A cluster needs Dask, which is not installed. Install weakspot with its "cluster" '
            'extra, or run: pip install "dask[distributed]"'
        ) from error
    if isinstance(client, Client) and not client.asynchronous:
        if client.status != "running":
            raise ClusterError("The Dask client is closed. Connect a new one.")
        return client
    if not isinstance(client, str) or not client.strip():
        raise InputError(
            f"The cluster is given as {client!r}. Give a scheduler's address, such as "
            "tcp://10.0.0.1:8786, or a distributed.Client that is not asynchronous."
        )
    try:
        return Client(client.strip(), timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ClusterError(
            f"No Dask scheduler answers at {client!r}. Check the address, which has the form "
            "tcp://HOST:8786, and that `dask scheduler` is running there."
        ) from error


_unpickled = functools.lru_cache(_MOST_KEPT)(pickle.loads)


def _run_jobs(shared: bytes, order: bytes) -> list[Any]:
    """On a worker: run some jobs."""
    function, jobs = pickle.loads(order)
    return list(map(functools.partial(function, _unpickled(shared)), jobs))
