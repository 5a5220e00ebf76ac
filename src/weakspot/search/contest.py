"""The pool of good removals, and the generations of chains that are bred from it."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.runtime import clock
from weakspot.runtime.run import Run, wait_for
from weakspot.search.anneal import can_anneal, polish_worlds, reach, sweep_seconds
from weakspot.search.chain import Entry, Plan, Recipe, Task, run_chain
from weakspot.search.judge import Judge
from weakspot.search.pace import LANES, Pace
from weakspot.search.terrain import Terrain

_POOL_SIZE = 5
_LARGE_REACH = 100
_QUIET_WORLDS = 500
_GRACE_SECONDS = 0.3
_JUDGING_SHARE = 0.003


class Contest:
    """Runs chains on all workers, and keeps the best distinct removals, best first."""

    def __init__(self, terrain: Terrain, run: Run, pace: Pace) -> None:
        self.terrain, self.run, self.pace = terrain, run, pace
        self.lanes = run.executor.workers if pace.timed else LANES
        self.judge = Judge.within(terrain, _JUDGING_SHARE * pace.seconds, run.key("judge"))
        self.pool: list[Entry] = []
        self.confirmations = 0
        """How many chains reached the best score from a fresh start."""
        self.random = np.random.default_rng(run.key("breeding"))

    @property
    def sweep_seconds(self) -> float:
        """The nominal time to try each vertex of the best removal once in one world."""
        return sweep_seconds(self.terrain, self.pool[0].removal, self.pool[0].score)

    @property
    def pieces_are_large(self) -> bool:
        """Whether swaps walk so far that cheaper ways to find cuts are worth a chain."""
        return reach(self.terrain, self.pool[0].score) > _LARGE_REACH

    def can_anneal(self, seconds: float) -> bool:
        """Say whether annealing the best removal for this long is of any use."""
        return can_anneal(self.terrain, self.sweep_seconds, seconds)

    def is_roomy(self, seconds: float) -> bool:
        """Say whether a polish this long could use enough worlds to leave little noise."""
        worlds = polish_worlds(self.terrain, self.sweep_seconds, seconds)
        return worlds >= _QUIET_WORLDS * self.terrain.doubt

    def enter(self, removals: Sequence[Integers]) -> None:
        """Judge some removals, and keep them if they are good."""
        jobs = [(self.judge, removal) for removal in removals]
        scores = self.run.map(_score, self.terrain, jobs)
        self.pace.spend(len(jobs) * self.judge.seconds(self.terrain) / self.lanes)
        self._admit([Entry(*pair) for pair in zip(removals, scores, strict=True)])

    def rejudge(self, judge: Judge) -> None:
        """Score the pool afresh, as the best of many was also lucky in its worlds."""
        entries, self.judge = self.pool, judge
        scores = self.run.map(_score, self.terrain, [(judge, e.removal) for e in entries])
        self.pool = []
        self._admit([replace(e, score=score) for e, score in zip(entries, scores, strict=True)])

    def plan(self, task: Task, start: Integers, recipe: Recipe, seconds: float) -> Plan:
        """Return the orders for a chain of this length."""
        key = int(self.random.integers(1 << 63))
        pace = Pace(max(seconds, 1e-6), self.pace.timed, self.run.halt)
        return Plan(task, start, recipe, self.sweep_seconds, self.judge, key, pace)

    def play(self, plans: Sequence[Plan], meanwhile: Callable[[], Integers] | None = None) -> None:
        """Run chains side by side, and enter what they and the function `meanwhile` find.

        After Ctrl-C, wait a moment for what the chains have.
        """
        pending = self.run.executor.submit(run_chain, self.terrain, plans)
        began, before = clock.now(), self.pace.done
        waves = math.ceil(len(plans) / self.lanes)

        def report() -> None:
            passed = min(clock.now() - began, waves * plans[0].pace.seconds) / self.pace.seconds
            self.run.progress("Searching", min(1.0, before + passed))

        try:
            if meanwhile is not None:
                self.enter([meanwhile()])
            entries: list[Entry] = [wait_for(job, report) for job in pending]
        except KeyboardInterrupt:
            self.run.halt.set()
            entries, until = [], clock.now() + _GRACE_SECONDS
            for job in pending:
                job.cancel()
                with suppress(Exception):
                    entries.append(job.result(max(0.0, until - clock.now())))
        if meanwhile is None:
            self.pace.spend(waves * max((entry.seconds for entry in entries), default=0.0))
        self._admit(entries)
        fresh = [entry for entry in entries if entry.fresh]
        self.confirmations += sum(entry.score == self.pool[0].score for entry in fresh)

    def _admit(self, entries: list[Entry]) -> None:
        if any(entry.score < self.pool[0].score for entry in entries if self.pool):
            self.confirmations = 0
        distinct = {np.sort(entry.removal).tobytes(): entry for entry in [*entries, *self.pool]}
        self.pool = sorted(distinct.values(), key=lambda entry: entry.score)[:_POOL_SIZE]


def _score(terrain: Terrain, job: tuple[Judge, Integers]) -> float:
    return job[0].score(terrain, job[1])
