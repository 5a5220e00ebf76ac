"""One call of a public function: its seed, workers, deadline and progress reports."""

from __future__ import annotations

import hashlib
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from weakspot.runtime import clock
from weakspot.runtime.executor import Executor, Job, Outcome, Pending, Shared

Progress = Callable[[str, float], None]
"""Called with what is being done, and the share of it that is complete."""

_HEARTBEAT = 0.1


class Halt(threading.Event):
    """Set by Ctrl-C. Long jobs poll it; a copy sent to another process is never set."""

    def __enter__(self) -> None:
        """Begin a block that Ctrl-C ends; see `Run.interruptible`."""

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if isinstance(error, KeyboardInterrupt):
            self.set()
        return isinstance(error, KeyboardInterrupt)

    def __reduce__(self) -> tuple[type[Halt], tuple[()]]:
        return Halt, ()


def _silent(stage: str, done: float) -> None:
    """Report nothing."""


@dataclass(frozen=True)
class Run:
    """Everything about a computation that is not the question itself."""

    seed: int
    executor: Executor
    progress: Progress = _silent
    deadline: float = math.inf
    """On `clock.now`."""
    halt: Halt = field(default_factory=Halt)

    def key(self, *purpose: str | int) -> int:
        """Return the 64-bit key of a random stream; different purposes are independent."""
        digest = hashlib.blake2b(repr((self.seed, *purpose)).encode(), digest_size=8).digest()
        return int.from_bytes(digest, "little")

    def branch(self, *purpose: str | int) -> Run:
        """Return a run whose random streams are independent of this one's."""
        return replace(self, seed=self.key(*purpose))

    def within(self, seconds: float) -> Run:
        """Return a run that ends in `seconds` at the latest."""
        return replace(self, deadline=min(self.deadline, clock.now() + seconds))

    def interruptible(self) -> Halt:
        """Return a context that Ctrl-C ends quietly. The run then has no time left."""
        return self.halt

    @property
    def limited(self) -> bool:
        """Whether there is a time limit. Without one, no decision may depend on the clock."""
        return self.deadline < math.inf

    @property
    def seconds_left(self) -> float:
        """The time until the deadline; none after Ctrl-C."""
        return 0.0 if self.halt.is_set() else max(0.0, self.deadline - clock.now())

    def map(
        self,
        function: Callable[[Shared, Job], Outcome],
        shared: Shared,
        jobs: Sequence[Job],
        heartbeat: Callable[[], None] = lambda: None,
    ) -> list[Outcome]:
        """Return `function(shared, job)` for each job, in order. Ctrl-C sets `halt` and raises."""
        pending = self.executor.submit(function, shared, jobs)
        try:
            return [wait_for(job, heartbeat) for job in pending]
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt):
                self.halt.set()
            for job in pending:
                job.cancel()
            raise


def wait_for(job: Pending, heartbeat: Callable[[], None]) -> Outcome:  # type: ignore[type-var]
    """Wait for a job, a moment at a time, so that Ctrl-C and progress get through everywhere."""
    while True:
        try:
            outcome: Outcome = job.result(_HEARTBEAT)
        except TimeoutError:
            heartbeat()
        else:
            return outcome
