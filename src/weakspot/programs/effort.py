"""When a program must stop: by the clock if there is a time limit, and else by counted work."""

from __future__ import annotations

import math
from dataclasses import dataclass

from weakspot.runtime import clock
from weakspot.runtime.run import Halt, Run


@dataclass
class Effort:
    """An allowance in seconds. Counted ones are about a second of one core, but repeat exactly."""

    seconds: float
    by_clock: bool
    halt: Halt
    counted: float = 0.0
    began: float = math.nan

    @classmethod
    def of(cls, run: Run, *, share: float, default: float) -> Effort:
        """Return a share of the run's time, or `default` counted seconds if it has no limit."""
        return cls(share * run.seconds_left if run.limited else default, run.limited, run.halt)

    def start(self) -> Effort:
        """Return a fresh allowance of the same size that runs from now, on this machine."""
        return Effort(self.seconds, self.by_clock, self.halt, began=clock.now())

    def count(self, nanoseconds: float) -> None:
        """Record some work."""
        self.counted += nanoseconds * 1e-9

    @property
    def used(self) -> float:
        """The share of the allowance that is gone: all of it after Ctrl-C."""
        spent = clock.now() - self.began if self.by_clock else self.counted
        return 1.0 if self.halt.is_set() or spent >= self.seconds else spent / self.seconds

    @property
    def exhausted(self) -> bool:
        """Whether to stop."""
        return self.used == 1
