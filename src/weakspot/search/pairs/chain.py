"""One job of the search: build or take a start, anneal it, and score it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from weakspot.arrays import Integers
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.cuts.combining import CutPool
from weakspot.search.common.cuts.parameters import CUTS
from weakspot.search.common.cuts.recutting import Recutting
from weakspot.search.pairs.annealing import Stage, anneal, can_anneal, polish_worlds
from weakspot.search.pairs.instance import Instance, Scoring
from weakspot.search.pairs.parameters import CHAIN, FEW, WIDE, Cooling
from weakspot.search.pairs.partition import Partition, find_partition
from weakspot.search.pairs.reverse_greedy import trim

ChainKind = Literal[
    "trim", "reverse", "partition", "repartition", "cuts", "recut", "continue", "polish"
]
_FRESH = ("reverse", "partition", "cuts")
_USUAL_COOLING = Cooling()


@dataclass(frozen=True)
class Schedule:
    """How a chain runs. A good removal hands its schedule on to the chains that start from it."""

    heat: float = 0.2
    surplus: float = 0.25
    """How far over the budget annealing starts, as a share of the budget."""
    all_up: bool = False
    """Whether it first anneals with every link up, which is cheap and finds cuts."""
    cooling: Cooling = _USUAL_COOLING
    """For a partition."""


@dataclass(frozen=True, eq=False)
class ChainJob:
    """The orders for one chain."""

    kind: ChainKind
    start: Integers
    schedule: Schedule
    round_seconds: float
    """The nominal time to try each removed vertex once in one world."""
    scoring: Scoring
    key: int
    allowance: Allowance
    cuts: tuple[frozenset[int], ...] = ()
    """Those of earlier chains, to combine with its own."""
    price: float = 0.0
    """That of the partition which it starts from."""


@dataclass(frozen=True, eq=False)
class Individual:
    """A removal within the budget, with its mean pairs on the population's worlds."""

    removal: Integers
    score: float
    schedule: Schedule = Schedule()
    fresh: bool = False
    """Whether it owes nothing to any other removal."""
    seconds: float = 0.0
    """How much of its allowance it took."""
    cuts: tuple[frozenset[int], ...] = ()
    """The most promising ones that it met."""
    price: float = 0.0
    """That of its partition, if it is one."""


def run_chain(instance: Instance, job: ChainJob) -> Individual:
    """Carry out a job."""
    allowance = job.allowance.renewed()
    allowance = allowance.part(
        max(0.5, 1 - instance.scoring_seconds(job.scoring) / job.allowance.seconds)
    )
    chain = _Annealer(instance, job, allowance)
    if job.kind in ("cuts", "recut"):
        found = chain.from_cuts()
    elif job.kind in ("partition", "repartition"):
        found = chain.from_partition()
    else:
        found = chain.scored(chain.from_start())
    seconds = job.allowance.seconds - allowance.left
    return replace(found, schedule=job.schedule, fresh=job.kind in _FRESH, seconds=seconds)


