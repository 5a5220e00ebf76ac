"""Spend an allowance of seconds: by the clock under a time limit, else by counted work.

Counted work is in nominal seconds, about those of one core of a recent server. It makes a search
without a time limit repeat exactly, on any machine and any number of threads.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from weakspot.runtime import clock
from weakspot.runtime.run import Halt

LANES = 2
"""Without a time limit, an allowance is the time that the work takes on this many cores."""

_LONGEST_SLICE, _SHORTEST_SLICE = 0.02, 0.0005


@dataclass
class Pace:
    """An allowance that is being spent. Its clock starts when it is first consulted."""

    seconds: float
    timed: bool
    halt: Halt
    _parent: Pace | None = None
    _counted: float = 0.0
    _began: float | None = field(default=None, repr=False)

    @property
    def left(self) -> float:
        """The seconds that remain; none after Ctrl-C."""
        if self._began is None:
            self._began = clock.now()
        used = clock.now() - self._began if self.timed else self._counted
        return 0.0 if self.halt.is_set() else max(0.0, self.seconds - used)

    @property
    def done(self) -> float:
        """The share that is spent, from 0 to 1."""
        return 1 - self.left / self.seconds if self.seconds > 0 else 1.0

    @property
    def slice(self) -> float:
        """How long one call of a kernel should take, so that Ctrl-C and deadlines get through."""
        return max(_SHORTEST_SLICE, min(_LONGEST_SLICE, self.seconds / 16))

    def spend(self, seconds: float) -> None:
        """Count some work."""
        self._counted += seconds
        if self._parent is not None:
            self._parent.spend(seconds)

    def part(self, share: float) -> Pace:
        """Return a share of what remains, as an allowance of its own that draws on this one."""
        return Pace(share * self.left, self.timed, self.halt, self, 0.0, clock.now())
