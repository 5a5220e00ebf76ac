"""The population of good removals, and the generations of chains that are bred from it."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.rounding import TINY_SECONDS
from weakspot.runtime import clock
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run, wait_for
from weakspot.search.common.starts import StartBoard
from weakspot.search.pairs.annealing import can_anneal, polish_worlds, reach, round_seconds
from weakspot.search.pairs.chain import ChainJob, ChainKind, Individual, Schedule, run_chain
from weakspot.search.pairs.instance import Instance, Scoring
from weakspot.search.pairs.parameters import POPULATION, TIME, WIDE

_GRACE_SECONDS = 0.3
"""After Ctrl-C, running chains get this many seconds to hand in what they have."""
_SHORTEST_SECONDS = 1e-6
"""A chain's allowance is at least this many seconds, as shares of it are worked out."""


class Population:
    """Runs chains on all workers, and keeps the best distinct removals, best first."""

    def __init__(
        self, instance: Instance, run: Run, allowance: Allowance, scoring: float = math.inf
    ) -> None:
        self.instance, self.run, self.allowance = instance, run, allowance
        self._whole = allowance
        self.cores = allowance.cores(run)
        scoring = min(
            math.inf if allowance.timed else scoring, POPULATION.scoring_share * allowance.seconds
        )
        self.worlds = instance.scoring_worlds(scoring, run.key("scoring"))
        self.members: list[Individual] = []
        self.polish_seconds = 0.0
        self.swaps_lead = False
        """Whether partitions lost their trial against swaps, so that no more of them are tried."""
        self.met: dict[bytes, Integers] = {}
        """Every removal that was ever entered."""
        self._first_worlds = self.worlds
        self._board = StartBoard()
        """The score of each fresh start, on the worlds that the population began with."""
        self._arrivals = Counter[bytes]()
        """How many fresh starts ended in each removal."""
        self._with_cuts: list[Individual] = []
        self.random = np.random.default_rng(run.key("breeding"))

    @property
    def round_seconds(self) -> float:
        """The nominal time to try each vertex of the best removal once in one world."""
        return round_seconds(self.instance, self.members[0].removal, self.members[0].score)

    @property
    def pieces_are_large(self) -> bool:
        """Whether swaps walk so far that cheaper ways to find cuts are worth a chain."""
        return reach(self.instance, self.members[0].score) > POPULATION.large_reach

    @property
    def tries_partitions(self) -> bool:
        """Whether a partition may find what swaps miss."""
        instance = self.instance
        is_small = (
            instance.model.node_count < WIDE.fewest_nodes and not instance.problem.removes_links
        )
        return self.pieces_are_large and not is_small and not self.swaps_lead

    @property
    def quiet_run(self) -> Run:
        """A copy of the run that reports the whole search's progress in place of a step's."""
        return replace(
            self.run, progress=lambda *_: self.run.progress("Searching", self._whole.done)
        )

    @property
    def stake(self) -> float:
        """The pairs at stake: the smaller of what the best removal leaves and what it takes."""
        return min(self.members[0].score, self._board.intact - self.members[0].score)

    @property
    def cuts(self) -> tuple[frozenset[int], ...]:
        """The cuts that the best chains met, each chain's most promising ones first."""
        rows = itertools.zip_longest(*(member.cuts for member in self._with_cuts))
        return tuple(dict.fromkeys(cut for row in rows for cut in row if cut))

    @property
    def has_settled(self) -> bool:
        """Whether enough fresh starts agree for a search without a time limit to end."""
        agreeing = self._board.agreeing(self.members[0].score, TIME.confirming)
        return not self.allowance.timed and agreeing >= TIME.confirmations

    @property
    def is_unanimous(self) -> bool:
        """Whether so many starts ended in the very same removal that a polish is of no use.

        Each start had worlds of its own, so no noise chose that removal.
        """
        arrivals = self._arrivals[np.sort(self.members[0].removal).tobytes()]
        return self.has_settled and arrivals >= TIME.confirmations

    def agreement(self) -> tuple[int, int]:
        """Return the number of fresh starts, and of those that agree with the best removal."""
        best = self.members[0].score
        if self._board.scores and self.worlds is not self._first_worlds:
            best = self.instance.score(self._first_worlds, self.members[0].removal)
        return len(self._board.scores), self._board.agreeing(best)

    def shorten(self, seconds: float) -> None:
        """Cut the allowance down to at most this many seconds."""
        if seconds < self.allowance.left:
            self.allowance = self.allowance.within(seconds)

    @contextmanager
    def before_polish(self) -> Iterator[Allowance]:
        """Lend out the allowance, less a share for the polish if one would help."""
        whole, left = self.allowance, self.allowance.left
        seconds = TIME.polish_share * left + min(
            TIME.verdict_seconds, TIME.kept_verdict_share * left
        )
        helps = self.can_anneal(seconds) if self.pieces_are_large else self.is_roomy(seconds)
        self.polish_seconds = seconds if helps and self.instance.uncertainty > 0 else 0.0
        self.allowance = whole.within(left - self.polish_seconds)
        try:
            yield self.allowance
        finally:
            self.allowance = whole

    def can_anneal(self, seconds: float) -> bool:
        """Say whether annealing the best removal for this long is of any use."""
        return can_anneal(self.instance, self.round_seconds, seconds)

    def is_roomy(self, seconds: float) -> bool:
        """Say whether a polish this long could use enough worlds to leave little noise."""
        worlds = polish_worlds(self.instance, self.round_seconds, seconds)
        return worlds >= POPULATION.quiet_worlds * self.instance.uncertainty

    def begin(self, removals: Sequence[Integers]) -> None:
        """Score the intact network, and enter the first removals."""
        self._board.intact = self.instance.score(self.worlds, removals[0][:0])
        self.enter(removals)

    def enter(self, removals: Sequence[Integers]) -> None:
        """Score some removals, and keep them if they are good."""
        jobs = [(self.worlds, removal) for removal in removals]
        scores = self.run.map(_score, self.instance, jobs)
        self.allowance.spend(len(jobs) * self.instance.scoring_seconds(self.worlds) / self.cores)
        self._admit([Individual(*pair) for pair in zip(removals, scores, strict=True)])

    def rescore(self, worlds: Scoring) -> None:
        """Score the members afresh, as the best of many was also lucky in its worlds."""
        found = self.members
        self.worlds = worlds
        scores = self.run.map(_score, self.instance, [(worlds, e.removal) for e in found])
        self.members = []
        self._admit([replace(e, score=score) for e, score in zip(found, scores, strict=True)])

    def job(self, kind: ChainKind, start: Integers, schedule: Schedule, seconds: float) -> ChainJob:
        """Return the orders for a chain of this length."""
        key = int(self.random.integers(1 << 63))
        allowance = self.allowance.for_job(max(seconds, _SHORTEST_SECONDS))
        return ChainJob(kind, start, schedule, self.round_seconds, self.worlds, key, allowance)

    def run_chains(
        self, jobs: Sequence[ChainJob], meanwhile: Callable[[], Integers] | None = None
    ) -> list[Individual]:
        """Run chains side by side, and enter what they and the function `meanwhile` find.

        After Ctrl-C, wait a moment for what the chains have.
        """
        pending = self.run.executor.submit(run_chain, self.instance, jobs)
        began = clock.now()
        before = self._whole.done
        waves = math.ceil(len(jobs) / self.cores)

        def report() -> None:
            passed = min(clock.now() - began, waves * jobs[0].allowance.seconds)
            share = passed / max(self._whole.seconds, TINY_SECONDS)
            self.run.progress("Searching", min(1.0, before + share))

        found: list[Individual] = []
        with self.run.interruptible():
            if meanwhile is not None:
                self.enter([meanwhile()])
            found = [wait_for(job, report) for job in pending]
        if len(found) < len(jobs):
            found = []
            until = clock.now() + _GRACE_SECONDS
            for job in pending:
                job.cancel()
                with suppress(Exception):
                    found.append(job.result(max(0.0, until - clock.now())))
        if meanwhile is None:
            self.allowance.spend(waves * max((member.seconds for member in found), default=0.0))
        self._admit(found)
        self._board.scores += [member.score for member in found if member.fresh]
        self._arrivals.update(np.sort(each.removal).tobytes() for each in found if each.fresh)
        self._with_cuts += [member for member in found if member.cuts]
        self._with_cuts.sort(key=lambda each: each.score)
        del self._with_cuts[POPULATION.chains_with_cuts :]
        return found

    def _admit(self, found: list[Individual]) -> None:
        distinct = {np.sort(member.removal).tobytes(): member for member in [*found, *self.members]}
        self.met |= {name: member.removal for name, member in distinct.items()}
        self.members = sorted(distinct.values(), key=lambda member: member.score)[: POPULATION.size]


def _score(instance: Instance, job: tuple[Scoring, Integers]) -> float:
    return instance.score(*job)