class _Annealer:
    """The steps of one job, which share its allowance and its random keys."""

    def __init__(self, instance: Instance, job: ChainJob, allowance: Allowance) -> None:
        self._instance, self._job, self._allowance = instance, job, allowance
        self._random, self._budget = np.random.default_rng(job.key), instance.problem.max_cost
        affordable = allowance.left / job.round_seconds / CHAIN.rounds_wanted
        self._worlds = instance.worlds(
            min(CHAIN.usual_worlds * instance.uncertainty**0.5, affordable)
        )
        # Where most links are up, the intact network is a better guide than a world or two.
        starved = self._worlds < CHAIN.few_worlds and instance.mostly_up
        self._all_up = job.schedule.all_up or instance.uncertainty == 0 or starved

    def key(self) -> int:
        """Return the key of a new random stream."""
        return int(self._random.integers(1 << 63))

    def scored(self, removal: Integers) -> Individual:
        """Return a removal with its score."""
        return Individual(removal, self._instance.score(self._job.scoring, removal))

    def from_start(self) -> Integers:
        """Anneal the job's start, or without time for that cut it down to the budget."""
        job = self._job
        # From a surplus, most rounds are far cheaper than those of the best removal so far.
        eased = job.round_seconds / (10 if job.kind == "reverse" else 1)
        if job.kind == "trim" or not can_anneal(self._instance, eased, self._allowance.left):
            return self.trimmed(job.start)
        if job.kind == "polish":
            return self.polished(job.start)
        return self.cooled(self.at_peak(job.start))

    def from_partition(self) -> Individual:
        """Anneal a partition, and then by swaps: with the schedule's heat, or briefly if none."""
        instance, job, allowance = self._instance, self._job, self._allowance
        briefly = job.schedule.heat == 0
        share = WIDE.partition_share if briefly else 0.6
        if not (anneals := can_anneal(instance, job.round_seconds, allowance.left)):
            share = max(0.5, 0.97 - 5 * instance.pass_seconds / job.allowance.seconds)
        start = Partition(job.start, job.price) if job.kind == "repartition" else None
        removal, price = find_partition(
            instance, start, job.schedule.cooling, self.key(), allowance.part(share)
        )
        if not anneals:
            removal = self.trimmed(removal)
        elif briefly:
            removal = self._anneal(self.trimmed(removal), Stage(0, FEW.heat, 0.0, self._budget), 1)
        else:
            removal = self.cooled(self.at_peak(removal))
        return replace(self.scored(removal), price=price)

    def from_cuts(self) -> Individual:
        """Search by flow, anneal what that finds if there is time, and return the better."""
        instance, job, allowance = self._instance, self._job, self._allowance
        problem, annealing = instance.problem, (1 - FEW.cutting_share) * allowance.left
        anneals = job.schedule.heat > 0 and can_anneal(instance, job.round_seconds, annealing)
        over = anneals and job.schedule.surplus > 0
        budget = self._budget * (1 + job.schedule.surplus) + 1 if over else self._budget
        pool, start = CutPool(problem, job.cuts), self.trimmed(job.start)
        cutting = allowance.part(FEW.cutting_share if anneals else 1)
        removal = Recutting(instance.flow_network, budget, pool, self.key()).search(start, cutting)
        found = [] if over else [problem.top_degree(removal)]
        if anneals:
            if not over and instance.uncertainty:
                removal = self._anneal_warm(removal, self._budget + 2, 0.2, cools=False)
            found.append(self._anneal_warm(removal, self._budget, 1, cools=True))
        best = min(map(self.scored, found), key=lambda each: each.score)
        return replace(best, cuts=tuple(pool.best(CUTS.pool_elements / 2)))

    def _anneal_warm(self, removal: Integers, budget: float, share: float, cools: bool) -> Integers:
        heat, worlds = self._job.schedule.heat, self._most_worlds(self._allowance.left / 3)
        return self._anneal(
            removal, Stage(worlds, heat, 0.0 if cools else heat, budget, 0.5), share
        )

    def trimmed(self, removal: Integers) -> Integers:
        """Cut a removal down to the budget by reverse greedy alone."""
        instance = self._instance
        worlds = instance.worlds(
            min(CHAIN.trimming_worlds, self._allowance.left / instance.pass_seconds / 12)
        )
        return trim(instance, removal, self._budget, worlds, self.key(), self._allowance)

    def polished(self, removal: Integers) -> Integers:
        """Anneal a removal cold, on as many worlds as there is time for."""
        stage = Stage(self._most_worlds(self._allowance.left), CHAIN.polish_heat, 0.0, self._budget)
        return self._anneal(removal, stage, 1)

    def at_peak(self, removal: Integers) -> Integers:
        """Shrink or grow a removal to the schedule's surplus, and two elements more."""
        schedule, worlds = self._job.schedule, 0 if self._all_up else self._worlds
        surplus = schedule.surplus
        if self._job.kind == "reverse" and self._instance.problem.removes_links:
            surplus *= CHAIN.link_surplus
        peak = self._budget * (1 + surplus) + 2 * (surplus > 0)
        removal = trim(self._instance, removal, peak, worlds, self.key(), self._allowance)
        if self._job.kind == "continue" and self._instance.problem.cost(removal) < peak - 1:
            return self._anneal(removal, Stage(worlds, schedule.heat, schedule.heat, peak), 0.1)
        return removal

    def cooled(self, removal: Integers) -> Integers:
        """Anneal a removal down to the budget."""
        heat, stages = self._job.schedule.heat, CHAIN.steps
        if self._all_up:
            stages = CHAIN.steps[-2:] if self._instance.uncertainty else ()
            stage = Stage(0, heat, heat / 4, self._budget, settling=0.35)
            removal = self._anneal(removal, stage, 0.5 if stages else 1)
        excess = max(0.0, self._instance.problem.cost(removal) - self._budget)
        for share, factor, hot, cold, kept in stages:
            most = self._most_worlds(share * self._allowance.left)
            worlds = max(1, min(most, round(factor * self._worlds)))
            stage = Stage(worlds, heat * hot, heat * cold, self._budget + kept * excess)
            removal = self._anneal(removal, stage, share)
        return removal

    def _anneal(self, removal: Integers, stage: Stage, share: float) -> Integers:
        return anneal(self._instance, removal, stage, self.key(), self._allowance.part(share))

    def _most_worlds(self, seconds: float) -> int:
        return polish_worlds(self._instance, self._job.round_seconds, seconds)
