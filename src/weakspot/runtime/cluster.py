"""The executor on a Dask cluster.

Shared data goes out as the results of tasks, not by scattering: the scheduler then keeps a copy,
and can make the data again when the workers that held it die.
"""

from __future__ import annotations

import hashlib
import io
import itertools
import pickle
import secrets
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np

import weakspot
from weakspot.errors import ClusterError, InputError
from weakspot.runtime.executor import Job, Outcome, Shared

_LARGE_BYTES = 1 << 14


_CONNECT_SECONDS = 3
_VACANT_SECONDS = 20
"""How long a run waits for a new worker after the last one has gone."""
_CHECK_SECONDS = 2
_MOST_JOBS_PER_TASK = 128
_MOST_KEPT_BYTES = 1 << 30
_MOST_KEPT_PARCELS = 256
_MOST_UNPACKED = 3

_unpacked: dict[str, object] = {}
"""On a worker: the shared objects that it used last, with all that they have cached."""
_unpacking = threading.Lock()


class Cluster:
    """Runs jobs on the workers of a `distributed.Client`, or of the scheduler at an address."""

    def __init__(self, client: Any) -> None:
        self._owned = isinstance(client, str)
        self._client = _connect(client)
        self._name = secrets.token_hex(8)
        self._tasks = itertools.count()
        self._parcels: dict[str, tuple[Any, int]] = {}
        self._futures: weakref.WeakSet[Any] = weakref.WeakSet()
        self._seen = self._checked = time.monotonic()
        try:
            with self._explained():
                self._seats = self._await_workers()
                self._check_versions()
        except BaseException:
            self.close()
            raise
        self.workers = len(self._seats)

    def submit(
        self, function: Callable[[Shared, Job], Outcome], shared: Shared, jobs: Sequence[Job]
    ) -> list[_Ticket]:
        """Start the jobs. Neighbours share a task, as a task costs more than a short job."""
        size = min(max(1, len(jobs) // self.workers // 2), _MOST_JOBS_PER_TASK)
        with self._explained(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._look_for_workers()
            parcels = {name: self._send(name, content) for name, content in pack(shared).items()}
            orders = (
                pickle.dumps((function, jobs[at : at + size])) for at in range(0, len(jobs), size)
            )
            batch = _Batch(self, [self._start(order, parcels) for order in orders])
        self._forget_old_parcels()
        return [_Ticket(batch, *divmod(at, size)) for at in range(len(jobs))]

    def close(self) -> None:
        """Release all tasks and data, and the connection unless it is the caller's."""
        for future in list(self._futures):  # Some may sit in a cycle until garbage is collected.
            future.release()
        self._parcels.clear()
        if self._owned:
            with suppress(OSError):
                self._client.close(timeout=_CONNECT_SECONDS)

    def collect(self, futures: list[Any], wanted: int, timeout: float | None) -> dict[int, Any]:
        """Wait for one task, and return the outcomes of all that have ended by then."""
        with self._explained():
            self._look_for_workers()
        with self._explained(but=TimeoutError):
            if futures[wanted].status == "pending":
                futures[wanted].exception(timeout)  # Waits, and fetches no outcome.
            ended = [at for at, task in enumerate(futures) if task and task.status == "finished"]
            ended = sorted({wanted, *ended})
            return dict(zip(ended, self._client.gather([futures[at] for at in ended]), strict=True))

    def _start(self, order: bytes, parcels: dict[str, Any]) -> Any:
        # Left alone, the scheduler would heap the tasks on the worker that has the parcels.
        number = next(self._tasks)
        return self._task(
            _run_jobs,
            order,
            " ".join(parcels),
            *parcels.values(),
            key=f"weakspot-{self._name}{number:08x}",
            workers=[self._seats[number % len(self._seats)]],
            allow_other_workers=True,
        )

    def _task(self, *call: object, **options: object) -> Any:
        future = self._client.submit(*call, **options)
        self._futures.add(future)
        return future

    def _send(self, name: str, content: bytes) -> Any:
        kept = self._parcels.pop(name, None)
        key = f"parcel-{self._name}{name}"
        self._parcels[name] = kept or (self._task(bytes, content, key=key), len(content))
        return self._parcels[name][0]

    def _forget_old_parcels(self) -> None:
        sizes = itertools.accumulate(size for _, size in reversed(self._parcels.values()))
        kept = sum(size <= _MOST_KEPT_BYTES for size in sizes)
        for name in list(self._parcels)[: -min(max(kept, 32), _MOST_KEPT_PARCELS)]:
            del self._parcels[name]

    def _list_seats(self) -> list[str]:
        """Return a worker's address for each thread of the cluster, the workers in turn."""
        threads = self._client.nthreads()
        turns = range(max(threads.values(), default=0))
        return [worker for turn in turns for worker, count in threads.items() if turn < count]

    def _await_workers(self) -> list[str]:
        deadline = time.monotonic() + _CONNECT_SECONDS
        while not (seats := self._list_seats()):
            if time.monotonic() > deadline:
                address = self._client.scheduler.address
                raise ClusterError(
                    f"The scheduler at {address} has no workers. Start some: dask worker {address}"
                )
            time.sleep(0.1)
        return seats

    def _look_for_workers(self) -> None:
        """Now and then, take note of workers that have come or gone."""
        now = time.monotonic()
        if now - self._checked < _CHECK_SECONDS:
            return
        if seats := self._list_seats():
            self._seats, self._seen = seats, now
        elif now - self._seen > _VACANT_SECONDS:
            raise ClusterError("Every worker has left the cluster. Start workers, and run again.")
        self._checked = now

    def _check_versions(self) -> None:
        def installed() -> str | None:  # Nested, so that it travels as code and needs no import.
            try:
                from weakspot import __version__
            except ImportError:
                return None
            return __version__

        versions = self._client.run(installed, on_error="ignore")
        versions["the scheduler"] = self._client.run_on_scheduler(installed)
        for place, version in versions.items():
            if version != weakspot.__version__:
                raise ClusterError(
                    f"This is weakspot {weakspot.__version__}, but {place} has "
                    f"{'none' if version is None else version}. "
                    "Install the same version for the scheduler and every worker."
                )

    @contextmanager
    def _explained(self, but: type[Exception] = ClusterError) -> Iterator[None]:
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


class _Batch:
    """The tasks of one `submit`. Outcomes are fetched many at a time, which saves round trips."""

    def __init__(self, cluster: Cluster, futures: list[Any]) -> None:
        self._cluster, self._futures = cluster, futures
        self._outcomes: dict[int, list[Any]] = {}

    def outcomes(self, task: int, timeout: float | None) -> list[Any]:
        if task not in self._outcomes:
            if self._futures[task] is None:
                raise CancelledError
            for ended, outcomes in self._cluster.collect(self._futures, task, timeout).items():
                self._outcomes[ended], self._futures[ended] = outcomes, None
        return self._outcomes[task]

    def cancel(self, task: int) -> None:
        if self._futures[task] and self._futures[task].status != "finished":
            self._futures[task] = None  # Dask drops a task that nobody refers to.


class _Ticket(NamedTuple):
    """One job of a task."""

    batch: _Batch
    task: int
    place: int

    def result(self, timeout: float | None = None) -> Any:
        return self.batch.outcomes(self.task, timeout)[self.place]

    def cancel(self) -> None:
        self.batch.cancel(self.task)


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


def _run_jobs(order: bytes, names: str, *contents: bytes) -> list[Any]:
    """On a worker: run some jobs."""
    with _unpacking:
        shared = _unpacked.pop(names, None)
        if shared is None:
            shared = unpack(dict(zip(names.split(), contents, strict=True)))
        _unpacked[names] = shared
        for old in list(_unpacked)[:-_MOST_UNPACKED]:
            del _unpacked[old]
    function, jobs = pickle.loads(order)
    return [function(shared, job) for job in jobs]


def pack(thing: object) -> dict[str, bytes]:
    """Return parcels under the digests of their content: each large array, and last the rest."""
    parcels: dict[str, bytes] = {}

    def add(content: bytes) -> str:
        name = hashlib.sha256(content).hexdigest()[:32]
        parcels[name] = content
        return name

    class Packer(pickle.Pickler):
        def persistent_id(self, part: object) -> str | None:
            if isinstance(part, np.ndarray) and part.nbytes >= _LARGE_BYTES:
                return add(pickle.dumps(part, pickle.HIGHEST_PROTOCOL))
            return None

    rest = io.BytesIO()
    Packer(rest, pickle.HIGHEST_PROTOCOL).dump(thing)
    add(rest.getvalue())
    return parcels


def unpack(parcels: Mapping[str, bytes]) -> Any:
    """Return the object that `pack` packed."""

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, name: str) -> object:
            return pickle.loads(parcels[name])

    return Unpacker(io.BytesIO(parcels[list(parcels)[-1]])).load()
