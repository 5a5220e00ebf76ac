"""Spend an allowance of seconds: by the clock under a time limit, else by counted work.

Counted work is in nominal seconds, about those of one core of a recent server. It makes a search
without a time limit repeat exactly, on any machine and any number of threads.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from weakspot.runtime import clock
from weakspot.runtime.run import Halt, Run

NOMINAL_CORES = 2
"""Without a time limit, parallel work is planned as if for this many cores."""
VISITS_PER_SECOND = 2e8
"""The visits to a node or link that count as one second. It is the only rate of counted work."""

_LONGEST_SLICE, _SHORTEST_SLICE = 0.02, 0.0005


def visits_left(run: Run, share: float) -> float:
    """Return the visits that one core makes in a share of the time left; infinite with no limit."""
    return share * run.seconds_left * VISITS_PER_SECOND


@dataclass
class Allowance:
    """Seconds that are being spent."""

    seconds: float
    timed: bool
    halt: Halt
    _parent: Allowance | None = None
    _counted: float = 0.0
    _began: float = field(default_factory=clock.now, repr=False)

    @classmethod
    def of(cls, run: Run, *, default: float, share: float = 1.0) -> Allowance:
        """Return a share of the run's time, or `default` counted seconds if it has no limit."""
        return cls(share * run.seconds_left if run.limited else default, run.limited, run.halt)

    def renewed(self) -> Allowance:
        """Return as many seconds, running from now. A job starts so, wherever it runs."""
        return self.for_job(self.seconds)

    def part(self, share: float) -> Allowance:
        """Return a share of what remains, as an allowance of its own that draws on this one."""
        return Allowance(share * self.left, self.timed, self.halt, self)

    def within(self, seconds: float) -> Allowance:
        """Like `part`, for at most so many of the seconds that remain."""
        return Allowance(max(0.0, min(seconds, self.left)), self.timed, self.halt, self)

    def for_job(self, seconds: float) -> Allowance:
        """Return some seconds for a job on any worker. The caller counts them as spent."""
        return Allowance(seconds, self.timed, self.halt)

    def rounds(self, first: float, growth: float, kept: float = 0.0) -> Iterator[float]:
        """Yield the seconds of ever longer restarts. The last takes all but the seconds `kept`."""
        seconds = first
        while (left := self.left - kept) >= (1 + growth) * seconds:
            yield seconds
            seconds *= growth
        yield max(0.0, left)

    def spend(self, seconds: float) -> None:
        """Count some work."""
        self._counted += seconds
        if self._parent is not None:
            self._parent.spend(seconds)

    def cores(self, run: Run) -> int:
        """Return how many jobs to plan side by side."""
        return run.executor.workers if self.timed else NOMINAL_CORES

    @property
    def left(self) -> float:
        """The seconds that remain; none after Ctrl-C."""
        used = clock.now() - self._began if self.timed else self._counted
        return 0.0 if self.halt.is_set() else max(0.0, self.seconds - used)

    @property
    def exhausted(self) -> bool:
        """Whether to stop."""
        return self.left == 0

    @property
    def done(self) -> float:
        """The share that is spent, from 0 to 1."""
        return 1 - self.left / self.seconds if self.seconds > 0 else 1.0

    @property
    def slice(self) -> float:
        """How long one call of a kernel should take, so that Ctrl-C and deadlines get through."""
        return max(_SHORTEST_SLICE, min(_LONGEST_SLICE, self.seconds / 16))
